"""Reads the headers of TCP, so that a link can suit what it does to a connection."""

import struct
from typing import NamedTuple

_TCP, _FIN, _SYN, _ACK = 6, 0x01, 0x02, 0x10
_HEADER = struct.Struct("!2s2sIIBB6x")  # the ports, the sequence number, the acknowledgement, the length, the flags
_TIMESTAMPS = b"\x01\x01\x08\x0a"  # the one option that a later acknowledgement makes needless


class Segment(NamedTuple):
    ends: tuple[bytes, bytes]  # the sender's address and port, and the receiver's
    sequence: int
    acknowledged: int
    flags: int
    options: bytes
    data_bytes: int

    @property
    def awaits(self) -> int | None:
        """It is the acknowledgement that would answer this segment, or None if it needs no answer."""
        length = self.data_bytes + bool(self.flags & (_SYN | _FIN))
        return self.sequence + length if length else None

    @property
    def opens(self) -> bool:
        return bool(self.flags & _SYN)

    @property
    def is_a_plain_acknowledgement(self) -> bool:
        is_plain = not self.options or (len(self.options), self.options[:4]) == (12, _TIMESTAMPS)
        return self.flags == _ACK and is_plain and not self.data_bytes


def is_later(number: int, other: int) -> bool:
    """Compares two sequence numbers, which wrap."""
    return 0 < (number - other) % 2**32 < 2**31


def segment_in(packet: bytes) -> Segment | None:
    """Reads a whole TCP segment that follows a plain header of IPv4 or IPv6. For any other packet it gives None."""
    if packet[:1] == b"\x45" and packet[9:10] == bytes([_TCP]) and not int.from_bytes(packet[6:8], "big") % 2**14:
        sender, receiver, rest = packet[12:16], packet[16:20], packet[20:]
    elif packet[:1] >= b"\x60" and packet[6:7] == bytes([_TCP]):
        sender, receiver, rest = packet[8:24], packet[24:40], packet[40:]
    else:
        return None
    if len(rest) < _HEADER.size:
        return None
    own_port, port, sequence, acknowledged, length, flags = _HEADER.unpack_from(rest)
    ends, end = (sender + own_port, receiver + port), 4 * (length >> 4)
    return Segment(ends, sequence, acknowledged, flags | (length & 15) << 8, rest[20:end], max(len(rest) - end, 0))
