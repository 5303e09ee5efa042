"""From a burst's samples to its symbols: timing, carrier offset, phase drift, echo, gain and noise power."""

import math
from typing import Any, NamedTuple

import numpy as np
from scipy import fft

from ....arrays import Array, Reals, Samples
from ....kernels import scalar_kernel
from ...filters import correlate, oscillator
from ..header import BurstHeader
from ..waveform import Lock
from .layout import HEADER_PLACES, PREAMBLE_SYMBOLS, SYNC, known_symbols
from .pulse import PULSE, PULSE_REACH, SAMPLES_PER_SYMBOL

_SEARCH = 3  # samples on each side of where a burst is expected
_TAPS = np.array([-4, -2, 0, 2, 4])  # samples; wide enough for a short echo and the rest of the timing error
_SLACK = _SEARCH + int(_TAPS[-1]) + 1
MARGIN = PULSE_REACH + _SLACK  # samples needed before the first symbol's peak and after the last one's
_PREAMBLE = known_symbols(PREAMBLE_SYMBOLS, HEADER_PLACES)
_LEAST_SYNC_SCORE = 17  # noise has a mean of 1
_PHASE_SEGMENT = 128  # symbols


class Symbols(NamedTuple):
    values: Samples  # of unit gain
    noise: float  # relative to that
    gain: float  # the power of the burst's signal, in the units of the samples
    phase_drift: float  # radians RMS, beyond the carrier offset
    lock: Lock


def window_length(symbols: int) -> int:
    return (symbols - 1) * SAMPLES_PER_SYMBOL + 2 * MARGIN + 1


def acquire(window: Samples) -> tuple[BurstHeader, Lock] | None:
    """The header of a burst whose first sync peak is near sample MARGIN, if there is one."""
    window = _normalised(window[: window_length(PREAMBLE_SYMBOLS)])[0]
    rows = _at_symbols(correlate(window[: window_length(len(SYNC))], PULSE), np.array([-1, 0, 1]), len(SYNC))
    spectra = np.abs(fft.fft(rows * SYNC, 512)) ** 2
    row, peak = np.unravel_index(spectra.argmax(), spectra.shape)
    if not spectra[row, peak] > _LEAST_SYNC_SCORE * np.vdot(rows[row], rows[row]).real:
        return None
    coarse = ((peak / 512 + 0.5) % 1 - 0.5) / SAMPLES_PER_SYMBOL
    filtered, lock = _lock(window, _PREAMBLE, coarse, 0.004)
    symbols = _at_symbols(filtered, np.array([round(lock.timing)]), PREAMBLE_SYMBOLS)[0]
    symbols = symbols * oscillator((coarse - lock.offset) * SAMPLES_PER_SYMBOL, PREAMBLE_SYMBOLS)
    gain, noise = _gain_and_noise(symbols[_PREAMBLE != 0], _PREAMBLE[_PREAMBLE != 0])
    header = BurstHeader.read(symbols[HEADER_PLACES] / np.complex64(gain), noise)
    return None if header is None else (header, lock)


def synchronise(window: Samples, known: Samples, offset: float, reach: float) -> Symbols:
    """All of a burst's symbols. `known` is zero at the unknown ones; the carrier is sought within `reach`
    cycles a symbol of `offset`."""
    window, level = _normalised(window)
    filtered, lock = _lock(window, known, offset, reach)
    places = np.flatnonzero(known)
    taps = _at_symbols(filtered, round(lock.timing) + _TAPS, len(known))
    # The last input is the waveform's slope, growing with time: it follows a sample clock that drifts.
    inputs = np.vstack([taps, (taps[3] - taps[1]) * (np.arange(len(known), dtype=np.float32) / len(known))])
    inputs *= oscillator((offset - lock.offset) * SAMPLES_PER_SYMBOL, len(known))
    drift = _phase_drift(inputs[2, places] * known[places].conj(), places, len(known))
    if drift is not None:
        inputs *= np.exp(-1j * drift).astype(np.complex64)

    training = inputs[:, places].astype(complex)
    covariance = training.conj() @ training.T
    covariance += np.eye(len(inputs)) * (1e-5 * covariance[2, 2].real + 1e-12)
    weights = np.linalg.solve(covariance, training.conj() @ known[places])
    gain, noise = _gain_and_noise(weights @ training, known[places])
    values = (weights / gain).astype(np.complex64) @ inputs
    power = abs(training[2] @ known[places].conj() / len(places) * level) ** 2 / SAMPLES_PER_SYMBOL
    # The fit has flattered the symbols that it was trained on.
    noise *= (len(places) + len(inputs)) / (len(places) - len(inputs))
    return Symbols(values, noise, float(power), 0.0 if drift is None else float(drift.std()), lock)


