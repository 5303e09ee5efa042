"""The bursts of some cycles as a scheme's nodes take them: a `Reception` for each link."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ...arrays import Array, Flags, Reals, Samples
from ...channel.link import Link
from ...channel.signals import Reception
from ...kernels import LANES
from ..formats.air_format import AirFormat
from ..statistics import weighted_sum
from .burst import Burst
from .cycles import Cycle


def receptions_of(cycles: Sequence[Cycle], node: int, phy: AirFormat, per_burst: int | None = None) -> list[Reception]:
    """Gives what has come over each link into a node. A missing burst gives frames with no gain.

    Symbols are scaled so that a frame has one noise power. Each then has a gain, and a damaged one next to none.
    Frames that repeat the first fill the last group of lanes, and so take no more iterations than it.
    """
    return [_reception(link, cycles, phy, per_burst or phy.frames) for link in phy.scheme.links_into(node)]


def in_lanes(array: Array) -> Array:
    """Fills the last group of lanes as `receptions_of` does."""
    return np.concatenate([array, array[..., :1].repeat(-array.shape[-1] % LANES, axis=-1)], axis=-1)


def by_burst(flags: Flags, cycles: int, per_burst: int) -> Flags:
    """Reshapes flags from (sources, frames), as `receptions_of` orders them, to (sources, cycles, frames)."""
    return flags[:, : cycles * per_burst].reshape(len(flags), cycles, -1)


def _reception(link: Link, cycles: Sequence[Cycle], phy: AirFormat, per_burst: int) -> Reception:
    frames, framing = len(cycles) * per_burst, phy.framing
    shape = len(link.transmitters), link.antennas, link.length, -(-frames // LANES) * LANES
    samples, gains = np.zeros(shape[1:], np.complex64), np.zeros(shape, np.complex64)
    noise, coded = np.zeros(shape[-1], np.float32), dict[int, Reals]()
    for slot, rows in framing.carried[link]:
        code, senders = framing.codes[slot], framing.senders[slot]
        whole = (*shape[:2], code.length, shape[-1])
        own = samples[:, rows] if code.is_plain else np.zeros(whole[1:], np.complex64)
        own_gains = gains[:, :, rows] if code.is_plain else np.zeros(whole, np.complex64)
        for index, cycle in enumerate(cycles):
            columns = slice(index * per_burst, (index + 1) * per_burst)
            for sender in senders:
                if (burst := cycle.bursts.get(phy.turn_of[slot, sender])) and burst.frames.size:
                    place = link.transmitters.index(sender)
                    _scale_into(burst, noise[columns], own[..., columns], own_gains[place, ..., columns])
        if not code.is_plain:
            place, kept = link.transmitters.index(senders[0]), code.own_places[: rows.stop - rows.start]
            coded[senders[0]], passed = code.read(own[0], noise + (noise == 0), own_gains[place, 0])
            samples[:, rows], gains[:, :, rows] = own[:, kept] * passed, own_gains[:, :, kept] * passed
    noise[noise == 0] = 1
    included = (_included(cycles, sender, phy.scheme.sources, per_burst) for sender in link.transmitters)
    side = np.vstack([framing.side(n, coded.get(n), own) for n, own in zip(link.transmitters, included, strict=True)])
    for array in samples, noise, gains, side:
        array[..., frames:] = array[..., :1]
    if len(link.transmitters) == 1:
        samples, gains = _by_block(link, samples, gains[0])
    return Reception(samples.reshape(-1, shape[-1]), noise, gains.reshape(-1, shape[-1]), side)


def _scale_into(burst: Burst, noise: Reals, samples: Samples, gains: Samples) -> None:
    """Writes a burst's samples and gains, scaled to its frames' `noise`. A frame's first burst sets that."""
    length = samples.shape[1]
    # Unless it shared its slot, its antennas have been combined into one.
    part: Any = np.s_[None, :length] if burst.gains is None else np.s_[: len(samples), :length]
    heard = burst.noise[part]
    if not noise.all():
        mean = weighted_sum(1 / heard.reshape(-1, len(noise)), np.ones(heard.size // len(noise)), axis=0)
        np.divide(heard.size // len(noise), mean, out=noise, where=(noise == 0) & (mean > 0))
    scale = np.sqrt(noise / heard).astype(np.complex64)
    np.multiply(burst.frames[part], scale, out=samples[: len(scale)])
    gains[: len(scale)] = scale if burst.gains is None else burst.gains[part] * scale


def _included(cycles: Sequence[Cycle], relay: int, sources: int, per_burst: int) -> Flags:
    included = np.zeros((sources, -(-len(cycles) * per_burst // LANES) * LANES), bool)
    for index, cycle in enumerate(cycles if relay >= sources else ()):
        for burst in cycle.bursts.values():
            if burst.sender == relay and burst.included is not None:
                included[:, index * per_burst : (index + 1) * per_burst] |= burst.included
    return included


def _by_block(link: Link, samples: Samples, gains: Samples) -> tuple[Samples, Samples]:
    """Gives one gain for each of the link's blocks. A weak symbol shrinks, so its matched filter gives the same."""
    if link.gain_shape[-1] < link.length:
        powers = np.zeros((len(gains), link.gain_shape[-1], gains.shape[-1]), np.float32)
        np.add.at(powers.swapaxes(0, 1), link.block_of_symbol, np.abs(gains.swapaxes(0, 1)) ** 2)
        means = np.sqrt(powers / np.maximum(np.bincount(link.block_of_symbol), 1)[:, None]).astype(np.complex64)
        samples, gains = samples * gains.conj() / (means[:, link.block_of_symbol] + np.float32(1e-20)), means
    return samples, gains[: None if link.reveals_gains else 0]
