"""The parity checks of an LDPC code, in the form that its decoder works through."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...arrays import Indices

_DEGREES = *range(3, 11), 12, 16, 20, 24, 32  # the decoder is compiled with a loop for each one that it meets
_CHECKS_IN_A_LAYER = 128  # the search for a failed check ends after a layer


@dataclass(frozen=True, eq=False)
class TannerGraph:
    """A Tanner graph lists checks on bits: first the information bits, then filler bits of zero, then all others."""

    info_bits: int
    first_parity: int
    bits: int
    layers: Sequence[Indices]  # each has a row of bits for each of its checks
    degrees: tuple[int, ...]  # those of its checks, and perhaps more, so that related codes share a compiled decoder
    lifting: int = 1  # each layer has so many checks, which are cyclic shifts of its first within columns of this size


def tanner_graph(checks: Sequence[Sequence[int]], bits: int, info: Sequence[int]) -> tuple[TannerGraph, Indices]:
    """Makes the graph of any `checks` on so many `bits`, and also gives each of those bits' number in it.

    A check is padded with filler bits up to one of the decoder's degrees. One that is too long for them all becomes
    a chain of checks, in which each hands its parity to the next through a bit that is never sent.
    """
    by_degree: dict[int, list[list[int]]] = defaultdict(list)
    fillers: list[int] = []
    total = bits
    for check in map(list, filter(len, checks)):
        while len(check) > (most := _DEGREES[-1]):
            by_degree[most].append([*check[: most - 1], total])
            check, total = [total, *check[most - 1 :]], total + 1
        degree = next(degree for degree in _DEGREES if degree >= len(check))
        padding = range(total, total + degree - len(check))
        by_degree[degree].append([*check, *padding])
        fillers += padding
        total = padding.stop
    known = np.array([*info, *fillers], int)
    numbers = np.argsort(np.concatenate([known, np.setdiff1d(np.arange(total), known)])).astype(np.int32)
    layers = [
        numbers[np.array(by_degree[degree][first : first + _CHECKS_IN_A_LAYER])]
        for degree in sorted(by_degree)
        for first in range(0, len(by_degree[degree]), _CHECKS_IN_A_LAYER)
    ]
    return TannerGraph(len(info), len(known), total, layers, tuple(sorted(by_degree))), numbers[:bits]
