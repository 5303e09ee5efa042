"""The noise power along a burst, which is steady unless a pulse, a collision or a dropout has damaged a stretch.

Two things show damage: pilots that are far from what was sent, and symbols with more power than the gain explains.
"""

import math

import numpy as np

from ...arrays import Array, Reals, Samples
from ...kernels import scalar_kernel
from ..statistics import quick_median
from .trellis_path import cheapest_path

LEAST_NOISE, MOST_NOISE = 1e-6, 1e9  # on a symbol of unit gain
WORTH_A_REPAIR = 0.9  # a burst is taken as repaired if no more than this share of its noise remains
STRETCH = 8  # symbols that share a noise power
_LEVELS = 3.0 ** np.arange(-4, 12)  # that are tried, relative to the usual noise
_EVIDENCE_OF_A_CHANGE = 7.0  # nats
_LEAST_NOISE = 1e-12  # so that exact zeros count as no signal, and not as a perfect one
_LOUD = 3  # times a burst's usual power: where a pulse may lie
_DAMAGED = 10  # times the least noise in a burst
_MOST_SPILL = 0.3  # of noise into the stretches beside damage, relative to the signal's power


def first_weights(powers: Reals) -> Reals:
    """Weighs stretches by their powers, before their noise is known, so that a pulse cannot spoil the estimates."""
    loud = _LOUD * quick_median(powers) + 1e-12
    return np.asarray(loud / np.maximum(powers, loud, dtype=float))


def is_steady(values: Array) -> bool:
    return not np.count_nonzero(values != values[0])


def track_noise(errors: Reals, places: Array, received_power: Reals, signal_power: Reals) -> Reals:
    """Estimates the noise power in each STRETCH of a stream of symbols, whose pilots are at `places`."""
    noise = noise_by_stretch(errors, places // STRETCH, received_power, signal_power, STRETCH)
    if is_steady(noise):
        return noise
    # Where damage starts and ends is only known to within a stretch.
    padded = np.pad(noise, 1)
    return np.maximum(noise, np.minimum(np.maximum(padded[:-2], padded[2:]), _MOST_SPILL * signal_power))


def noise_by_stretch(errors: Reals, stretches: Array, received_power: Reals, signal_power: Reals, size: int) -> Reals:
    """Estimates the noise power in each stretch of `size` symbols.

    `errors` are the powers of the errors of pilots that lie in these `stretches`. The two powers are means over each.
    """
    count, levels = len(received_power), np.empty(len(_LEVELS))
    pilots, error = np.bincount(stretches, minlength=count), np.bincount(stretches, errors, count)
    usual = quick_median(errors) / math.log(2)  # a median shrugs damage off
    costs, scratch = np.empty((count, len(levels)), np.float32), np.empty((4, len(levels)))
    mean = _costs_of_levels(pilots, size, error, received_power, signal_power, usual, levels, scratch, costs)
    level = cheapest_path(costs, _EVIDENCE_OF_A_CHANGE)
    if is_steady(level):
        return np.full(count, mean + _LEAST_NOISE)

    def by_level(values: Array) -> Array:
        return np.bincount(level, values, len(levels))

    noise = ((by_level(error) + levels) / (by_level(pilots) + 1))[level]
    excess = received_power - signal_power
    return np.where((noise > signal_power) & (level > level.min()), np.maximum(noise, excess), noise)


def stretch_powers(symbols: Samples) -> Reals:
    """Gives the mean power of each stretch; a last one that is short is filled with zeros."""
    powers = np.zeros(-(-len(symbols) // STRETCH))
    _add_powers(symbols, powers)
    return powers


def damaged_share(noise: Reals) -> float:
    return np.count_nonzero(noise > _DAMAGED * noise.min()) / noise.size


def equivalent_noise(noise: Reals) -> float:
    """Gives the steady noise power, relative to the signal's, that would leave the same capacity as this `noise`."""
    return 1 / math.expm1(np.log1p(1 / noise).sum() / len(noise))


@scalar_kernel
def _add_powers(symbols: Samples, powers: Reals) -> None:
    for stretch in range(len(powers)):
        total = np.float32(0)
        for symbol in symbols[stretch * STRETCH : (stretch + 1) * STRETCH]:
            total += symbol.real**2 + symbol.imag**2
        powers[stretch] = total / STRETCH


@scalar_kernel
def _costs_of_levels(
    pilots: Array,
    size: int,
    error: Array,
    received: Reals,
    signal: Reals,
    usual: float,
    levels: Reals,
    scratch: Reals,
    costs: Reals,
) -> float:
    """Finds the `levels` to try, and minus the log-likelihood of each in each stretch. It gives the mean error.

    Data symbols are taken to be Gaussian.
    """
    errors = count = 0.0
    for n in range(len(costs)):
        errors, count = errors + error[n], count + pilots[n]
    log_level, inverse_level, log_total, inverse_total = scratch[0], scratch[1], scratch[2], scratch[3]
    for k in range(len(_LEVELS)):
        levels[k] = max(usual, 1e-6 * errors / count, _LEAST_NOISE) * _LEVELS[k]
        log_level[k], inverse_level[k] = math.log(levels[k]), 1 / levels[k]
    tabulated = -1.0
    for n in range(len(costs)):
        if abs(signal[n] - tabulated) > 0.03 * signal[n]:  # logarithms are dear
            tabulated = signal[n]
            for k in range(len(_LEVELS)):
                log_total[k], inverse_total[k] = math.log(signal[n] + levels[k]), 1 / (signal[n] + levels[k])
        known, unknown, power, row = pilots[n], size - pilots[n], max(received[n], signal[n]), costs[n]
        for k in range(len(_LEVELS)):
            of_pilots = known * log_level[k] + error[n] * inverse_level[k]
            row[k] = of_pilots + unknown * (log_total[k] + power * inverse_total[k])
    return errors / count
