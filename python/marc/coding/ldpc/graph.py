"""A base graph lifted to the size of a frame: its parity checks, and the encoder that satisfies them."""

from dataclasses import dataclass
from functools import cache, cached_property, lru_cache

import numpy as np

from ...arrays import Bits, Indices
from ...kernels import scalar_kernel
from .tables import BASE_GRAPHS
from .tanner import TannerGraph

INFO_COLUMNS = {1: 22, 2: 10}
MOST_INFO_BITS = {1: 8448, 2: 3840}
UNSENT_COLUMNS = 2  # the first, which have the most checks
CORE_ROWS = 4  # each later row adds a parity column that only it checks
_VERSION_COLUMNS = {1: (0, 17, 33, 56), 2: (0, 13, 25, 43)}
_SETS = 2, 3, 5, 7, 9, 11, 13, 15  # table 5.3.2-1: a lifting size is one of these times a power of two
LIFTING_SIZES = {
    factor << power: index for index, factor in enumerate(_SETS) for power in range(8) if factor << power <= 384
}

Row = tuple[tuple[int, int], ...]  # each entry's column and shift


@dataclass(frozen=True)
class LiftedGraph:
    """A lifted graph has information bits, filler bits of zero up to a whole number of columns, and parity bits."""

    base_graph: int
    info_bits: int

    @cached_property
    def lifting(self) -> int:
        """It is the lifting size Z, the number of bits in a column: section 5.2.2."""
        used = INFO_COLUMNS[self.base_graph]
        if self.base_graph == 2:
            used = next((columns for most, columns in ((192, 6), (560, 8), (640, 9)) if self.info_bits <= most), used)
        return min(size for size in LIFTING_SIZES if used * size >= self.info_bits)

    @property
    def first_parity(self) -> int:
        return INFO_COLUMNS[self.base_graph] * self.lifting

    @cached_property
    def rows(self) -> tuple[Row, ...]:
        which = LIFTING_SIZES[self.lifting]
        return tuple(
            tuple((column, shifts[which] % self.lifting) for column, shifts in row) for row in _table(self.base_graph)
        )

    @cached_property
    def circular_buffer(self) -> Indices:
        """It lists the bits that may be sent, in order: section 5.4.2.1."""
        bits = np.arange(
            UNSENT_COLUMNS * self.lifting, self.first_parity + len(self.rows) * self.lifting, dtype=np.int32
        )
        return bits[(bits < self.info_bits) | (bits >= self.first_parity)]

    @property
    def version_starts(self) -> list[int]:
        """It lists where in the `circular_buffer` each redundancy version starts: table 5.4.2.1-2."""
        columns = UNSENT_COLUMNS + np.array(_VERSION_COLUMNS[self.base_graph])
        return list(map(int, np.searchsorted(self.circular_buffer, columns * self.lifting)))

    def rows_for(self, bits: Indices) -> int:
        """Counts the rows of the base graph that it takes to give these bits. Later rows say nothing about them."""
        return max((int(bits.max()) - self.first_parity) // self.lifting + 1, CORE_ROWS)

    def checks(self, row: int) -> Indices:
        """Lists the bits in each check of one row of the base graph, as (checks, bits in a check)."""
        columns, shifts = np.array(self.rows[row], np.int32).T
        return np.asarray(
            columns * self.lifting + (np.arange(self.lifting, dtype=np.int32)[:, None] + shifts) % self.lifting
        )

    def tanner(self, rows: int) -> TannerGraph:
        """Gives the checks of its first so many `rows`, with a layer for each row."""
        layers, degrees = [self.checks(row) for row in range(rows)], tuple(sorted(set(map(len, self.rows))))
        bits = self.first_parity + rows * self.lifting
        return TannerGraph(self.info_bits, self.first_parity, bits, layers, degrees, self.lifting)

    def can_fill_in(self, sent: Indices, iterations: int) -> bool:
        """Tells whether a decoder that is sure of the `sent` bits finds every information bit, a check at a time."""
        layers = [self.checks(row) for row in range(self.rows_for(sent))]
        is_unknown = np.ones(self.first_parity + len(layers) * self.lifting, bool)
        is_unknown[sent] = is_unknown[self.info_bits : self.first_parity] = False
        for checks in layers * iterations:
            is_unknown[checks[is_unknown[checks].sum(axis=1) == 1]] = False
            if not is_unknown[: self.info_bits].any():
                return True
        return False

    def encode(self, bits: Bits, rows: int) -> Bits:
        """Encodes information bits into all of the graph's bits, up to the parity of its first so many `rows`."""
        by_bit: Bits = np.zeros((self.first_parity + rows * self.lifting, bits.shape[1]), np.uint8)
        by_bit[: len(bits)] = bits
        _add_runs(by_bit.reshape(-1), _additions(self, rows), bits.shape[1])
        return by_bit


@lru_cache(maxsize=256)
def _additions(graph: LiftedGraph, rows: int) -> Indices:
    """Lists the XORs that make the parity of so many `rows`, each as a target, a source and a number of bits."""
    size, first, core = graph.lifting, INFO_COLUMNS[graph.base_graph], graph.rows[:CORE_ROWS]
    # In the sum of the core rows, all parity cancels but one shift of the first column.
    shifts = [shift for row in core for column, shift in row if column == first]
    odd = next(shift for shift in shifts if shifts.count(shift) % 2)
    sums = [(first, column, shift - odd) for row in core for column, shift in row if column < first]
    # Every other row then has one column that is still unknown: its last, which is not shifted.
    sums += [(row[-1][0], *entry) for row in (*core[:-1], *graph.rows[CORE_ROWS:rows]) for entry in row[:-1]]
    target, source, shift = np.array(sums).T * [[size], [size], [1]]
    shift %= size
    runs = (target, source + shift, size - shift), (target + size - shift, source, shift)
    return np.array(runs, np.int32).transpose(2, 0, 1).reshape(-1, 3).copy()


@scalar_kernel
def _add_runs(bits: Bits, runs: Indices, frames: int) -> None:
    for run in range(len(runs)):
        target, source = bits[runs[run, 0] * frames :], bits[runs[run, 1] * frames :]
        for place in range(runs[run, 2] * frames):
            target[place] ^= source[place]


@cache
def _table(base_graph: int) -> list[list[tuple[int, list[int]]]]:
    def entry(text: str) -> tuple[int, list[int]]:
        column, _, shifts = text.partition(":")
        return int(column), [int(shift) for shift in shifts.split(",")] if shifts else [0] * len(_SETS)

    return [[entry(text) for text in row.split()] for row in BASE_GRAPHS[base_graph].split(";")[:-1]]
