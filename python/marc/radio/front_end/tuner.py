"""Brings a signal to the centre, and to the waveform's own sample rate."""

import cmath
import math

from ...arrays import Samples
from ...errors import InputError
from ..filters import oscillator
from ..waveforms.single_carrier.pulse import ROLL_OFF, SAMPLES_PER_SYMBOL
from .resampling import Resampler

_MOST_SAMPLES_PER_SYMBOL = 4096


def check_rate(sample_rate: float, symbol_rate: float) -> None:
    least, most = symbol_rate * (1 + ROLL_OFF), symbol_rate * _MOST_SAMPLES_PER_SYMBOL
    if not least <= sample_rate <= most:
        raise InputError(
            f"sample rate {sample_rate:g} cannot hold {symbol_rate:g} Bd; allowed: {least:g} to {most:g}, "
            "or another --symbol-rate"
        )


def largest_offset(sample_rate: float, symbol_rate: float) -> float:
    """How far from the centre, in Hz, the whole signal still fits."""
    return (sample_rate - symbol_rate * (1 + ROLL_OFF)) / 2


class Tuner:
    """Rates are true ones, with any known error of the oscillator in them. The signal is `offset` Hz off the centre."""

    def __init__(self, sample_rate: float, symbol_rate: float, offset: float = 0) -> None:
        check_rate(sample_rate, symbol_rate)
        self.step = sample_rate / (symbol_rate * SAMPLES_PER_SYMBOL)  # input samples for each output sample
        self._turn = -offset / sample_rate
        self._resample: Resampler | None = None
        self._origin: int | None = None
        self._expected = self._time = 0  # of the next input sample, and of the next output sample

    def __call__(self, device_time: int, samples: Samples) -> tuple[int, Samples]:
        """Both times are those of the first sample, each as a count of its own samples."""
        if self._origin is None or device_time != self._expected:
            self._origin = device_time if self._origin is None else self._origin
            self._time = round((device_time - self._origin) / self.step)
            self._resample = None if self.step == 1 else Resampler(self.step)
        self._expected = device_time + len(samples)
        if self._turn:
            phase = cmath.rect(1, math.tau * (self._turn * (device_time - self._origin) % 1))
            samples = samples * oscillator(self._turn, len(samples), phase)
        samples = self._resample(samples) if self._resample else samples
        self._time += len(samples)
        return self._time - len(samples), samples
