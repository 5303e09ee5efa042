"""The layered sum-product decoder of `plain.py`, as a kernel on 16-bit LLRs. A frame stops once it is a codeword."""

from collections.abc import Iterator, Sequence
from operator import xor
from typing import Any, NamedTuple

import numpy as np

from ...arrays import Array, Bits
from ...errors import InputError
from ...kernels import Cell, FixedTable, Index, Short, ShortRun, empty, fold, kernel, loop, when
from .layout import layout_of
from .tanner import TannerGraph

STEPS = 32  # of an LLR, in a nat; 16 bits then hold 1,023 nats
SUREST_INPUT = 250  # nats
_SUREST_MESSAGES, _LEAST_SUREST = 760, 10  # nats, of all a bit's checks together, and of each if they are very many
_REACH = round(1.22 * STEPS)  # half the gap beyond which the surer of two bits no longer weakens the other


class Messages(NamedTuple):
    """It holds all that the decoder has worked out so far, as LLRs. Frames are each array's last axis."""

    to_bits: Array  # for each bit, from all its checks together
    on_edges: Array  # from a check to one of its bits
    is_codeword: Bits


class _Numbers(NamedTuple):
    """It holds the kernel's arguments that are single integers. A turn decodes one frame, or one for each lane."""

    turns: Any
    bits_by_turn: Any  # this and the next three are steps through the arrays outside the working memory
    bit_step: Any
    edges_by_turn: Any
    edge_step: Any
    iterations: Any
    is_fresh: Any
    surest_input: Any
    surest_message: Any
    lifting: Any


