"""Relays that send more than decisions: amplified samples, or expected symbols.

Either is a frame of unit power, of which some share is noise and the rest the true symbols. The destination has to
add that noise to its own. With true gains, it is told the share. Otherwise the relay sends clean pilots that are only
as strong as the true symbols, and the share shows as the power that the frame has beyond them.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import Reals, Samples
from ..modem.demapper import LEAST_NOISE
from ..modem.estimation import estimate_gains, pilot_counts
from ..modem.frame import Frame

_DOUBT = 0.5  # standard deviations of the pilots' estimate, by which excess power is discounted
_CLEAN = 1 / 6  # squared steps: a quarter of the scatter that heavy noise gives


class AnalogFrame(NamedTuple):
    """It holds frames of unit power, and the share of that power which is noise."""

    symbols: Samples  # (symbols, frames)
    noise_share: Reals  # by fading block, or in one row for all


def amplified(frame: Frame, samples: Samples, gains: Samples, noise: Reals) -> AnalogFrame:
    """Scales samples to unit power and undoes the channel's phase, as Laneman, Tse and Wornell (2004), equation 9."""
    noise, own_gains = np.maximum(noise, np.float32(LEAST_NOISE)), gains[frame.gain_rows(gains)]
    if not len(frame.pilot_rows):
        power = np.abs(gains) ** 2
        levels = np.sqrt(power * (power + noise) + 1e-30)[frame.gain_of_row]
        return AnalogFrame(samples * own_gains.conj() / levels, noise / (power + noise))
    # A radio's gains vary along a frame, and the destination is not told how. These weights even them out.
    weights = own_gains.conj() / (np.abs(own_gains) ** 2 + noise)
    estimates = samples * weights
    # A frame's power says more of its SNR than a few pilots do.
    power = frame.block_means(np.abs(estimates) ** 2) + np.float32(1e-30)
    share = np.minimum(noise * frame.block_means(np.abs(weights) ** 2) / power, 1)
    true_gains = frame.block_means((own_gains * weights).real) + np.float32(1e-15)
    levels = np.where(share < _power_spread(frame), true_gains / np.sqrt(1 - share + 1e-30), np.sqrt(power))
    return AnalogFrame(estimates / levels[frame.gain_of_row], share)


def expected(frame: Frame, llrs: Reals) -> AnalogFrame:
    """Gives the mean of each data symbol from its bits' LLRs, scaled to unit power. As the estimate with the least
    error, a mean keeps a share of the true symbol that equals its own power."""
    means, powers = frame.constellation.moments(0.5 + 0.5 * np.tanh(llrs[frame.order].astype(np.float32) / 2))
    kept = np.abs(means) ** 2 + np.float32(1e-30)
    certainty = np.minimum(kept.mean(axis=0) / powers.mean(axis=0), 1)
    levels = np.sqrt(certainty)
    if len(frame.pilot_rows):  # the destination reads the share from each block's power, which then has to be 1
        by_block = np.sqrt(kept.reshape(frame.gains, -1, kept.shape[1]).mean(axis=1))
        levels = np.where(1 - certainty < _power_spread(frame), levels, by_block).repeat(len(kept) // frame.gains, 0)
    return AnalogFrame(means / levels, 1 - certainty[None])


def _power_spread(frame: Frame) -> np.float32:
    """Gives the variance of the power of a block's true symbols, which with QAM is not always 1.

    Scaling a block to unit power puts its data that far off its pilots' level. So a block with less noise than this
    keeps its true level instead, and the destination takes it to be cleaner only if its symbols hug the points.
    """
    powers = np.array(list(frame.constellation.levels.values())) ** 2
    return np.float32(frame.constellation.rails * powers.var() * frame.gains / len(frame.data_rows))


def with_matching_pilots(frame: Frame, forwarded: AnalogFrame) -> Samples:
    symbols, rows = forwarded.symbols.copy(), frame.pilot_rows
    levels = np.broadcast_to(np.sqrt(1 - forwarded.noise_share), (frame.gains, symbols.shape[1]))
    symbols[rows] = frame.pilots[:, None] * levels[frame.gain_of_row[rows]]
    return symbols


def with_forwarded_noise(
    frame: Frame, samples: Samples, noise: Reals, gains: Samples, noise_share: Reals
) -> tuple[Samples, Reals, Samples]:
    """Gives the samples, noise power and gains of one link that acts on the true symbols as relay and link both do.

    With pilots it needs no `noise_share`, and `gains` are a radio's, or have no rows.
    """
    noise = np.maximum(noise, np.float32(LEAST_NOISE))
    if len(frame.pilot_rows):
        gains, all_noise = _measured(frame, samples, noise, gains)
    else:
        gains, all_noise = gains * np.sqrt(1 - noise_share), noise + np.abs(gains) ** 2 * noise_share
    least = all_noise.min(axis=0)
    scale = np.sqrt(least / all_noise)
    by_symbol = scale[frame.gain_of_row]
    return samples * by_symbol, least, gains * (scale if len(gains) == len(scale) else by_symbol)


def _measured(frame: Frame, samples: Samples, noise: Reals, radio_gains: Samples) -> tuple[Samples, Reals]:
    """Estimates the gains of the true symbols, and each block's noise power, from a relayed frame with pilots."""
    if len(radio_gains):
        at_full_level = np.zeros_like(radio_gains)
        at_full_level[frame.pilot_rows] = radio_gains[frame.pilot_rows] * frame.pilots[:, None]
        seen, most = (estimate_gains(frame, pilots * radio_gains.conj()).real for pilots in (samples, at_full_level))
        level = np.clip(seen / (most + np.float32(1e-12)), 0, 1)
        gains = radio_gains * level[frame.gain_of_row]
        signal = frame.block_means(np.abs(gains) ** 2)
    else:
        gains = estimate_gains(frame, samples)
        signal = np.abs(gains) ** 2
    doubt = _DOUBT * np.sqrt(2 * signal * noise / pilot_counts(frame))
    measured = frame.block_means(np.abs(samples) ** 2) - signal - doubt
    all_noise = np.maximum(measured, noise + signal * _power_spread(frame) / 2)
    if _power_spread(frame):
        scatter = _scatter(frame, samples, gains)
        is_clean = scatter < _CLEAN * signal * frame.constellation.step**2
        all_noise = np.where(is_clean, np.maximum(scatter, noise), all_noise)
    return gains, all_noise


def _scatter(frame: Frame, samples: Samples, gains: Samples) -> Reals:
    """Gives each block's mean squared distance from the nearest points, which is its noise if that is slight."""
    own_gains = gains[frame.gain_rows(gains)]
    symbols = frame.constellation.nearest(samples * own_gains.conj() / (np.abs(own_gains) ** 2 + np.float32(1e-30)))
    symbols[frame.pilot_rows] = frame.pilots[:, None]
    return frame.block_means(np.abs(samples - own_gains * symbols) ** 2)
