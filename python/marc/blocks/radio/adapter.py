"""A radio node behind a USRP source: samples and their rx_time tags in."""

import math
import sys
import time
from typing import Any

import numpy as np
import pmt
from gnuradio import gr
from gnuradio.gr.gateway import py_io_signature

from ...arguments import check_range
from ...arrays import Array
from ...errors import InputError, RadioError
from ...radio.formats.air_format import air_format
from ...radio.front_end.clipping import is_clipped
from ...radio.mac.health import SILENT_SECONDS, HealthReport
from ...radio.mac.node import Node
from ...radio.mac.timed import TimedBurst
from ...radio.measuring.status_text import status_lines
from ...radio.waveforms.antennas import side_by_side
from ...schemes.scenario import Scenario
from ..base import Supervised, keep_buffer_sizes
from ..failure import exit_if_stuck
from ..fixed import needs_restart
from ..frames.tags import Tag
from ..pdus import bytes_pdu
from ..wiring import Wiring
from . import usrp_tags as tags
from .drivers.chain import is_same_rate
from .drivers.traits import OPENED
from .inlet import Inlet
from .instruments import Instruments
from .outlet import Outlet
from .watch import RadioWatch, radio_source_of

PDUS = pmt.intern("pdus")
SOURCE = pmt.intern("source")  # in a PDU's metadata, counted from 1
_BURSTS, _STATUS = pmt.intern("bursts"), pmt.intern("status")
_STATUS_SECONDS, _UNANSWERED_SECONDS = 0.5, 10
_LONGEST_CALL = 1 << 15  # samples: about a cycle of profile 1


