"""What the way between two antennas does to a burst."""

import cmath
import math

import numpy as np

from ...arrays import Array, Reals, Samples
from ...kernels import scalar_kernel
from ..filters import MIXING_BLOCK, oscillator
from ..waveforms.single_carrier.pulse import PULSE, SAMPLES_PER_SYMBOL
from . import tapped_delay_line
from .fading import FadingRay
from .impairments import Oscillator
from .settings import AirSettings

_REACH = 2  # samples by which interpolation spreads a burst, each way
_PULSE_CORRELATION = np.correlate(PULSE, PULSE, "full")[len(PULSE) - 1 :]


class Path:
    """One transmitter's way to one receiver: a delay, multipath and fading of mean amplitude `gain`."""

    def __init__(
        self,
        settings: AirSettings,
        rng: np.random.Generator,
        gain: float,
        fades: bool,
        period: float,
        rician_k: float = 0,
    ) -> None:
        self._settings, self._rng, self._gain, self._fades, self._period = settings, rng, gain, fades, period
        self._rician_k, self._echo = rician_k, 0j
        self._delay = rng.uniform(0, settings.delay_seconds) * settings.sample_rate
        self._seed, self._cycle = int(rng.integers(2**63)), -1
        self._scatter()

    def _scatter(self) -> None:
        rng, settings = self._rng, self._settings
        if settings.has_delay_line:
            self._delay_line = tapped_delay_line.TappedDelayLine(settings, rng, self._fades)
            return
        self._ray = FadingRay(rng, settings.doppler_hz / settings.sample_rate)
        echo = 10 ** (settings.echo_db / 20) if settings.multipath == "echo" else 0
        self._echo = cmath.rect(echo, rng.uniform(0, 2 * math.pi))
        if self._rician_k:
            self._ray.add_line_of_sight(self._rician_k, rng.uniform(0, 2 * math.pi))

    def carry(self, samples: Samples, start: float, sender: Oscillator, receiver: Oscillator) -> tuple[int, Samples]:
        """A burst sent at true time `start`, at the receiver's sampling instants, and the first one's device time."""
        settings = self._settings
        self._cycle = max(self._cycle + 1, int(start // self._period))
        self._rng = np.random.Generator(np.random.SFC64([self._seed, self._cycle]))
        if settings.fading == "burst":
            self._scatter()
        if settings.has_delay_line:
            samples, start = self._delay_line.carry(samples, start), start - tapped_delay_line.REACH
        arrival = receiver.elapsed(start + self._delay)
        lag, step = settings.echo_symbols * SAMPLES_PER_SYMBOL, sender.rate / receiver.rate
        first, length = math.ceil(arrival) - _REACH, math.ceil((len(samples) + lag) / step)
        received = np.zeros(length + 2 * _REACH, np.complex64)
        padded, position = np.pad(samples, 2 * _REACH), 2 * _REACH + (first - arrival) * step
        _add_resampled(padded, position, step, np.complex64(1), received)
        if self._echo:
            _add_resampled(padded, position - lag, step, np.complex64(self._echo), received)

        # The two rays together have unit energy, so that Es/N0 is what was asked for.
        overlap = np.interp(lag, np.arange(len(_PULSE_CORRELATION)), _PULSE_CORRELATION)
        energy = 1 + abs(self._echo) ** 2 + 2 * self._echo.real * overlap
        times = start + np.arange(0, length, MIXING_BLOCK)
        offset = (sender.rate - receiver.rate) * settings.carrier_hz / settings.sample_rate
        phase = 2 * math.pi * (offset * start % 1) + self._phase_noise(len(times))
        envelope = self._fade(times) * np.exp(1j * phase) * (self._gain / math.sqrt(energy + 1e-9))
        return receiver.epoch + first, received * np.pad(oscillator(offset, length, envelope), _REACH, "edge")

    def _fade(self, times: Array) -> Array | float:
        """That of all the rays together. A delay line has faded each of its own."""
        return self._ray.gains(times) if self._fades and not self._settings.has_delay_line else 1.0

    def _phase_noise(self, count: int) -> Array:
        """A first-order Gauss-Markov process, for both ends together."""
        settings = self._settings
        memory = math.exp(-2 * math.pi * settings.phase_noise_hz * MIXING_BLOCK / settings.sample_rate)
        phase = self._rng.normal(scale=math.sqrt(2) * math.radians(settings.phase_noise_degrees), size=count)
        _colour(phase, memory)
        return phase


@scalar_kernel
def _colour(white: Reals, memory: float) -> None:
    for n in range(1, len(white)):
        white[n] = memory * white[n - 1] + math.sqrt(1 - memory**2) * white[n]


@scalar_kernel
def _add_resampled(samples: Samples, first: float, step: float, gain: np.complex64, out: Samples) -> None:
    """Cubic interpolation, which at four samples a symbol errs by less than -40 dB."""
    for start in range(0, len(out), 32):  # over 32 samples, the fraction moves by less than a hundredth
        position = first + start * step + 16 * (step - 1)
        index = math.floor(position)
        t = position - index
        a, b = np.float32(-t * (t - 1) * (t - 2) / 6), np.float32((t + 1) * (t - 1) * (t - 2) / 2)
        c, d = np.float32(-(t + 1) * t * (t - 2) / 2), np.float32((t + 1) * t * (t - 1) / 6)
        skipped = max(1 - index, 0)
        near, block = samples[index - 1 + skipped :], out[start + skipped : start + 32]
        for i in range(min(len(block), len(near) - 3)):
            block[i] += gain * (a * near[i] + b * near[i + 1] + c * near[i + 2] + d * near[i + 3])
