"""Importance sampling for block fading: deep fades are drawn more often, and weighted back.

A fade's *rank* is the chance that a fade is deeper still, so true ranks are uniform from 0 to 1. Its *depth* is how
often 1 can be halved before it falls below the rank: each step is about 3 dB. A *path* is one transmitter's way to
one receiver; its blocks and antennas are treated alike, and its shadowing counts as another path.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import Array, Reals, Samples
from .link import Link
from .noise import complex_noise

TRUE_SHARE = 0.05
HEAVIEST_WEIGHT = 1 / TRUE_SHARE
_TOGETHER_SHARE = 0.3
_SHRINKINGS = np.linspace(1, 0, 97)
_LEAST_OVERLAP = 0.7  # of two rungs of a ladder, as their Bhattacharyya coefficient
_BROAD_SNRS = (10.0, 2.5, 0.6)
_USELESS_SNR = 0.1  # deeper fades than this are all alike to a receiver


@dataclass(frozen=True, eq=False)
class Proposal:
    """A proposal mixes parts. Within a part, a fade's rank is halved k times with its path's chance `halvings[k]`."""

    path_of_fade: Array
    shares: Reals  # by part
    halvings: Reals  # by part, path and k

    @staticmethod
    def broad(links: Sequence[Link], snr_db: float) -> Proposal:
        """Makes a proposal that finds errors of any kind, though few of each.

        It has the true law, which bounds the weights; half of all fades deep, at several depths; and all of them
        deep together, which is how a receiver with many branches fails.
        """

        def depths_of(threshold: float) -> Reals:
            return np.log2(np.concatenate([link.rayleigh_snrs(snr_db, threshold) for link in links]) / threshold)

        counts = [count for link in links for count in link.fade_counts]
        deepest = depths_of(_USELESS_SNR / max(link.antennas for link in links))
        path_of_fade, depths = np.repeat(np.arange(len(counts)), counts), max(math.ceil(deepest.max()), 1) + 1
        halvings = np.zeros((1 + len(_BROAD_SNRS), len(counts), depths))
        halvings[0, :, 0], halvings[1:, :, 0] = 1, 0.5
        for part, snr in enumerate(_BROAD_SNRS, 1):
            # A Rician fade goes through many depths in 3 dB, and the part covers them all; a Rayleigh one, through one.
            middle = depths_of(snr)
            above, below = (np.abs(depths_of(snr * factor) - middle).round().clip(1) - 1 for factor in (2, 0.5))
            for path, ends in enumerate(zip(middle.round() - above, middle.round() + below, strict=True)):
                first, last = np.clip(ends, 0, depths - 1).astype(int)
                halvings[part, path, first : last + 1] += 0.5 / (last + 1 - first)
        together = ladder(np.eye(depths)[deepest.clip(0).astype(int)], path_of_fade)
        shares = [TRUE_SHARE, *[(1 - TRUE_SHARE - _TOGETHER_SHARE) / len(_BROAD_SNRS)] * len(_BROAD_SNRS)]
        shares += [_TOGETHER_SHARE / len(together)] * len(together)
        return Proposal(path_of_fade, np.array(shares), np.concatenate([halvings, together]))

    def deepen(self, fades: Sequence[Samples], uniform: Reals) -> Array:
        """Turns true fades, in place, into draws from this proposal, and returns their `depth_counts`.

        `fades` are each link's, by fade and frame. `uniform` has a row for each fade, and one more.
        """
        powers = np.maximum(np.abs(np.concatenate(fades)).astype(float) ** 2, 1e-30)
        part = np.searchsorted(np.cumsum(self.shares)[:-1], uniform[-1])
        halved = (uniform[:-1, :, None] > self._thresholds[part, self.path_of_fade[:, None]]).sum(axis=2)
        ranks = np.ldexp(-np.expm1(-powers), -halved)
        scales = np.where(halved, np.sqrt(-np.log1p(-ranks) / powers), 1).astype(np.float32)
        for link_fades, link_scales in zip(fades, np.split(scales, np.cumsum(list(map(len, fades)))[:-1]), strict=True):
            link_fades *= link_scales
        return self._depth_counts(ranks)

    def draw(self, links: Sequence[Link], rng: np.random.Generator, frames: int) -> tuple[dict[Link, Samples], Array]:
        """Draws each link's fades, as `Link.fades_in` has them, and gives their depth counts too."""
        fades = {link: complex_noise(rng, (sum(link.fade_counts), frames)) for link in links}
        return fades, self.deepen(list(fades.values()), rng.random((len(self.path_of_fade) + 1, frames)))

    def weights(self, depth_counts: Array) -> Reals:
        """Gives each frame's weight: the true density of its fades, divided by their density under this proposal."""
        with np.errstate(over="ignore"):
            return np.asarray(1 / (self.shares @ np.exp(self.log_densities(depth_counts))))

    def log_densities(self, depth_counts: Array) -> Reals:
        """Gives the log density of each frame's fades under each part, relative to the true law, as (parts, frames)."""
        return np.asarray(np.log(self.densities + 1e-300).reshape(len(self.shares), -1) @ depth_counts)

    @cached_property
    def densities(self) -> Reals:
        """It is the density of one fade relative to the true law, of shape (parts, paths, depths)."""
        return _densities(self.halvings)

    @cached_property
    def _thresholds(self) -> Reals:
        return np.asarray(np.cumsum(self.halvings, axis=2)[..., :-1])

    def _depth_counts(self, ranks: Reals) -> Array:
        """Counts the fades of each path at each depth, with a row for each such pair and a column for each frame."""
        (_, paths, depths), frames = self.halvings.shape, ranks.shape[1]
        depth = np.clip(-np.frexp(ranks)[1], 0, depths - 1)
        cells = (self.path_of_fade[:, None] * depths + depth) * frames + np.arange(frames)
        return np.bincount(cells.ravel(), minlength=paths * depths * frames).reshape(-1, frames).astype(np.int16)


def ladder(halvings: Reals, path_of_fade: Array) -> Reals:
    """Gives a part, and then ever milder copies of it that lead up to the true law. Each overlaps the one before.

    Mild fades seldom fail, but are so common that they may cause most errors. A gap in the ladder would hide those.
    """
    depths, fades = np.arange(halvings.shape[1]), np.bincount(path_of_fade)
    moves = np.maximum(1 - np.abs(_SHRINKINGS[:, None, None] * depths[:, None] - depths), 0)
    copies = halvings @ moves  # by shrinking, path and k
    chances = _densities(copies) * np.ldexp(1.0, -np.minimum(depths + 1, depths[-1]))  # of each depth
    rungs = [0]
    for copy in range(1, len(copies)):
        if np.prod(np.sqrt(chances[copy] * chances[rungs[-1]]).sum(axis=1) ** fades) < _LEAST_OVERLAP:
            rungs.append(copy)
    return np.asarray(copies[rungs])


def _densities(halvings: Reals) -> Reals:
    return np.asarray(np.cumsum(np.ldexp(halvings, np.arange(halvings.shape[-1])), axis=-1))
