"""A radio node between a USRP source and sink: rx_time tags in, timed bursts out."""

import sys
import time
from collections import deque
from typing import Any

import numpy as np
import pmt
from gnuradio import gr
from gnuradio.gr.gateway import py_io_signature

from ...arrays import Array
from ...errors import InputError
from ...radio.mac.health import HealthReport
from ...radio.mac.nodes import Node, TimedBurst
from ..base import Supervised, guarded
from . import usrp_tags as tags

_BURSTS = pmt.intern("bursts")
_MOST_WAITING = 128


class NodeBlock(Supervised, gr.basic_block):
    """With `report_seconds`, it prints its counts that often. Each burst's measurements go to the port `bursts`."""

    def __init__(
        self, name: str, node: Node, out_sig: py_io_signature, sample_rate: float, report_seconds: float
    ) -> None:
        gr.basic_block.__init__(self, type(self).__name__, [np.complex64], out_sig)
        self.node, self.health, self.sample_rate = node, HealthReport(name, node), sample_rate
        self._report_seconds, self._reported = report_seconds, time.monotonic()
        self._device_time: int | None = None
        self.set_tag_propagation_policy(gr.TPP_DONT)
        self.message_port_register_out(_BURSTS)

    def forecast(self, noutput_items: int, ninputs: int) -> list[int]:
        return [1]

    def listen(self, samples: Array) -> list[TimedBurst]:
        """Consumes samples up to the next rx_time tag, each of which sets the clock anew."""
        count, first = len(samples), self.nitems_read(0)
        for tag in self.get_tags_in_window(0, 0, 1, tags.RX_RATE):
            if abs(pmt.to_double(tag.value) / self.sample_rate - 1) > 2e-5:
                raise InputError(
                    f"the radio runs at {pmt.to_double(tag.value):g} S/s, not {self.sample_rate:g}; set that rate"
                )
            self.sample_rate = pmt.to_double(tag.value)
        for tag in self.get_tags_in_window(0, 0, count, tags.RX_TIME):
            if tag.offset > first:
                count = min(count, tag.offset - first)
                continue
            tagged = tags.tagged_time(tag.value, self.sample_rate)
            if self._device_time is None or abs(tagged - self._device_time) > 1:
                self.node.counts["overflows"] += self._device_time is not None
                self._device_time = tagged
        bursts = self.node.feed(self._device_time or 0, samples[:count])
        self._device_time = (self._device_time or 0) + count
        self.consume(0, count)
        for burst in self.node.received if not pmt.is_null(self.message_subscribers(_BURSTS)) else ():
            self.message_port_pub(_BURSTS, pmt.to_pmt(burst.report._asdict()))
        if self._report_seconds and time.monotonic() - self._reported > self._report_seconds:
            self._reported = time.monotonic()
            print(
                "\n".join([self.health.summary(), *self.health.advice()]) + "\n",
                end="",
                file=sys.stderr,
                flush=True,
            )
        return bursts


class TransmittingBlock(NodeBlock):
    def __init__(self, name: str, node: Node, buffered: int, sample_rate: float, report_seconds: float) -> None:
        super().__init__(name, node, py_io_signature(1, 1, [np.complex64]), sample_rate, report_seconds)
        # Room for every burst that waits for its slot: with a full buffer, this block could not listen.
        self.set_min_output_buffer(0, -(-buffered // 8192) * 8192)
        self._waiting: deque[TimedBurst] = deque()
        self._written = 0  # of the first of them
        self.message_port_register_in(tags.ASYNC_MSGS)
        self.set_msg_handler(tags.ASYNC_MSGS, self.count_event)

    @guarded
    def count_event(self, message: Any) -> None:
        events = tags.async_events(message)
        self.node.counts["late"] += "time_error" in events
        self.node.counts["underflows"] += any(event.startswith("underflow") for event in events)

    def forecast(self, noutput_items: int, ninputs: int) -> list[int]:
        return [0 if self._waiting else 1]

    @guarded
    def general_work(self, input_items: list[Array], output_items: list[Array]) -> int:
        if len(input_items[0]) and len(self._waiting) < _MOST_WAITING:
            self._waiting.extend(self.listen(input_items[0]))
        if not self._waiting:
            return 0
        (device_time, samples), first = self._waiting[0], self.nitems_written(0)
        if not self._written:
            self.add_item_tag(0, first, tags.TX_TIME, tags.time_tag(device_time, self.sample_rate))
            self.add_item_tag(0, first, tags.LENGTH, pmt.from_long(len(samples)))
            self.add_item_tag(0, first, tags.TX_SOB, pmt.PMT_T)
        part = samples[self._written : self._written + len(output_items[0])]
        output_items[0][: len(part)] = part
        self._written = (self._written + len(part)) % len(samples)
        if not self._written:
            self.add_item_tag(0, first + len(part) - 1, tags.TX_EOB, pmt.PMT_T)
            self._waiting.popleft()
        return len(part)
