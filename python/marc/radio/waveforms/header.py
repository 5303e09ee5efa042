"""The burst header of each air format: who sent a burst, with which settings, and to which cycle it belongs."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from ...arrays import Reals, Samples
from .control_code import ControlCode

HEADER_CODE, NOTE_CODE = ControlCode("header", 13), ControlCode("note", 17)
BRIEF_NOTE_CODE = ControlCode("brief note", 17, "23,35")  # of half the length, for strong links in air format 3
HEADER_SYMBOLS = HEADER_CODE.length
NOTE_PLACES = slice(HEADER_SYMBOLS, HEADER_SYMBOLS + NOTE_CODE.length)  # among a burst's control symbols
FORMAT_2, FORMAT_3 = 255, 254  # in the place of the air profile
CYCLE_NUMBERS = 1 << 24
MAX_DELAY = 63
FIRST_RELAY, DESTINATION = 8, 16  # as roles; the sources' count from 0


class BurstHeader(NamedTuple):
    """It is the header of air format 1, which has two sources and a relay."""

    profile: int  # 0 for settings that are no shipped profile
    digest: int  # of the settings, so that a mismatch shows
    turn: int  # 0 and 1 are the sources', 2 is the relay's, and 3 its second
    delay: int  # cycles by which the relay's answer follows; from a source, the cycles that it `rests`
    run1: int  # of source 1, if its frames are in this burst; otherwise 0
    run2: int
    cycle: int  # for the relay, the cycle that it answers

    @property
    def role(self) -> int:
        return self.turn if self.turn < 2 else FIRST_RELAY

    @property
    def run(self) -> int:
        """It is the sender's own run id, which a relay lacks."""
        return (self.run1, self.run2, 0, 0)[self.turn]

    @property
    def rests(self) -> int:
        return self.delay * (self.turn < 2)

    @property
    def network(self) -> int:
        return 0

    @property
    def identity(self) -> set[int]:
        """It holds the numbers by which this burst's network can be told from another."""
        return {self.run1, self.run2} - {0}


class NetworkHeader(NamedTuple):
    """It is the header of air format 2. A note follows it."""

    profile: int  # always FORMAT_2
    digest: int
    network: int  # the run id of the node that sends the beacon
    role: int
    turn: int
    delay: int  # cycles by which the relays' answers follow
    run: int  # drawn by the sender when it starts
    cycle: int  # whose frames the burst carries
    rests: int = 0  # cycles between two in which a source with a duty cycle sends

    @property
    def identity(self) -> set[int]:
        return {self.network}


class ScheduledHeader(NamedTuple):
    """It is the header of air format 3, whose bursts have no fixed place or length. Its `notes` follow it."""

    profile: int  # always FORMAT_3
    digest: int
    network: int
    role: int
    run: int
    cycle: int
    turn: int  # the row of the cycle in which the burst starts; the beacon has the first
    rows: int
    notes: int
    is_brief: int  # whether those have the brief code
    hops: int  # through how many nodes the sender has its time from the leader

    @property
    def note_code(self) -> ControlCode:
        return BRIEF_NOTE_CODE if self.is_brief else NOTE_CODE

    @property
    def delay(self) -> int:
        return 0

    @property
    def rests(self) -> int:
        return 0

    @property
    def identity(self) -> set[int]:
        return {self.network}


Header = BurstHeader | NetworkHeader | ScheduledHeader
_WIDTHS = {
    BurstHeader: (8, 16, 2, 6, 24, 24, 24),
    NetworkHeader: (8, 16, 16, 5, 7, 6, 16, 24, 6),
    ScheduledHeader: (8, 16, 16, 5, 16, 16, 9, 8, 6, 1, 3),
}
_KINDS: dict[int, type[Header]] = {FORMAT_2: NetworkHeader, FORMAT_3: ScheduledHeader}


def relays_delay(header: Header) -> int:
    """Gives the cycles by which the relays' answers follow, or 0 if this header does not say."""
    return 0 if isinstance(header, BurstHeader) and header.turn < 2 else header.delay


def header_bytes(header: Header) -> bytes:
    number = 0
    for value, width in zip(header, _WIDTHS[type(header)], strict=True):
        number = number << width | int(value)
    return number.to_bytes(HEADER_CODE.size, "big")


def header_symbols(header: Header) -> Samples:
    return HEADER_CODE.symbols(header_bytes(header))


def read_header(symbols: Samples, noise: Reals, likely: Header | None = None) -> Header | None:
    """Reads the header from a burst's control symbols, or gives None. Knowing the `likely` one can save decoding."""
    symbols, noise = symbols[:HEADER_SYMBOLS], noise[:HEADER_SYMBOLS]
    if likely and HEADER_CODE.is_plainly_in(header_bytes(likely), symbols):
        return likely
    if (message := HEADER_CODE.read(symbols, noise)) is None:
        return None
    kind = _KINDS.get(message[0], BurstHeader)
    return kind._make(_fields(int.from_bytes(message, "big"), _WIDTHS[kind]))


def _fields(number: int, widths: Sequence[int]) -> list[int]:
    return [number >> sum(widths[place + 1 :]) & (1 << width) - 1 for place, width in enumerate(widths)]


def cycles_between(earlier: int, later: int, numbers: int = CYCLE_NUMBERS) -> int:
    """Counts the cycles from `earlier` to `later`, with a sign, allowing for so many `numbers` that wrap around."""
    return (later - earlier + numbers // 2) % numbers - numbers // 2
