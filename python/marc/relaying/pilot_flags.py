"""Says in a frame's own pilots which sources it includes.

Each pair of sources has an equal share of every block's pilots. From one of those to the next, the phase advances by
a quarter turn if the first is left out, and by a half turn more if the second is. Over four pilots those patterns are
orthogonal, so they can be told apart before the gain is known.
"""

import numpy as np

from ..arrays import Flags, Indices, Samples
from ..channel.signals import Reception
from ..modem.demapper import LEAST_NOISE
from ..modem.frame import Frame

LEAST_PILOTS = 4
_LOG_PRIORS = np.log([0.9, 0.045, 0.045, 0.01])[:, None]  # of the four patterns


def pairs_of(sources: int) -> int:
    return -(-sources // 2)


def mark_pilots(frame: Frame, symbols: Samples, included: Flags) -> None:
    for pair, own in enumerate(_shares(frame, len(included))):
        left_out = ~included[2 * pair : 2 * pair + 2]
        symbols[frame.pilot_rows[own]] *= _patterns(len(own))[:, 2 ** np.arange(len(left_out)) @ left_out]


def read_pilots(frame: Frame, heard: Reception, sources: int) -> tuple[Samples, Flags]:
    """Gives the samples as if their pilots had no pattern, and the flags by source and frame."""
    plain, flags = heard.samples.reshape(-1, frame.length, len(heard.noise)).copy(), []
    for pair, own in enumerate(_shares(frame, sources)):
        rows, patterns = frame.pilot_rows[own], _patterns(len(own))[:, : 2 ** min(sources - 2 * pair, 2)]
        pilots = plain[:, rows] * frame.pilots[own, None]
        if len(heard.gains):  # a radio's
            scores = 2 * (patterns.conj().T @ (pilots[0] * heard.gains[rows].conj())).real
        else:  # each block has a gain of its own at each antenna, which is not known
            blocks = frame.gain_of_row[rows] == np.arange(frame.gains)[:, None]
            weights = blocks / np.sqrt(blocks.sum(axis=1, keepdims=True))
            sums = (weights[:, None] * patterns.conj().T) @ pilots[:, None]
            scores = (np.abs(sums) ** 2).sum(axis=(0, 1))
        found = (scores / np.maximum(heard.noise, LEAST_NOISE, dtype=float) + _LOG_PRIORS[: len(scores)]).argmax(axis=0)
        plain[:, rows] *= patterns[:, found].conj()
        flags += [found & 1 == 0, found & 2 == 0]
    return plain.reshape(heard.samples.shape), np.array(flags[:sources])


def _shares(frame: Frame, sources: int) -> list[Indices]:
    """Lists each pair's pilots, by their numbers among all the frame's."""
    blocks = frame.gain_of_row[frame.pilot_rows]
    pair = (np.arange(len(blocks)) - np.searchsorted(blocks, blocks)) * pairs_of(sources) // np.bincount(blocks)[blocks]
    return [np.flatnonzero(pair == number).astype(np.int32) for number in range(pairs_of(sources))]


def _patterns(pilots: int) -> Samples:
    """Gives the phases by pilot and pattern."""
    quarter_turns = np.outer(np.arange(pilots), np.arange(4))
    return np.asarray(np.array([1, 1j, -1, -1j], np.complex64).take(quarter_turns, mode="wrap"))
