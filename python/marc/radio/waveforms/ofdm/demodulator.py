"""Samples to a grid of cells, without the receiver's DC, tones and neighbours."""

import math
from typing import NamedTuple

import numpy as np
from scipy import fft

from ....arrays import Array, Reals, Samples
from ....channel.noise import complex_noise
from ....kernels import scalar_kernel
from ...interference import within_band, without_tones
from ...statistics import powers_of, quick_median, weighted_sum
from ..noise_tracking import first_weights
from .layout import BINS, COLUMNS, FFT_SIZE, GUARD, HALF_BAND, MOST_EARLY, SUBCARRIERS, SYMBOL_LENGTH, cell_signs
from .pilots import Pilots

MARGIN = 160  # samples before the first symbol and after the last one, for a burst that is early or late
_FIRST = MARGIN + GUARD - MOST_EARLY  # sample of the first FFT
_BESIDE_THE_BAND = np.abs(fft.fftfreq(FFT_SIZE)) > HALF_BAND + 3 / FFT_SIZE
_EVENLY = np.ones(COLUMNS)


class Cells(NamedTuple):
    values: Samples  # by row and column, without their signs
    powers: Reals  # of those
    weights: Reals  # a first one for each row
    spectrum: Reals  # the mean power in every bin of the FFT


class Window(NamedTuple):
    samples: Samples
    dc: complex
    level: float  # RMS


def window_length(rows: int) -> int:
    return rows * SYMBOL_LENGTH + 2 * MARGIN


def _measured(samples: Samples) -> Window:
    sums, powers = np.empty(len(samples) // FFT_SIZE, complex), np.empty(len(samples) // FFT_SIZE)
    _block_moments(samples.view(np.float32), sums, powers)
    power = float(powers.sum()) / len(powers) + 1e-60
    weights = first_weights(powers / power)
    if not powers.all():  # where samples were lost or squelched. Zeros would pass for cells with no noise at all
        is_blank = np.pad(np.repeat(powers == 0, FFT_SIZE), (0, len(samples) % FFT_SIZE))
        noise = complex_noise(np.random.default_rng(0), samples.shape) * np.float32(math.sqrt(power))
        samples = np.where(is_blank, noise, samples)
    return Window(samples, complex(weights @ sums) / (weights.sum() * FFT_SIZE), math.sqrt(power))


class Demodulator:
    def __init__(self, rows: int) -> None:
        self._starts = _FIRST + SYMBOL_LENGTH * np.arange(rows)
        on_time = np.exp(2j * np.pi * MOST_EARLY / FFT_SIZE * SUBCARRIERS)
        self._factors = (cell_signs(rows) * on_time).astype(np.complex64)
        # A burst of the window's level then has cells of unit power.
        self._scale = math.sqrt(COLUMNS) / FFT_SIZE
        # Noise passes this in one burst of 10,000.
        self._outstanding = 1 + 7 / math.sqrt(rows) + 10 / rows

    def __call__(self, window: Window, offset: float, lateness: Array | int) -> Cells:
        """Gives the cells for a carrier at `offset` cycles a sample, with all rows or each `lateness` samples late."""
        rows, scale = len(self._starts), self._scale / window.level
        spectra, tone = np.empty((rows, FFT_SIZE), np.complex64), np.empty(FFT_SIZE, np.complex64)
        _cut(window.samples, self._starts + lateness, np.complex64(window.dc), float(offset), scale, tone, spectra)
        spectra = fft.fft(spectra, overwrite_x=True)
        values, powers = np.empty((rows, COLUMNS), np.complex64), np.empty((rows, FFT_SIZE), np.float32)
        in_use = np.empty((rows, COLUMNS), np.float32)
        _take_cells(spectra, self._factors, values, in_use, powers)
        weights = first_weights(weighted_sum(in_use, _EVENLY, axis=1))
        return Cells(values, in_use, weights, weighted_sum(powers, weights / weights.sum(), axis=0))

    def first_cut(self, samples: Samples, offset: float, pilots: Pilots) -> tuple[Window, Cells]:
        """Gives a burst's samples without any interference that shows, and their cells if the burst is on time."""
        window = _measured(samples)
        cells = self(window, offset, 0)
        if cleaned := self._without_interference(window, offset, cells, pilots):
            return cleaned, self(cleaned, offset, 0)
        return window, cells

    def _without_interference(self, window: Window, offset: float, cells: Cells, pilots: Pilots) -> Window | None:
        """Removes tones and neighbours, which a symbol's FFT would smear over all subcarriers; None if none show.

        Frames with many zeros leave most subcarriers empty, and those in use would then pass for tones. So the
        `pilots` say how strong a subcarrier of the burst may be.
        """
        spectrum = cells.spectrum
        if spectrum.max() <= self._outstanding * (usual := quick_median(spectrum[BINS])):
            return None
        usual = max(usual, quick_median(powers_of(pilots.gains_in(cells.values))))
        if not (stands_out := spectrum > self._outstanding * usual).any():
            return None
        samples = window.samples - np.complex64(window.dc)
        around = np.maximum(np.roll(spectrum, 2), np.roll(spectrum, -2))
        if stands_out[_BESIDE_THE_BAND].any():
            samples = within_band(samples, offset, HALF_BAND)
        elif not (stands_out & (spectrum > self._outstanding * around)).any():
            return None  # the channel's own peaks are broad
        return _measured(without_tones(samples, offset, HALF_BAND))


@scalar_kernel
def _block_moments(floats: Reals, sums: Array, powers: Reals) -> None:
    """Finds each block's sum and mean power, in double precision so that no input level overflows or vanishes."""
    for block in range(len(sums)):
        values, real, imag, power = floats[2 * FFT_SIZE * block :], np.float64(0), np.float64(0), np.float64(0)
        for n in range(FFT_SIZE):
            a, b = np.float64(values[2 * n]), np.float64(values[2 * n + 1])
            real, imag, power = real + a, imag + b, power + a * a + b * b
        sums[block], powers[block] = complex(real, imag), power / FFT_SIZE


@scalar_kernel
def _cut(
    samples: Samples, starts: Array, dc: np.complex64, offset: float, scale: float, tone: Samples, out: Samples
) -> None:
    """Cuts out each row, without the DC and the carrier. A row's phase goes by where it would start if on time."""
    turn, step = 1 + 0j, complex(math.cos(2 * math.pi * offset), -math.sin(2 * math.pi * offset))
    for n in range(FFT_SIZE):
        tone[n], turn = turn, turn * step
    for row in range(len(out)):
        source, target, angle = samples[starts[row] :], out[row], -2 * math.pi * offset * (_FIRST + SYMBOL_LENGTH * row)
        phase = np.complex64(complex(math.cos(angle) * scale, math.sin(angle) * scale))
        for n in range(FFT_SIZE):
            target[n] = (source[n] - dc) * (phase * tone[n])


@scalar_kernel
def _take_cells(spectra: Samples, factors: Samples, out: Samples, out_powers: Reals, out_spectra: Reals) -> None:
    """Copies the subcarriers in use, which are a run of bins on each side of the carrier."""
    half = COLUMNS // 2
    for row in range(len(spectra)):
        spectrum, powers = spectra[row], out_spectra[row]
        for k in range(FFT_SIZE):
            powers[k] = spectrum[k].real ** 2 + spectrum[k].imag ** 2
        for first in 0, half:
            bins, their_powers, own_factors = spectrum[BINS[first] :], powers[BINS[first] :], factors[row, first:]
            cells, in_use = out[row, first:], out_powers[row, first:]
            for n in range(half):
                cells[n], in_use[n] = bins[n] * own_factors[n], their_powers[n]
