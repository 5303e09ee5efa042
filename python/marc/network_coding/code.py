"""What a relay and a joint decoder need of a network code."""

from abc import ABC, abstractmethod
from collections.abc import Sequence

import numpy as np

from ..arrays import Bits, Flags, Reals, Soft
from ..coding.soft import neutral, surely_zero
from ..kernels import Index, NumberRows, empty_like, row_kernel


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

    def learn(self, sources: Sequence[Soft], relayed: Soft, prior: Reals, previous: Reals) -> Reals:
        """Estimates that probability anew. A code that cannot keeps the `previous` one."""
        return previous


def as_encoded(soft: Soft, included: Flags) -> Soft:
    """Turns beliefs about a source's bits into beliefs about what the relay has encoded of it."""
    return soft if included.all() else _replaced(soft, included, surely_zero(soft.dtype.type))


def about_source(message: Soft, included: Flags) -> Soft:
    """Turns a message about what the relay has encoded of a source into one about the source's bits."""
    return message if included.all() else _replaced(message, included, neutral((1, 1), message.dtype.type))


def _replaced(soft: Soft, included: Flags, stand_in: Soft) -> Soft:
    """Does what `numpy.where` does, but several times as fast."""
    result = empty_like(soft)
    _replace(soft, included.astype(soft.dtype), np.where(included, 0, stand_in[0]).astype(soft.dtype), result)
    return result


@row_kernel("out")
def _replace(row: Index, soft: NumberRows, kept: NumberRows, added: NumberRows, out: NumberRows) -> None:
    out[row] = soft[row] * kept[0] + added[0]
