"""Datagrams and IP packets that wait for the air, and that are of no use once they are old."""

import math
import threading
from collections import deque
from typing import NamedTuple

from .datagrams import MAX_DATAGRAM, datagram_packets
from .packets import HEADER_BYTES, Kind, Packet
from .tcp import segment_in

MAX_WAIT = 1.0  # seconds
_MOST_PACKETS, _MOST_BYTES = 1 << 17, 1 << 25  # some 40 MB, against a flood
_SECONDS_OF_IP = 0.7  # about a round trip with a retransmission: less leaves the air idle, and more makes TCP stall
_LEAST_IP_BYTES = 30_000  # for the first packets of a few connections
_MEMORY = 1.5  # seconds of work over which the link's rate is averaged
_MOST_REMEMBERED = 1024  # segments that were refused


class _Waiting(NamedTuple):
    since: float
    packets: deque[Packet]


class LiveQueue:
    """One thread puts datagrams in, and another takes their packets out, in order.

    A datagram whose turn has not come after `max_wait` seconds is dropped whole, and counted. Those are seconds of
    the air, as `advance` tells them, since a simulated air need not keep real time. An IP packet is refused at once
    if the link would take too long to reach it, which makes TCP keep the queue short. A segment is refused only once,
    since its connection stalls until it arrives.
    """

    def __init__(self, capacity: int, max_wait: float = MAX_WAIT) -> None:
        self._capacity, self.max_wait = capacity, max_wait
        self._lock = threading.Lock()
        self._waiting: deque[_Waiting] = deque()
        self.bytes = 0  # of all of those
        self._now = 0.0
        self._recent_bytes, self._recent_seconds = 0.0, 0.0  # that were taken, and for which anything waited
        self._refused: deque[object] = deque(maxlen=_MOST_REMEMBERED)
        self.accepted = self.dropped = self.dropped_early = 0  # the last to slow TCP down, which is no fault
        self.longest_wait = 0.0  # in seconds, of a datagram that was sent

    def __len__(self) -> int:
        return len(self._waiting)

    @property
    def wait(self) -> float:
        """Tells how many seconds the next datagram has waited."""
        with self._lock:
            return self._now - self._waiting[0].since if self._waiting else 0.0

    def put(self, datagram: bytes, kind: int = Kind.DATAGRAM) -> None:
        with self._lock:
            is_full = max(len(self._waiting), self.bytes / self._capacity) >= _MOST_PACKETS or self.bytes >= _MOST_BYTES
            if is_full or len(datagram) > MAX_DATAGRAM:
                self.dropped += 1
            elif kind == Kind.IP and self._refuses(datagram):
                self.dropped_early += 1
            else:
                packets = datagram_packets(datagram, self.accepted, self._capacity, kind)
                self._waiting.append(_Waiting(self._now, deque(packets)))
                self.bytes += sum(map(_size, packets))
                self.accepted += 1

    def take(self) -> Packet:
        """Takes the next packet, or an idle one if none waits."""
        with self._lock:
            if not self._waiting:
                return Packet()
            since, packets = self._waiting.popleft()
            self.longest_wait = max(self.longest_wait, self._now - since)
            self.bytes -= _size(packets[0])
            self._recent_bytes += _size(packets[0])
            if len(packets) > 1:  # its wait is over, however long it takes to send
                self._waiting.appendleft(_Waiting(self._now, packets))
            return packets.popleft()

    def advance(self, seconds: float) -> None:
        with self._lock:
            self._now += seconds
            if self._waiting:
                kept = math.exp(-seconds / _MEMORY)
                self._recent_bytes *= kept
                self._recent_seconds = kept * self._recent_seconds + seconds
            while self._waiting and self._now - self._waiting[0].since > self.max_wait:
                self.bytes -= sum(map(_size, self._waiting.popleft().packets))
                self.dropped += 1

    def _refuses(self, packet: bytes) -> bool:
        if self.bytes < _LEAST_IP_BYTES or self.bytes * self._recent_seconds <= _SECONDS_OF_IP * self._recent_bytes:
            return False
        if not (segment := segment_in(packet)) or segment.awaits is None:
            return True
        if is_new := (segment.ends, segment.sequence) not in self._refused:
            self._refused.append((segment.ends, segment.sequence))
        return is_new


def _size(packet: Packet) -> int:
    return HEADER_BYTES + len(packet.data)
