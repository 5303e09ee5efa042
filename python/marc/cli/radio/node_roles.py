"""The roles of one `marc node`, and which of its channels and options each of them takes."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from ...errors import InputError

if TYPE_CHECKING:
    from ...radio.formats.air_format import AirFormat

_UNSET: dict[str, Any] = {"pattern": False, "listen": False, "no_key": False, "file": [], "address": []}
_UNSET |= dict.fromkeys(["udp", "udp_out", "udp_in", "tun"], "")


class Role(NamedTuple):
    """It says what one node of a network does."""

    name: str
    is_a_source: bool
    is_a_sink: bool
    transmits: bool
    has_beacon: bool  # whether its network has one
    antennas: int
    has_feedback: bool = False  # whether it takes part in any, and so has traffic both ways unless it is a relay

    @property
    def is_a_relay(self) -> bool:
        return self.name.startswith("relay")


def roles_in(phy: AirFormat, typed: str, listens_only: bool) -> list[Role]:
    """Finds the roles that a user has named. A destination that `listens_only` may stand by any network."""
    roles = [_role_in(phy, own, listens_only) for own in typed.strip(", ").split(",")]
    if len({own.name for own in roles}) < len(roles):
        raise InputError(f"ROLE: {typed} names one node twice")
    return roles


def _role_in(phy: AirFormat, typed: str, listens_only: bool) -> Role:
    from ...radio.formats.roles import node_named

    if listens_only and typed.strip().lower() == "destination":
        return Role("destination", False, True, False, phy.has_beacon, phy.antennas[-1])
    try:
        number = node_named(typed, phy.names, "ROLE")
    except InputError as error:
        raise InputError(f"{error}. For other nodes, give the network's --scenario or --set") from None
    network, transmits = phy.network, phy.has_beacon or number != phy.network.destination
    is_a_source, has_feedback = number in network.sources, phy.settings.has_feedback
    is_a_sink = number in network.sinks or (has_feedback and is_a_source)
    return Role(
        phy.names[number], is_a_source, is_a_sink, transmits, phy.has_beacon, phy.antennas[number], has_feedback
    )


def channels_of(typed: str | None, roles: Sequence[Role], overrides: Mapping[str, Any]) -> list[list[int]]:
    """Reads `--channel`, and gives each role a radio's channel for each of its antennas."""
    from ...radio.formats.air_format import antennas_key

    if typed is None:
        return [list(range(own.antennas)) for own in roles]
    words = typed.replace(",", " ").split()
    numbers = [int(word) for word in words if word.isdecimal() and len(word) < 4]
    if len(roles) == 1:
        shares = [numbers]
    elif len(numbers) in (1, len(roles)):
        shares = [[numbers[place % len(numbers)]] for place in range(len(roles))]
    elif len(numbers) == sum(own.antennas for own in roles):
        rest = iter(numbers)
        shares = [[next(rest) for _ in range(own.antennas)] for own in roles]
    else:
        raise InputError(f"--channel {typed} is not allowed; allowed: one for all roles, or for each role or antenna")
    if not words or len(numbers) < len(words) or any(len(set(own)) < len(own) for own in shares):
        raise InputError(f"--channel {typed} is not allowed; allowed: different numbers from 0, such as 0,1")
    for role, own in zip(roles, shares, strict=True):
        if (key := antennas_key(role.name)) in overrides and len(own) != role.antennas:
            raise InputError(f"--channel {typed} does not fit {key}: {role.antennas}; give a channel for each antenna")
    return shares


def options_by_role(roles: Sequence[Role], options: Mapping[str, Any]) -> list[dict[str, Any]]:
    """Gives each role the options that are for it. One that suits none goes to the first, whose checks refuse it."""
    destination = [own for own in roles if own.name == "destination"]
    sources, ends = [own for own in roles if own.is_a_source], [own for own in roles if not own.is_a_relay]
    sinks = destination or [own for own in roles if own.is_a_sink]
    hearers = [own for own in roles if own.is_a_sink or (own.is_a_relay and not own.has_feedback)]
    takers = dict.fromkeys(["file", "pattern"], sources or destination) | dict.fromkeys(["out", "files"], sinks)
    takers |= dict.fromkeys(["udp_in", "offset", "listen"], destination) | {"udp_out": sources, "log": hearers}
    takers |= dict.fromkeys(["udp", "tun", "address", "no_key", "key"], ends) | {"record": (sinks or hearers)[:1]}
    if options["tun"] and len(ends) > 1:
        raise InputError("--tun makes one interface; allowed: one source or the destination, beside any relays")
    if options["udp"] and sources and destination:
        raise InputError("--udp would be both a source's input and the destination's output; run the two apart")
    shared_out = {own.name: dict(options) for own in roles}
    for name, own_roles in takers.items():
        own_roles = sorted(own_roles or roles[:1], key=lambda own: own.name != "destination")
        for role in roles:
            if role not in own_roles:
                shared_out[role.name][name] = _UNSET.get(name)
            elif options[name]:
                shared_out[role.name][name] = _share_of(name, options[name], role, own_roles)
    return list(shared_out.values())


def _share_of(name: str, value: Any, role: Role, takers: Sequence[Role]) -> Any:
    """Gives a role its own file, port or path, of an option that several `takers` may have."""
    from ...radio.transport.sockets import next_port

    place, count = takers.index(role), len(takers)
    if name == "file" and min(count, len(value)) > 1:
        if len(value) != count:
            raise InputError(
                f"--file: {count} sources take one for all, or one each in their order; it may be a folder"
            )
        return [value[place]]
    if name == "udp" or (name == "udp_out" and role.has_feedback):
        return next_port(value, place) if place else value
    if name == "log" and place:
        return Path(value).with_stem(f"{Path(value).stem}-{role.name}")
    return Path(value, role.name) if name == "out" and count > 1 and role.has_feedback else value
