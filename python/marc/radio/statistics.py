"""Figures that the receivers read off an array: sums, medians and peaks."""

import math

import numpy as np

from ..arrays import Array, Reals, Samples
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


def sizes_of(values: Samples) -> Reals:
    """Gives the magnitudes of complex numbers, several times as fast as NumPy, and at any level."""
    sizes = np.empty(values.shape, np.float32)
    _root_of_squares(values.ravel(), sizes.ravel())
    return sizes


@scalar_kernel
def _root_of_squares(values: Samples, out: Reals) -> None:
    for n in range(len(out)):
        out[n] = math.sqrt(np.float64(values[n].real) ** 2 + np.float64(values[n].imag) ** 2)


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


def quick_median(values: Reals) -> float:
    """Gives the median of values that are not negative, in single precision; the upper one if their count is even."""
    return float(ranked(values[None], len(values) // 2)[0])


def ranked(rows: Reals, rank: int) -> Reals:
    """Gives the value that would have this index in each row, once sorted. None may be negative."""
    found = np.empty(len(rows), np.int32)
    _select(np.ascontiguousarray(rows, np.float32).view(np.int32), rank, found)
    return found.view(np.float32)


@scalar_kernel
def _select(rows: Array, rank: int, out: Array) -> None:
    """Finds a bound with `rank` values below it, bit by bit, and the next value. Floats are in their bits' order."""
    for number in range(len(rows)):
        row, found = rows[number], np.int32(0)
        for bit in range(30, -1, -1):
            trial, below = np.int32(found | 1 << bit), np.int32(0)
            for n in range(len(row)):
                below = np.int32(below + (row[n] < trial))
            found = trial if below <= rank else found
            if below == rank:
                break
        least = np.int32(0x7FFFFFFF)
        for n in range(len(row)):
            least = min(least, row[n] if row[n] >= found else np.int32(0x7FFFFFFF))
        out[number] = least
