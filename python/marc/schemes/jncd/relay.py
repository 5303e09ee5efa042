"""The relay: it decides on both sources' bits, XORs them, errors and all, and says how often it may be wrong."""

from collections.abc import Sequence

import numpy as np

from ...arrays import Bits, Flags, Reals, Soft
from ...channel.signals import Transmission
from ...coding.codes import parse_code
from ...coding.soft import decide, error_probability
from ...modem.frame import Frame
from ...network import error_probability as formulas
from ..two_source import RELAY, SOURCES, Estimate, Observation, code_bit_beliefs
from .mixing import Mixer
from .refinement import Refiner
from .settings import JncdScenario


class Relay:
    def __init__(self, settings: JncdScenario, frames: Sequence[Frame], mixer: Mixer, refiner: Refiner) -> None:
        self._settings = settings
        self._code = parse_code(settings.code)
        self._frame = frames[RELAY]
        self._mixer = mixer
        self._refiner = refiner

    def forward(self, heard: Sequence[Observation], carried: Flags | None = None) -> Transmission:
        """The data symbols, with Pe beside them. A source that is not `carried` counts as zeros."""
        included = np.ones((2, 1), bool) if carried is None else carried
        beliefs = [self._believe(source, heard[source]) for source in SOURCES]
        mixed = self._mixer.mix(*(decide(beliefs[s]) & included[s] for s in SOURCES))
        if self._settings.relay_error == "genie":
            error = self._true_error(heard, mixed)
        else:
            errors = [self._own_error(heard[s].estimate, beliefs[s]) * included[s] for s in SOURCES]
            error = formulas.either_wrong(*errors)
        codewords = self._code.encode(mixed) if self._settings.algorithm == 1 else mixed
        return Transmission.of(self._frame.map(codewords), np.minimum(error, 0.5))

    def _believe(self, source: int, heard: Observation) -> Soft:
        """Posteriors of the bits that get mixed."""
        decodes, clip = self._settings.relay == "df", self._settings.clip
        if self._refiner.active:
            extrinsic = clip.decode(self._code, heard.soft, code_bits=True).code if decodes else None
            heard = self._refiner.refine(source, heard, extrinsic)
        if self._settings.algorithm == 1:
            return clip.decode(self._code, heard.soft).info
        return code_bit_beliefs(self._code, self._settings, heard.soft)

    def _true_error(self, heard: Sequence[Observation], mixed: Bits) -> Reals:
        truth = self._mixer.mix(*(heard[s].estimate.side.astype(np.uint8) for s in SOURCES))
        return np.asarray((mixed != truth).mean(axis=0))

    def _own_error(self, estimate: Estimate, belief: Soft) -> Reals:
        settings, constellation, trellis = self._settings, self._frame.constellation, self._code.trellis
        if settings.relay_error == "blind" or not settings.reports:
            return np.zeros_like(estimate.noise)
        if settings.relay_error == "posterior":
            return error_probability(belief)
        if settings.fading == "fast":
            mean_snr = estimate.snrs().mean(axis=0)
            if settings.algorithm == 1:
                return formulas.info_bit_error_fast_fading(trellis, constellation, mean_snr)
            return formulas.code_bit_error_fast_fading(constellation, mean_snr)
        if settings.algorithm == 1:
            block_symbols = len(self._frame.data_rows) // settings.blocks
            return formulas.info_bit_error(trellis, constellation, estimate.snrs(), block_symbols)
        return formulas.code_bit_error(constellation, estimate.snrs())
