"""Figures that the receivers read off an array: sums, medians and peaks."""

from typing import Any

import numpy as np

from ..arrays import Array, Reals
from ..kernels import scalar_kernel


def weighted_sum(values: Reals, weights: Reals, axis: int) -> Reals:
    """Sums a table along an axis, with weights. The operator @ would wake BLAS threads, which spin on other cores."""
    sums = np.zeros(values.shape[1 - axis], np.float32)
    _add_weighted(values, weights, axis, sums)
    return sums


@scalar_kernel
def _add_weighted(values: Reals, weights: Reals, axis: int, out: Reals) -> None:
    for number in range(len(values)):
        row, total = values[number], np.float32(0)
        if axis:
            for column in range(len(row)):
                total += row[column] * np.float32(weights[column])
            out[number] = total
        else:
            weight = np.float32(weights[number])
            for column in range(len(row)):
                out[column] += row[column] * weight


def powers_of(values: Array) -> Reals:
    """Gives the squared magnitudes of complex numbers, several times as fast as NumPy."""
    powers = np.empty(values.shape, values.real.dtype)
    _square(values.ravel(), powers.ravel())
    return powers


@scalar_kernel
def _square(values: Array, out: Reals) -> None:
    for n in range(len(out)):
        out[n] = values[n].real ** 2 + values[n].imag ** 2


def peaks_above(scores: Reals, threshold: float, least_gap: int) -> list[int]:
    """Finds the peak's index in each run of scores above the threshold. Runs within `least_gap` count as one."""
    above = np.flatnonzero(scores > threshold)
    runs = np.split(above, np.flatnonzero(np.diff(above) > least_gap) + 1) if len(above) else []
    return [int(run[scores[run].argmax()]) for run in runs]


def vertex(values: Array, peak: int) -> float:
    """Tells how far from the index `peak` a parabola through it and its neighbours has its top."""
    if not 0 < peak < len(values) - 1:
        return 0.0
    before, at, after = values[peak - 1 : peak + 2].tolist()
    return float(min(max((after - before) / (2 * (2 * at - before - after) + 1e-30), -0.5), 0.5))


def quick_median(values: Reals) -> np.floating[Any]:
    """Gives the median, the upper one if the count is even. It takes a fraction of the time of NumPy's."""
    (values := values.copy()).partition(len(values) // 2)
    median: np.floating[Any] = values[len(values) // 2]
    return median
