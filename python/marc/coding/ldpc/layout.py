"""Where the LDPC decoder keeps each value in memory, so that it can work on a vector of checks at a time.

A lifted code's checks come in rows of cyclic shifts, so a vector is neighbouring checks of one frame. Its frames then
go one after another: each stays in the cache, and stops when it is done. For any other code a vector is one check of
neighbouring frames.
"""

from typing import NamedTuple

import numpy as np

from ...arrays import Indices
from ...kernels import LANES, register_lanes
from .tanner import TannerGraph


class Layout(NamedTuple):
    """Its tables hold places in the decoder's working memory. An edge here is a whole vector of edges."""

    lanes: int
    lifting: int  # or 0 if lanes are frames
    size: int  # of the working memory
    layers: Indices  # for each: its first edge, its number of vectors of checks, and their degree
    reads: Indices  # by edge: where its bits are before its check
    writes: Indices  # and where they are afterwards
    finals: Indices  # and where they are after an iteration
    loads: Indices  # pairs of a first bit and a place, which fill the working memory if copied in this order
    stores: Indices  # likewise, to empty it


def layout_of(graph: TannerGraph) -> Layout:
    if graph.lifting < LANES:
        return _across_frames(graph, LANES)
    return _along_the_lifting(graph, 2 * register_lanes() if graph.lifting >= 2 * LANES else LANES)


def _across_frames(graph: TannerGraph, lanes: int) -> Layout:
    edges, bits = np.concatenate([layer.ravel() for layer in graph.layers]) * lanes, np.arange(graph.bits)
    moves, layers = np.stack([bits, bits * lanes], axis=1), _layer_table([layer.shape for layer in graph.layers])
    return Layout(lanes, 0, graph.bits * lanes, *_tables(layers, edges, edges, edges, moves, moves))


def _along_the_lifting(graph: TannerGraph, lanes: int) -> Layout:
    """A layer reads a column at any shift, and writes it in its own order, to another of the column's three slots.

    A slot ends with a copy of its first vector, so that no read has to wrap around. It has a margin for loading too.
    """
    size = graph.lifting
    starts, slot = np.arange(0, size, lanes), -(-size // lanes) * lanes + 3 * lanes
    columns, shifts = np.divmod(np.concatenate([layer[0] for layer in graph.layers]), size)
    homes = lanes + slot * np.arange(graph.bits // size)
    written, before, last = np.empty((3, len(columns)), int)
    for column, home in enumerate(homes):
        own = np.flatnonzero(columns == column)
        slots = np.arange(len(own))[::-1] % 2
        slots[0] += 2 * (len(own) > 1 and not slots[0])  # the first reads what the last has written
        written[own], before[own], last[own] = home + slots * slot * len(homes), np.roll(own, 1), own[-1]

    def by_vector(places: Indices) -> Indices:
        by_layer = np.split(places, np.cumsum([layer.shape[1] for layer in graph.layers[:-1]]), axis=1)
        return np.concatenate([own.ravel() for own in by_layer])

    reads, finals = (
        by_vector(written[writer] + (starts[:, None] + shifts - shifts[writer]) % size) for writer in (before, last)
    )
    turns = np.empty((len(homes), 1), int)  # of each column, in its home slot
    turns[columns, 0] = shifts[last]
    firsts, thrice = size * np.arange(len(homes))[:, None], np.concatenate([starts + n * size for n in range(3)])
    loads = np.stack([firsts + thrice % size, homes[:, None] + thrice - turns], axis=-1)
    stores = np.stack([firsts + starts, homes[:, None] + (starts - turns) % size], axis=-1)
    tables = reads, by_vector(written + starts[:, None]), finals
    layers = _layer_table([(len(starts), layer.shape[1]) for layer in graph.layers])
    is_needed = (thrice - turns > -lanes) & (thrice - turns < size + lanes)
    return Layout(lanes, size, 3 * slot * len(homes), *_tables(layers, *tables, loads[is_needed], stores))


def _layer_table(shapes: list[tuple[int, ...]]) -> Indices:
    edges = np.prod(shapes, axis=1)
    return np.column_stack([np.cumsum(edges) - edges, shapes])


def _tables(*arrays: Indices) -> list[Indices]:
    return [np.ascontiguousarray(own, np.int32).ravel() for own in arrays]
