"""What an engine reports of a batch of cycles."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..arrays import Array, Bits, Reals


class Outcome(NamedTuple):
    wrong_bits: Array  # by source and cycle
    cycles_per_trial: int = 1  # successive cycles that share their fades, and so count as one observation
    weights: Reals | None = None  # for each trial, under importance sampling

    @staticmethod
    def compare(payloads: Bits, decisions: Bits) -> Outcome:
        """Errors in a CRC do not count."""
        return Outcome((decisions[:, : payloads.shape[1]] ^ payloads).sum(axis=1, dtype=np.int32))
