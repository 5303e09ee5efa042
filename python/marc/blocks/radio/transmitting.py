"""A radio node in front of a USRP sink: timed bursts out, and the sink's messages back."""

import logging
import weakref
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pmt
from gnuradio import blocks, gr
from gnuradio.gr.gateway import py_io_signature

from ...arrays import Array
from ...radio.mac.node import Node
from ...radio.on_demand.timing import LEAD_STEP
from ...radio.waveforms.waveform import SAMPLES_PER_SYMBOL
from ...schemes.scenario import Scenario
from ..base import Composite, guarded
from ..pdus import is_pdu_of_bytes, pdu_bytes, pdu_tags
from ..wiring import Wiring
from . import usrp_tags as tags
from .adapter import SOURCE, NodeBlock
from .bursts import BurstWriter
from .drivers.chain import RfChain
from .drivers.muting import mute, unmute
from .drivers.usrp import UsrpChain
from .inlet import Inlet
from .instruments import Instruments
from .interface import Interface
from .outlet import Outlet
from .watch import transmitters_of

_PDUS_IN = "send"
_MOST_WAITING = 1024  # bursts
_SAMPLES_IN_A_PAGE = 8192  # of the largest kind, 64 KB

logger = logging.getLogger(__name__)


class Watermark(NamedTuple):
    """It tells a block that has read so many `samples` of a node's bursts what else may still come.

    Attributes:
        until: The device time up to which the node has listened. No later burst can start before that.
        promised: For a node that shares its radio, a later time of which the same holds.
    """

    samples: int
    until: int
    promised: float


class BufferedTransmitter(Composite):
    """It puts a stock Copy behind a `TransmittingBlock`, `inner`, and has the same ports as that block.

    After a call that gave no output, GNU Radio makes a block wait until its reader is out of `work`. A USRP sink
    stays there while the radio's buffer is full, and the node would stop listening meanwhile.
    """

    def __init__(self, inner: "TransmittingBlock", antennas: int) -> None:
        super().__init__([gr.sizeof_gr_complex] * antennas, [gr.sizeof_gr_complex])
        self.inner = inner
        for antenna in range(antennas):
            self.connect((self, antenna), (inner, antenna))
        self.connect(inner, blocks.copy(gr.sizeof_gr_complex), self)
        for port in "async_msgs", _PDUS_IN:
            self.message_port_register_hier_in(port)
            self.connect_own_port(self, port, inner, port)
        for port in "bursts", "status", "pdus":
            self.message_port_register_hier_out(port)
            self.connect_own_port(inner, port, self, port)

    def set_scenario(self, scenario: Scenario) -> None:
        self.inner.set_scenario(scenario)


