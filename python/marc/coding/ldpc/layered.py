"""The layered sum-product decoder of `plain.py`, as a kernel. Each frame stops once it satisfies every check."""

import itertools
import math
from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache
from operator import mul, xor
from typing import NamedTuple, TypeVar

import numpy as np

from ...arrays import Bits, Indices, Soft
from ...kernels import (
    CLIP_NATS,
    LANES,
    BitRows,
    Cell,
    FixedTable,
    Index,
    Likelihood,
    Ratio,
    Scratch,
    SoftRows,
    Word,
    empty,
    fold,
    kernel,
    loop,
    when,
)
from ..soft import neutral
from .graph import LiftedGraph

T = TypeVar("T")
_SUREST_SIGN = math.tanh(CLIP_NATS / 2)
_SUREST_BIT = math.exp(55)  # as a ratio; single precision has to hold it times two more messages


class Messages(NamedTuple):
    """All that the decoder has worked out so far."""

    to_bits: Soft  # for each bit, from all its checks together
    undo: Soft  # for each edge, the inverse of its message to the bit
    is_codeword: Bits  # for each frame


def iterate_layers(graph: LiftedGraph, inputs: Soft, iterations: int, messages: Messages | None) -> Messages:
    """From soft values of a word's bits. It goes on from earlier `messages`, and overwrites them."""
    edges, layers, degrees = _layout(graph, (len(inputs) - graph.first_parity) // graph.lifting)
    form, frames = inputs.dtype.type, inputs.shape[1]
    messages = messages or Messages(
        neutral(inputs.shape, form), neutral((len(edges), frames), form), np.empty(frames, np.uint8)
    )
    sizes, posterior = np.array([graph.lifting, iterations], np.int32), empty((len(inputs), LANES), form)
    _iterate(inputs, edges, layers, sizes, posterior, *messages, degrees=degrees)
    return messages


@lru_cache(maxsize=16)
def _layout(graph: LiftedGraph, rows: int) -> tuple[Indices, Indices, tuple[int, ...]]:
    """Each edge's bit; each layer's first edge and degree; and all the degrees that the base graph has."""
    layers = [graph.checks(row) for row in range(rows)]
    firsts = np.cumsum([0, *(layer.size for layer in layers[:-1])])
    table = np.array([(first, layer.shape[1]) for first, layer in zip(firsts, layers, strict=True)], np.int32)
    return np.concatenate([layer.ravel() for layer in layers]), table, tuple(sorted(set(map(len, graph.rows))))


@kernel
def _iterate(
    inputs: SoftRows,
    edges: FixedTable,
    layers: FixedTable,
    sizes: FixedTable,
    posterior: Scratch,
    out_to_bits: SoftRows,
    out_undo: SoftRows,
    out_is_codeword: BitRows,
    *,
    degrees: tuple[int, ...],
) -> None:
    form, lifting, is_running = inputs.form, sizes[0], Cell(Word.of(1))

    def checks() -> Iterator[list[Index]]:
        """Each as its edges. There is a loop for each degree, so that a check's values stay in registers."""
        for layer in loop(layers.length // 2):
            first, own_degree = layers[layer * 2], layers[layer * 2 + 1]
            for degree in degrees:
                with when(own_degree.equals(degree)):
                    for check in loop(lifting):
                        yield [first + check * degree + edge for edge in range(degree)]

    for bit in loop(inputs.length):
        posterior[bit] = inputs[bit] * out_to_bits[bit]
    for _ in loop(sizes[1]):
        with when(is_running.value.in_any_frame()):
            running = is_running.value
            for check in checks():
                bits = [edges[edge] for edge in check]
                to_check = [posterior[bit] * out_undo[edge] for bit, edge in zip(bits, check, strict=True)]
                for bit, edge, given, new in zip(bits, check, to_check, _posteriors(to_check), strict=True):
                    posterior[bit] = form(running.choose(new.held, posterior[bit].held))
                    out_undo[edge] = form(running.choose((given / new).held, out_undo[edge].held))
            fails = Cell(Word.of(0))
            for check in checks():
                fails.value |= fold(xor, (posterior[edges[edge]].decision() for edge in check))
            is_running.value = fails.value
    for bit in loop(inputs.length):
        out_to_bits[bit] = posterior[bit] / inputs[bit]
    out_is_codeword[0] = is_running.value ^ 1


def _posteriors(given: Sequence[Likelihood]) -> list[Likelihood]:
    """Of a check's bits, from what is `given` of each apart from this check."""
    if not isinstance(given[0], Ratio):
        return [own * message for own, message in zip(given, _of_the_others(given, Likelihood.xor), strict=True)]
    # The tanh rule, which on ratios needs no tanh.
    signs = _of_the_others([(1 - own.held) / (1 + own.held) for own in given], mul)
    limited = (sign.at_least(-_SUREST_SIGN).at_most(_SUREST_SIGN) for sign in signs)
    ratios = (own.held * (1 - sign) / (1 + sign) for own, sign in zip(given, limited, strict=True))
    return [Ratio(ratio.at_least(1 / _SUREST_BIT).at_most(_SUREST_BIT)) for ratio in ratios]


def _of_the_others(values: Sequence[T], combine: Callable[[T, T], T]) -> list[T]:
    """For each value, all the others combined: those before it with those after it."""
    before = list(itertools.accumulate(values[:-1], combine))
    after = list(itertools.accumulate(values[:0:-1], combine))[::-1]
    return [after[0], *map(combine, before[:-1], after[1:]), before[-1]]
