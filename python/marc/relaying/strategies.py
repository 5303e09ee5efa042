"""The shipped relay strategies."""

from collections.abc import Sequence

import numpy as np

from ..arrays import Bits
from ..config.registry import register
from .strategy import Decision, RelayReport, RelayStrategy, SourceAtRelay


def _errors_and_all(decisions: Sequence[Decision]) -> tuple[list[Bits], RelayReport]:
    return [decision.bits for decision in decisions], RelayReport(np.array([d.error_probability for d in decisions]))


@register("df")
class DecodeAndForward(RelayStrategy):
    selects = False

    def forward(self, sources: Sequence[SourceAtRelay]) -> tuple[list[Bits], RelayReport]:
        return _errors_and_all([source.decode() for source in sources])


@register("dmf")
class DemodulateAndForward(RelayStrategy):
    selects = False

    def forward(self, sources: Sequence[SourceAtRelay]) -> tuple[list[Bits], RelayReport]:
        return _errors_and_all([source.demodulate() for source in sources])
