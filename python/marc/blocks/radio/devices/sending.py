"""What stands between nodes and a driver's sink: for several nodes or channels, another rate, or no timed bursts."""

import math
import time
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from gnuradio import blocks, gr

from ....arrays import Array
from ....radio.front_end.tuner import Band
from ....radio.front_end.upconverter import Upconverter, upconverted
from ....radio.mac.combining import BurstCombiner
from ....radio.mac.timed import TimedBurst
from ....radio.untimed.stream import UntimedStream
from ...base import Composite, Supervised, guarded
from ...keeping import owner_of
from ...wiring import Wiring
from ..bursts import BurstReader, BurstWriter
from ..drivers.chain import RfChain
from ..drivers.muting import mute, unmute
from ..transmitting import TransmittingBlock
from ..usrp_tags import ASYNC_MSGS

_NAP_SECONDS = 0.002
_RADIOS_BUFFER = 4096  # samples: a Pluto's driver keeps back what does not fill one
_USUAL_LEAD, _MOST_DEPTH = 0.15, 0.4  # seconds


class SharedSink(Composite):
    """It has the ports of a USRP sink, but an input for each node. Its `inner` block feeds the driver's `sink`."""

    def __init__(self, inner: "_SendingBlock", sink: Any, channels: int) -> None:
        super().__init__([gr.sizeof_gr_complex] * len(inner.channels), [])
        owner_of(self).note_stock_blocks([sink])  # so that a node can mute it, and leave its messages when it ends
        for port in range(len(inner.channels)):
            self.connect((self, port), (inner, port))
        for port in range(channels):  # with a Copy, for the reason that `BufferedTransmitter` gives
            self.connect((inner, port), blocks.copy(gr.sizeof_gr_complex), (sink, port))
        self.message_port_register_hier_out("async_msgs")
        self.connect_own_port(inner if isinstance(inner, StreamBlock) else sink, "async_msgs", self, "async_msgs")


class _SendingBlock(Supervised, gr.basic_block):
    """It reads nodes' bursts. `channels` has the output for each input, and `band` describes the outputs."""

    is_part_of_a_radio = True

    def __init__(self, channels: Sequence[int], outputs: int, band: Band) -> None:
        gr.basic_block.__init__(self, "SharedSink", [np.complex64] * len(channels), [np.complex64] * outputs)
        self.set_tag_propagation_policy(gr.TPP_DONT)
        self.channels, self._outputs, self._band = channels, outputs, band
        self._nodes: list[TransmittingBlock] = []

    def begin(self, wiring: Wiring, resumed: bool) -> None:
        self._nodes = [own for own in wiring.upstream(self) if isinstance(own, TransmittingBlock)]
        self._counts = [
            next((own.node.counts for own in wiring.upstream(self, port) if own in self._nodes), Counter[str]())
            for port in range(len(self.channels))
        ]
        self._readers_of_bursts = [BurstReader(self._band.tuned_rate, port) for port in range(len(self.channels))]

    def end(self, finished: bool) -> None:
        self._nodes = []  # a radio outlives its graph, and must not keep that alive

    def forecast(self, noutput_items: int, ninputs: int) -> list[int]:
        """Asks for no input, since GNU Radio cannot wait for any one of several. It naps when it has no work."""
        return [0] * ninputs

    def _read(self, input_items: list[Array]) -> Iterator[tuple[TimedBurst, int, Counter[str]]]:
        """Yields each burst that is now whole, with its output and its node's counts."""
        if not any(map(len, input_items)):
            self._nap()
        for port, (reader, items) in enumerate(zip(self._readers_of_bursts, input_items, strict=True)):
            while len(items):
                count, burst = reader.read(self, items)
                self.consume(port, count)
                items = items[count:]
                if burst:
                    yield burst, self.channels[port], self._counts[port]

    def _nap(self) -> None:
        time.sleep(_NAP_SECONDS)


