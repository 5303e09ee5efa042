"""What a band holds, in words: for a user whose signal is not alone, or does not decode."""

import math

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft

from ...arrays import Flags, Reals, Samples
from ..statistics import ranked, sizes_of
from ..waveforms.kinds import WAVEFORMS
from .tuner import Band, width_of

_BINS_IN_A_SYMBOL_RATE = 256
_MEDIAN_REACH = 12  # bins on each side that give the level beneath a tone
_TONE = 4  # times that level
_CLIPPED_SHARE = 0.01  # of the values, at the two extremes
_MOST_OF_THE_BAND = 0.7
_BEYOND_ANY_RADIO = 200  # dBFS
_FEW_LEVELS, _LAST_BITS = 8, 0.07  # the latter as a share of full scale


class Survey:
    """A survey keeps the mean spectrum and the extremes of the samples that it is shown."""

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
        self._shapes = np.zeros(self._size)  # the same with every segment at one power, so that no pulse dominates
        self._span, self._at_extremes, self._levels = 0.0, 0.0, 0
        self._described: tuple[object, dict[str, str]] = None, {}  # it is asked more often than it changes

    def add(self, samples: Samples) -> None:
        joined = np.concatenate([self._kept, samples])
        whole = len(joined) // self._size * self._size
        segments, self._kept = joined[:whole].reshape(-1, self._size), joined[whole:]
        if not whole:
            return
        powers = fft.fftshift(sizes_of(fft.fft(segments * self._window, overwrite_x=True)), axes=1).astype(float) ** 2
        self._sums, self._shapes = (
            self._sums + powers.sum(axis=0),
            self._shapes + 1 / (powers.sum(axis=1) + 1e-300) @ powers,
        )
        self._segments += len(segments)
        rails = segments.view(np.float32)
        low, high = float(rails.min()), float(rails.max())
        is_constant = (segments == segments[0, 0]).all()
        self._span = max(self._span, 0 if is_constant else high - low)
        if self._levels <= _FEW_LEVELS:
            self._levels = max(self._levels, len(np.unique(rails[-1])))
        self._at_extremes += 0 if is_constant else np.count_nonzero((rails == low) | (rails == high)) / rails.shape[1]

    def interference(self, signal: float, width: float) -> dict[str, str]:
        """Describes, by subject, the tones and neighbours of a signal at that frequency and of that width, in Hz."""
        if self._segments and self._described[0] != (asked := (self._segments, signal, width)):
            self._described = asked, self._interference(signal, width)
        return self._described[1]

    def _interference(self, signal: float, width: float) -> dict[str, str]:
        (spectrum, level), (shape, beneath) = self._spectrum(self._sums), self._spectrum(self._shapes)
        distance = (self._frequencies - signal) / width
        inside = np.abs(distance) < 0.5
        own_power = float(level[inside].sum()) + 1e-300
        is_peak = (shape > np.roll(shape, 1)) & (shape >= np.roll(shape, -1))
        remarks = {}
        if len(tones := self._frequencies[inside & is_peak & (shape > _TONE * beneath)]):
            places = ", ".join(self.place_of(tone) for tone in tones[:4])
            remarks["tones"] = f"notching {'a tone' if len(tones) == 1 else f'{len(tones)} tones'} at {places}"
        for side in -1, 1:
            beside = np.maximum(spectrum - 2 * np.quantile(level, 0.1), 0) * (side * distance > 0.5)
            if (power := float(beside.sum())) > 2 * own_power:
                place, excess = self.place_of(beside @ self._frequencies / power), _decibels(power / own_power)
                remarks[f"neighbour {side}"] = f"filtering out a neighbour at {place}, {excess:.0f} dB above its mean"
        return remarks

    def has_a_neighbour(self, signal: float, width: float) -> bool:
        return any(subject.startswith("neighbour") for subject in self.interference(signal, width))

    def level_trouble(self) -> str:
        """Says if there were too few samples, silence or clipping; otherwise it is empty."""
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
        spectrum, level = self._spectrum(self._sums)
        floor, top, dbfs = np.quantile(level, 0.1), np.quantile(level, 0.97), _decibels(spectrum.sum())
        if dbfs > _BEYOND_ANY_RADIO:
            return "nothing that looks like a radio's samples; check --format"
        is_strong = level > (floor + np.median(level[level >= (floor + top) / 2])) / 2
        # What fills most of the band is the radio's own noise, behind its filter.
        if top > floor * (1.5 + 2 / self._segments**0.5) and is_strong.mean() < _MOST_OF_THE_BAND:
            return self._other_signal(is_strong)
        if spectrum.max() > 10 * _TONE * np.median(level):
            return f"only a narrow signal or a tone, at {self.place_of(self._frequencies[spectrum.argmax()])}"
        return (
            f"only noise, at {dbfs:.0f} dBFS; check that the senders transmit, "
            "and then the frequency, the antenna, --rate, and a raw file's --format"
        )

    def place_of(self, frequency: float) -> str:
        return f"{round((frequency - self._band.centre) / 1e3):+d} kHz"

    def _other_signal(self, is_strong: Flags) -> str:
        """Describes the widest strong signal, and compares its width at half height with that of a burst."""
        starts, ends = np.flatnonzero(np.diff(is_strong, prepend=False, append=False)).reshape(-1, 2).T
        widest = (ends - starts).argmax()
        width = (ends - starts)[widest] * self._band.sample_rate / self._size
        seen = f"a signal {width / 1e3:.0f} kHz wide at {self.place_of(self._frequencies[starts[widest]] + width / 2)}"
        narrow, wide = self._band.symbol_rate, width_of(WAVEFORMS["ofdm"], self._band.symbol_rate)
        if any(abs(width / usual - 1) < 0.1 for usual in (narrow, wide)):
            return f"{seen}, about as wide as a burst, with no sync word; check --rate, --symbol-rate and --offset"
        usual_widths = f"{narrow / 1e3:g}, or {wide / 1e3:.0f} with OFDM"
        return f"{seen}, where a burst is {usual_widths}; check --rate and --symbol-rate"

    def _spectrum(self, sums: Reals) -> tuple[Reals, Reals]:
        """Gives each bin's mean power without the receiver's DC, and then the same without tones."""
        spectrum = sums / self._segments
        around = sliding_window_view(np.pad(spectrum, _MEDIAN_REACH, "edge"), 2 * _MEDIAN_REACH + 1)
        level = ranked(around / (top := spectrum.max() + 1e-300), _MEDIAN_REACH).astype(float) * top
        return np.where(np.abs(np.arange(self._size) - self._size // 2) <= 4, level, spectrum), level


def _decibels(power: float) -> float:
    return 10 * math.log10(power + 1e-300)
