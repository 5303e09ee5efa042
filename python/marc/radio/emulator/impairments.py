"""What oscillators, converters and the way between two antennas do to samples."""

import cmath
import math

import numpy as np

from ...arrays import Array, Reals, Samples
from ...kernels import scalar_kernel
from ..filters import MIXING_BLOCK, oscillator
from ..waveforms.single_carrier.pulse import PULSE, SAMPLES_PER_SYMBOL
from .settings import AirSettings

_SCATTERERS = 12
_REACH = 2  # samples by which interpolation spreads a burst, each way
_PULSE_CORRELATION = np.correlate(PULSE, PULSE, "full")[len(PULSE) - 1 :]


class Oscillator:
    """Device time is `epoch` plus `rate` times true time plus `fraction`, all in samples."""

    def __init__(self, settings: AirSettings, rng: np.random.Generator, now: float) -> None:
        if settings.shared_clock:
            self.rate, self.fraction = 1.0, rng.uniform(0, 2e-6) * settings.sample_rate
            self.epoch = round(1.8e9 * settings.sample_rate)
        else:
            self.rate = 1 + 1e-6 * settings.oscillator_ppm * rng.uniform(-1, 1)
            self.fraction = rng.uniform(0, 1)
            self.epoch = round(rng.uniform(0, settings.start_offset_seconds) * settings.sample_rate) - int(
                now * self.rate
            )

    def true_time(self, device_time: int) -> float:
        return (device_time - self.epoch - self.fraction) / self.rate

    def now(self, true_time: float) -> int:
        """The device time of the next sample."""
        return self.epoch + math.ceil(self.elapsed(true_time))

    def elapsed(self, true_time: float) -> float:
        """Device time less the epoch, which is too large for a float to keep fractions beside."""
        return true_time * self.rate + self.fraction


class FrontEnd:
    """IQ imbalance, DC and a converter."""

    def __init__(self, settings: AirSettings, rng: np.random.Generator, signal_level: float) -> None:
        skew = cmath.rect(10 ** (settings.iq_gain_db / 20), math.radians(settings.iq_phase_degrees))
        self._image = (1 - skew) / (1 + skew)
        self._dc = cmath.rect(signal_level * 10 ** (settings.dc_db / 20), rng.uniform(0, 2 * math.pi))
        self._steps = 2.0 ** (settings.converter_bits - 1) if settings.converter_bits else 0.0

    def distort(self, samples: Samples) -> Samples:
        out = np.empty_like(samples)
        constants = np.array(
            [self._image.real, self._image.imag, self._dc.real, self._dc.imag, self._steps], np.float32
        )
        _distort(samples.view(np.float32), constants, out.view(np.float32))
        return out


class Path:
    """One transmitter's way to one receiver: a delay, an echo and fading of mean amplitude `gain`."""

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
        self._rician_k = rician_k
        self._delay = rng.uniform(0, settings.delay_seconds) * settings.sample_rate
        self._seed, self._cycle = int(rng.integers(2**63)), -1
        self._scatter()

    def _scatter(self) -> None:
        rng, settings = self._rng, self._settings
        self._amplitudes = rng.normal(size=2 * _SCATTERERS).view(complex) / math.sqrt(2 * _SCATTERERS)
        self._dopplers = np.cos(rng.uniform(0, math.pi, _SCATTERERS)) * settings.doppler_hz / settings.sample_rate
        self._echo = cmath.rect(10 ** (settings.echo_db / 20), rng.uniform(0, 2 * math.pi))
        if k := self._rician_k:  # one more ray, with no Doppler shift
            sight = cmath.rect(k**0.5, rng.uniform(0, 2 * math.pi))
            self._amplitudes = np.append(self._amplitudes, sight) / math.sqrt(k + 1)
            self._dopplers = np.append(self._dopplers, 0)

    def carry(self, samples: Samples, start: float, sender: Oscillator, receiver: Oscillator) -> tuple[int, Samples]:
        """A burst sent at true time `start`, at the receiver's sampling instants, and the first one's device time."""
        settings = self._settings
        self._cycle = max(self._cycle + 1, int(start // self._period))
        self._rng = np.random.Generator(np.random.SFC64([self._seed, self._cycle]))
        if settings.fading == "burst":
            self._scatter()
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
        return np.exp(2j * math.pi * np.outer(times, self._dopplers)) @ self._amplitudes if self._fades else 1.0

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
def _distort(floats: Reals, constants: Reals, out: Reals) -> None:
    image_real, image_imag, dc_real, dc_imag, steps = (
        constants[0],
        constants[1],
        constants[2],
        constants[3],
        constants[4],
    )
    for n in range(len(out) // 2):
        real, imag = floats[2 * n], floats[2 * n + 1]
        out[2 * n] = real + image_real * real + image_imag * imag + dc_real
        out[2 * n + 1] = imag + image_imag * real - image_real * imag + dc_imag
    if steps:
        for n in range(len(out)):
            out[n] = min(max(np.rint(out[n] * steps), -steps), steps - np.float32(1)) / steps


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