class CombiningBlock(_SendingBlock):
    """It gives timed bursts in order. Each has all outputs, with zeros on those that have nothing to send."""

    def begin(self, wiring: Wiring, resumed: bool) -> None:
        super().begin(wiring, resumed)
        self._combiner, self._writer = BurstCombiner(self._outputs), BurstWriter()
        for own in self._nodes:
            own.shares_its_radio = len(self._nodes) > 1

    @guarded
    def general_work(self, input_items: list[Array], output_items: list[Array]) -> int:
        for burst, channel, counts in self._read(input_items):
            counts["late"] += not self._combiner.add(burst, channel)
        if not self._writer.waiting and self._combiner and (due := self._combiner.take(self._promised())):
            columns = [upconverted(own, self._band) for own in due.samples.T]
            self._writer.waiting.append(TimedBurst(due.time, np.stack(columns, axis=1)))
        return self._writer.write(self, output_items, self._band.tuned_rate)

    def _nap(self) -> None:
        if not self._writer.waiting:
            super()._nap()

    def _promised(self) -> float:
        """Gives the time before which no burst is still to come, once all that the nodes have made has been read."""
        marks = [own.watermark for own in self._nodes if own.shares_its_radio]
        known, read = [own for own in marks if own], sum(map(self.nitems_read, range(len(self.channels))))
        if len(known) < len(marks) or sum(own.samples for own in known) > read:
            return -math.inf
        return min((own.promised for own in known), default=math.inf)


class StreamBlock(_SendingBlock):
    """It gives every sample, for `transmitters` that have no timed bursts. Their receiver has to feed its `stream`."""

    def __init__(self, channels: Sequence[int], transmitters: list[RfChain], band: Band) -> None:
        super().__init__(channels, len(transmitters), band)
        self._transmitters = transmitters
        self.stream: UntimedStream | None = None
        self._step = max(round(_RADIOS_BUFFER / band.step), 1)
        for port in range(len(transmitters)):
            self.set_min_output_buffer(port, math.ceil(2 * _MOST_DEPTH * band.sample_rate / 8192 + 2) * 8192)
        self.message_port_register_out(ASYNC_MSGS)

    def begin(self, wiring: Wiring, resumed: bool) -> None:
        super().begin(wiring, resumed)
        rate, transmitters = self._band.tuned_rate, self._transmitters
        lead = min((own.node.lead for own in self._nodes), default=_USUAL_LEAD * rate)
        self._locks = self._underflows = 0
        self._upconverters = [Upconverter(self._band) for _ in transmitters]
        self.stream = UntimedStream(
            rate,
            len(transmitters),
            round(min(lead / 3, _MOST_DEPTH * rate)),
            lambda is_muted: (mute if is_muted else unmute)(transmitters),
            time.perf_counter,
            np.random.default_rng(),  # unseeded, so that no two radios have one probe
        )

    @guarded
    def general_work(self, input_items: list[Array], output_items: list[Array]) -> int:
        stream, step = self.stream, self._band.step
        assert stream is not None
        bursts = list(self._read(input_items))
        if (locks := sum(own.node.locks for own in self._nodes)) != self._locks:
            self._locks = locks
            if stream.is_sure:
                stream.doubt()  # a node's time has jumped, as it would if the receiver had lost samples
        stream.longest_lead = 2 * max((own.node.lead for own in self._nodes), default=stream.depth)
        for burst, channel, counts in bursts:
            stream.add(burst.time, burst.samples, channel, counts)
        room, taken = int(min(map(len, output_items)) / step) - 2, self._transmitters[0].block.nitems_read(0)
        samples, count = stream.samples(taken / step, self._step, room), 0
        for items, convert, own in zip(output_items, self._upconverters, samples, strict=True):
            count = len(converted := convert(own))
            items[:count] = converted
        before, self._underflows = self._underflows, stream.underflows
        for counts in self._counts:
            counts["underflows"] += self._underflows - before
        return count
