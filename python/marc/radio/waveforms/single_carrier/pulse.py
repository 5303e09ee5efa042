"""The root-raised-cosine pulse."""

import numpy as np

from ....arrays import Reals
from ..waveform import SAMPLES_PER_SYMBOL

ROLL_OFF = 0.35
HALF_BAND = (1 + ROLL_OFF) / 2 / SAMPLES_PER_SYMBOL  # in cycles a sample
PULSE_REACH = 6 * SAMPLES_PER_SYMBOL  # samples on each side of a pulse's peak


def _root_raised_cosine() -> Reals:
    t = np.arange(-PULSE_REACH, PULSE_REACH + 1) / SAMPLES_PER_SYMBOL
    cosine_part = 4 * ROLL_OFF / np.pi * np.cos(np.pi * t * (1 + ROLL_OFF))
    pulse = ((1 - ROLL_OFF) * np.sinc(t * (1 - ROLL_OFF)) + cosine_part) / (1 - (4 * ROLL_OFF * t) ** 2)
    return np.asarray(pulse / np.linalg.norm(pulse), np.float32)


PULSE = _root_raised_cosine()  # of unit energy
