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


class AnalogFrame(NamedTuple):
    symbols: Samples  # (symbols, frames)
    noise_share: Reals  # by fading block, or in one row for all


def amplified(frame: Frame, samples: Samples, gains: Samples, noise: Reals) -> AnalogFrame:
    """With the channel's phase taken out. The gain is that of Laneman, Tse and Wornell (2004), equation 9."""
    noise, own_gains = np.maximum(noise, np.float32(LEAST_NOISE)), gains[frame.gain_rows(gains)]
    matched = samples * own_gains.conj()
    if not len(frame.pilot_rows):
        power = np.abs(gains) ** 2
        return AnalogFrame(
            matched / np.sqrt(power * (power + noise) + 1e-30)[frame.gain_of_row], noise / (power + noise)
        )
    # A frame's power says more of its SNR than a few pilots do.
    power = frame.block_means(np.abs(matched) ** 2) + np.float32(1e-30)
    share = np.minimum(noise * frame.block_means(np.abs(own_gains) ** 2) / power, 1)
    return AnalogFrame(matched / np.sqrt(power)[frame.gain_of_row], share)


def expected(frame: Frame, llrs: Reals) -> AnalogFrame:
    """The mean of each data symbol, given its bits' LLRs. As an estimate with the least error, it has lost as much
    of the true symbol as it has power."""
    means, powers = frame.constellation.moments(0.5 + 0.5 * np.tanh(llrs[frame.order].astype(np.float32) / 2))
    kept = np.abs(means) ** 2 + np.float32(1e-30)
    share = np.maximum(1 - kept.mean(axis=0) / powers.mean(axis=0), 0)
    # With pilots, the destination reads the share from each block's power, so each has to have exactly 1.
    blocks = frame.gains if len(frame.pilot_rows) else 1
    levels = np.sqrt(kept.reshape(blocks, -1, kept.shape[1]).mean(axis=1)).repeat(len(kept) // blocks, axis=0)
    return AnalogFrame(means / levels, share[None])


def with_matching_pilots(frame: Frame, forwarded: AnalogFrame) -> Samples:
    symbols, rows = forwarded.symbols.copy(), frame.pilot_rows
    levels = np.broadcast_to(np.sqrt(1 - forwarded.noise_share), (frame.gains, symbols.shape[1]))
    symbols[rows] = frame.pilots[:, None] * levels[frame.gain_of_row[rows]]
    return symbols


def with_forwarded_noise(
    frame: Frame, samples: Samples, noise: Reals, gains: Samples, noise_share: Reals
) -> tuple[Samples, Reals, Samples]:
    """The samples, noise power and gains of the one link that acts on the true symbols as relay and link together do.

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
    """The gains of the true symbols, and each block's noise power."""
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
    return gains, np.maximum(frame.block_means(np.abs(samples) ** 2) - signal - doubt, noise)
