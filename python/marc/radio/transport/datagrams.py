"""Datagrams and byte streams as packets."""

from .packets import NUMBERS, Kind, Packet

MAX_DATAGRAM = 65_535
_LONGEST_GAP = 4096  # packets; a larger jump in a stream's numbers is a restart


def datagram_packets(datagram: bytes, count: int, capacity: int, kind: int = Kind.DATAGRAM) -> list[Packet]:
    """Cuts a datagram into packets of `capacity` bytes. `count` is how many datagrams came before it."""
    whole = len(datagram).to_bytes(2, "big") + datagram
    return [
        Packet(kind, count % 2**16, number, whole[start : start + capacity])
        for number, start in enumerate(range(0, len(whole), capacity))
    ]


class DatagramAssembler:
    """Gives a datagram once all its packets have come, in order."""

    def __init__(self) -> None:
        self._expected = (0, 0)
        self._whole = bytearray()

    def accept(self, packet: Packet) -> bytes | None:
        if packet.kind not in (Kind.DATAGRAM, Kind.IP) or (
            packet.number and (packet.tag, packet.number) != self._expected
        ):
            return None
        if not packet.number:
            self._whole.clear()
        self._whole += packet.data
        self._expected = packet.tag, packet.number + 1
        end = 2 + int.from_bytes(self._whole[:2], "big")
        if len(self._whole) < end:
            return None
        self._expected = (0, 0)
        return bytes(self._whole[2:end])


def stream_packet(number: int, data: bytes) -> Packet:
    return Packet(Kind.STREAM, len(data), number % NUMBERS, data)


class StreamAssembler:
    """Puts zeros in the place of lost packets, so that later bytes keep their positions."""

    def __init__(self) -> None:
        self._expected = 0

    def lost_before(self, packet: Packet) -> int:
        return (packet.number - self._expected) % NUMBERS if packet.kind == Kind.STREAM else 0

    def accept(self, packet: Packet) -> bytes:
        """Gives a packet's bytes, after zeros for the packets lost before it, which are taken to have been full."""
        if packet.kind != Kind.STREAM:
            return b""
        lost = self.lost_before(packet)
        self._expected = packet.number + 1
        return bytes(len(packet.data) * lost * (lost <= _LONGEST_GAP)) + packet.data[: packet.tag]
