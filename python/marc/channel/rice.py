"""Rician fades from Rayleigh ones, each keeping its phase and its rank among all fades.

So a deep fade stays a deep one, and importance sampling serves both. The line of sight has a random phase.
"""

from functools import lru_cache

import numpy as np
from scipy.special import i0e

from ..arrays import Array, Reals, Samples

_WIDTH = 7  # of the table above the line of sight, in the scattered part's RMS; beyond it lies e^-49


def as_rician(fades: Samples, k: float) -> Samples:
    """From fades of unit mean power. `k` is the line of sight's power over the scattered."""
    rayleigh, rician = _log_powers(k)
    powers = np.log(np.maximum(np.abs(fades).astype(float) ** 2, 1e-60))
    return np.asarray(fades * np.exp((np.interp(powers, rayleigh, rician) - powers) / 2), np.complex64)


def rayleigh_power(rician_power: Array, k: float) -> Array:
    """The power that a Rayleigh fade of the same rank has."""
    rayleigh, rician = _log_powers(k)
    return np.asarray(np.exp(np.interp(np.log(rician_power), rician, rayleigh)))


@lru_cache(maxsize=8)
def _log_powers(k: float) -> tuple[Reals, Reals]:
    """Rayleigh's and Rice's, at the same ranks. Those come from Rice's density, integrated from either end."""
    sight = k**0.5
    edges = np.concatenate([[0], np.geomspace(1e-12, 0.1, 4000, endpoint=False), np.arange(0.1, sight + _WIDTH, 1e-3)])
    middles = (edges[1:] + edges[:-1]) / 2
    masses = np.log(2 * middles * i0e(2 * middles * sight) * np.diff(edges)) - (middles - sight) ** 2
    below, above = np.logaddexp.accumulate(masses)[:-1], np.logaddexp.accumulate(masses[::-1])[-2::-1]
    # A Rayleigh fade's power is minus the logarithm of the chance of a stronger one.
    odds = below - above
    return np.where(odds < -30, odds, np.log(np.logaddexp(0, odds.clip(-30)))), np.log(edges[1:-1] ** 2 / (k + 1))
