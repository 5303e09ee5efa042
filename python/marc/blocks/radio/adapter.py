"""A radio node between a USRP source and sink: rx_time tags in, timed bursts out."""

import logging
import math
import sys
import time
from collections import deque
from typing import Any

import numpy as np
import pmt
from gnuradio import gr
from gnuradio.gr.gateway import py_io_signature

from ...arguments import check_range
from ...arrays import Array
from ...errors import InputError
from ...radio.mac.health import HealthReport
from ...radio.mac.nodes import Node, TimedBurst
from ..base import Supervised, guarded
from ..wiring import Wiring, reachable
from . import usrp_tags as tags

_BURSTS = pmt.intern("bursts")
_MOST_WAITING = 128
_RATE_TOLERANCE = 2e-5

log = logging.getLogger(__name__)


class NodeBlock(Supervised, gr.basic_block):
    """With `report_seconds`, it prints its counts that often. Each burst's measurements go to the port `bursts`."""

    def __init__(
        self, name: str, node: Node, out_sig: py_io_signature, sample_rate: float, report_seconds: float
    ) -> None:
        check_range("sample_rate", sample_rate, 1)
        check_range("report_seconds", report_seconds, 0, math.inf)
        gr.basic_block.__init__(self, type(self).__name__, [np.complex64], out_sig)
        self.node, self.health, self.sample_rate = node, HealthReport(name, node), sample_rate
        self._report_seconds, self._reported = report_seconds, time.monotonic()
        self.device_time: int | None = None  # of the next sample
        self.first_time: int | None = None  # of the first sample since the graph started or was unlocked
        self._is_at_the_antenna = True
        self.set_tag_propagation_policy(gr.TPP_DONT)
        self.message_port_register_out(_BURSTS)

    def begin(self, wiring: Wiring, resumed: bool) -> None:
        self._is_at_the_antenna = not any(map(wiring.writers, wiring.writers(self)))
        self.first_time = None
        if not resumed and self.device_time is not None:
            self.device_time = None
            self.node.restart()

    def end(self, finished: bool) -> None:
        if finished:
            self._report()

    def forecast(self, noutput_items: int, ninputs: int) -> list[int]:
        return [1]

    def listen(self, samples: Array) -> list[TimedBurst]:
        """Consumes samples up to the next rx_time tag, each of which sets the clock anew."""
        count, first = len(samples), self.nitems_read(0)
        for tag in self.get_tags_in_window(0, 0, 1, tags.RX_RATE):
            self._compare_rates(pmt.to_double(tag.value))
        for tag in self.get_tags_in_window(0, 0, count, tags.RX_TIME):
            if tag.offset > first:
                count = min(count, tag.offset - first)
                continue
            tagged = tags.tagged_time(tag.value, self.sample_rate)
            if self.device_time is None or abs(tagged - self.device_time) > 1:
                self.node.counts["overflows"] += self.first_time is not None
                self.device_time = tagged
        now = self.device_time or 0
        bursts = self.node.feed(now, samples[:count])
        self.device_time, self.first_time = now + count, now if self.first_time is None else self.first_time
        self.consume(0, count)
        for burst in self.node.received if not pmt.is_null(self.message_subscribers(_BURSTS)) else ():
            self.message_port_pub(_BURSTS, pmt.to_pmt(burst.report._asdict()))
        if time.monotonic() - self._reported > self._report_seconds:
            self._report()
        return bursts

    def _report(self) -> None:
        self._reported = time.monotonic()
        if self._report_seconds:
            print("\n".join([self.health.summary(), *self.health.advice()]) + "\n", end="", file=sys.stderr, flush=True)

    def _compare_rates(self, tagged: float) -> None:
        """Stock decimators and resamplers pass the radio's rate on, so behind any block another one is no error."""
        advice = f"the radio runs at {tagged:g} S/s, not {self.sample_rate:g}; set that rate"
        if abs(tagged / self.sample_rate - 1) <= _RATE_TOLERANCE:
            self.sample_rate = tagged
        elif self._is_at_the_antenna:
            raise InputError(advice)
        else:
            self.health.if_deaf = f"{advice}, or resample to this one"


class TransmittingBlock(NodeBlock):
    def __init__(self, name: str, node: Node, buffered: int, sample_rate: float, report_seconds: float) -> None:
        super().__init__(name, node, py_io_signature(1, 1, [np.complex64]), sample_rate, report_seconds)
        # Room for every burst that waits for its slot: with a full buffer, this block could not listen.
        self.set_min_output_buffer(0, -(-buffered // 8192) * 8192)
        self._waiting: deque[TimedBurst] = deque()
        self._written = 0  # of the first of them
        self._queued = 0  # samples, since the graph started or was unlocked
        self.promise: tuple[int, int] | None = None  # that many of those hold every burst before this device time
        self.message_port_register_in(tags.ASYNC_MSGS)
        self.set_msg_handler(tags.ASYNC_MSGS, self.count_event)

    def begin(self, wiring: Wiring, resumed: bool) -> None:
        super().begin(wiring, resumed)
        if not resumed:
            self._waiting.clear()
        self._written, self._queued, self.promise = 0, sum(len(burst.samples) for burst in self._waiting), None
        stock_blocks = reachable(self, lambda block: wiring.readers(block) if _passes_bursts_on(block, self) else ())
        if any(
            isinstance(block, NodeBlock) or str(block).startswith(("add_cc", "add_blk", "add_vcc"))
            for block in stock_blocks[1:]
        ):
            log.warning(
                "%s sends bursts with nothing between them, but an adder, a channel model or a receiver needs "
                "every sample. Put a Bursts to Stream block behind it.",
                type(self).__name__,
            )

    @guarded
    def count_event(self, message: Any) -> None:
        events = tags.async_events(message)
        self.node.counts["unknown messages"] += not events
        self.node.counts["late"] += "time_error" in events
        self.node.counts["underflows"] += any(event.startswith("underflow") for event in events)

    def forecast(self, noutput_items: int, ninputs: int) -> list[int]:
        return [0 if self._waiting else 1]

    @guarded
    def general_work(self, input_items: list[Array], output_items: list[Array]) -> int:
        if len(input_items[0]) and len(self._waiting) < _MOST_WAITING:
            bursts = self.listen(input_items[0])
            self._waiting.extend(bursts)
            self._queued += sum(len(burst.samples) for burst in bursts)
            self.promise = self._queued, self.device_time or 0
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


def _passes_bursts_on(block: Any, transmitter: TransmittingBlock) -> bool:
    return block is transmitter or isinstance(block, str)
