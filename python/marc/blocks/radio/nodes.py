"""The radio nodes as blocks. Each takes its antenna's samples, which also tell it the time."""

import itertools
import logging
from collections import Counter
from pathlib import Path

import numpy as np
from gnuradio.gr.gateway import py_io_signature

from ...arguments import typed
from ...arrays import Array, Bits
from ...channel.nodes import NODE_NAMES, SOURCES
from ...errors import InputError
from ...radio.mac.air_format import AirFormat, air_format
from ...radio.mac.cycles import Cycle, frames_received
from ...radio.mac.monitor import Monitor
from ...radio.mac.nodes import DEFAULT_DELAY, DestinationNode, RelayNode, SourceNode, TimedBurst, Timing
from ...radio.mac.warm_up import warm_up
from ...radio.transport.file_receiver import Delivery
from ...radio.transport.file_sender import FileSender
from ...radio.transport.folders import prepare_folder
from ...radio.transport.packets import Packet, PacketFormat
from ...radio.transport.receive_queue import ReceiveQueue
from ...radio.transport.sockets import UdpInput, UdpOutput
from ...radio.transport.transmit_queue import burst_payloads
from ...radio.waveforms.waveform import SAMPLE_RATE
from ...schemes.scenario import Scenario
from ..base import guarded
from ..frames.adapter import numbered
from ..wiring import Wiring
from .adapter import NodeBlock, TransmittingBlock

_CALLED_PRODUCE = -2

log = logging.getLogger(__name__)


class RadioSource(TransmittingBlock):
    """A source on the air: its antenna's complex samples in, and bursts out, tagged for a USRP sink.

    With neither `file` nor `udp` it sends idle frames.

    Args:
        scenario: One of `jncd`. All nodes need the same frames.
        source: 1 or 2.
        file: To send over and over.
        udp: In its place, "PORT" or "HOST:PORT", where datagrams to send arrive.
        timing: "follow" takes the slots from source 1's bursts, and "shared" from a clock that all radios share.
        delay: In cycles: how far ahead of its slot a burst is handed to the radio.
        sample_rate: In samples a second, the same for all nodes.
        report_seconds: Between printed reports of its counts; 0 for none.

    >>> scenario, graph = marc.load_scenario(), gr.top_block()
    >>> air = marc.simulated_air(scenario)
    >>> graph.connect(marc.AirSource(air, "source2"), marc.RadioSource(scenario, 2), marc.AirSink(air, "source2"))
    """

    @typed
    def __init__(
        self,
        scenario: Scenario,
        source: int = 1,
        file: str | Path = "",
        udp: str | int = "",
        timing: Timing = "follow",
        delay: int = DEFAULT_DELAY,
        sample_rate: float = SAMPLE_RATE,
        report_seconds: float = 0,
    ) -> None:
        index, link = numbered("source", source, 2), air_format(scenario)
        capacity = PacketFormat(link.scheme.settings).capacity
        if file and udp:
            raise InputError("a source sends either a file or UDP datagrams, not both")
        packets = FileSender(Path(file), capacity).carousel() if file else itertools.repeat(Packet())
        self._udp = UdpInput(str(udp), capacity) if udp else None
        if self._udp:
            packets = self._udp.packets()
        node = SourceNode(
            link,
            index,
            burst_payloads(link.scheme.settings, link.waveform.frames, packets),
            timing,
            delay,
            sample_rate=sample_rate,
        )
        warm_up(link)
        super().__init__(NODE_NAMES[index], node, (2 * delay + 4) * link.waveform.length, sample_rate, report_seconds)

    def listen(self, samples: Array) -> list[TimedBurst]:
        if self._udp:
            self.node.counts["datagrams"] = self._udp.queue.accepted
            self.node.counts["dropped"] = self._udp.queue.dropped
        return super().listen(samples)


class RadioRelay(TransmittingBlock):
    """The relay on the air: its antenna's complex samples in, and bursts out, tagged for a USRP sink.

    Args:
        scenario: One of `jncd`. All nodes need the same frames.
        timing: "follow" takes the slots from source 1's bursts, and "shared" from a clock that all radios share.
        delay: In cycles: how long after the sources' bursts it sends its own.
        sample_rate: In samples a second, the same for all nodes.
        report_seconds: Between printed reports of its counts; 0 for none.

    >>> scenario, graph = marc.load_scenario(), gr.top_block()
    >>> air = marc.simulated_air(scenario)
    >>> graph.connect(marc.AirSource(air, "relay"), marc.RadioRelay(scenario), marc.AirSink(air, "relay"))
    """

    @typed
    def __init__(
        self,
        scenario: Scenario,
        timing: Timing = "follow",
        delay: int = DEFAULT_DELAY,
        sample_rate: float = SAMPLE_RATE,
        report_seconds: float = 0,
    ) -> None:
        link = air_format(scenario)
        node = RelayNode(link, timing, delay, sample_rate)
        warm_up(link)
        super().__init__("relay", node, (2 * delay + 4) * link.waveform.length, sample_rate, report_seconds)


