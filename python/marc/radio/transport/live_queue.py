"""Datagrams and IP packets that wait for the air, and that are of no use once they are old."""

import math
import threading
from collections import deque
from typing import NamedTuple

from .datagrams import MAX_DATAGRAM, datagram_packets
from .packets import HEADER_BYTES, Kind, Packet

MAX_WAIT = 1.0  # seconds
_MOST_PACKETS, _MOST_BYTES = 1 << 17, 1 << 25  # some 40 MB, against a flood
_TARGET, _INTERVAL = 0.4, 1.0  # seconds, of CoDel; a cycle and a round trip are far longer here than on a cable
_LONGEST_FOR_IP = 0.9  # of a queue that takes more: a connection stalls while its repair of a loss waits in it


class _Waiting(NamedTuple):
    since: float
    packets: deque[Packet]


class LiveQueue:
    """One thread puts datagrams in, and another takes their packets out, in order.

    A datagram whose turn has not come after `max_wait` seconds is dropped whole, and counted. Those are seconds of
    the air, as `advance` tells them, since a simulated air need not keep real time. While IP packets
    stand in the queue, it drops one now and then as CoDel does (RFC 8289), which makes TCP keep it short.
    """

    def __init__(self, capacity: int, max_wait: float = MAX_WAIT) -> None:
        self._capacity, self.max_wait = capacity, max_wait
        self._lock = threading.Lock()
        self._waiting: deque[_Waiting] = deque()
        self.bytes = 0  # of all of those
        self._drops, self._next_drop = 0, math.inf
        self._now = 0.0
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
                return
            if kind == Kind.IP and self._waiting and self._now - self._waiting[0].since > _LONGEST_FOR_IP:
                self.dropped_early += 1
                return
            packets = datagram_packets(datagram, self.accepted, self._capacity, kind)
            self._waiting.append(_Waiting(self._now, deque(packets)))
            self.bytes += sum(map(_size, packets))
            self.accepted += 1

    def take(self) -> Packet:
        """Takes the next packet, or an idle one if none waits."""
        with self._lock:
            self._signal_congestion()
            if not self._waiting:
                return Packet()
            since, packets = self._waiting.popleft()
            self.longest_wait = max(self.longest_wait, self._now - since)
            self.bytes -= _size(packets[0])
            if len(packets) > 1:  # its wait is over, however long it takes to send
                self._waiting.appendleft(_Waiting(self._now, packets))
            return packets.popleft()

    def advance(self, seconds: float) -> None:
        with self._lock:
            self._now += seconds
            while self._waiting and self._now - self._waiting[0].since > self.max_wait:
                self._drop()
                self.dropped += 1

    def _signal_congestion(self) -> None:
        if len(self._waiting) < 2 or self._now - self._waiting[0].since < _TARGET:
            self._drops, self._next_drop = 0, math.inf
        elif self._next_drop == math.inf:
            self._next_drop = self._now + _INTERVAL
        elif self._now >= self._next_drop and self._waiting[0].packets[0].kind == Kind.IP:
            self._drop()
            self._drops, self.dropped_early = self._drops + 1, self.dropped_early + 1
            self._next_drop = self._now + _INTERVAL / math.sqrt(self._drops)

    def _drop(self) -> None:
        self.bytes -= sum(map(_size, self._waiting.popleft().packets))


def _size(packet: Packet) -> int:
    return HEADER_BYTES + len(packet.data)
