"""Other people's signals: tones in the band, and neighbours beside it. Frequencies are in cycles a sample."""

import math

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft

from ..arrays import Array, Reals, Samples
from .filters import mixed, oscillator
from .statistics import quick_median, ranked, sizes_of, vertex

EXCISION_REACH = 512  # samples on each side that `excise` needs in order to clean one
_HANN = (np.sin(np.pi * np.arange(2 * EXCISION_REACH) / (2 * EXCISION_REACH)) ** 2).astype(np.float32)
_OUTSTANDING = 12  # times the upper tercile of the band's bins; noise passes it in one bin of 500,000
_TONE_BLOCK = 64  # samples that are summed before a tone's frequency is sought
_TONE_RESOLUTION = 16  # points in a bin
MOST_TONES = 8
_TONE_OVER_SIGNAL = 20  # in one bin, over the mean; noise passes it in one burst of 200,000
_FILTER_EDGE = 0.012  # the width in which `within_band` falls from all to nothing


def excise(samples: Samples, half_band: float) -> Samples:
    """Removes the frequencies that stand far above those within `half_band` of the centre, moment by moment.

    That removes a tone or a neighbour well enough to find a burst, and leaves other samples as they are.
    """
    hop = EXCISION_REACH
    padded = np.zeros((-(-len(samples) // hop) + 2) * hop, np.complex64)
    padded[hop : hop + len(samples)] = samples
    spectra = fft.fft(sliding_window_view(padded, 2 * hop)[::hop] * _HANN, overwrite_x=True)
    sizes, edge = sizes_of(spectra), round(2 * hop * half_band)
    band = np.concatenate([sizes[:, :edge:2], sizes[:, -edge::2]], axis=1)
    outstanding = sizes > ranked(band, 2 * band.shape[1] // 3)[:, None] * _OUTSTANDING**0.5
    (spoilt,) = np.nonzero(outstanding.any(axis=1))
    unwanted, halves = fft.ifft(spectra[spoilt] * outstanding[spoilt], overwrite_x=True), padded.reshape(-1, hop)
    halves[spoilt] -= unwanted[:, :hop]
    halves[spoilt + 1] -= unwanted[:, hop:]
    return padded[hop : hop + len(samples)]


def within_band(samples: Samples, centre: float, half_band: float) -> Samples:
    """Filters samples to a band around `centre`. Nothing at all is left of what lies over _FILTER_EDGE beside it."""
    size = fft.next_fast_len(len(samples))
    beyond = np.clip((_distances(size, centre) - half_band) / _FILTER_EDGE, 0, 1)
    response = (1 - beyond**2 * (3 - 2 * beyond)).astype(np.float32)
    return np.asarray(fft.ifft(fft.fft(samples, size) * response, overwrite_x=True)[: len(samples)])


def without_tones(samples: Samples, centre: float, half_band: float) -> Samples:
    """Takes the steady tones in a band out of the samples. The signal has to fill that band."""
    size = fft.next_fast_len(len(samples))
    (bins,) = np.nonzero(_distances(size, centre) < half_band + _FILTER_EDGE)
    for _ in range(MOST_TONES):
        sizes = np.abs(fft.fft(samples, size)[bins])
        if (line := line_in(sizes, sizes[::5])) is None:
            break
        samples = without_tone(samples, bins[line] / size)
    return samples


def line_in(sizes: Reals, usual: Reals) -> int | None:
    """Finds the bin of a spectrum's magnitudes that stands out from the `usual` ones as a tone does, if any does."""
    median, peak = quick_median(usual), int(sizes.argmax())
    return peak if sizes[peak] > median * math.sqrt(_TONE_OVER_SIGNAL / math.log(2)) else None


def _distances(size: int, centre: float) -> Array:
    """Gives the distance of each bin of an FFT from `centre`, in cycles a sample."""
    turns = fft.fftfreq(size) - centre
    return np.asarray(np.abs(turns - np.rint(turns)))


def without_tone(samples: Samples, near: float) -> Samples:
    """Subtracts the steady tone that fits best within a bin of `near`. A signal beneath it loses next to nothing."""
    count = len(samples) // _TONE_BLOCK
    sums = mixed(samples, -near)[: count * _TONE_BLOCK].reshape(count, -1).sum(axis=1)
    size = _TONE_RESOLUTION * count
    around: Array = np.abs(fft.fft(sums, size)[np.arange(-_TONE_RESOLUTION, _TONE_RESOLUTION + 1)])
    peak = int(around.argmax())
    tone = oscillator(near + (peak + vertex(around, peak) - _TONE_RESOLUTION) / (size * _TONE_BLOCK), len(samples))
    return np.asarray(samples - tone * np.complex64(np.vdot(tone, samples) / len(samples)))
