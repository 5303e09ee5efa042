"""All that a node has to send to one peer, as one queue of packets."""

from collections import deque
from collections.abc import Iterator

from .files.acknowledged import AcknowledgedFiles
from .live_queue import LiveQueue
from .packets import Kind, Packet
from .sealing import OVERHEAD, Sealer

_MOST_ANSWERS = 1024
_SMALL_PACKET = 128  # bytes, such as a question or an answer
_ENDLESS = 1 << 24  # bytes


class SendQueue:
    """It merges packets of up to `capacity` bytes of data, and seals them if it has a `sealer`.

    Attributes:
        live: Datagrams and IP packets, which take turns with the rest.
        answers: To the peer's questions about files. They go first, and any thread may add one.
        files: Files that the peer acknowledges.
        endless: In their place, packets without end, such as a carousel's.
    """

    def __init__(self, capacity: int, max_wait: float, sealer: Sealer | None = None) -> None:
        self._capacity, self._sealer, self.live = capacity, sealer, LiveQueue(capacity, max_wait)
        self.answers: deque[Packet] = deque(maxlen=_MOST_ANSWERS)
        self.files: AcknowledgedFiles | None = None
        self.endless: Iterator[Packet] | None = None
        self._live_is_next = True

    @property
    def bytes(self) -> int:
        """It estimates how much is waiting."""
        files = _SMALL_PACKET * self.files.has_packets + self._capacity * self.files.pieces_to_send if self.files else 0
        live = self.live.bytes + (2 + OVERHEAD * bool(self._sealer)) * len(self.live)
        return live + files + _SMALL_PACKET * len(self.answers) + _ENDLESS * bool(self.endless)

    def take(self) -> Packet | None:
        if self.answers:
            packet: Packet | None = self.answers.popleft()
        else:
            packet = (self._live() or self._bulk()) if self._live_is_next else (self._bulk() or self._live())
            self._live_is_next = not self._live_is_next
        return self._sealer.seal(packet) if packet and self._sealer else packet

    def advance(self, seconds: float) -> None:
        """Lets air time pass."""
        self.live.advance(seconds)
        if self.files:
            self.files.advance(seconds)

    def _live(self) -> Packet | None:
        return packet if (packet := self.live.take()).kind != Kind.IDLE else None

    def _bulk(self) -> Packet | None:
        return self.files.take() if self.files else next(self.endless, None) if self.endless else None
