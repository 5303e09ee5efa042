"""The control message in each burst of air format 3: plans, reports, grants, and what the burst's cells hold.

A message is a string of bits, in which each record has its fields in the order in which they stand here. Rounds,
reports and cycles are counted modulo 256. A set of a round's frames is an integer with a bit for each; -1 is all.
"""

from typing import Annotated, Any, NamedTuple, get_args, get_type_hints

from ..waveforms.header import NOTE_CODE, cycles_between

ALL, NUMBERS, MOST_FRAMES = -1, 256, 63  # the last in a round
MOST_NOTES, MOST_RAIL_BITS, MOST_BITS = 63, 4, 65_535  # the last of one frame in a piece
_KIND = 3  # of the first note, beside those of air format 2

# Each kind of field, with its width in bits. That of a list is the width of its length.
Flag = Annotated[int, 1]
RailBits = Annotated[int, 3]  # 0 is BPSK
FlowNumber = Annotated[int, 4]
NodeNumber = Annotated[int, 5]
ModeNumber = Annotated[int, 5]
Count = Annotated[int, 6]
Serial = Annotated[int, 8]
Rows = Annotated[int, 9]
Word = Annotated[int, 16]
Frames = Annotated[int, "set"]


class Piece(NamedTuple):
    """A piece is one run of the circular buffers of some of a round's frames."""

    flow: FlowNumber
    epoch: Word  # ties it to one run of each end of its flow
    round: Serial
    mode: ModeNumber
    size: Count  # of the round, in frames
    frames: Frames
    start: Word
    bits: Word  # of each frame
    rail_bits: RailBits
    grant: Serial  # which it answers; 0 in a first transmission
    is_first: Flag  # a transmission that does not fit a burst goes on in the next
    is_last: Flag
    xor: Flag = 0  # it shares the cells of the piece before it


class Grant(NamedTuple):
    """A grant asks one node for more bits of a round. With no `bits`, it asks for the first transmission again."""

    round: Serial
    serial: Serial  # counts the round's grants
    sender: NodeNumber
    frames: Frames
    start: Word
    bits: Word
    rail_bits: RailBits


class StandingGrant(NamedTuple):
    """It lets a relay forward each new round unasked, as that round's first grant."""

    sender: NodeNumber
    bits: Word
    rail_bits: RailBits


class Feedback(NamedTuple):
    """It is what a flow's sink says."""

    flow: FlowNumber
    epoch: Word
    done: Serial  # all rounds before this one are acknowledged
    lost: Serial  # counts the frames among them that it has given up
    mode: ModeNumber  # for the next rounds
    standing: Annotated[tuple[StandingGrant, ...], 1]
    grants: Annotated[tuple[Grant, ...], 6]


class Held(NamedTuple):
    """It is what a relay has of a round."""

    round: Serial
    mode: ModeNumber
    size: Count
    grant: Serial  # the latest that it has heard the origin answer
    frames: Frames
    information: Count  # of the others, in 32nds of a frame
    wanted: Word


class Progress(NamedTuple):
    """It is what a flow's origin or one of its relays says, of all that was sent before this burst."""

    flow: FlowNumber
    epoch: Word
    sent: Serial  # all rounds before this one have had their first transmission
    served: Serial  # it has done what it can for the grants up to this report of the sink's
    is_bulk: Flag = 0  # from the origin: goodput matters more than delay
    held: Annotated[tuple[Held, ...], 6] = ()


class LinkReport(NamedTuple):
    """It gives the quartiles of a link's Es/N0, in half dB from -20 dB. They are 0 where bursts are missed."""

    sender: NodeNumber
    low: Annotated[int, 7]
    high: Annotated[int, 7]


class Request(NamedTuple):
    """It asks for air time, in rows."""

    control: Annotated[int, 7] = 0  # in each burst
    data: Rows = 0  # in each cycle
    flows: FlowNumber = 0  # that are busy


class Report(NamedTuple):
    """It is all that one node says of itself. Relays repeat it, without the grants to relays."""

    node: NodeNumber
    run: Word
    serial: Serial  # counts its bursts
    is_urgent: Flag
    request: Request
    links: Annotated[tuple[LinkReport, ...], 5]
    progress: Annotated[tuple[Progress, ...], 5]
    feedback: Annotated[tuple[Feedback, ...], 4]


class Plan(NamedTuple):
    """A plan divides a cycle into 1, 2 or 4 equal parts, and gives each node its rows in each of them."""

    cycle: Serial
    halvings: Annotated[int, 2]
    rows: Annotated[tuple[Rows, ...], 5]


class Control(NamedTuple):
    plans: Annotated[tuple[Plan, ...], 2]
    reports: Annotated[tuple[Report, ...], 5]  # the sender's own first
    pieces: Annotated[tuple[Piece, ...], 5]


MOST_PIECES = 31
_RECORDS = Piece, Grant, StandingGrant, Feedback, Held, Progress, LinkReport, Request, Report, Plan, Control
_FIELDS: dict[type, list[Any]] = {
    record: list(get_type_hints(record, include_extras=True).values()) for record in _RECORDS
}


def unwrapped(serial: int, near: int) -> int:
    """Gives the number nearest to `near` that ends as this serial number does."""
    return near + cycles_between(near, serial, NUMBERS)


def bits_of(value: Any, kind: Any = None) -> str:
    """Writes a record, or a field of some `kind`, as a text of zeros and ones."""
    if type(value) in _FIELDS:
        return "".join(map(bits_of, value, _FIELDS[type(value)]))
    inner, width = kind.__origin__, kind.__metadata__[0]
    if width == "set":
        return "0" if value == ALL else f"1{value.bit_length():06b}" + f"{value:b}" * (value > 0)
    if inner is int:
        return f"{value % (1 << width):0{width}b}"
    return f"{len(value):0{width}b}" + "".join(bits_of(own, get_args(inner)[0]) for own in value)


def notes_for(bits: int) -> int:
    """Counts the notes that a control message of so many bits takes."""
    return -(-(8 + bits) // (8 * NOTE_CODE.size))


def control_notes(control: Control) -> list[bytes]:
    bits = bits_of(control)
    size = notes_for(len(bits)) * NOTE_CODE.size
    whole = int(f"{_KIND:08b}{bits}".ljust(8 * size, "0"), 2).to_bytes(size, "big")
    return [whole[first : first + NOTE_CODE.size] for first in range(0, size, NOTE_CODE.size)]


def read_control(notes: list[bytes | None]) -> Control | None:
    """Reads a burst's notes, of which the first may be a piece of a description. It gives None unless all is there."""
    notes = notes if notes and notes[0] and notes[0][0] == _KIND else notes[1:]
    whole = b"".join(own or b"" for own in notes)
    if None in notes or whole[:1] != bytes([_KIND]):
        return None
    try:
        control: Control = _Reader(whole[1:]).read(Control)
    except EOFError:
        return None
    return control


class _Reader:
    def __init__(self, data: bytes) -> None:
        self._number, self._left = int.from_bytes(data, "big"), 8 * len(data)

    def read(self, kind: Any) -> Any:
        if isinstance(kind, type):
            return kind(*map(self.read, _FIELDS[kind]))
        inner, width = kind.__origin__, kind.__metadata__[0]
        if width == "set":
            return self._take(self._take(6)) if self._take(1) else ALL
        if inner is int:
            return self._take(width)
        return tuple(self.read(get_args(inner)[0]) for _ in range(self._take(width)))

    def _take(self, width: int) -> int:
        if width > self._left:
            raise EOFError
        self._left -= width
        return self._number >> self._left & (1 << width) - 1
