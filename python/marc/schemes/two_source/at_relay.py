"""A source's frames as a relay strategy sees them, in a scheme that network-encodes code bits."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from ...arrays import Flags, Reals, Soft
from ...coding.codec import Codec
from ...coding.crc import crc_passes
from ...coding.soft import combine, decide, error_probability
from ...errors import InputError
from ...relaying.strategy import Decision, SourceAtRelay
from .observations import Observation


@dataclass(frozen=True)
class CodeBitsAtRelay(SourceAtRelay):
    observation: Observation
    codec: Codec
    crc_bits: int

    @property
    def snr(self) -> Reals:
        return np.asarray(self.observation.estimate.snrs().mean(axis=0))

    def decode(self) -> Decision:
        return self._decoded(self.observation.soft)

    def demodulate(self) -> Decision:
        return self._decision(self.observation.soft, None)

    def _decoded(self, soft: Soft) -> Decision:
        """Each code bit from its posterior. Encoding again would turn one error of a recursive code into many."""
        info, code = self.codec.decode(soft, code_bits=True)
        return self._decision(combine(soft, code), info)

    def _decision(self, posterior: Soft, info: Soft | None) -> Decision:
        return Decision(decide(posterior), self._error_probability(posterior), partial(self._passes_crc, info))

    def _error_probability(self, posterior: Soft) -> Reals:
        return error_probability(posterior)

    def _passes_crc(self, info: Soft | None) -> Flags:
        if info is None or not self.crc_bits:
            raise InputError("a relay strategy can check a CRC only after decode(), and with crc_bits: 16 or 32")
        return crc_passes(decide(info), self.crc_bits)
