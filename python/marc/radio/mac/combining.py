"""The bursts of several nodes for one radio, which takes them only in order of time."""

import bisect
import math

import numpy as np

from ..receiving.tracking import HOLD_SAMPLES
from ..waveforms.waveform import GUARD
from .timed import TimedBurst


class BurstCombiner:
    """It sorts bursts, and adds those that overlap. It gives them with a column for each of the radio's `channels`."""

    def __init__(self, channels: int) -> None:
        self._channels, self._free_from = channels, -math.inf
        self._waiting: list[tuple[TimedBurst, int]] = []

    def __len__(self) -> int:
        return len(self._waiting)

    def add(self, burst: TimedBurst, channel: int) -> bool:
        """Takes a burst for a channel. It gives False if that is too late, since a later one has gone already."""
        if burst.time < self._free_from - HOLD_SAMPLES:  # the clock was set back
            self._free_from, self._waiting = -math.inf, []
        if is_in_time := burst.time >= self._free_from:
            bisect.insort(self._waiting, (burst, channel), key=lambda own: own[0].time)
        return is_in_time

    def take(self, promised: float) -> TimedBurst | None:
        """Gives the next burst, if the nodes have `promised` that none of theirs will start before it or with it."""
        if not self._waiting or (start := self._waiting[0][0].time) + GUARD > promised:
            return None
        together, end = [], start + 1
        while self._waiting and self._waiting[0][0].time < end:
            together.append(own := self._waiting.pop(0))
            end = max(end, own[0].time + len(own[0].samples))
        samples, self._free_from = np.zeros((end - start, self._channels), np.complex64), end
        for burst, channel in together:
            samples[burst.time - start :][: len(burst.samples), channel] += burst.samples
        return TimedBurst(start, samples)
