"""What the way between two antennas does to a burst."""

import cmath
import math

import numpy as np

from ...arrays import Array, Reals, Samples
from ...channel.fading import FadingLaw, log_normal
from ...kernels import scalar_kernel
from ..filters import MIXING_BLOCK, oscillator
from ..waveforms.waveform import SAMPLES_PER_SYMBOL
from .fading import FadingRay
from .impairments import Oscillator
from .settings import AirSettings
from .tapped_delay_line import REACH, TappedDelayLine, delay_filters

_FRACTIONAL_DELAYS = delay_filters(np.linspace(0, 1, 1025)).astype(np.float32)
_HELD = 32  # samples, over which the fraction of a delay moves by less than a hundredth


class Path:
    """It is one transmitter's way to one receiver: a delay, multipath, and fading of mean amplitude `gain`."""

    def __init__(
        self,
        settings: AirSettings,
        rng: np.random.Generator,
        gain: float,
        fades: bool,
        period: float,
        rician_k: float = 0,
        law: FadingLaw | None = None,
        shadowing_db: float = 0,
    ) -> None:
        self._settings, self._rng, self._gain, self._period = settings, rng, gain, period
        self._fades, self._law, self._shadowing_db = fades, law, shadowing_db
        self._rician_k, self._echo = 0 if law else rician_k, 0j
        self.delay = rng.uniform(0, settings.delay_seconds) * settings.sample_rate
        self._seed, self.cycle = int(rng.integers(2**63)), -1
        self._scatter()

    def _scatter(self) -> None:
        rng, settings = self._rng, self._settings
        self._shadow = FadingRay(rng, settings.doppler_hz / settings.sample_rate) if self._shadowing_db else None
        if settings.has_delay_line:
            self._delay_line = TappedDelayLine(settings, rng, self._fades)
            return
        self._ray = FadingRay(rng, settings.doppler_hz / settings.sample_rate)
        echo = 10 ** (settings.echo_db / 20) if settings.multipath == "echo" else 0
        self._echo = cmath.rect(echo, rng.uniform(0, 2 * math.pi))
        if self._rician_k:
            self._ray.add_line_of_sight(self._rician_k, rng.uniform(0, 2 * math.pi))

    def carry(
        self, samples: Samples, start: float, sender: Oscillator, receiver: Oscillator, block: int | None = None
    ) -> tuple[int, Samples]:
        """Gives the device time and the samples with which a burst sent at true time `start` is received.

        Where each burst has a fade of its own, those with the same number of a fading `block` share one.
        """
        settings = self._settings
        self.cycle = max(self.cycle + 1, int(start // self._period))
        in_a_block = block is not None and settings.fading == "burst"
        seeds = [self._seed, block or 0, 1] if in_a_block else [self._seed, self.cycle]
        self._rng, fading_from = np.random.Generator(np.random.SFC64(seeds)), start * in_a_block
        if settings.fading == "burst":
            self._scatter()
        if settings.has_delay_line:
            samples, start = self._delay_line.carry(samples, start - fading_from), start - REACH
        arrival = receiver.elapsed(start + self.delay)
        lag, step = settings.echo_symbols * SAMPLES_PER_SYMBOL, sender.rate / receiver.rate
        first, length = math.ceil(arrival) - REACH, math.ceil((len(samples) + lag) / step)
        received = np.zeros(length + 2 * REACH, np.complex64)
        _add_ray(samples, (first - arrival) * step, step, 1, received)
        if self._echo:
            _add_ray(samples, (first - arrival) * step - lag, step, self._echo, received)

        # The two rays together have unit energy, so that Es/N0 is what was asked for.
        energy = _energy(received) / (_energy(samples) + 1e-30) if self._echo else 1
        times = start - fading_from + np.arange(0, length, MIXING_BLOCK)
        offset = (sender.rate - receiver.rate) * settings.carrier_hz / settings.sample_rate
        phase = 2 * math.pi * (offset * start % 1) + self._phase_noise(len(times))
        envelope = self._fade(times) * np.exp(1j * phase) * (self._gain / math.sqrt(energy + 1e-9))
        turning = oscillator(offset, length, envelope)
        received[:REACH] *= turning[0]
        received[REACH:-REACH] *= turning
        received[-REACH:] *= turning[-1]
        return receiver.epoch + first, received

    def _fade(self, times: Array) -> Array | float:
        """Gives the gain of all the rays together. A delay line has faded each of its own."""
        shadow = np.abs(log_normal(self._shadowing_db).shaped(self._shadow.gains(times))) if self._shadow else 1.0
        if not self._fades or self._settings.has_delay_line:
            return shadow
        return shadow * (self._law.shaped(self._ray.gains(times)) if self._law else self._ray.gains(times))

    def _phase_noise(self, count: int) -> Array:
        """Draws `count` values of both ends' phase noise together, as a first-order Gauss-Markov process."""
        settings = self._settings
        memory = math.exp(-2 * math.pi * settings.phase_noise_hz * MIXING_BLOCK / settings.sample_rate)
        phase = self._rng.normal(scale=math.sqrt(2) * math.radians(settings.phase_noise_degrees), size=count)
        _colour(phase, memory)
        return phase


@scalar_kernel
def _colour(white: Reals, memory: float) -> None:
    for n in range(1, len(white)):
        white[n] = memory * white[n - 1] + math.sqrt(1 - memory**2) * white[n]


def _energy(samples: Samples) -> float:
    return float(np.square(samples.view(np.float32)).sum())


def _add_ray(samples: Samples, first: float, step: float, gain: complex, out: Samples) -> None:
    """Adds to each `out[n]` the samples at the time `first + n * step`."""
    spare = math.ceil(abs(first)) + 2 * (REACH + _HELD)
    padded, ray = np.zeros(max(len(out), len(samples)) + 2 * spare, np.complex64), np.zeros(len(out), np.complex64)
    padded[spare : spare + len(samples)] = samples
    _resample(padded.view(np.float32), spare + first, step, _FRACTIONAL_DELAYS, ray.view(np.float32))
    out += ray if gain == 1 else ray * np.complex64(gain)


@scalar_kernel
def _resample(floats: Reals, first: float, step: float, filters: Reals, out: Reals) -> None:
    for start in range(0, len(out) // 2, _HELD):
        position = first + start * step + _HELD / 2 * (step - 1)
        taps, block = filters[int(position % 1 * (len(filters) - 1) + 0.5)], out[2 * start : 2 * (start + _HELD)]
        for k in range(len(taps)):
            near, tap = floats[2 * (int(position) - REACH + k) :], taps[k]
            for n in range(len(block)):
                block[n] += tap * near[n]