def _normalised(window: Samples) -> tuple[Samples, float]:
    normalised, level = np.empty_like(window), np.empty(1)
    _centre_and_scale(window.view(np.float32), normalised.view(np.float32), level)
    return normalised, float(level[0])


@scalar_kernel
def _centre_and_scale(floats: Reals, out: Reals, level: Reals) -> None:
    """Takes out DC, and brings any level to one."""
    count, real, imag, power = len(floats) // 2, 0.0, 0.0, np.float64(0)
    for n in range(count):
        real += floats[2 * n]
        imag += floats[2 * n + 1]
    for n in range(len(floats)):
        power += np.float64(floats[n]) ** 2
    level[0] = math.sqrt(power / count) + 1e-30
    dc_real, dc_imag, scale = np.float32(real / count), np.float32(imag / count), np.float32(1 / level[0])
    for n in range(count):
        out[2 * n], out[2 * n + 1] = (floats[2 * n] - dc_real) * scale, (floats[2 * n + 1] - dc_imag) * scale


def _at_symbols(filtered: Samples, timings: Array, count: int) -> Samples:
    """A row of symbol-spaced samples for each timing."""
    return np.stack([filtered[_SLACK + timing :: SAMPLES_PER_SYMBOL][:count] for timing in timings])


def _lock(window: Samples, known: Samples, offset: float, reach: float) -> tuple[Samples, Lock]:
    """The matched filter's output at `offset`, and the timing and offset that fit the known symbols best."""
    filtered = correlate(window * oscillator(-offset, len(window)), PULSE)
    # What offset is left is so small that symbols can be summed in eights first.
    count = len(known) // 8 * 8
    matched = _at_symbols(filtered, np.arange(-_SEARCH, _SEARCH + 1), count) * known[:count].conj()
    size = 1 << math.ceil(math.log2(count / 2))
    bins = math.ceil(reach * 8 * size) + 1
    spectra = fft.fft(matched.reshape(len(matched), -1, 8) @ np.ones(8, np.complex64), size)
    scores = np.abs(spectra[:, np.arange(-bins, bins + 1)])
    row, column = np.unravel_index(scores[:, 1:-1].argmax(), (len(scores), 2 * bins - 1))
    residual = (column + 1 - bins + _vertex(scores[row], column + 1)) / (8 * size)
    timing = row - _SEARCH + _vertex(scores[:, column + 1], row)
    return filtered, Lock(float(timing), offset + float(residual) / SAMPLES_PER_SYMBOL)


def _vertex(values: Array, peak: Any) -> float:
    """How far from `peak` a parabola through it and its neighbours has its top."""
    if not 0 < peak < len(values) - 1:
        return 0.0
    before, at, after = values[peak - 1 : peak + 2].tolist()
    return float(min(max((after - before) / (2 * (2 * at - before - after) + 1e-30), -0.5), 0.5))


def _gain_and_noise(received: Array, sent: Samples) -> tuple[complex, float]:
    gain = complex(np.vdot(sent, received)) / len(sent) + 1e-12
    error = received - gain * sent
    return gain, min(max(np.vdot(error, error).real / len(sent) / abs(gain) ** 2, 1e-5), 1e6) if received.any() else 1e6


def _phase_drift(matched: Samples, places: Array, length: int) -> Array | None:
    """The carrier's phase at each symbol, if it wanders by more than noise explains; by segments, smoothed."""
    starts = np.searchsorted(places, np.arange(0, length - 1, _PHASE_SEGMENT))
    sums, counts = np.add.reduceat(matched, starts), np.diff(starts, append=len(places))
    between = (np.abs(sums) ** 2 / counts).sum()
    noise = (np.vdot(matched, matched).real - between) / (len(places) - len(sums))
    if not (between - abs(sums.sum()) ** 2 / len(places)) / (len(sums) - 1) > 2.5 * noise:
        return None
    smoothed = np.convolve(sums / np.sqrt(counts), [1, 2, 1], "same")
    centres = np.add.reduceat(places, starts) / counts
    return np.interp(np.arange(length), centres, np.unwrap(np.angle(smoothed))).astype(np.float32)
