"""Soft decoding of any LDPC code, from its Tanner graph and the list of the bits that are sent."""

from functools import cached_property
from typing import ClassVar

import numpy as np
from numpy.typing import DTypeLike

from ...arrays import Array, Indices, Soft
from ...errors import InputError
from ...kernels import LANES, empty, in_whole_lanes
from ..code import Code, Extrinsic
from .evidence import Evidence, RateMatching, rate_matching
from .exchange import Exchange
from .layered import LayeredDecoder, Messages
from .tanner import TannerGraph

ITERATIONS = 32  # of `decode`, at most
_ITERATIONS_AT_ONCE = 4  # of `resume`
_BITS_AT_ONCE = 400_000  # so that they stay in the cache


class CodeBlock(Code):
    """It decodes frames of one length. Its codeword is any list of the graph's bits, which may repeat."""

    takes_ratios: ClassVar[bool] = True
    stops_early: ClassVar[bool] = True
    passes: ClassVar[int] = ITERATIONS // _ITERATIONS_AT_ONCE

    def __init__(self, tanner: TannerGraph, sent: Indices) -> None:
        self.tanner, self.sent = tanner, sent

    @property
    def rate(self) -> float:
        return self.tanner.info_bits / len(self.sent)

    def length(self, info_bits: int) -> int:
        return len(self.sent)

    def decode(self, channel: Soft, prior: Soft | None = None, *, code_bits: bool = False) -> Extrinsic:
        found = self._for_results(channel, prior, code_bits, channel.dtype)
        self._decode(channel, prior, Exchange.of(channel), found)
        return found

    def decode_llrs(self, channel: Array, prior: Array | None, limit: float) -> Extrinsic:
        """Does what `decode` does with code bits, but from and to a user's LLRs, which it limits to so many nats."""
        found = self._for_results(channel, prior, True, np.float64)
        self._decode(channel, prior, Exchange(False, limit), found)
        return found

    def resume(
        self, channel: Soft, prior: Soft | None, state: Messages | None, *, code_bits: bool = False
    ) -> tuple[Extrinsic, Messages]:
        found, decoder = self._for_results(channel, prior, code_bits, channel.dtype), self._decoder
        frames, evidence = channel.shape[1], Evidence(decoder, self._matching, channel, prior, Exchange.of(channel))
        if state is not None and evidence.inputs.shape[-1] > frames:
            state = Messages._make(own.take(in_whole_lanes(np.arange(frames)), axis=-1) for own in state)
        state = decoder.iterate(evidence.inputs, _ITERATIONS_AT_ONCE, state, evidence.surest)
        evidence.give_out(state.to_bits, *found)
        return found, Messages._make(np.ascontiguousarray(own[..., :frames]) for own in state)

    @cached_property
    def _decoder(self) -> LayeredDecoder:
        return LayeredDecoder(self.tanner)

    @cached_property
    def _matching(self) -> RateMatching:
        return rate_matching(self.tanner, self.sent)

    def _for_results(self, channel: Array, prior: Array | None, code_bits: bool, dtype: DTypeLike) -> Extrinsic:
        if len(channel) != len(self.sent) or (prior is not None and len(prior) != self.tanner.info_bits):
            raise InputError(f"{len(channel)} code bits and their priors do not make a frame of this LDPC code")
        return Extrinsic(
            *(empty((rows, channel.shape[1]), dtype) for rows in (self.tanner.info_bits, len(channel) * code_bits))
        )

    def _decode(self, channel: Array, prior: Array | None, exchange: Exchange, found: Extrinsic) -> None:
        decoder = self._decoder
        width = LANES * (max(_BITS_AT_ONCE // self.tanner.bits // LANES, 1) | (not decoder.layout.lifting))
        for first in range(0, channel.shape[1], width):
            part = np.s_[:, first : first + width]
            evidence = Evidence(
                decoder, self._matching, channel[part], None if prior is None else prior[part], exchange
            )
            evidence.give_out(self._to_the_end(evidence), found.info[part], found.code[part])

    def _to_the_end(self, evidence: Evidence) -> Array:
        """Gives the messages to the bits. Where lanes are frames, it twice gives finished frames' lanes to others."""
        decoder, inputs = self._decoder, evidence.inputs
        if decoder.layout.lifting:
            return decoder.iterate(inputs, ITERATIONS, None, evidence.surest, resumes=False).to_bits
        messages = decoder.iterate(inputs, _ITERATIONS_AT_ONCE, None, evidence.surest)
        to_bits, frames, done = messages.to_bits, np.arange(inputs.shape[1]), _ITERATIONS_AT_ONCE
        while done < ITERATIONS and not messages.is_codeword.all():
            left = in_whole_lanes(np.flatnonzero(messages.is_codeword == 0))
            frames, messages = frames[left], Messages._make(array.take(left, axis=-1) for array in messages)
            more = min(2 * done, ITERATIONS - done)
            messages = decoder.iterate(inputs.take(frames, axis=1), more, messages, evidence.surest)
            to_bits[:, frames], done = messages.to_bits, done + more
        return to_bits
