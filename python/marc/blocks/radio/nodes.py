"""The radio nodes as blocks. Each takes its antenna's samples, which also tell it the time."""

import itertools
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from gnuradio.gr.gateway import py_io_signature

from ...arrays import Array, Bits
from ...channel.nodes import NODE_NAMES, SOURCES
from ...errors import InputError
from ...radio.mac.air_format import air_format
from ...radio.mac.cycles import Cycle, frames_received
from ...radio.mac.monitor import Monitor
from ...radio.mac.nodes import DEFAULT_DELAY, DestinationNode, RelayNode, SourceNode, Timing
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
from ..link.adapter import numbered
from .adapter import NodeBlock, TransmittingBlock

_CALLED_PRODUCE = -2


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

    def __init__(
        self,
        scenario: Scenario,
        source: int = 1,
        file: str | Path = "",
        udp: str = "",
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
        if udp:
            packets = self._counting(UdpInput(udp, capacity))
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

    def _counting(self, udp: UdpInput) -> Iterator[Packet]:
        for packet in udp.packets():
            self.node.counts["datagrams"], self.node.counts["dropped"] = udp.queue.accepted, udp.queue.dropped
            yield packet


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

    def __init__(
        self,
        scenario: Scenario,
        out: str | Path = "",
        udp: str = "",
        sample_rate: float = SAMPLE_RATE,
        report_seconds: float = 0,
    ) -> None:
        link = air_format(scenario)
        if out:
            prepare_folder(Path(out))
        self.inbox = ReceiveQueue(
            link.scheme.settings, Path(out) if out else None, UdpOutput(udp).send if udp else None
        )
        self.deliveries: list[list[Delivery]] = [[], []]  # complete once the flowgraph has stopped
        self._monitor, self._shown = Monitor(link), False
        self._displays: list[list[Array]] = []
        warm_up(link)
        out_sig = py_io_signature(0, 6, [np.complex64] * 3 + [np.float32] * 3)
        super().__init__(
            "destination",
            DestinationNode(link, self._deliver, sample_rate),
            out_sig,
            sample_rate,
            report_seconds,
        )

    def _deliver(self, cycles: list[Cycle], decisions: Bits) -> None:
        self.inbox.accept(frames_received(cycles, decisions))
        for source in SOURCES:
            self.node.counts[f"{NODE_NAMES[source]} frames decoded"] = self.inbox.decoded[source]
            self.node.counts[f"{NODE_NAMES[source]} frames failed"] = self.inbox.failed[source]
        self.node.counts["files"] = sum(receiver.whole_files for receiver in self.inbox.files)
        if self._shown:
            self._displays.append(self._monitor.displays(cycles, decisions))

    @guarded
    def general_work(self, input_items: list[Array], output_items: list[Array]) -> int:
        self._shown = bool(output_items)
        self.listen(input_items[0])
        for port, (items, *parts) in enumerate(zip(output_items, *self._displays, strict=False)):
            values = np.concatenate([items[:0], *parts])[: len(items)]  # a slow display loses the rest
            items[: len(values)] = values
            self.produce(port, len(values))
        self._displays.clear()
        return _CALLED_PRODUCE if output_items else 0

    @guarded
    def stop(self) -> bool:
        try:
            self.node.flush()
        finally:
            self.deliveries = self.inbox.finish() or [[], []]
        return True
