"""Thins out TCP's acknowledgements (RFC 3449, section 5.2.1). Here they come in clumps."""

import struct
from collections.abc import Iterable

_TCP, _ACK_ALONE = 6, 0x10
_TCP_HEADER = struct.Struct("!4sIIBB")  # the ports, the sequence number, the acknowledgement, the length, the flags
_TIMESTAMPS = b"\x01\x01\x08\x0a"  # the one option that a later acknowledgement makes needless
_MOST_DROPPED = 3  # in a row, since a sender paces itself by them


def thinned(packets: Iterable[bytes]) -> list[bytes]:
    """Leaves out a plain acknowledgement where the very next packet acknowledges more of the same connection."""
    kept, dropped, before = list[bytes](), 0, None
    for packet in packets:
        own = _plain_acknowledgement(packet)
        if (
            own
            and before
            and own[0] == before[0]
            and 0 < (own[1] - before[1]) % 2**32 < 2**31
            and dropped < _MOST_DROPPED
        ):
            kept[-1], dropped = packet, dropped + 1
        else:
            kept.append(packet)
            dropped = 0
        before = own
    return kept


def _plain_acknowledgement(packet: bytes) -> tuple[bytes, int] | None:
    """Gives a packet's connection and what it acknowledges, unless it has data, a flag or another option."""
    if packet[:1] == b"\x45" and packet[9:10] == bytes([_TCP]) and not int.from_bytes(packet[6:8], "big") % 2**14:
        addresses, segment = packet[12:20], packet[20:]
    elif packet[:1] >= b"\x60" and packet[6:7] == bytes([_TCP]):
        addresses, segment = packet[8:40], packet[40:]
    else:
        return None
    if len(segment) != 20 and (len(segment), segment[20:24]) != (32, _TIMESTAMPS):
        return None
    ports, _, acknowledged, length, flags = _TCP_HEADER.unpack_from(segment)
    return (addresses + ports, acknowledged) if (length, flags) == (4 * len(segment), _ACK_ALONE) else None
