"""One batch of fades on all of a scheme's links, and what each slot can then carry."""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ..arrays import Array, Reals
from ..channel.link import Link
from ..schemes.scheme import Phase, Scheme
from .capacity import Capacity, mimo_capacity


@dataclass(frozen=True)
class Fades:
    """Information is counted in frames of one source, so 1 is just enough for one."""

    scheme: Scheme
    gains: dict[Link, Array]  # by transmitter, antenna, block and draw; their squares are SNRs
    capacity: Capacity
    has_tail: bool

    @property
    def draws(self) -> int:
        return int(next(iter(self.gains.values())).shape[-1])

    def phases(self, link: Link) -> Iterator[tuple[Phase, Array]]:
        """Each with the gains of its transmitters."""
        for phase in self.scheme.phases(link):
            counted = phase if self.has_tail else phase._replace(uses=phase.nominal_uses or phase.uses)
            yield counted, self.gains[link][[link.transmitters.index(node) for node in phase.transmitters]]

    def information(self, phase: Phase, covariance: Array) -> Reals:
        return phase.uses * mimo_capacity(covariance, self.capacity)


def covariances(gains: Array) -> Array:
    """Of each transmitter's signal at the antennas."""
    return np.asarray(
        gains.real**2 + gains.imag**2 if gains.shape[1] == 1 else gains[:, :, None] * gains[:, None].conj()
    )


def subsets(members: Sequence[int], least: int = 1) -> Iterator[tuple[int, ...]]:
    return (subset for size in range(least, len(members) + 1) for subset in itertools.combinations(members, size))
