"""What a receiver makes of who else is on the air: other networks, other settings, and two nodes with one role."""

import json
import math
from collections import Counter, deque
from collections.abc import Mapping
from typing import Any, NamedTuple

from ...config.typed_text import printable
from ...schemes.loading import plug_in_keys
from ..formats.air_format import AirFormat
from ..formats.notes import PLUG_IN_MARK, Descriptions
from ..formats.profiles import PROFILE_SCENARIOS, PROFILES
from ..formats.roles import ROLES, spaced
from ..formats.timetable import BEACON
from ..waveforms.header import FIRST_RELAY, FORMAT_2, BurstHeader, Header

LOST_AFTER = 4  # cycles without a burst of a network, after which another may take its place
_RETURNS_OF_A_TWIN = 3  # a restart changes a role's run id once; only two nodes make it change back
_MOST_DIFFERENCES = 6
_GOLDEN = 0.618  # spreads run ids evenly


class ForeignBeacon(NamedTuple):
    header: Header
    time: float
    offset: float


class Neighbours:
    """It decides which network a receiver follows, and finds words for all else that it hears.

    Attributes:
        network: The id of the one that it follows, which is 0 in air format 1.
        heard_at: When a burst of that was last heard, in the receiver's samples.
        itself: The role and the run id of its own node, if that transmits.
        mismatch: The cause, once bursts of other settings have come.
        remarks: By subject, on what does not keep it from receiving.
        described: The digest and the description of the latest node whose settings it knows and does not have.
        foreign_beacons: The latest two of a network with other settings.
    """

    def __init__(self) -> None:
        self.network: int | None = None
        self.heard_at, self.is_leading = -math.inf, False
        self.itself: tuple[int, int] | None = None
        self.mismatch, self.remarks = "", dict[str, str]()
        self.has_heard_notes = False
        self.described: tuple[int, dict[str, Any]] | None = None
        self.foreign_beacons: deque[ForeignBeacon] = deque(maxlen=2)
        self._descriptions = Descriptions()
        self._runs: dict[int, deque[int]] = {}  # by role: the latest that differed
        self._returns: Counter[int] = Counter()

    def lead(self, network: int) -> None:
        self.network, self.is_leading = network, True

    def has_a_network(self, time: float, phy: AirFormat) -> bool:
        return self.is_leading or (self.network is not None and time - self.heard_at < LOST_AFTER * phy.period)

    def belongs(self, header: Header, time: float, phy: AirFormat, may_join: bool) -> bool:
        """Tells whether a burst with the right settings is of the network that it follows, or that it now joins."""
        if header.network != self.network and self.has_a_network(time, phy):
            self._note_a_second_network(header, "the same")
        elif header.network == self.network or may_join:
            self.network, self.heard_at = header.network, time
        return header.network == self.network

    def hear(self, header: Header, note: bytes | None, phy: AirFormat) -> None:
        """Takes the header and any note of a burst of its own network."""
        if header.run and (header.role, header.run) != self.itself:
            self._look_for_a_twin(header, phy)
        if (theirs := self._descriptions.add(note)) is not None and theirs != phy.description:
            name, keys = _sender(header, phy), {"scheme", "relay", *plug_in_keys(phy.settings)}
            keys |= theirs.keys() - dict(phy.settings).keys() - {PLUG_IN_MARK}
            if differences := _differences(theirs, phy, keys):
                self.remarks[f"choices of {name}"] = f"{name} runs {differences}"
            elif theirs.get(PLUG_IN_MARK) != phy.description.get(PLUG_IN_MARK):
                cure = "give all nodes the same file"
                self.remarks[f"choices of {name}"] = f"{name} runs another version of the plug-in; {cure}"

    def hear_a_stranger(self, header: Header, note: bytes | None, time: float, phy: AirFormat | None) -> bool:
        """Takes a burst of other settings, and tells whether that is a mismatch, and not just a second network."""
        if phy and phy.has_beacon and header.network != self.network and self.has_a_network(time, phy):
            self._note_a_second_network(header, "other")
            return False
        self.mismatch = self.describe(header, note, phy)
        return True

    def describe(self, header: Header, note: bytes | None, phy: AirFormat | None) -> str:
        """Says how a burst's settings differ from `phy`, and what to do about it."""
        if isinstance(header, BurstHeader):
            return _about_format_1(header, phy)
        self.has_heard_notes = True
        if (theirs := self._descriptions.add(note)) is not None:
            self.described = header.digest, theirs
        theirs = self.described[1] if self.described and self.described[0] == header.digest else None
        if phy is None:
            return f"bursts use {_in_words(theirs or {}, header)}; give the senders' --scenario, --set and any --plugin"
        differences = theirs and _differences(theirs, phy, (theirs.keys() | phy.description.keys()) - {PLUG_IN_MARK})
        unknown = "another version of the plug-in" if theirs else f"other settings (digest {header.digest:04x})"
        cure = "give all nodes the same --scenario, --set and --plugin"
        return f"settings mismatch: {_sender(header, phy)} runs {differences or unknown}; {cure}"

    def _note_a_second_network(self, header: Header, settings: str) -> None:
        is_a_twin = self.itself is not None and header.role == self.itself[0] and header.turn == BEACON
        who = f"another {ROLES[header.role].rstrip('1')} sends beacons" if is_a_twin else "a second network is"
        cure = "stop it, or move one of the two to another frequency"
        self.remarks[f"second network: {who}"] = f"{who} on this frequency, with {settings} settings; {cure}"

    def _look_for_a_twin(self, header: Header, phy: AirFormat) -> None:
        runs = self._runs.setdefault(header.role, deque(maxlen=4))
        is_its_own_role = self.itself is not None and header.role == self.itself[0]
        self._returns[header.role] += is_its_own_role or (header.run in runs and header.run != runs[-1])
        if not runs or header.run != runs[-1]:
            runs.append(header.run)
        if self._returns[header.role] >= _RETURNS_OF_A_TWIN:
            name = _sender(header, phy)
            self.remarks[f"two as {name}"] = f"two nodes send as {name}; stop one, or give it another role"


