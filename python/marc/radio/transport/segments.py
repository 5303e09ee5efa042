"""Packets of any length in frames that arrive in order, as they do with feedback.

Frames hold a stream of packets, each after its length. A frame's first two bytes say where in the rest the first such
length starts, so that a lost frame costs only the packets that it touches.
"""

from collections.abc import Callable

from .packets import Packet

FIELD = 2  # bytes of a length, and of a frame's pointer
_NO_START = 0xFFFF


class Segmenter:
    """It fills frames of `size` bytes with the packets that `take` gives, until that gives None."""

    def __init__(self, size: int, take: Callable[[], Packet | None]) -> None:
        self.room, self._take = size - FIELD, take
        self.rest = b""  # of a packet that has begun in an earlier frame

    def frame(self) -> bytes | None:
        stream, pointer = self.rest, len(self.rest)
        while len(stream) < self.room and (packet := self._take()) is not None:
            stream += len(raw := packet.encode()).to_bytes(FIELD, "big") + raw
        self.rest = stream[self.room :]
        if not stream:
            return None
        return (pointer if pointer < self.room else _NO_START).to_bytes(FIELD, "big") + stream[: self.room]


class Reassembler:
    def __init__(self) -> None:
        self._begun: bytes | None = None  # of a packet that goes on in the next frame

    def packets(self, frame: bytes | None) -> list[Packet]:
        """Takes the next frame, or None for one that is lost, and gives the packets that end in it."""
        if frame is None:
            self._begun = None
            return []
        pointer, stream = int.from_bytes(frame[:FIELD], "big"), frame[FIELD:]
        packets = self._read(self._begun + stream[:pointer])[:1] if self._begun else []
        return packets + self._read(stream[pointer:]) if pointer != _NO_START else packets

    def _read(self, stream: bytes) -> list[Packet]:
        packets = []
        while len(stream) >= FIELD and (length := int.from_bytes(stream[:FIELD], "big")) <= len(stream) - FIELD:
            if not length:  # zeros fill the frame
                stream = b""
                break
            packets.append(Packet.decode(stream[FIELD : FIELD + length]))
            stream = stream[FIELD + length :]
        self._begun = stream
        return packets
