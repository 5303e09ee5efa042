"""A link: what one node receives of one transmitter, or of several that share the air."""

import math
import numbers
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..arrays import Indices, Reals, Samples
from ..errors import InputError
from ..kernels import ComplexRows, Index, RealRows, Table, row_kernel
from .fading import FadingLaw, log_normal, rice
from .signals import Reception, Transmission

ERROR_FREE_DB = 120.0  # the mean SNR that stands for an infinite gain

_LEAST_DB = -150.0
_RAREST_FADE = 1e-40


def checked_level(name: str, level_db: float) -> float:
    """Checks that a channel can have this SNR. Infinity means that there is no noise."""
    if not (isinstance(level_db, numbers.Real) and level_db >= _LEAST_DB):
        raise InputError(f"{name}: {level_db!r} is not allowed; allowed: {_LEAST_DB:g} dB and more, or infinity")
    return float(level_db)


class Path(NamedTuple):
    """It says how one transmitter's way to a receiver varies, where that differs from its link's `rician_k`."""

    law: FadingLaw | None = None
    shadowing_db: float = 0.0


@dataclass(frozen=True, eq=False)
class Link:
    """A link carries the frames of one transmitter, or of several at once, to one receiver.

    Each entry in a scheme's `links` has fades and noise of its own, even if it joins the same nodes as another.

    Args:
        receiver: A node's number: sources come first, from 0, then relays, then the destination.
        transmitters: Their numbers.
        gains_db: The path gain from each, relative to that over a distance of 1. The keys `links` and `nodes` change
            it. `scheme.network.link(...)` makes a link whose gains follow from the nodes' positions.
        block_of_symbol: For each symbol, as int32, the fading block that it lies in, counted from 0.
        fades: Whether each block has a random gain. If it is None, the scenario's key `fading` decides.
        reveals_gains: Whether the `Reception` holds the true gains.
        antennas: Of the receiver.
        rician_k: The line of sight's power over the scattered, as a ratio; 0 for Rayleigh fading. If it is None,
            the scenario's key `rician_k_db` decides.
        paths: Leave it out; the scenario's other keys on fading fill it in.

    >>> direct = marc.Link(receiver=1, transmitters=(0,), gains_db=(0.0,), block_of_symbol=np.zeros(64, np.int32))
    >>> direct.length
    64
    """

    receiver: int
    transmitters: tuple[int, ...]
    gains_db: tuple[float, ...]
    block_of_symbol: Indices
    fades: bool | None = None
    reveals_gains: bool = True
    antennas: int = 1
    rician_k: float | None = None
    paths: tuple[Path, ...] = ()

    def with_a_gain_for_each_symbol(self) -> "Link":
        """Gives a copy in which each symbol has a known gain of its own, as a radio gives them."""
        return replace(self, block_of_symbol=np.arange(self.length, dtype=np.int32), reveals_gains=True)

    @property
    def length(self) -> int:
        return len(self.block_of_symbol)

    @cached_property
    def gain_shape(self) -> tuple[int, int, int]:
        return len(self.transmitters), self.antennas, int(self.block_of_symbol[-1]) + 1

    def mean_snrs(self, snr_db: float) -> list[float]:
        return [10 ** (snr_db / 10) * power for power in self.mean_powers(snr_db)]

    def mean_powers(self, snr_db: float) -> list[float]:
        """Gives `gains_db` as ratios, capped so that no gain lifts a link's mean SNR above ERROR_FREE_DB."""
        return [10 ** (min(gain, max(ERROR_FREE_DB - snr_db, 0)) / 10) for gain in self.gains_db]

    def measured_snrs(self, received: Reception, transmitter: int) -> Reals:
        """Measures each frame's Es/N0 at one antenna, as a ratio: from any gains, or else from the frame's power."""
        if self.reveals_gains:
            gains = received.gains.reshape(len(self.transmitters), -1, len(received.noise))
            power = np.mean(np.abs(gains[self.transmitters.index(transmitter)]) ** 2, axis=0)
        else:
            power = np.mean(np.abs(received.samples) ** 2, axis=0) - received.noise
        return np.asarray(power / np.maximum(received.noise, 1e-30, dtype=float))

    @cached_property
    def laws(self) -> list[FadingLaw | None]:
        """It lists each transmitter's fading law, with None for Rayleigh's."""
        usual = rice(self.rician_k) if self.rician_k else None
        return [path.law or usual for path in self.paths or [Path()] * len(self.transmitters)]

    @cached_property
    def shadowed(self) -> dict[int, float]:
        """It maps the place of each transmitter that has shadowing to the standard deviation of that, in dB."""
        return {place: path.shadowing_db for place, path in enumerate(self.paths) if path.shadowing_db}

    @cached_property
    def fade_counts(self) -> list[int]:
        """It counts the fades in a frame: those of each transmitter, and then one for each shadow."""
        return [math.prod(self.gain_shape[1:])] * len(self.transmitters) + [1] * len(self.shadowed)

    @property
    def draws(self) -> int:
        """It counts the Gaussian numbers that `carry` takes for each frame: the fades, and then the noise."""
        return sum(self.fade_counts) + self.antennas * self.length

    def fades_in(self, draws: Samples) -> Samples:
        return draws[: sum(self.fade_counts)]

    def gains_from(self, draws: Samples, snr_db: float) -> Samples:
        """Turns the first Gaussian `draws` into gains, in place. They are by transmitter, antenna, block and frame."""
        gains = draws[: math.prod(self.gain_shape)].reshape(*self.gain_shape, -1)
        for own, law, power in zip(gains, self.laws, self.mean_powers(snr_db), strict=True):
            if self.fades is False or law:
                own[:] = law.shaped(own) if law and self.fades is not False else 1
            own *= math.sqrt(power)
        for row, (place, deviation_db) in enumerate(self.shadowed.items(), math.prod(self.gain_shape)):
            gains[place] *= np.abs(log_normal(deviation_db).shaped(draws[row]))
        return gains

    def rayleigh_snrs(self, snr_db: float, threshold: float) -> Reals:
        """For each of the `fade_counts`, gives the mean SNR at which Rayleigh fades would fall below a `threshold`
        as often as those fades do. Importance sampling draws them that deep."""
        snrs = np.maximum(self.mean_snrs(snr_db), 1e-9)
        depths = [threshold / snr for snr in snrs]
        powers = [law.rayleigh_power(depth) if law else depth for law, depth in zip(self.laws, depths, strict=True)]
        for place, deviation_db in self.shadowed.items():
            # Beside fades, a shadow that causes errors is seldom deeper than its variance times their diversity.
            usual_db = deviation_db * (deviation_db * self.fade_counts[0] / 4.34 + 1) if self.fades else 300
            powers.append(log_normal(deviation_db).rayleigh_power(max(depths[place], 10 ** (-min(usual_db, 300) / 10))))
        if self.fades is False:
            powers[: len(snrs)] = [1e9] * len(snrs)
        return np.asarray(threshold / np.maximum(powers, _RAREST_FADE))

    def carry(self, sent: Sequence[Transmission], draws: Samples, snr_db: float) -> Reception:
        """Passes what its transmitters have `sent`, in their order. `draws` has unit power, and is overwritten."""
        frames, noise, gains = draws.shape[1], 10 ** (-snr_db / 10), self.gains_from(draws, snr_db)
        samples, scale = draws[-self.antennas * self.length :], np.full(frames, math.sqrt(noise), np.float32)
        for index, (symbols, _) in enumerate(sent):
            for path, received in zip(gains[index], samples.reshape(self.antennas, -1, frames), strict=True):
                _add_faded(symbols, path, self.block_of_symbol, None if index else scale, received)
        side = np.concatenate([transmission.side for transmission in sent])
        revealed = gains.reshape(-1, frames)[: None if self.reveals_gains else 0]
        return Reception(samples, np.full(frames, noise, np.float32), revealed, side)


@row_kernel("out")
def _add_faded(
    row: Index,
    symbols: ComplexRows,
    gains: ComplexRows,
    block_of_symbol: Table,
    scale: RealRows | None,
    out: ComplexRows,
) -> None:
    earlier = out[row] if scale is None else out[row] * scale[0]
    out[row] = earlier + symbols[row] * gains[block_of_symbol[row]]
