"""The receive filter. It works in the frequency domain, where it can pass nothing at all beside the signal."""

from typing import NamedTuple

import numpy as np
from scipy import fft

from ....arrays import Reals, Samples
from ...interference import without_tone
from .pulse import HALF_BAND, PULSE, PULSE_REACH, ROLL_OFF, SAMPLES_PER_SYMBOL

_TONE_OVER_SIGNAL = 20  # in one bin, over the mean; noise passes it in one burst of 200,000
_MOST_TONES = 8


class Filtered(NamedTuple):
    samples: Samples  # of a mean power near 1
    level: float  # by which they were divided
    offset: float  # by which they were moved down, in cycles a sample
    has_tone: bool


class MatchedFilter:
    """For windows of up to `length` samples. Its output is in step with its input."""

    def __init__(self, length: int) -> None:
        self._size = SAMPLES_PER_SYMBOL * fft.next_fast_len(-(-length // SAMPLES_PER_SYMBOL), real=True)
        self._edge = int(HALF_BAND * self._size)
        self._bins = np.arange(-self._edge, self._edge + 1)
        self._response = _response(self._size)[self._bins].astype(np.float32)

    def __call__(self, window: Samples, offset: float) -> Filtered:
        """The band around a carrier of `offset` cycles a sample, without the receiver's DC."""
        padded, shift = np.zeros(self._size, np.complex64), round(offset * self._size)
        np.subtract(window, window.mean(), out=padded[: len(window)])
        band = fft.fft(padded, overwrite_x=True).take(self._bins + shift, mode="wrap") * self._response
        sizes = np.abs(band)
        level = float(np.linalg.norm(sizes.astype(float))) / self._size + 1e-30
        band *= np.float32(1 / level)
        spectrum = np.zeros(self._size, np.complex64)
        spectrum[: self._edge + 1], spectrum[-self._edge :] = band[self._edge :], band[: self._edge]
        return Filtered(fft.ifft(spectrum, overwrite_x=True), level, shift / self._size, self._has_tone(sizes))

    def without_tones(self, filtered: Filtered) -> Filtered:
        samples = filtered.samples
        for _ in range(_MOST_TONES):
            sizes = np.abs(fft.fft(samples)[self._bins])
            if not self._has_tone(sizes):
                break
            samples = without_tone(samples, self._bins[sizes.argmax()] / self._size)
        return filtered._replace(samples=samples)

    def _has_tone(self, sizes: Reals) -> bool:
        flat = sizes[self._edge // 2 : -self._edge // 2 : 3]
        median = np.partition(flat, len(flat) // 2)[len(flat) // 2]
        return bool(sizes.max() > median * (_TONE_OVER_SIGNAL / np.log(2)) ** 0.5)


def _response(size: int) -> Reals:
    """The ideal root-raised cosine, corrected so that the sender's pulse, which is cut short, leaves no ISI."""
    beyond_flat = np.abs(fft.fftfreq(size)) * SAMPLES_PER_SYMBOL - (1 - ROLL_OFF) / 2
    ideal = np.cos(np.pi / 2 * np.clip(beyond_flat / ROLL_OFF, 0, 1))
    sent = fft.fft(np.roll(np.pad(PULSE.astype(float), (0, size - len(PULSE))), -PULSE_REACH)).real
    folded = (ideal * sent).reshape(SAMPLES_PER_SYMBOL, -1).mean(axis=0)
    return np.asarray(ideal / np.tile(folded, SAMPLES_PER_SYMBOL))