def phase_of_a_leader(run: int, period: int) -> int:
    """Gives the sample at which a leader starts its cycles. Two that sent at once would never hear each other."""
    return int(run * _GOLDEN % 1 * period)


def format_in_words(header: Header) -> str:
    if not isinstance(header, BurstHeader):
        return f"air format {2 if header.profile == FORMAT_2 else 3}"
    return f"air profile {header.profile}" if header.profile else f"settings of their own (digest {header.digest:04x})"


def _sender(header: Header, phy: AirFormat) -> str:
    if header.role == FIRST_RELAY and "relay" in phy.names:
        return spaced("relay")
    return spaced(ROLES[header.role]) if header.role < len(ROLES) else "a node"


def _about_format_1(header: Header, phy: AirFormat | None) -> str:
    sent = format_in_words(header)
    if header.profile and header.profile not in PROFILES:
        return f"bursts use {sent}, which this gr-marc does not know; upgrade it"
    if phy is None:
        return f"bursts use {sent}; give the senders' --scenario, --set and any --plugin"
    mine = phy.name if phy.has_beacon else f"profile {phy.profile}" if phy.profile else f"digest {phy.digest:04x}"
    cure = f"--scenario {PROFILE_SCENARIOS[header.profile]}" if header.profile else "--scenario and --set"
    return (
        f"settings mismatch: the bursts of {_sender(header, phy)} use {sent}, and this node {mine}; "
        f"use the senders' {cure}, or give them this node's options"
    )


def _differences(theirs: Mapping[str, Any], phy: AirFormat, keys: set[str]) -> str:
    """Puts into words those of the `keys` in which a description differs from that of `phy`."""
    own, usual = phy.description, phy.settings.read({"scheme": phy.settings.scheme}).as_dict()
    differing = [key for key in sorted(keys) if theirs.get(key, usual.get(key)) != own.get(key, usual.get(key))]
    differing = ["scheme"] if "scheme" in differing else differing[:_MOST_DIFFERENCES]
    pairs = ((key, _shown(theirs.get(key, usual.get(key))), _shown(own.get(key, usual.get(key)))) for key in differing)
    return ", and ".join(f"{_shown(key)}: {other} where this node has {mine}" for key, other, mine in pairs)


def _in_words(description: Mapping[str, Any], header: Header) -> str:
    keys = [
        f"{_shown(key)}: {_shown(description[key])}" for key in ("scheme", "sources", "relays") if key in description
    ]
    return format_in_words(header) + f" ({', '.join(keys)})" * bool(keys)


def _shown(value: Any) -> str:
    """Writes a value that came over the air, which may hold anything."""
    return printable(value if isinstance(value, str) else "unset" if value is None else json.dumps(value))[:60]
