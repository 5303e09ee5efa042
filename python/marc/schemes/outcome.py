"""What an engine reports of a batch of cycles."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..arrays import Array, Bits, Flags, Reals
from ..coding.crc import crc_passes
from ..kernels import BitRows, Cell, Word, WordRows, kernel, loop


class Outcome(NamedTuple):
    wrong_bits: Array  # by source and cycle
    cycles_per_trial: int = 1  # successive cycles that share their fades, and so count as one observation
    weights: Reals | None = None  # for each trial, under importance sampling
    undelivered: Flags | None = None  # with feedback: the frames that never passed their CRC, even if only it is wrong
    usage: Reals | None = None  # with feedback: the rows of a `Usage`

    @staticmethod
    def compare(payloads: Bits, decisions: Bits, usage: Reals | None = None) -> Outcome:
        """Counts wrong bits, but not those of a CRC."""
        wrong_bits = np.array([_differences(*own) for own in zip(payloads, decisions, strict=True)])
        if usage is None:
            return Outcome(wrong_bits)
        passed = np.array([crc_passes(own, len(own) - payloads.shape[1]) for own in decisions])
        return Outcome(wrong_bits, undelivered=~passed, usage=usage)

    @staticmethod
    def joined(parts: Sequence[Outcome]) -> Outcome:
        """Joins the outcomes of successive cycles."""
        fields = zip(*parts, strict=True)
        return Outcome._make(np.hstack(own) if isinstance(own[0], np.ndarray) else own[0] for own in fields)

    @property
    def lost(self) -> Flags:
        """It flags the frames that did not arrive whole, by source and cycle."""
        return np.asarray(self.wrong_bits > 0 if self.undelivered is None else self.undelivered | (self.wrong_bits > 0))


def _differences(sent: Bits, decided: Bits) -> Array:
    """Counts, for each frame, the bits that were `sent` and are decided otherwise."""
    counts = np.empty(sent.shape[1], np.uint32)
    _count_differences(sent, decided, counts)
    return counts.view(np.int32)


@kernel
def _count_differences(sent: BitRows, decided: BitRows, out: WordRows) -> None:
    count = Cell(Word.of(0))
    for row in loop(sent.length):
        count.value += sent[row] ^ decided[row]
    out[0] = count.value
