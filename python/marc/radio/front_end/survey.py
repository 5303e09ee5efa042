"""What a band holds, in words: for a user whose signal is not alone, or does not decode."""

import math

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft

from ...arrays import Flags, Reals, Samples
from ..waveforms.single_carrier.pulse import ROLL_OFF
from .tuner import Band

_BINS_IN_A_SYMBOL_RATE = 256
_MEDIAN_REACH = 12  # bins on each side that give the level beneath a tone
_TONE = 4  # times that level
_CLIPPED_SHARE = 0.01  # of the values, at the two extremes
_FEW_LEVELS, _LAST_BITS = 8, 0.07  # the latter as a share of full scale


class Survey:
    """The mean spectrum and the extremes of the samples that it is shown."""

    def __init__(self, band: Band) -> None:
        self._band = band
        self._size = fft.next_fast_len(
            min(round(_BINS_IN_A_SYMBOL_RATE * band.sample_rate / band.symbol_rate), 1 << 16)
        )
        self._frequencies = fft.fftshift(fft.fftfreq(self._size, 1 / band.sample_rate))
        self._window = np.kaiser(self._size, 11).astype(np.float32)
        self._window /= np.linalg.norm(self._window) * self._size**0.5
        self._kept = np.empty(0, np.complex64)
        self._sums, self._segments = np.zeros(self._size), 0
        self._span, self._at_extremes, self._levels = 0.0, 0.0, 0

    def add(self, samples: Samples) -> None:
        joined = np.concatenate([self._kept, samples])
        whole = len(joined) // self._size * self._size
        segments, self._kept = joined[:whole].reshape(-1, self._size), joined[whole:]
        if not whole:
            return
        sizes = np.abs(fft.fft(segments * self._window, overwrite_x=True))
        self._sums = self._sums + fft.fftshift(np.einsum("ij,ij->j", sizes, sizes, dtype=float))
        self._segments += len(segments)
        real = segments.real
        low, high = float(real.min()), float(real.max())
        self._span, self._levels = max(self._span, high - low), max(self._levels, len(np.unique(real[-1])))
        self._at_extremes += np.count_nonzero((real == low) | (real == high)) / self._size * (high > low)

    def interference(self, signal: float) -> dict[str, str]:
        """By subject: the tones and neighbours of a signal at that frequency, in Hz."""
        if not self._segments:
            return {}
        spectrum, level = self._spectrum()
        distance = (self._frequencies - signal) / self._band.symbol_rate
        inside = np.abs(distance) < (1 + ROLL_OFF) / 2
        own_power = float(level[inside].sum()) + 1e-300
        is_peak = (spectrum > np.roll(spectrum, 1)) & (spectrum >= np.roll(spectrum, -1))
        remarks = {}
        if len(tones := self._frequencies[inside & is_peak & (spectrum > _TONE * level)]):
            places = ", ".join(self.place_of(tone) for tone in tones[:4])
            remarks["tones"] = f"notching {'a tone' if len(tones) == 1 else f'{len(tones)} tones'} at {places}"
        for side in -1, 1:
            beside = np.maximum(spectrum - 2 * np.quantile(level, 0.1), 0) * (side * distance > (1 + ROLL_OFF) / 2)
            if (power := float(beside.sum())) > 2 * own_power:
                place, excess = self.place_of(beside @ self._frequencies / power), _decibels(power / own_power)
                remarks[f"neighbour {side}"] = f"filtering out a neighbour at {place}, {excess:.0f} dB stronger"
        return remarks

    def level_trouble(self) -> str:
        """Silence or clipping; otherwise nothing."""
        if not self._segments:
            return "too little to hold one"
        if not self._span:
            return "silence: every sample is the same"
        if self._levels <= _FEW_LEVELS and self._span < _LAST_BITS:
            return "silence, but for the converter's last bits; raise the gain"
        if (share := self._at_extremes / self._segments) > _CLIPPED_SHARE:
            return f"clipping: {share:.0%} of the values are at the limits; lower the gain, or check --format"
        return ""

    def strongest_signal(self) -> str:
        spectrum, level = self._spectrum()
        floor, top = np.quantile(level, 0.1), np.quantile(level, 0.97)
        if top > floor * (1.5 + 2 / self._segments**0.5):
            return self._other_signal(level > (floor + np.median(level[level > (floor + top) / 2])) / 2)
        if spectrum.max() > 10 * _TONE * floor:
            return f"only a narrow signal or a tone, at {self.place_of(self._frequencies[spectrum.argmax()])}"
        return f"only noise, at {_decibels(spectrum.sum()):.0f} dBFS; check the frequency, the antenna and --format"

    def place_of(self, frequency: float) -> str:
        return f"{round((frequency - self._band.centre) / 1e3):+d} kHz"

    def _other_signal(self, is_strong: Flags) -> str:
        """A burst's width at half its height is its symbol rate."""
        starts, ends = np.flatnonzero(np.diff(is_strong, prepend=False, append=False)).reshape(-1, 2).T
        widest = (ends - starts).argmax()
        width = (ends - starts)[widest] * self._band.sample_rate / self._size
        seen = f"a signal {width / 1e3:.3g} kHz wide at {self.place_of(self._frequencies[starts[widest]] + width / 2)}"
        if abs(width / self._band.symbol_rate - 1) < 0.1:
            return f"{seen}, about as wide as a burst, with no sync word; check --rate, --symbol-rate and --offset"
        return f"{seen}, where a burst is {self._band.symbol_rate / 1e3:g}; check --rate and --symbol-rate"

    def _spectrum(self) -> tuple[Reals, Reals]:
        """Each bin's power, without the receiver's DC; and the same without tones."""
        spectrum = self._sums / self._segments
        level = np.median(sliding_window_view(np.pad(spectrum, _MEDIAN_REACH, "edge"), 2 * _MEDIAN_REACH + 1), axis=1)
        return np.where(np.abs(np.arange(self._size) - self._size // 2) <= 4, level, spectrum), level


def _decibels(power: float) -> float:
    return 10 * math.log10(power + 1e-300)
