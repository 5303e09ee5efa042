"""What a relay and a joint decoder need of a network code."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence

import numpy as np

from ..arrays import Bits, Flags, Reals, Soft, SoftForm
from ..coding.soft import Opinions, combine_all, neutral, surely_zero
from ..kernels import empty_like, put_frames


class NetworkCode(ABC):
    """It makes one frame of a relay from the frames of its `members`, which are sources. Lists are by member.

    A relay that leaves a source out encodes zeros in its place.
    """

    members: Sequence[int]
    length: int  # of what it makes, in bits

    @abstractmethod
    def encode(self, sources: Sequence[Bits]) -> Bits: ...

    @abstractmethod
    def check(self, sources: Sequence[Soft], relayed: Soft, error: Reals | None, to_relay: bool) -> list[Soft]:
        """Gives the message to each source's bits from all the others, and last the message `to_relay` if asked.

        `error` is the probability that the relay has flipped a bit, or None if it never does.
        """

    def as_encoded(self, sources: Sequence[Opinions], included: Flags) -> Sequence[Soft]:
        """Combines the opinions on each source's bits into beliefs about what the relay has encoded of them."""
        beliefs = self._room_for([next(soft for soft in opinions if soft is not None) for opinions in sources])
        for opinions, flags, own in zip(sources, included, beliefs, strict=True):
            _overwritten(combine_all(opinions, own), flags, surely_zero)
        return beliefs

    def _room_for(self, sources: Sequence[Soft]) -> Sequence[Soft]:
        return [empty_like(soft) for soft in sources]

    def learn(self, sources: Sequence[Soft], relayed: Soft, prior: Reals, previous: Reals) -> Reals:
        """Estimates anew how often the relay flips a bit. A code that cannot keeps the `previous` estimate."""
        return previous


def about_source(message: Soft, included: Flags) -> Soft:
    """Turns a message about what the relay has encoded of a source into one about the source's bits, in place."""
    return _overwritten(message, included, lambda form: neutral((1, 1), form))


def _overwritten(soft: Soft, included: Flags, stand_in: Callable[[SoftForm], Soft]) -> Soft:
    if not included.all():
        soft, frames = np.ascontiguousarray(soft), np.flatnonzero(~included)
        put_frames(soft, frames, np.broadcast_to(stand_in(soft.dtype.type), (len(soft), len(frames))))
    return soft
