"""A radio's receiver with a tuner behind it, for one that runs at another rate or has no mixer of its own."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pmt
from gnuradio import gr

from ....arrays import Array, Samples
from ....radio.front_end.clipping import is_clipped
from ....radio.front_end.tuner import Band, Tuner
from ....radio.untimed.stream import UntimedStream
from ....radio.waveforms.antennas import by_antenna, side_by_side
from ....radio.waveforms.kinds import WIDEST_WAVEFORM
from ...base import Composite, Supervised, guarded
from ...wiring import Wiring
from .. import usrp_tags as tags

_LONGEST_CALL = 1 << 15  # samples that it gives


class TunedSource(Composite):
    """It has the outputs of a driver's `source`, with the signal of that `band` at their centre and at its own rate.

    `stream` gives the stream of the same radio's transmitter, if that has no timed bursts and so must hear itself.
    """

    def __init__(
        self, source: Any, channels: int, band: Band, buffer: int, stream: Callable[[], UntimedStream | None]
    ) -> None:
        super().__init__([], [gr.sizeof_gr_complex] * channels)
        inner = _TuningBlock(channels, band, stream)
        for port in range(channels):
            inner.set_min_output_buffer(port, buffer)
            self.connect((source, port), (inner, port), (self, port))


class _TuningBlock(Supervised, gr.basic_block):
    is_part_of_a_radio = True

    def __init__(self, channels: int, band: Band, stream: Callable[[], UntimedStream | None]) -> None:
        gr.basic_block.__init__(self, "TunedSource", [np.complex64] * channels, [np.complex64] * channels)
        self.set_tag_propagation_policy(gr.TPP_DONT)
        self._band, self._stream = band, stream

    def begin(self, wiring: Wiring, resumed: bool) -> None:
        self._tuner = Tuner(self._band, WIDEST_WAVEFORM)
        self._waiting: Samples = np.empty(0, np.complex64)
        self._radio_time = 0
        self._offset: int | None = None  # from the tuner's time to the nodes'
        self._next_time: int | None = None  # as the nodes expect it
        self._has_slipped = False

    def forecast(self, noutput_items: int, ninputs: int) -> list[int]:
        return [0 if len(self._waiting) else 1] * ninputs

    @guarded
    def general_work(self, input_items: list[Array], output_items: list[Array]) -> int:
        if not len(self._waiting) and (count := min(*map(len, input_items), round(_LONGEST_CALL * self._band.step))):
            count, values = tags.leading_tags(self, count)
            self._tune(side_by_side([own[:count] for own in input_items]), values)
            self.consume_each(count)
        count = min(len(self._waiting), *map(len, output_items))
        for items, own in zip(output_items, by_antenna(self._waiting[:count]), strict=False):
            items[:count] = own
        self._waiting = self._waiting[count:]
        return count

    def _tune(self, samples: Samples, values: dict[str, Any]) -> None:
        band, stream, said = self._band, self._stream(), dict[Any, Any]()
        if "rx_time" in values:
            self._radio_time = tags.tagged_time(values["rx_time"], band.sample_rate)
        elif values and stream and self._offset is not None:
            stream.doubt()  # an overflow of unknown length
        if self._offset is None:
            self._offset = round(self._radio_time / band.step)
        time, self._waiting = self._tuner(self._radio_time, samples)
        time, self._radio_time = time + self._offset, self._radio_time + len(samples)
        if "rx_time" in values or time != self._next_time:
            said[tags.RX_TIME] = tags.time_tag(time, band.tuned_rate)
        if "rx_rate" in values and not (stream and self._next_time):  # or the nodes would count the overflow twice
            said[tags.RX_RATE] = pmt.from_double(band.tuned_rate)
        if "rx_freq" in values and not (stream and self._next_time):
            said[tags.RX_FREQ] = pmt.from_double(pmt.to_double(values["rx_freq"]) + band.centre)
        flags = {tags.RX_SLIP: self._has_slipped, tags.RX_CLIPPED: is_clipped(samples)}
        for port in range(len(by_antenna(samples))):
            for key, value in (said | {key: pmt.PMT_T for key, is_set in flags.items() if is_set}).items():
                self.add_item_tag(port, self.nitems_written(port), key, value)
        lost = stream.hear(time, self._waiting) if stream else 0
        self._next_time, self._offset, self._has_slipped = time + len(self._waiting), self._offset + lost, lost > 0
