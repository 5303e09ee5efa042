"""Says in a frame's own pilots which sources it includes, at no cost in air time.

From one pilot to the next, the phase advances by a quarter turn if source 1 is left out, and by a half turn more if
source 2 is. Over four pilots those patterns are orthogonal, so they can be told apart before the gain is known.
"""

import numpy as np

from ..arrays import Flags, Reals, Samples
from ..modem.demapper import LEAST_NOISE
from ..modem.frame import Frame

LEAST_PILOTS = 4
_LOG_PRIORS = np.log([0.9, 0.045, 0.045, 0.01])[:, None]  # of the four patterns


def mark_pilots(frame: Frame, symbols: Samples, included: Flags) -> None:
    symbols[frame.pilot_rows] *= _patterns(frame)[:, ~included[0] + 2 * ~included[1]]


def read_pilots(frame: Frame, samples: Samples, noise: Reals, radio_gains: Samples) -> tuple[Samples, Flags]:
    """The samples as if their pilots had no pattern, and the flags by source and frame."""
    rows, patterns = frame.pilot_rows, _patterns(frame)
    pilots, noise = samples[rows] * frame.pilots[:, None], np.maximum(noise, LEAST_NOISE, dtype=float)
    if len(radio_gains):
        scores = 2 * (patterns.conj().T @ (pilots * radio_gains[rows].conj())).real / noise
    else:  # each block has a gain of its own, which is not known
        blocks = frame.gain_of_row[rows] == np.arange(frame.gains)[:, None]
        sums = np.einsum(
            "bp,pk,pf->bkf", blocks / np.sqrt(blocks.sum(axis=1, keepdims=True)), patterns.conj(), pilots, optimize=True
        )
        scores = (np.abs(sums) ** 2).sum(axis=0) / noise
    found = (scores + _LOG_PRIORS).argmax(axis=0)
    plain = samples.copy()
    plain[rows] *= patterns[:, found].conj()
    return plain, np.array([found & 1 == 0, found & 2 == 0])


def _patterns(frame: Frame) -> Samples:
    """By pilot and pattern."""
    quarter_turns = np.outer(np.arange(len(frame.pilot_rows)), np.arange(4))
    return np.asarray(np.array([1, 1j, -1, -1j], np.complex64).take(quarter_turns, mode="wrap"))
