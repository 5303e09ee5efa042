"""A source's frames as the relay's strategy sees them, with the error probability that `relay_error` asks for."""

from dataclasses import dataclass

import numpy as np

from ...arrays import Reals, Soft
from ...coding.convolutional import ConvolutionalCode
from ...errors import InputError
from ...modem.frame import Frame
from ...relaying import error_probability as formulas
from ...relaying.strategy import Decision
from ..two_source.at_relay import CodeBitsAtRelay
from .estimator import DecisionDirectedEstimator
from .settings import JncdScenario


@dataclass(frozen=True)
class JncdAtRelay(CodeBitsAtRelay):
    """Under Algorithm 1 its decisions are on information bits."""

    source: int
    frame: Frame
    estimator: DecisionDirectedEstimator
    settings: JncdScenario

    def decode(self) -> Decision:
        soft = self.observation.soft
        if self.estimator.active:
            soft = self.estimator.refine(
                self.source, self.observation, self.codec.decode(soft, code_bits=True).code
            ).soft
        if self.settings.algorithm == 2:
            return self._decoded(soft)
        info = self.codec.decode(soft).info
        return self._decision(info, info)

    def demodulate(self) -> Decision:
        if self.settings.algorithm == 1:
            raise InputError(f"relay: {self.settings.relay} demodulates, which needs algorithm: 2")
        refined = self.estimator.refine(self.source, self.observation, None) if self.estimator.active else None
        return self._decision((refined or self.observation).soft, None)

    def _error_probability(self, posterior: Soft) -> Reals:
        settings = self.settings
        if settings.relay_error == "blind":
            return np.zeros(posterior.shape[1], np.float32)
        if settings.relay_error == "formula" and settings.has_error_formula:
            return self._code_bit_formula() if settings.algorithm == 2 else self._info_bit_formula()
        return super()._error_probability(posterior)

    def _code_bit_formula(self) -> Reals:
        if self.settings.fading == "fast":
            return formulas.code_bit_error_fast_fading(self.frame.constellation, self.snr)
        return formulas.code_bit_error(self.frame.constellation, self.observation.estimate.snrs())

    def _info_bit_formula(self) -> Reals:
        code, constellation = self.codec.code, self.frame.constellation
        assert isinstance(code, ConvolutionalCode)
        if self.settings.fading == "fast":
            return formulas.info_bit_error_fast_fading(code.trellis, constellation, self.snr)
        block_symbols = len(self.frame.data_rows) // self.settings.blocks
        snrs = self.observation.estimate.snrs()
        if len(snrs) != self.settings.blocks:  # a radio's are by symbol
            snrs = np.array([block.mean(axis=0) for block in np.array_split(snrs, self.settings.blocks)])
        return formulas.info_bit_error(code.trellis, constellation, snrs, block_symbols)
