"""The flowgraph of `marc node`: a block for each role, on one radio or on the simulated air."""

from typing import Any, NamedTuple

from ...blocks.base import Graph
from ...blocks.radio.adapter import NodeBlock
from ...blocks.radio.air import AirSink, AirSource
from ...blocks.radio.destination import RadioDestination
from ...blocks.radio.devices.device import Device
from ...blocks.radio.interface import check_interface
from ...blocks.radio.node_graph import add_node
from ...blocks.radio.transmitters import RadioNode
from ...radio.formats.air_format import AirFormat
from ...radio.mac.timed import DEFAULT_DELAY
from ..output import keep_drivers_off_the_results, note
from ..plug_ins import describe_choices
from .node_checks import rates_of_the_air
from .node_roles import Role

_UNTIMED_STEPS = 12  # with feedback: a Pluto hands over up to 33 ms of samples at once, and its stream runs ahead


class Part(NamedTuple):
    """It is one role of the command, with its own options and its radio's channels."""

    role: Role
    options: dict[str, Any]
    channels: list[int]


def build_graph(phy: AirFormat, parts: list[Part], shares_time: bool) -> tuple[Graph, list[NodeBlock]]:
    """Makes the nodes that transmit before it opens the radio, so that a refusal comes before anything is sent."""
    graph, common = Graph(), parts[0].options
    for role, options, _ in parts:
        check_interface(phy, options["tun"], options["address"] or (), bool(options["key"]), options["no_key"])
        if air := options["air"]:
            options["rate"], options["symbol_rate"] = rates_of_the_air(
                air, role.name, options["rate"], options["symbol_rate"]
            )
    has_source_1 = not common["air"] and any(own.role.name == phy.names[0] for own in parts)
    senders = {own.role.name: _sender(phy, own, has_source_1) for own in parts if own.role.transmits}
    device, blocks = None if common["air"] else _open(phy, parts, shares_time), []
    for part in parts:
        (role, options, channels), centre = part, device.offset if device else 0.0
        block = senders.get(role.name) or _listener(phy, part, centre)
        if device:
            sink, port = (device.sink, list(senders).index(role.name)) if role.transmits else (None, 0)
            add_node(graph, block, device.source, sink, list(map(device.channels.index, channels)), port)
        else:
            ends = options["air"], role.name, options["rate"]
            sink = AirSink(*ends) if role.transmits else None
            add_node(graph, block, AirSource(*ends, channels=channels), sink, range(len(channels)))
        blocks.append(inner := block.inner if isinstance(block, RadioNode) else block)
        inner.always_measures, inner.instruments.frequency = True, device.frequency - centre if device else None
    return graph, blocks


def _sender(phy: AirFormat, part: Part, has_source_1: bool) -> RadioNode:
    """Makes a node that transmits. If its radio also `has_source_1`, the two take their slots from one clock."""
    role, options, _ = part
    udp, udp_out = (options["udp"], options["udp_out"]) if role.is_a_source else (options["udp_in"], options["udp"])
    block = RadioNode(
        phy.settings,
        role.name,
        options["file"] or "",
        udp,
        options["out"] or "",
        udp_out,
        timing="follow" if phy.has_beacon else "shared" if has_source_1 else options["timing"],
        delay=options["delay"] or (_UNTIMED_STEPS if options["soapy"] and role.has_feedback else DEFAULT_DELAY),
        sample_rate=options["rate"],
        max_wait=options["max_wait"] if udp or options["tun"] else None,
        address=options["address"] or (),
        **{name: options[name] for name in ("pattern", "duty_cycle", "tun", "no_key", "to")},
        **_of_any_node(part),
    )
    if role.is_a_relay:
        note(f"{role.name}: runs {describe_choices(phy.settings)}")
    if phy.has_beacon and role.name == phy.names[phy.leader]:
        note(f"{role.name}: transmits the beacon")
    return block


def _listener(phy: AirFormat, part: Part, centre: float) -> RadioDestination:
    options = part.options
    if phy.has_beacon:
        cure = ", or this one if it is given a --tx-gain" * bool(options["soapy"] and not options["listen"])
        note(f"destination: only listens; another node has to send the beacon{cure}")
    return RadioDestination(
        phy.settings if options["scenario"] or options["overrides"] else None,
        *(options["out"] or "", options["udp"], options["rate"]),
        symbol_rate=options["symbol_rate"],
        offset=centre + (options["offset"] or 0),
        ppm=0 if options["air"] else options["ppm"],
        search=options["offset"] is None,
        delay=options["delay"] or DEFAULT_DELAY,
        **_of_any_node(part),
    )


def _of_any_node(part: Part) -> dict[str, Any]:
    paths = {name: part.options[name] or "" for name in ("log", "record", "key")}
    return paths | {"antennas": len(part.channels)} | ({"key": ""} if part.role.is_a_relay else {})


def _open(phy: AirFormat, parts: list[Part], shares_time: bool) -> Device:
    options, tx_channels = parts[0].options, [own.channels[0] for own in parts if own.role.transmits]
    used = sorted({channel for own in parts for channel in own.channels})
    keep_drivers_off_the_results()
    device = Device(
        *(options["usrp"] or options["soapy"], options["frequency"], options["rate"]),
        driver="usrp" if options["usrp"] else "soapy",
        tx_gain=options["tx_gain"] if tx_channels else None,
        tx_antenna=options["tx_antenna"] if tx_channels else "",
        clock=options["clock"] or ("external" if shares_time else "internal"),
        timing="shared" if shares_time else "follow",
        waveform=phy.settings.waveform,
        channels=used,
        tx_channels=tx_channels,
        **{name: options[name] for name in ("gain", "antenna", "lo_offset", "ppm", "lock_seconds", "symbol_rate")},
    )
    note(f"{', '.join(own.role.name for own in parts)}: {device}")
    return device