class NodeBlock(Supervised, gr.basic_block):
    """This block feeds samples to a radio node. With `report_seconds`, it prints the node's counts that often.

    Each burst's measurements go to the port `bursts`, and the text of a live display to the port `status`. The
    datagrams that arrive go to the port `pdus`.
    """

    def __init__(
        self,
        name: str,
        node: Node,
        out_sig: py_io_signature,
        sample_rate: float,
        report_seconds: float,
        instruments: Instruments | None = None,
        antennas: int = 1,
        inlet: Inlet | None = None,
        outlet: Outlet | None = None,
    ) -> None:
        check_range("sample_rate", sample_rate, 1)
        check_range("report_seconds", report_seconds, 0, math.inf)
        gr.basic_block.__init__(self, f"Radio{name.title()}Node", [np.complex64] * antennas, out_sig)
        self.node, self.health, self.sample_rate = node, HealthReport(name, node), sample_rate
        self.instruments, self.role = instruments or Instruments(name, node, sample_rate, "", ""), name
        self.inlet, self.outlet = inlet, outlet
        self.always_measures = self.instruments.has_log  # otherwise only while something displays it
        if outlet:
            outlet.attach(node, self.health, self.instruments.logbook)
            outlet.is_measured = self.always_measures
        self._report_seconds, self._reported, self._shown = report_seconds, time.monotonic(), 0.0
        self.device_time: int | None = None  # of the next sample
        self.first_time: int | None = None  # of the first sample since the graph started or was unlocked
        self._is_at_the_antenna = True
        self._watch: RadioWatch | None = None
        self._tuning: list[float] = []  # as the latest tags had it
        self.set_tag_propagation_policy(gr.TPP_DONT)
        self.message_port_register_out(_BURSTS)
        self.message_port_register_out(_STATUS)
        self.message_port_register_out(PDUS)

    def begin(self, wiring: Wiring, resumed: bool) -> None:
        self._is_at_the_antenna = not any(map(wiring.writers, wiring.writers(self)))
        self.first_time = None
        if self.outlet:
            self.outlet.queue.resume()
            self.outlet.take_datagrams(as_pdus=not pmt.is_null(self.message_subscribers(PDUS)))
        self.instruments.begin()
        if not resumed and self.device_time is not None:
            self.device_time = None
            self.node.restart()
        if source := radio_source_of(self, wiring):
            self._watch = RadioWatch(source, wiring, lambda: self.device_time, self.node.counts, self._give_up)
            self.health.knows_overflows = source not in OPENED or OPENED[source].reports_overflows
            if (radio := wiring.stock_block(source)) is not None:
                keep_buffer_sizes(radio)

    def end(self, finished: bool) -> None:
        """Finishes any files and the log. After `lock()`, cycles that wait for the relays' bursts stay open."""
        try:
            if finished and self.outlet:
                self.node.flush()
                self.instruments.add_bursts()
                self._publish_pdus()
        finally:
            if self._watch:
                self._watch.stop()
            self._watch = None
            if self.outlet:
                self.outlet.finish()
        self.instruments.end(finished)
        if finished:
            self._report()

    def flush(self) -> None:
        """Decodes and logs the last few cycles after `stop()`, without the relays' bursts that they await."""
        if self.outlet:
            self.outlet.queue.resume()
            NodeBlock.end(self, finished=True)
        else:
            self.instruments.end(finished=True)

    def set_scenario(self, scenario: Scenario | None) -> None:
        """Takes another scenario, in which only the links may differ: they are the air's business."""
        if scenario and not (self.node.phy and air_format(scenario).description == self.node.phy.description):
            needs_restart(self, "Scenario")

    def status(self) -> dict[str, Any]:
        """Gives the node's links, error rates, files and troubles of the last few seconds."""
        status = self.instruments.logbook.status
        files = [file for end in (self.inlet, self.outlet) if end for file in end.files()]
        figures = {"node": self.role, **status.figures(), "files": files}
        figures["queue_delay_ms"] = self.inlet.queue_delay_ms if self.inlet else None
        advice = [*self.health.recent_advice(), *self.troubles(figures).values()]
        return figures | {"counts": dict(self.node.counts), "advice": list(dict.fromkeys(advice))}

    def troubles(self, figures: dict[str, Any]) -> dict[str, str]:
        """Gives advice, by subject, on the troubles that a `status` shows."""
        found, files = self.instruments.logbook.status.troubles(figures), self.inlet and self.inlet.acknowledged
        if files and self.node.is_on_air and files.longest_silence > _UNANSWERED_SECONDS:
            found["no answer"] = "the files' receiver does not answer: check that it is on the air, with the same --key"
        return found

    @property
    def is_displayed(self) -> bool:
        return not pmt.is_null(self.message_subscribers(_STATUS))

    def forecast(self, noutput_items: int, ninputs: int) -> list[int]:
        return [1] * ninputs

    def listen(self, antennas: list[Array], most: int = _LONGEST_CALL) -> list[TimedBurst]:
        """Feeds the node samples up to the radio's next tag, and gives its bursts. An rx_time sets the clock."""
        count, values = tags.leading_tags(self, min(*map(len, antennas), most))
        if values:
            self._read_tags(values)
        now, samples = self.device_time or 0, side_by_side([own[:count] for own in antennas])
        self.node.counts["clipping"] += is_clipped(samples)
        self.instruments.add_samples(now, samples)
        bursts = self.node.feed(now, samples)
        if self.inlet:
            self.inlet.advance(count / self.sample_rate, self.node.counts)
        self.instruments.add_bursts()
        self._publish_pdus()
        self.device_time, self.first_time = now + count, now if self.first_time is None else self.first_time
        self.consume_each(count)
        for burst in self.node.received if not pmt.is_null(self.message_subscribers(_BURSTS)) else ():
            self.message_port_pub(_BURSTS, pmt.to_pmt(burst.report._asdict()))
        if time.monotonic() - self._reported > self._report_seconds:
            self._report()
        if time.monotonic() - self._shown > _STATUS_SECONDS:
            self._shown = time.monotonic()
            if self.is_displayed:  # as bytes, since GNU Radio never frees a string
                text = "\n".join(status_lines(self.status())).encode(errors="replace")
                self.message_port_pub(_STATUS, bytes_pdu(text))
        return bursts

    def _publish_pdus(self) -> None:
        """Passes the datagrams on. Each says which source it is from, or at a source, that it is the destination's."""
        if self.outlet and self.outlet.datagrams and self.node.phy:
            for sender, datagram in self.outlet.datagrams:
                is_a_source = sender in self.node.phy.network.sources
                self.message_port_pub(
                    PDUS, bytes_pdu(datagram, [Tag(0, SOURCE, pmt.from_long(sender + 1))] * is_a_source)
                )
            self.outlet.datagrams.clear()

    def what_has_stopped(self) -> str:
        return "given no samples"

    def _give_up(self) -> None:
        error = RadioError(f"the radio has {self.what_has_stopped()} for {SILENT_SECONDS} s; check its cable and power")
        self.fail(error)
        exit_if_stuck(error, self.top_owner())

    def _read_tags(self, values: dict[str, Any]) -> None:
        """Reads the radio's time and tuning from tags, which come first and after an overflow or a new tuning."""
        self.node.counts["clipping"] += "rx_clipped" in values
        if "rx_slip" in values:
            self.node.lose_the_time()
        if "rx_restart" in values:
            self.node.restart()
        is_running = self.first_time is not None and "rx_restart" not in values
        if "rx_rate" in values:
            self._compare_rates(pmt.to_double(values["rx_rate"]))
        tuning = [pmt.to_python(values[key]) for key in ("rx_rate", "rx_freq") if key in values]
        if "rx_time" in values:
            tagged = tags.tagged_time(values["rx_time"], self.sample_rate)
            if self.device_time is None or abs(tagged - self.device_time) > 1:
                self.node.counts["overflows"] += is_running
                self.device_time = tagged
        elif self._watch and tuning and tuning == self._tuning:  # a radio with no clock cannot say how much was lost
            self.node.counts["overflows"] += is_running
        self._tuning = tuning or self._tuning
        if "rx_freq" in values:
            self.instruments.frequency = pmt.to_double(values["rx_freq"])

    def _report(self) -> None:
        self._reported = time.monotonic()
        if self._report_seconds:
            print("\n".join([self.health.summary(), *self.health.advice()]) + "\n", end="", file=sys.stderr, flush=True)

    def _compare_rates(self, tagged: float) -> None:
        """Refuses a wrong rate tag, but only at the antenna: stock resamplers pass the radio's rate on unchanged."""
        advice = f"the radio runs at {tagged:g} S/s, not {self.sample_rate:g}; set that rate"
        if is_same_rate(tagged, self.sample_rate):
            self.sample_rate = tagged
        elif self._is_at_the_antenna:
            raise InputError(advice)
        else:
            self.health.if_deaf = f"{advice}, or resample to this one"
