"""`code: nr-ldpc`: 5G's code blocks, rate-matched from the circular buffer."""

from __future__ import annotations

import logging
import math
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import lru_cache
from typing import ClassVar

import numpy as np

from ...arrays import Bits, Indices, Soft
from ...config.registry import register
from ...errors import InputError
from ..code import Code, Extrinsic
from ..interleaver import gather
from .block import ITERATIONS, CodeBlock
from .graph import MOST_INFO_BITS, UNSENT_COLUMNS, LiftedGraph
from .layered import Messages
from .splitting import SplitFrame

_RATES = Fraction(1, 40), Fraction(19, 20)  # 5G's tables of modulation and coding go from 30/1024 to 948/1024
_SPLIT_BITS = MOST_INFO_BITS[2] - 24  # section 5.2.2, which leaves room for a CRC in each block
UNSPLIT = "nr-ldpc:unsplit"


@register("nr-ldpc")
@dataclass(frozen=True)
class NrLdpcCode(Code):
    """It is 5G's LDPC code. The frame's length and the rate choose the base graph, unless named, as in `nr-ldpc:1`.

    The lowest rates take base graph 2, and a frame that is too long for that is split, unless the code `is_unsplit`.
    """

    takes_ratios: ClassVar[bool] = True
    stops_early: ClassVar[bool] = True
    passes: ClassVar[int] = CodeBlock.passes

    base_graph: int | None = None
    exact_rate: Fraction = Fraction(1, 2)
    is_unsplit: bool = False
    redundancy_version: int = 0

    @classmethod
    def parse(cls, argument: str) -> NrLdpcCode:
        if argument not in ("", "1", "2", "unsplit"):
            raise InputError(
                f"allowed: nr-ldpc, {UNSPLIT}, or with its base graph nr-ldpc:1 or nr-ldpc:2; code_rate sets its rate"
            )
        return cls(int(argument) if argument.isdigit() else None, is_unsplit=argument == "unsplit")

    @property
    def rate(self) -> float:
        return float(self.exact_rate)

    def at_rate(self, rate: Fraction) -> NrLdpcCode:
        if not _RATES[0] <= rate <= _RATES[1]:
            raise InputError(f"nr-ldpc has no such rate; allowed: {_RATES[0]} to {_RATES[1]}")
        return replace(self, exact_rate=rate)

    def length(self, info_bits: int) -> int:
        return self.block(info_bits).length(info_bits)

    def block(self, info_bits: int) -> NrBlock | SplitFrame:
        """Gives the code for one length of frame."""
        if not self.splits(info_bits):
            return _block(self, info_bits, math.ceil(info_bits / self.exact_rate))
        count, length = -(-info_bits // _SPLIT_BITS), math.ceil(info_bits / self.exact_rate)
        return SplitFrame(_block(self, -(-info_bits // count), -(-length // count)), count, info_bits, length)

    def splits(self, info_bits: int) -> bool:
        is_free = self.base_graph is None and not self.is_unsplit
        return is_free and self.exact_rate <= Fraction(1, 4) and MOST_INFO_BITS[2] < info_bits <= MOST_INFO_BITS[1]

    def encode(self, bits: Bits) -> Bits:
        return self.block(len(bits)).encode(bits)

    def decode(self, channel: Soft, prior: Soft | None = None, *, code_bits: bool = False) -> Extrinsic:
        return self.block_of(channel).decode(channel, prior, code_bits=code_bits)

    def resume(
        self, channel: Soft, prior: Soft | None, state: Messages | None, *, code_bits: bool = False
    ) -> tuple[Extrinsic, Messages]:
        return self.block_of(channel).resume(channel, prior, state, code_bits=code_bits)

    def block_of(self, channel: Soft) -> NrBlock | SplitFrame:
        return _block_of_length(self, len(channel))


@lru_cache(maxsize=64)
def _block_of_length(code: NrLdpcCode, length: int) -> NrBlock | SplitFrame:
    info_bits = math.floor(length * code.exact_rate)
    if not info_bits or code.length(info_bits) != length:
        raise InputError(f"{length} code bits do not make a frame of nr-ldpc at the rate {code.exact_rate}")
    return code.block(info_bits)


@lru_cache(maxsize=64)
def _block(code: NrLdpcCode, info_bits: int, length: int) -> NrBlock:
    # Section 7.2.2, whose sizes leave out a CRC of 16 bits.
    suits_the_second = info_bits <= 308 or (info_bits <= MOST_INFO_BITS[2] and code.exact_rate <= Fraction(67, 100))
    base_graph = code.base_graph or (2 if suits_the_second else 1)
    if info_bits > (most := MOST_INFO_BITS[base_graph]):
        raise InputError(
            f"info_bits: {info_bits} is too long for base graph {base_graph} of nr-ldpc; the limit is {most}"
        )
    graph = LiftedGraph(base_graph, info_bits)
    sent = np.resize(np.roll(graph.circular_buffer, -graph.version_starts[code.redundancy_version]), length)
    if not code.redundancy_version and not graph.can_fill_in(sent, ITERATIONS):
        logging.getLogger(__name__).warning(
            "nr-ldpc sends too little parity to decode %d bits at code_rate: %s, even with no noise; lower the rate.",
            *(info_bits, code.exact_rate),
        )
    return NrBlock(graph, sent)


class NrBlock(CodeBlock):
    """It is one of 5G's code blocks, with only as many rows of the lifted `graph` as its `sent` bits need."""

    def __init__(self, graph: LiftedGraph, sent: Indices) -> None:
        super().__init__(graph.tanner(graph.rows_for(sent)), sent)
        self.graph = graph

    def extended(self, more: int) -> NrBlock:
        """Gives the block that sends that many more bits: the columns that are never sent, and then new parity."""
        unsent = np.arange(min(UNSENT_COLUMNS * self.graph.lifting, self.graph.info_bits), dtype=np.int32)
        following = np.resize(self.graph.circular_buffer, len(self.sent) + more)[len(self.sent) :]
        return NrBlock(self.graph, np.concatenate([self.sent, unsent, following])[: len(self.sent) + more])

    def encode(self, bits: Bits) -> Bits:
        return gather(self.graph.encode(bits, len(self.tanner.layers)), self.sent)