class TransmittingBlock(NodeBlock):
    def __init__(
        self,
        name: str,
        node: Node,
        sample_rate: float,
        report_seconds: float,
        log: str | Path,
        record: str | Path,
        antennas: int,
        inlet: Inlet | None,
        outlet: Outlet | None,
        interface: Interface | None,
    ) -> None:
        assert node.phy is not None
        self.phy = phy = node.phy
        settings = {"symbol_rate": sample_rate / SAMPLES_PER_SYMBOL, "scenario": phy.settings.as_dict()}
        instruments = Instruments(name, node, sample_rate, log, record, **settings)
        self._overhears, self._interface = bool(log) and not (outlet or node.station) and node.listens, interface
        if log and not (
            outlet or (node.listens and (not phy.has_beacon or (phy.turns and phy.turns_heard_by(node.number))))
        ):
            logger.warning("The log of %s will have no rows, since it listens to no one's frames.", name)
        out_sig = py_io_signature(1, 1, [np.complex64])
        super().__init__(name, node, out_sig, sample_rate, report_seconds, instruments, antennas, inlet, outlet)
        # Room for every burst that waits for its turn: with a full buffer, this block could not listen.
        in_a_cycle = sum(turn.burst.length for turn in phy.turns if turn.sender in (node.number, None))
        room = (2 * node.delay + 4) * max(in_a_cycle, _SAMPLES_IN_A_PAGE)
        if node.station:
            room += 2 * phy.period + node.delay * LEAD_STEP
        self.set_min_output_buffer(0, -(-room // _SAMPLES_IN_A_PAGE) * _SAMPLES_IN_A_PAGE)
        self._writer = BurstWriter()
        self._waiting = self._writer.waiting
        self.shares_its_radio = False
        self._queued = 0  # samples, since the graph started or was unlocked
        self.watermark: Watermark | None = None
        self._transmitters: list[RfChain] = []
        self._last_late: int | None = None  # device time
        self.message_port_register_in(tags.ASYNC_MSGS)
        self.set_msg_handler(tags.ASYNC_MSGS, self.count_event)
        self.message_port_register_in(pmt.intern(_PDUS_IN))
        self.set_msg_handler(pmt.intern(_PDUS_IN), self.send_pdu)

    def begin(self, wiring: Wiring, resumed: bool) -> None:
        super().begin(wiring, resumed)
        if not resumed:
            self._waiting.clear()
        self._writer.written, self._queued, self.watermark = 0, sum(len(burst.samples) for burst in self._waiting), None
        self._transmitters = transmitters_of(self, wiring)
        unmute(self._transmitters)
        if self._transmitters and isinstance(radio := self._transmitters[0], UsrpChain):
            # The sink sends messages for as long as it exists, and aborts the program if their receiver is gone.
            own_port = pmt.cons(self.alias_pmt(), tags.ASYNC_MSGS)
            weakref.finalize(self, radio.block.message_port_unsub, tags.ASYNC_MSGS, own_port)
        if any(
            isinstance(block, NodeBlock) or str(block).startswith(("add_cc", "add_blk", "add_vcc"))
            for block in wiring.downstream(self)
        ):
            logger.warning(
                "%s sends bursts with nothing between them, but an adder, a channel model or a receiver needs "
                "every sample. Put a Bursts to Stream block behind it.",
                self.gateway.name(),
            )

    def end(self, finished: bool) -> None:
        if self.has_failed or not finished:
            mute(self._transmitters)
        super().end(finished)

    def what_has_stopped(self) -> str:
        return "taken no bursts" if self._waiting else super().what_has_stopped()

    @guarded
    def count_event(self, message: Any) -> None:
        events = tags.async_events(message)
        self.node.counts["unknown messages"] += not events
        self.node.counts["underflows"] += any(event.startswith("underflow") for event in events)
        self.node.counts["sequence errors"] += any(event.startswith("seq_error") for event in events)
        if "time_error" in events:  # UHD sends one for each packet of a late burst
            time = tags.async_time(message, self.sample_rate) or self.device_time or 0
            if self._last_late is None or abs(time - self._last_late) > self.phy.period / 2:
                self.node.counts["late"] += 1
                self._last_late = time

    @guarded
    def send_pdu(self, message: Any) -> None:
        """Queues a PDU as a datagram. A destination sends it to the source that it names, or else to all on the air."""
        if not (self.inlet and is_pdu_of_bytes(message)):
            self.node.counts["unknown messages"] += 1
            return
        named = [tag.value for tag in pdu_tags(message) if pmt.eq(tag.key, SOURCE) and pmt.is_integer(tag.value)]
        is_named = named and self.node.number == self.phy.network.destination
        self.inlet.put(pdu_bytes(message), [pmt.to_long(named[0]) - 1] if is_named else self._peers_on_air())

    def _peers_on_air(self) -> list[int]:
        """Lists those of its peers that are heard, or all if none is."""
        peers, station = list(self.inlet.queues) if self.inlet else [], self.node.station
        return [peer for peer in peers if station and station.peers.is_alive(peer)] or peers

    def forecast(self, noutput_items: int, ninputs: int) -> list[int]:
        return [0 if self._waiting else 1] * ninputs

    @guarded
    def general_work(self, input_items: list[Array], output_items: list[Array]) -> int:
        if min(map(len, input_items)) and len(self._waiting) < _MOST_WAITING:
            if self._interface and self.node.station:
                self._interface.take_in(self._peers_on_air(), self.node.station.usual_round_trip / self.sample_rate)
            before, bursts = self.nitems_read(0), self.listen(input_items)
            if self.outlet:
                self.outlet.is_measured = self.always_measures or self.is_displayed
                self.outlet.work()
            elif self._overhears:
                self.instruments.logbook.overhear(self.phy)
            if self._interface:
                self._interface.advance((self.nitems_read(0) - before) / self.sample_rate, self.node.counts)
            self._waiting.extend(bursts)
            self._queued += sum(len(burst.samples) for burst in bursts)
            now = self.device_time or 0
            self.watermark = Watermark(self._queued, now, self.node.promise() if self.shares_its_radio else now)
        return self._writer.write(self, output_items, self.sample_rate)