class LayeredDecoder:
    """It decodes one graph. Where it takes frames in turn, all of a frame's LLRs are a single item of an array."""

    def __init__(self, graph: TannerGraph) -> None:
        self.graph, self.layout = graph, (layout := layout_of(graph))
        self._bits = (graph.bits // layout.lanes + 2) * layout.lanes if layout.lifting else graph.bits
        self._edges = len(layout.reads) * (layout.lanes if layout.lifting else 1)
        most_checks = np.bincount(np.concatenate([layer.ravel() for layer in graph.layers])).max()
        self._surest_message = round(STEPS * max(_SUREST_MESSAGES / most_checks, _LEAST_SUREST))

    def for_bits(self, frames: int) -> Array:
        """Makes an array for an LLR of each bit of so many frames. `by_bit` shows it as (bits, frames)."""
        return self._array(self._bits, frames)

    def by_bit(self, array: Array) -> Array:
        return (array.view(np.int16).reshape(-1, self._bits).T if self.layout.lifting else array)[: self.graph.bits]

    def iterate(
        self, inputs: Array, iterations: int, earlier: Messages | None, nats: float = SUREST_INPUT, resumes: bool = True
    ) -> Messages:
        """Decodes from LLRs of the graph's bits, which it limits to so many `nats`. Lanes of frames must be full.

        It goes on from `earlier` messages, and overwrites them. Unless it later `resumes`, it keeps none on edges.
        """
        layout, frames = self.layout, inputs.shape[-1]
        kept = frames if resumes else 1 if layout.lifting else layout.lanes
        to_bits, on_edges, _ = earlier or (self.for_bits(frames), self._array(self._edges, kept), None)
        if (to_bits.shape, to_bits.dtype) != (inputs.shape, inputs.dtype) or on_edges.nbytes != 2 * self._edges * kept:
            raise InputError("the state of this LDPC decoder is from other frames")
        if layout.lifting:
            steps = frames, self._bits, 1, self._edges * resumes, layout.lanes
        else:
            steps = frames // layout.lanes, layout.lanes, frames, layout.lanes * resumes, kept
        numbers = _Numbers(*steps, iterations, earlier is None, nats * STEPS, self._surest_message, layout.lifting)
        work = empty((layout.size // layout.lanes + numbers.turns, layout.lanes), np.int16)
        running, outside = (
            work[len(work) - numbers.turns :],
            (own.view(np.int16) for own in (inputs, to_bits, on_edges)),
        )
        constants = {"degrees": self.graph.degrees, "lanes": layout.lanes, "is_lifted": layout.lifting > 0}
        _iterate(work, *outside, running, np.array(numbers, np.int32), *layout[3:], **constants)
        return Messages(to_bits, on_edges, ((running[:, 0] if layout.lifting else running.ravel()) >= 0).view(np.uint8))

    def _array(self, rows: int, frames: int) -> Array:
        return empty((frames,), f"V{2 * rows}") if self.layout.lifting else empty((rows, frames), np.int16)


@kernel
def _iterate(
    work: ShortRun,
    inputs: ShortRun,
    out_to_bits: ShortRun,
    out_on_edges: ShortRun,
    out_running: ShortRun,
    numbers: FixedTable,
    layers: FixedTable,
    reads: FixedTable,
    writes: FixedTable,
    finals: FixedTable,
    loads: FixedTable,
    stores: FixedTable,
    *,
    degrees: tuple[int, ...],
    lanes: int,
    is_lifted: bool,
) -> None:
    """Runs the iterations. A lane is flagged, as running or as failing, by a negative number."""
    own = _Numbers._make(numbers[place] for place in range(len(_Numbers._fields)))
    edge_step, surest_message = Index.of(lanes) if is_lifted else own.edge_step, own.surest_message.as_short()

    def checks_of(layer: Index) -> Iterator[list[Index]]:
        """Yields each check of a layer as its edges. Each degree has its own loop, to keep values in registers."""
        first, checks, own_degree = (layers[layer * 3 + column] for column in range(3))
        for degree in degrees:
            with when(own_degree.equals(degree)):
                for check in loop(checks):
                    yield [first + check * degree + edge for edge in range(degree)]

    def moves(table: FixedTable, turn: Index) -> Iterator[tuple[Index, Index, Short]]:
        """Yields where each vector of bits is outside and inside the working memory, and its input."""
        for move in loop(table.length // 2):
            bit = turn * own.bits_by_turn + table[move * 2] * own.bit_step
            yield bit, table[move * 2 + 1], inputs[bit].within(own.surest_input.as_short())

    def update(layer: Index, turn: Index, running: Short) -> None:
        for check in checks_of(layer):
            places = [turn * own.edges_by_turn + edge * edge_step for edge in check]
            to_check = [work[reads[edge]] - out_on_edges[place] for edge, place in zip(check, places, strict=True)]
            for edge, place, llr, new in zip(check, places, to_check, _messages(to_check, surest_message), strict=True):
                # A frame that is done stays as it is. A choice would compile to masked stores, which are slow.
                message = new if is_lifted else out_on_edges[place] + (new - out_on_edges[place] & running)
                out_on_edges[place], work[writes[edge]] = message, llr + message
        for edge in loop(layers[layer * 3 + 2]) if is_lifted else ():
            slot = writes[layers[layer * 3] + edge]
            work[slot + own.lifting] = work[slot]

    def still_running(running: Short) -> Short:
        """Flags the frames that are no codeword yet. It stops looking once that is known of all."""
        fails = Cell(Short.of(0))

        def failing() -> Short:
            return fails.value.spread() if is_lifted else fails.value.where_negative(Short.of(-1), Short.of(0))

        for layer in loop(layers.length // 3):
            with when((running & (failing() ^ -1)).is_negative_in_any_lane()):
                for check in checks_of(layer):
                    fails.value |= _odd_are_positive([work[finals[edge]] for edge in check])
        with when((running & (failing() ^ -1)).is_negative_in_any_lane()):
            for move in loop(stores.length // 2):  # a bit that nothing has reached yet passes its checks by chance
                fails.value |= abs(work[stores[move * 2 + 1]]) - Short.of(1)
        return running & failing()

    for turn in loop(own.turns):
        with when(own.is_fresh.equals(1)):
            for _, place, llr in moves(loads, turn):
                work[place] = llr
            for edge in loop(reads.length):
                out_on_edges[turn * own.edges_by_turn + edge * edge_step] = Short.of(0)
        with when(own.is_fresh.equals(0)):
            for bit, place, llr in moves(loads, turn):
                work[place] = llr + out_to_bits[bit]
        running = Cell(Short.of(-1))
        for _ in loop(own.iterations):
            with when(running.value.is_negative_in_any_lane()):
                for layer in loop(layers.length // 3):
                    update(layer, turn, running.value)
                running.value = still_running(running.value)
        for bit, place, llr in moves(stores, turn):
            out_to_bits[bit] = (work[place] - llr).within(Short.of(_SUREST_MESSAGES * STEPS))
        out_running[turn * lanes] = running.value


def _of_their_xor(first: Short, second: Short) -> Short:
    """Gives the magnitude of the LLR of two bits' XOR, from their own, within 0.14 nats.

    It is the smaller one, less log(1 + e^-gap) as a straight line of slope 1/4, and at least half the smaller one.
    Written with means, that takes five instructions.
    """
    least = first.smaller(second)
    return least.mean(least.smaller(first.mean(second).beyond(_REACH)))


def _of_all(sizes: Sequence[Short]) -> Short:
    """Combines halves, and their halves. In a chain, the small share of each sure bit would be rounded away."""
    half = len(sizes) // 2
    return _of_their_xor(_of_all(sizes[:half]), _of_all(sizes[half:])) if half else sizes[0]


def _of_the_others(sizes: Sequence[Short], *outside: Short) -> Iterator[Short]:
    """Yields for each magnitude what all the others make. The compiler works each half out only once."""
    if not (half := len(sizes) // 2):
        yield from outside
        return
    for own, other in (sizes[:half], sizes[half:]), (sizes[half:], sizes[:half]):
        yield from _of_the_others(own, _of_all([*outside, _of_all(other)]))


def _messages(llrs: Sequence[Short], surest: Short) -> Iterator[Short]:
    """Yields the messages from a check of three bits or more to each of them, given the `llrs` that they send it."""
    first, *inner, last = map(abs, llrs)
    signs = _odd_are_positive(llrs)  # a message is positive, for a 1, if an odd number of the other LLRs are
    for llr, size in zip(llrs, _of_the_others([first.smaller(surest), *inner, last.smaller(surest)]), strict=True):
        yield size.with_sign_of(signs ^ llr)


def _odd_are_positive(llrs: Sequence[Short]) -> Short:
    """Gives a number that is negative if an odd number of the LLRs are not."""
    return fold(xor, llrs) ^ -(len(llrs) % 2)
