"""Evens out TCP's acknowledgements, which come in clumps here, and after very different times."""

from collections import deque
from collections.abc import Iterable
from typing import NamedTuple

from .tcp import is_later, segment_in

_MOST_DROPPED = 3  # acknowledgements in a row, since a sender paces itself by them
_MOST_REMEMBERED = 512  # segments


def thinned(packets: Iterable[bytes]) -> list[bytes]:
    """Leaves out a plain acknowledgement that the very next packet covers (RFC 3449, section 5.2.1)."""
    kept, dropped, before = list[bytes](), 0, None
    for packet in packets:
        own = segment_in(packet)
        own = own if own and own.is_a_plain_acknowledgement else None
        covers = own and before and own.ends == before.ends and is_later(own.acknowledged, before.acknowledged)
        dropped, before = dropped + 1 if covers and dropped < _MOST_DROPPED else 0, own
        kept[len(kept) - bool(dropped) :] = [packet]
    return kept


class _Sent(NamedTuple):
    due: float  # the earliest time for its answer
    ends: tuple[bytes, bytes]
    awaits: int
    opens: bool


class _Held(NamedTuple):
    due: float
    ends: tuple[bytes, bytes] | None
    packet: bytes
    is_of_a_handshake: bool


class RoundTripFloor:
    """It holds back an acknowledgement that comes sooner than `least` seconds after its segment.

    TCP's BBR keeps twice its shortest round trip's worth of data under way. On a fading link most round trips include
    a retransmission, so a single lucky one would leave the link half idle. Data ends the wait of its connection's
    acknowledgements, so that a reply is not slowed, unless they belong to the handshake.
    """

    def __init__(self) -> None:
        self.least = self._now = 0.0
        self._sent: deque[_Sent] = deque(maxlen=_MOST_REMEMBERED)
        self._held: list[_Held] = []

    def note_sent(self, packet: bytes) -> None:
        if (own := segment_in(packet)) and own.awaits is not None:
            self._sent.append(_Sent(self._now + self.least, own.ends[::-1], own.awaits, own.opens))

    def put(self, packet: bytes) -> None:
        """Takes a packet that has come over the air."""
        if (own := segment_in(packet)) is None:
            self._held.append(_Held(self._now, None, packet, False))
            return
        if own.data_bytes:
            self._held = [
                held._replace(due=self._now) if held.ends == own.ends and not held.is_of_a_handshake else held
                for held in self._held
            ]
        answered = [s for s in self._sent if s.ends == own.ends and not is_later(s.awaits, own.acknowledged)]
        before = [held for held in self._held if held.ends == own.ends and held.due > self._now]
        due = max([self._now, *(held.due for held in before), *(s.due for s in answered if not own.data_bytes)])
        is_of_a_handshake = any(s.opens for s in answered) or any(held.is_of_a_handshake for held in before)
        self._held.append(_Held(due, own.ends, packet, is_of_a_handshake))

    def advance(self, seconds: float) -> list[bytes]:
        """Lets air time pass, and gives the packets whose wait is over."""
        self._now += seconds
        while self._sent and self._sent[0].due <= self._now:
            self._sent.popleft()
        ready = [own.packet for own in self._held if own.due <= self._now]
        self._held = [own for own in self._held if own.due > self._now]
        return ready
