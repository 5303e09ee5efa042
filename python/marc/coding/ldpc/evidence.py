"""What the channel and a prior say of each bit of an LDPC code's graph, and how results leave their own share out."""

import itertools
from typing import NamedTuple

import numpy as np

from ...arrays import Array, Indices
from ...kernels import CLIP_NATS, in_whole_lanes
from .exchange import Exchange
from .layered import STEPS, SUREST_INPUT, LayeredDecoder
from .tanner import TannerGraph

_SURELY_ZERO = -SUREST_INPUT * STEPS
_MOST_RUNS = 128  # beyond which a list of bits is quicker


class RateMatching(NamedTuple):
    """It says which of a graph's bits a codeword has. Most come in long runs, which are slices here."""

    runs: list[tuple[slice, slice | Indices]]  # of the codeword, each with its bits
    unsent: list[slice | Indices]
    has_repeats: bool


def rate_matching(graph: TannerGraph, sent: Indices) -> RateMatching:
    counts = np.bincount(sent, minlength=graph.bits)
    has_repeats = bool(counts.max() > 1)
    return RateMatching(_runs(sent, has_repeats), [own for _, own in _runs(np.flatnonzero(counts == 0))], has_repeats)


def _runs(bits: Indices, has_repeats: bool = False) -> list[tuple[slice, slice | Indices]]:
    ends = [0, *(np.flatnonzero(np.diff(bits) != 1) + 1).tolist(), len(bits)]
    if not len(bits) or (len(ends) > _MOST_RUNS and not has_repeats):
        return [(slice(None), bits)]
    return [(slice(a, b), slice(int(bits[a]), int(bits[a]) + b - a)) for a, b in itertools.pairwise(ends)]


class Evidence:
    """It makes a `decoder`'s `inputs` from some frames' soft bits, and keeps the parts of that sum.

    Attributes:
        surest: The nats to which the decoder is to limit its inputs.
    """

    def __init__(
        self, decoder: LayeredDecoder, matching: RateMatching, channel: Array, prior: Array | None, exchange: Exchange
    ) -> None:
        self._decoder, self._matching, self._exchange, graph = decoder, matching, exchange, decoder.graph
        frames, self.surest = channel.shape[1], CLIP_NATS if exchange.limit == CLIP_NATS else SUREST_INPUT
        self.inputs = decoder.for_bits(frames if decoder.layout.lifting else len(in_whole_lanes(np.arange(frames))))
        decoder.by_bit(self.inputs)[:, frames:] = _SURELY_ZERO  # a codeword, which keeps no other lane waiting
        self._heard = inputs = decoder.by_bit(self.inputs)[:, :frames]
        for bits in [slice(None)] if matching.has_repeats else matching.unsent:
            inputs[bits] = 0
        self._own = self._llrs_of(channel) if matching.has_repeats else None
        for places, bits in matching.runs:
            if self._own is None:
                exchange.read(channel[places], inputs, bits)
            else:
                inputs[bits] = (inputs[bits] + self._own[places]).clip(_SURELY_ZERO, -_SURELY_ZERO)
        inputs[graph.info_bits : graph.first_parity] = _SURELY_ZERO
        self._prior = None if prior is None else self._llrs_of(prior)
        if self._prior is not None:
            self._heard = inputs[: graph.info_bits if self._own is None else None].copy(order="K")
            inputs[: graph.info_bits] += self._prior

    def give_out(self, to_bits: Array, info: Array, code: Array) -> None:
        """Writes extrinsic soft bits: of the information bits, and of the code bits if `code` has rows."""
        known, exchange = self._decoder.by_bit(to_bits)[:, : info.shape[1]], self._exchange
        exchange.write(known[: len(info)] + self._heard[: len(info)], slice(None), info)
        if len(code) and self._prior is not None:
            known = known.copy(order="K")
            known[: len(info)] += self._prior
        for places, bits in self._matching.runs if len(code) else ():
            if self._own is None:
                exchange.write(known, bits, code[places])
            else:
                total = known[bits].astype(np.int32) + self._heard[bits] - self._own[places]
                exchange.write(total.clip(-(2**15), 2**15 - 1).astype(np.int16), slice(None), code[places])

    def _llrs_of(self, soft: Array) -> Array:
        llrs = np.empty(soft.shape, np.int16, "F" if self._decoder.layout.lifting else "C")
        self._exchange.read(soft, llrs, slice(None))
        return llrs
