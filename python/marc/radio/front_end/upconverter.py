"""Brings a signal to a transmitter's own sample rate, and beside its centre. A `Tuner` undoes that."""

import numpy as np

from ...arrays import Samples
from ..filters import carrier
from ..waveforms.kinds import WIDEST_WAVEFORM
from .resampling import Resampler
from .tuner import Band

_FLUSH = 64  # zeros that push a burst's end out of the resampler


class Upconverter:
    """It takes one channel's samples at a `band`'s tuned rate, and gives them as that band has them."""

    def __init__(self, band: Band) -> None:
        self._band, self._count = band, 0
        self._resampler = None if band.step == 1 else Resampler(1 / band.step, WIDEST_WAVEFORM.half_band)

    def __call__(self, samples: Samples) -> Samples:
        out = self._resampler(samples) if self._resampler else samples
        if self._band.centre and out.any():
            out = out * carrier(self._band.centre / self._band.sample_rate, self._count, len(out))
        self._count += len(out)
        return out


def upconverted(burst: Samples, band: Band) -> Samples:
    """Converts one channel of a whole burst."""
    return Upconverter(band)(np.pad(burst, (0, _FLUSH)))[: round(len(burst) * band.step)]