class RadioDestination(NodeBlock):
    """The destination on the air: its antenna's complex samples in.

    Its six optional outputs feed displays: the symbols of source 1, source 2 and the relay; the relay's Pe; and
    the running frame error rate with and without the relay.

    Args:
        scenario: One of `jncd`. All nodes need the same frames.
        out: A folder for the files that arrive.
        udp: "PORT" or "HOST:PORT", where source 1's datagrams go. Source 2's go to the next port.
        sample_rate: In samples a second, the same for all nodes.
        report_seconds: Between printed reports of its counts; 0 for none.

    >>> scenario, graph = marc.load_scenario(), gr.top_block()
    >>> air = marc.simulated_air(scenario)
    >>> graph.connect(marc.AirSource(air, "destination"), marc.RadioDestination(scenario, out="received"))
    """

    node: DestinationNode

    @typed
    def __init__(
        self,
        scenario: Scenario,
        out: str | Path = "",
        udp: str | int = "",
        sample_rate: float = SAMPLE_RATE,
        report_seconds: float = 0,
    ) -> None:
        link = air_format(scenario)
        if out:
            prepare_folder(Path(out))
        self._outlet = _Outlet(link, Path(out) if out else None, UdpOutput(str(udp)) if udp else None)
        self.inbox = self._outlet.queue
        self.deliveries: list[list[Delivery]] = [[], []]  # complete once the flowgraph has stopped
        warm_up(link)
        out_sig = py_io_signature(0, 6, [np.complex64] * 3 + [np.float32] * 3)
        node = DestinationNode(link, self._outlet.deliver, sample_rate)
        super().__init__("destination", node, out_sig, sample_rate, report_seconds)
        self._outlet.counts, self._outlet.cures = node.counts, self.health.cures

    def begin(self, wiring: Wiring, resumed: bool) -> None:
        self.inbox.resume()
        super().begin(wiring, resumed)

    def end(self, finished: bool) -> None:
        """After `lock()` the relay's bursts are still to come, so the cycles that wait for them stay open."""
        try:
            if finished:
                self.node.flush()
        finally:
            self.deliveries = self.inbox.finish() or [[], []]
        super().end(finished)

    def flush(self) -> None:
        """After `stop()`: decodes the last few cycles too, without the relay's bursts that they were waiting for."""
        self.inbox.resume()
        self.end(finished=True)

    @guarded
    def general_work(self, input_items: list[Array], output_items: list[Array]) -> int:
        self._outlet.is_shown = bool(output_items)
        self.listen(input_items[0])
        for port, (items, *parts) in enumerate(zip(output_items, *self._outlet.displays, strict=False)):
            values = np.concatenate([items[:0], *parts])[: len(items)]  # a slow display loses the rest
            items[: len(values)] = values
            self.produce(port, len(values))
        self._outlet.displays.clear()
        return _CALLED_PRODUCE if output_items else 0


class _Outlet:
    """Takes the destination's decisions to its files, its datagrams, its counts and its displays."""

    counts: Counter[str]
    cures: dict[str, str]

    def __init__(self, link: AirFormat, folder: Path | None, udp: UdpOutput | None) -> None:
        self.queue = ReceiveQueue(link.scheme.settings, folder, udp.send if udp else None)
        self.is_shown = False
        self.displays: list[list[Array]] = []
        self._monitor, self._udp = Monitor(link), udp

    def deliver(self, cycles: list[Cycle], decisions: Bits) -> None:
        self.queue.accept(frames_received(cycles, decisions))
        for source in SOURCES:
            self.counts[f"{NODE_NAMES[source]} frames decoded"] = self.queue.decoded[source]
            self.counts[f"{NODE_NAMES[source]} frames failed"] = self.queue.failed[source]
        self.counts["files"] = sum(receiver.whole_files for receiver in self.queue.files)
        if self._udp and self._udp.unsent:
            if "unsent" not in self.cures:
                log.warning("%s.", self._udp.problem)
            self.counts["unsent"], self.cures["unsent"] = self._udp.unsent, self._udp.problem
        if self.is_shown:
            self.displays.append(self._monitor.displays(cycles, decisions))
