"""Soft bits on their way between a caller, who has frames side by side, and the LDPC decoder, which has 16-bit LLRs.

A large batch is read from memory and written to it only once, since each tile is converted while it is turned.
"""

import functools
from operator import or_
from typing import NamedTuple

import numpy as np

from ...arrays import RATIOS, Array, Indices
from ...errors import InputError
from ...kernels import (
    CLIP_NATS,
    LANES,
    FixedTable,
    Index,
    NumberRows,
    Ratio,
    Real,
    Short,
    ShortRows,
    ShortRun,
    Table,
    WordRows,
    empty,
    fold,
    kernel,
    loop,
    row_kernel,
    transposed,
)
from .layered import STEPS, SUREST_INPUT

_ROWS_AHEAD = 32
_MOST_NATS = 1023


class Exchange(NamedTuple):
    """It describes a caller's soft bits, which are ratios or else LLRs, up to a `limit` in nats."""

    is_ratio: bool
    limit: float = _MOST_NATS

    @staticmethod
    def of(soft: Array) -> "Exchange":
        return Exchange(True, CLIP_NATS) if soft.dtype == RATIOS else Exchange(False)

    def read(self, source: Array, llrs: Array, rows: slice | Indices) -> None:
        """Puts the `source` into some rows of the decoder's `llrs`."""
        whole, numbers = (
            _in_tiles(source, llrs, rows),
            _numbers(llrs.strides[1] // llrs.itemsize, min(self.limit, SUREST_INPUT)),
        )
        if whole:
            has_nan = np.zeros(whole, np.uint32)
            _read_tiles(
                source[:, :whole],
                llrs[rows][:LANES, 0],
                numbers,
                _first_rows(len(source)),
                has_nan,
                is_ratio=self.is_ratio,
            )
            _refuse(has_nan.any())
        if whole < source.shape[1]:
            rest = _as_it_lies(source[:, whole:])
            converted = np.empty_like(rest, np.int16)
            _read(rest.ravel("K"), numbers, converted.ravel("K"), is_ratio=self.is_ratio)
            _refuse(not self.is_ratio and np.isnan(rest.min()))
            llrs[rows, whole:] = converted

    def write(self, llrs: Array, rows: slice | Indices, target: Array) -> None:
        """Puts some rows of the decoder's `llrs` into the `target`."""
        whole, numbers = (
            _in_tiles(target, llrs, rows),
            _numbers(llrs.strides[1] // llrs.itemsize, min(self.limit, _MOST_NATS)),
        )
        if whole:
            _write_tiles(
                target[:, :whole], llrs[rows][:LANES, 0], numbers, _first_rows(len(target)), is_ratio=self.is_ratio
            )
        if whole < target.shape[1]:
            rest = target[:, whole:]
            converted = rest if rest.flags.c_contiguous else empty(rest.shape, rest.dtype)
            _write(np.ravel(llrs[rows, whole:]), numbers, converted.ravel(), is_ratio=self.is_ratio)
            if converted is not rest:
                rest[...] = converted


def _refuse(has_nan: bool | np.bool_) -> None:
    if has_nan:
        raise InputError("LLRs must be numbers, and these hold NaN")


def _as_it_lies(array: Array) -> Array:
    return array if array.flags.forc else array.copy("K")


def _in_tiles(outer: Array, llrs: Array, rows: slice | Indices) -> int:
    """Counts the frames that can be turned in whole tiles."""
    are_crosswise = llrs.strides[0] == llrs.itemsize and outer.strides[1] == outer.itemsize
    return outer.shape[1] // LANES * LANES if are_crosswise and isinstance(rows, slice) and len(outer) >= LANES else 0


@functools.lru_cache(maxsize=256)
def _numbers(step: int, limit: float) -> Indices:
    """Gives a kernel the step from one frame's LLRs to the next one's, and the bits of the limit as a float."""
    return np.array([step, np.float32(limit).view(np.int32)], np.int32)


def _limited(llr: Real, numbers: FixedTable) -> Real:
    limit = numbers[1].as_word().as_real()
    return llr.at_least(-limit).at_most(limit)


def _taken(soft: Real, numbers: FixedTable, is_ratio: bool) -> Short:
    return Short.nearest((soft.rough_log() if is_ratio else _limited(soft, numbers)) * STEPS)


def _given(llr: Short, numbers: FixedTable, is_ratio: bool) -> Real:
    nats = _limited(llr.real() * (1 / STEPS), numbers)
    return Ratio(nats.rough_exp()).clipped().held if is_ratio else nats


def _tile(number: Index, firsts: Table, rows: NumberRows, numbers: FixedTable) -> tuple[list[Index], list[Index]]:
    """Gives a tile's rows, and each of its frames' place among the LLRs."""
    first, step = firsts[number], numbers[0]
    for row in loop(LANES):
        rows.prefetch(first + _ROWS_AHEAD + row)
    return [first + row for row in range(LANES)], [(rows.first_frame + lane) * step + first for lane in range(LANES)]


@functools.cache
def _first_rows(rows: int) -> Indices:
    """Lists where each tile starts. The last overlaps the one before, so that none is partial."""
    return np.minimum(np.arange(0, rows, LANES, dtype=np.int32), rows - LANES)


@kernel
def _read(source: NumberRows, numbers: FixedTable, out: ShortRows, *, is_ratio: bool) -> None:
    out[0] = _taken(source[0].narrowed(), numbers, is_ratio)


@kernel
def _write(llrs: ShortRows, numbers: FixedTable, out: NumberRows, *, is_ratio: bool) -> None:
    out[0] = _given(llrs[0], numbers, is_ratio)


@row_kernel("firsts")
def _read_tiles(
    tile: Index,
    source: NumberRows,
    out: ShortRun,
    numbers: FixedTable,
    firsts: Table,
    out_has_nan: WordRows,
    *,
    is_ratio: bool,
) -> None:
    rows, places = _tile(tile, firsts, source, numbers)
    values = [source[row].narrowed() for row in rows]
    if not is_ratio:
        out_has_nan[0] |= fold(or_, (own.is_nan() for own in values))
    for place, llr in zip(places, transposed([_taken(own, numbers, is_ratio) for own in values]), strict=True):
        out[place] = llr


@row_kernel("firsts")
def _write_tiles(
    tile: Index, out: NumberRows, llrs: ShortRun, numbers: FixedTable, firsts: Table, *, is_ratio: bool
) -> None:
    rows, places = _tile(tile, firsts, out, numbers)
    for row, llr in zip(rows, transposed([llrs[place] for place in places]), strict=True):
        out[row] = _given(llr, numbers, is_ratio)
