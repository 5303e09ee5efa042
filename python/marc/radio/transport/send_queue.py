"""All that a node has to send to one peer, as one queue of packets."""

import math
from collections import deque
from collections.abc import Iterator

from .files.acknowledged import AcknowledgedFiles
from .live_queue import LiveQueue
from .packets import Kind, Packet
from .sealing import OVERHEAD, Sealer

_MOST_ANSWERS = 1024
_SMALL_PACKET = 128  # bytes, such as a question or an answer
_BULK, _ENDLESS = 20_000, 1 << 24  # bytes
_SECONDS_OF_IP = 5  # after the latest IP packet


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
        self._live_is_next, self._since_ip = True, math.inf

    @property
    def bytes(self) -> int:
        """It estimates how much is waiting."""
        files = _SMALL_PACKET * self.files.has_packets + self._capacity * self.files.pieces_to_send if self.files else 0
        live = self.live.bytes + (2 + OVERHEAD * bool(self._sealer)) * len(self.live)
        return live + files + _SMALL_PACKET * len(self.answers) + _ENDLESS * bool(self.endless)

    @property
    def is_bulk(self) -> bool:
        """It tells whether there is much to send, and no IP, whose senders slow down if answers are late."""
        return self._since_ip > _SECONDS_OF_IP and self.bytes > _BULK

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
        self._since_ip += seconds
        if self.files:
            self.files.advance(seconds)

    def _live(self) -> Packet | None:
        packet = self.live.take()
        self._since_ip = 0 if packet.kind == Kind.IP else self._since_ip
        return packet if packet.kind != Kind.IDLE else None

    def _bulk(self) -> Packet | None:
        return self.files.take() if self.files else next(self.endless, None) if self.endless else None
