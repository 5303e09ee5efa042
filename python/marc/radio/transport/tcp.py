"""Thins out TCP's acknowledgements, which come in clumps here."""

import struct
from collections.abc import Iterable
from typing import NamedTuple

_TCP, _ACK_ALONE = 6, 0x10
_TCP_HEADER = struct.Struct("!4sIIBB6x")  # the ports, the sequence number, the acknowledgement, the length, the flags
_TIMESTAMPS = b"\x01\x01\x08\x0a"  # the one option that a later acknowledgement makes needless
_MOST_DROPPED = 3  # acknowledgements in a row, since a sender paces itself by them


class _Segment(NamedTuple):
    connection: bytes
    acknowledged: int
    flags: int
    options: bytes
    has_data: bool

    @property
    def is_a_plain_acknowledgement(self) -> bool:
        is_plain = not self.options or (len(self.options), self.options[:4]) == (12, _TIMESTAMPS)
        return self.flags == _ACK_ALONE and is_plain and not self.has_data


def thinned(packets: Iterable[bytes]) -> list[bytes]:
    """Leaves out a plain acknowledgement that the very next packet covers (RFC 3449, section 5.2.1)."""
    kept, dropped, before = list[bytes](), 0, None
    for packet in packets:
        own = _segment_in(packet)
        own = own if own and own.is_a_plain_acknowledgement else None
        covers = (
            own and before and own.connection == before.connection and _is_later(own.acknowledged, before.acknowledged)
        )
        dropped, before = dropped + 1 if covers and dropped < _MOST_DROPPED else 0, own
        kept[len(kept) - bool(dropped) :] = [packet]
    return kept


def _is_later(number: int, other: int) -> bool:
    return 0 < (number - other) % 2**32 < 2**31


def _segment_in(packet: bytes) -> _Segment | None:
    """Reads a whole TCP segment that follows a plain header of IPv4 or IPv6. For any other packet it gives None."""
    if packet[:1] == b"\x45" and packet[9:10] == bytes([_TCP]) and not int.from_bytes(packet[6:8], "big") % 2**14:
        addresses, rest = packet[12:20], packet[20:]
    elif packet[:1] >= b"\x60" and packet[6:7] == bytes([_TCP]):
        addresses, rest = packet[8:40], packet[40:]
    else:
        return None
    if len(rest) < _TCP_HEADER.size:
        return None
    ports, _, acknowledged, length, flags = _TCP_HEADER.unpack_from(rest)
    end = 4 * (length >> 4)
    return _Segment(addresses + ports, acknowledged, flags | (length & 15) << 8, rest[20:end], len(rest) > end)
