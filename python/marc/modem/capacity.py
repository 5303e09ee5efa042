"""What a link can carry, in bits a symbol."""

from collections.abc import Callable
from functools import cache
from typing import Literal

import numpy as np
from scipy.special import logsumexp

from ..arrays import Array, Reals
from ..kernels import scalar_kernel
from .constellation import Constellation

Inputs = Literal["gaussian", "constellation"]
Capacity = Callable[[Reals], Reals]  # of an SNR, as a ratio


def gaussian_capacity(snr: Reals) -> Reals:
    return np.asarray(np.log2(1 + snr))


def constellation_capacity(constellation: Constellation, snr: Reals) -> Reals:
    """Gives the capacity of a constellation at each SNR, with all its points equally likely."""
    return _looked_up(snr, *_table(constellation))


def bitwise_capacity(constellation: Constellation, snr: Reals) -> Reals:
    """Gives the sum of the capacities of a constellation's bits, which is what a receiver that demaps once can use."""
    return _looked_up(snr, *_bitwise_table(constellation))


def mimo_capacity(covariance: Array) -> Reals:
    """Gives log2 det(I + C), averaged over blocks. Elimination across all draws at once is quicker than LAPACK's."""
    rest = covariance.reshape(len(covariance), len(covariance), -1, covariance.shape[-1])
    bits = np.zeros(rest.shape[2:])
    while len(rest):
        snr = np.maximum(rest[0, 0].real, 0)
        bits += gaussian_capacity(snr)
        rest = rest[1:, 1:] - rest[1:, :1] * (rest[:1, 1:] / (1 + snr))
    return np.asarray(bits.mean(axis=0))


def _looked_up(snr: Reals, log_snrs: Reals, capacities: Reals) -> Reals:
    """Does what `numpy.interp` does, with 0 under the table. Its steps are even, so there is nothing to search."""
    logs = np.log(np.asarray(snr) + 1e-30)
    found = np.empty(logs.shape)
    _interpolate(np.ravel(logs).astype(float), log_snrs[0], log_snrs[1] - log_snrs[0], capacities, found.reshape(-1))
    return found[()]


@scalar_kernel
def _interpolate(places: Reals, first: float, step: float, table: Reals, out: Reals) -> None:
    for n in range(len(out)):
        place = min((places[n] - first) / step, len(table) - 1.0)
        row = min(int(place), len(table) - 2) if place >= 0 else 0
        out[n] = 0 if place < 0 else table[row] + (place - row) * (table[row + 1] - table[row])


@cache
def _table(constellation: Constellation) -> tuple[Reals, Reals]:
    """Tabulates log SNRs and capacities by Gauss-Hermite quadrature; a rail is amplitude modulation in real noise."""
    log_snrs, (noise, weights) = np.linspace(-12, 9, 1000), np.polynomial.hermite.hermgauss(64)
    levels = np.array(list(constellation.levels.values()))
    distances = np.exp(log_snrs / 2)[:, None, None, None] * (levels[:, None] - levels)[:, :, None]
    confusion = logsumexp(noise**2 - (distances + noise) ** 2, axis=2).mean(axis=1) @ weights / weights.sum()
    return log_snrs, constellation.rails * (constellation.rail_bits - confusion / np.log(2))


@cache
def _bitwise_table(constellation: Constellation) -> tuple[Reals, Reals]:
    log_snrs, (noise, weights) = np.linspace(-10, 9, 153), np.polynomial.hermite.hermgauss(24)
    labels, levels = (np.array(list(own)) for own in (constellation.levels, constellation.levels.values()))
    distances = np.exp(log_snrs / 2)[:, None, None, None] * (levels[:, None] - levels)[:, :, None]
    likelihoods = np.exp(noise**2 - (distances + noise) ** 2)  # by SNR, level sent, level supposed and noise
    agreeing = np.einsum("sabn,abj->sajn", likelihoods, labels[:, None] == labels)
    doubt = np.log2(likelihoods.sum(axis=2, keepdims=True) / agreeing).sum(axis=2).mean(axis=1) @ weights
    return log_snrs, constellation.rails * (constellation.rail_bits - doubt / weights.sum())
