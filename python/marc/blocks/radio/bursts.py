"""Timed bursts in a stream, as a USRP sink with a length tag takes them."""

from collections import deque
from typing import Any

import numpy as np
import pmt

from ...arrays import Array, Samples
from ...errors import InputError
from ...radio.mac.timed import TimedBurst
from ...radio.waveforms.antennas import by_antenna
from . import usrp_tags as tags


class BurstReader:
    def __init__(self, sample_rate: float, port: int = 0) -> None:
        self._rate, self._port = sample_rate, port
        self._parts: list[Samples] = []
        self._time = self._lacking = 0

    def read(self, block: Any, samples: Samples) -> tuple[int, TimedBurst | None]:
        """Gives the number of input samples that `block` is to consume, and the burst that they complete, if any."""
        if not self._lacking:
            lengths = block.get_tags_in_window(self._port, 0, len(samples), tags.LENGTH)
            if between := lengths[0].offset - block.nitems_read(self._port) if lengths else len(samples):
                return between, None
            times = block.get_tags_in_window(self._port, 0, 1, tags.TX_TIME)
            if not times:
                raise InputError("a burst has no tx_time tag; allowed: only timed bursts")
            self._time, self._lacking = tags.tagged_time(times[0].value, self._rate), pmt.to_long(lengths[0].value)
            if self._lacking < 1:
                raise InputError(f"a burst has {tags.LENGTH_TAG}: {self._lacking}; allowed: 1 sample and more")
        part = samples[: self._lacking].copy()
        self._parts.append(part)
        self._lacking -= len(part)
        if self._lacking:
            return len(part), None
        burst, self._parts = TimedBurst(self._time, np.concatenate(self._parts)), []
        return len(part), burst


class BurstWriter:
    """It writes the bursts that are `waiting`, which have a column for each output if there are several."""

    def __init__(self) -> None:
        self.waiting: deque[TimedBurst] = deque()
        self.written = 0  # of the first of them

    def write(self, block: Any, outputs: list[Array], sample_rate: float) -> int:
        """Gives the number of samples that it has put into the outputs of `block`. Its times count at this rate."""
        if not self.waiting:
            return 0
        (time, samples, _), first = self.waiting[0], block.nitems_written(0)
        if not self.written:
            block.add_item_tag(0, first, tags.TX_TIME, tags.time_tag(time, sample_rate))
            block.add_item_tag(0, first, tags.LENGTH, pmt.from_long(len(samples)))
            block.add_item_tag(0, first, tags.TX_SOB, pmt.PMT_T)
        part = samples[self.written : self.written + min(map(len, outputs))]
        for items, own in zip(outputs, by_antenna(part), strict=True):
            items[: len(own)] = own
        self.written = (self.written + len(part)) % len(samples)
        if not self.written:
            block.add_item_tag(0, first + len(part) - 1, tags.TX_EOB, pmt.PMT_T)
            self.waiting.popleft()
        return len(part)
