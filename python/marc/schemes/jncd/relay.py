"""A source's frames as the relay's strategy sees them, with the error probability that `relay_error` asks for."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ...arrays import Bits, Flags, Reals, Soft
from ...coding.code import Extrinsic
from ...coding.convolutional import ConvolutionalCode
from ...coding.crc import crc_passes
from ...coding.soft import combine, decide, least_confidence
from ...coding.uncoded import Uncoded
from ...decoding.observations import Observation
from ...decoding.stopping import some_frames
from ...errors import InputError
from ...kernels import in_whole_lanes, put_frames
from ...relaying import error_probability as formulas
from ...relaying.strategy import Decision
from ..time_division.at_relay import CodeBitsAtRelay
from .settings import JncdScenario

_NEARLY = 0.999  # of the clip. If every bit is that sure, a second decoding cannot make it surer


@dataclass(frozen=True)
class JncdAtRelay(CodeBitsAtRelay):
    """Under Algorithm 1 its decisions are on information bits."""

    refine: Callable[[Observation, Soft | None], Observation] | None  # demaps again, given a prior on the code bits
    settings: JncdScenario

    def decode(self) -> Decision:
        soft, refines = self.observation.soft, self.refine is not None
        if refines and self.codec.code.stops_early and self.crc_bits:
            found, _ = self.codec.resume(soft, None, None, code_bits=True)  # most frames pass after a few iterations
        else:
            found = self.codec.decode(soft, code_bits=refines or self.settings.algorithm == 2)
        posterior, info = self._posterior(soft, found), found.info
        if refines:
            doubtful = self._doubtful(posterior, info)
            if doubtful.all():
                posterior, info = self._decoded_again(self.observation, found.code)
            elif doubtful.any():
                frames = in_whole_lanes(np.flatnonzero(doubtful))
                again = self._decoded_again(*some_frames((self.observation, found.code), frames))
                posterior, info = np.ascontiguousarray(posterior), np.ascontiguousarray(info)
                for first, second in zip((posterior, info), again, strict=True):
                    put_frames(first, frames, second)
        return self._decision(posterior, info)

    def _posterior(self, soft: Soft, found: Extrinsic) -> Soft:
        return combine(soft, found.code) if self.settings.algorithm == 2 else found.info

    def _doubtful(self, posterior: Soft, info: Soft) -> Flags:
        """Flags the frames that may gain from a better estimate of the channel."""
        if not self.crc_bits:
            return np.ones(info.shape[1], bool)
        failed = ~crc_passes(decide(info), self.crc_bits)
        if self.codec.code.stops_early:
            return failed
        return failed | (least_confidence(posterior) < _NEARLY * self.codec.clip.nats)

    def _decoded_again(self, received: Observation, extrinsic: Soft) -> tuple[Soft, Soft]:
        soft = (self.refine(received, extrinsic) if self.refine else received).soft
        found = self.codec.decode(soft, code_bits=self.settings.algorithm == 2)
        return self._posterior(soft, found), found.info

    def _reencoded(self, info: Soft | None) -> Bits:
        return decide(info) if self.settings.algorithm == 1 and info is not None else super()._reencoded(info)

    def demodulate(self) -> Decision:
        if self.settings.algorithm == 1:
            raise InputError(f"relay: {self.settings.relay} demodulates, which needs algorithm: 2")
        if self.settings.sends_redundancy:
            raise InputError(
                f"relay: {self.settings.relay} demodulates, and so knows only the bits that were sent; "
                "allowed: relay_redundancy: false"
            )
        return self._decision((self.refine(self.observation, None) if self.refine else self.observation).soft, None)

    def _error_probability(self, posterior: Soft) -> Reals:
        settings = self.settings
        if settings.relay_error == "blind" or not settings.has_pe:
            return np.zeros(posterior.shape[1], np.float32)
        if settings.relay_error == "formula" and settings.has_error_formula:
            is_uncoded = settings.algorithm == 2 or isinstance(self.codec.code, Uncoded)
            return self._code_bit_formula() if is_uncoded else self._info_bit_formula()
        return super()._error_probability(posterior)

    @property
    def _has_fast_rayleigh_fading(self) -> bool:
        """The paper has formulas in the mean SNR for that. Other fading goes by the gains that the frame met."""
        keys = self.settings
        return keys.fading == "fast" and not (keys.rician_k or keys.nakagami_m or keys.links)

    def _code_bit_formula(self) -> Reals:
        if self._has_fast_rayleigh_fading:
            return formulas.code_bit_error_fast_fading(self.frame.constellation, self.snr)
        return formulas.code_bit_error(self.frame.constellation, self.observation.estimate.snrs())

    def _info_bit_formula(self) -> Reals:
        code, constellation = self.codec.code, self.frame.constellation
        assert isinstance(code, ConvolutionalCode)
        if self._has_fast_rayleigh_fading:
            return formulas.info_bit_error_fast_fading(code.trellis, constellation, self.snr)
        snrs = self.observation.estimate.snrs()
        if self.settings.fading == "fast":
            return formulas.info_bit_error(code.trellis, constellation, snrs, block_symbols=1)
        block_symbols = len(self.frame.data_rows) // self.settings.blocks
        if len(snrs) != self.settings.blocks:  # a radio's are by symbol
            snrs = np.array([block.mean(axis=0) for block in np.array_split(snrs, self.settings.blocks)])
        return formulas.info_bit_error(code.trellis, constellation, snrs, block_symbols)
