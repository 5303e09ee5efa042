"""How a full-duplex radio finds its own signal in what it receives."""

import numpy as np
from scipy import fft, signal

from ...arrays import Samples
from ..filters import sanitised
from ..waveforms.waveform import LEVEL

PROBE_DB = -30  # beside a burst, so that it may fall into other nodes' slots
_HALF_BAND = 0.15  # cycles a sample, which is within every waveform's
_LEAST_PERIOD, _MOST_PERIOD = 1 << 16, 1 << 21  # samples
_BLOCK = 128  # samples that get one weight
_SURE = 32  # times the mean power of a correlation; noise has that at one lag in 1e14
_CHECKED, _REACH = 2048, 320  # samples at a burst's end, and the lags on each side with which it compares
_SIGNIFICANT = 100  # times what unrelated white samples would give


class Probe:
    """It is a faint noise that repeats after about `seconds`, and that is sought in the samples that come back."""

    def __init__(self, rate: float, seconds: float, rng: np.random.Generator) -> None:
        self.period = min(max(1 << int(rate * seconds).bit_length(), _LEAST_PERIOD), _MOST_PERIOD)
        edge, self._spectrum = int(_HALF_BAND * self.period), np.zeros(self.period, np.complex64)
        self._spectrum[np.arange(-edge, edge)] = np.array([1, 1j, -1, -1j], np.complex64)[rng.integers(0, 4, 2 * edge)]
        level = LEVEL * 10 ** (PROBE_DB / 20) * self.period / np.sqrt(2 * edge)
        self._samples = (fft.ifft(self._spectrum) * level).astype(np.complex64)
        self._folded = np.zeros(self.period, np.complex64)
        self.heard = 0  # samples

    def samples(self, first: int, count: int) -> Samples:
        return np.asarray(self._samples[np.arange(first, first + count) % self.period])

    def hear(self, time: int, samples: Samples) -> None:
        """Adds samples, each weighted by how quiet the air was: other nodes' bursts are far stronger than it."""
        for first in range(0, len(samples) - _BLOCK + 1, self.period):
            part = sanitised(samples[first : first + self.period])
            blocks = part[: len(part) // _BLOCK * _BLOCK].reshape(-1, _BLOCK)
            blocks = blocks - blocks.mean(axis=1, keepdims=True)
            powers = np.mean(np.abs(blocks) ** 2, axis=1, keepdims=True) + 1e-12
            self._folded[np.arange(time + first, time + first + blocks.size) % self.period] += (blocks / powers).ravel()
        self.heard += len(samples)

    def lag(self) -> int | None:
        """Gives the samples by which it comes back later, up to a multiple of its period, or None if it is not sure."""
        powers = np.abs(fft.ifft(fft.fft(self._folded) * self._spectrum.conj())) ** 2
        return int(powers.argmax()) if powers.max() > _SURE * powers.mean() else None


class BurstEcho:
    """It awaits the end of a burst that was sent at this `time`, on the `channel` that sent it."""

    def __init__(self, time: int, samples: Samples, channel: int) -> None:
        self._sent, self.channel = samples[-_CHECKED:], channel
        self._first = time + len(samples) - len(self._sent) - _REACH
        self._window = np.zeros(len(self._sent) + 2 * _REACH, np.complex64)

    def hear(self, time: int, samples: Samples) -> bool | None:
        """Takes the next samples, and tells whether the burst came back on time, or gives None while it must wait."""
        part = samples[max(self._first - time, 0) : max(self._first + len(self._window) - time, 0)]
        self._window[max(time - self._first, 0) :][: len(part)] = part
        if time + len(samples) < self._first + len(self._window):
            return None
        window = sanitised(self._window)
        powers = np.abs(signal.correlate(window - window.mean(), self._sent, "valid", "fft")) ** 2
        by_chance = window.var() * np.vdot(self._sent, self._sent).real
        return bool(abs(powers.argmax() - _REACH) <= 2 and powers.max() > _SIGNIFICANT * by_chance)
