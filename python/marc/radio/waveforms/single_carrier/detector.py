"""Finds sync words in a stream, whatever their level and carrier offset."""

import numpy as np
from scipy import fft

from ....arrays import Reals, Samples
from ....kernels import scalar_kernel
from ...filters import correlate
from .layout import SYNC
from .pulse import PULSE, PULSE_REACH, SAMPLES_PER_SYMBOL

_STEP = 2  # samples between the positions that are tried
_SPACING = SAMPLES_PER_SYMBOL // _STEP
_PHASE_STEPS = (SYNC[1:] * SYNC[:-1]).real.astype(np.float32)
_THRESHOLD = 12 * len(_PHASE_STEPS)  # noise passes it at one position in e^12
_SHORT_PULSE = PULSE[PULSE_REACH - 8 : PULSE_REACH + 8]
_CARRIERS = 512
_LEAST_SYNC_SCORE = 17  # noise has a mean of 1
LOOK_BEHIND = 8
LOOK_AHEAD = len(SYNC) * SAMPLES_PER_SYMBOL + 8


def find_sync_words(samples: Samples) -> list[int]:
    """Likely positions of a sync word's first peak, from LOOK_BEHIND to LOOK_AHEAD before the end.

    It correlates the phase steps between symbols, which a carrier offset only rotates, and ignores their size.
    """
    # DC is the median of short means, which neither a strong burst nor a spike can move.
    means = samples[: len(samples) // 256 * 256].reshape(-1, 256).mean(axis=1)
    filtered = correlate(samples - np.complex64(np.median(means.real) + 1j * np.median(means.imag)), _SHORT_PULSE)
    steps = np.empty((len(filtered) - SAMPLES_PER_SYMBOL) // _STEP, np.complex64)
    _phase_steps(filtered.view(np.float32), steps.view(np.float32))
    score = correlate(steps, _PHASE_STEPS, _SPACING)
    power = score.real**2 + score.imag**2
    above = np.flatnonzero(power > _THRESHOLD)
    clusters = np.split(above, np.flatnonzero(np.diff(above) > 2 * _SPACING) + 1) if len(above) else []
    return [int(cluster[power[cluster].argmax()]) * _STEP + LOOK_BEHIND for cluster in clusters]


def carrier_of_sync_word(samples: Samples) -> float | None:
    """In cycles a sample, if a sync word's first pulse starts within a sample of the second."""
    filtered = correlate(samples[: len(SYNC) * SAMPLES_PER_SYMBOL + 2 * PULSE_REACH], PULSE).astype(complex)
    filtered -= np.median(filtered.real) + 1j * np.median(filtered.imag)
    sizes = np.abs(filtered)
    filtered /= np.maximum(sizes, 2 * np.quantile(sizes, 0.3)) + 1e-300  # so that a pulse cannot drown the rest
    rows = filtered.reshape(-1, SAMPLES_PER_SYMBOL).T[:3]
    spectra = np.abs(fft.fft(rows * SYNC, _CARRIERS)) ** 2
    row, peak = divmod(int(spectra.argmax()), _CARRIERS)
    if not spectra[row, peak] > _LEAST_SYNC_SCORE * np.vdot(rows[row], rows[row]).real:
        return None
    return ((peak / _CARRIERS + 0.5) % 1 - 0.5) / SAMPLES_PER_SYMBOL


@scalar_kernel
def _phase_steps(floats: Reals, out: Reals) -> None:
    later = floats[2 * SAMPLES_PER_SYMBOL :]
    for n in range(len(out) // 2):
        # In double precision, so that no level of the input overflows or vanishes.
        a, b = np.float64(floats[2 * _STEP * n]), np.float64(floats[2 * _STEP * n + 1])
        c, d = np.float64(later[2 * _STEP * n]), np.float64(later[2 * _STEP * n + 1])
        real, imag = a * c + b * d, a * d - b * c
        scale = 1 / np.sqrt(real * real + imag * imag + 1e-300)
        out[2 * n], out[2 * n + 1] = real * scale, imag * scale
