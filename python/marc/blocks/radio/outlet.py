"""What a sink's block does with its decisions: files, datagrams, counts, and the measurements of a log."""

import logging
import weakref
from collections import deque
from collections.abc import Iterable
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from ...arrays import Bits
from ...radio.formats.air_format import AirFormat
from ...radio.mac.health import HealthReport
from ...radio.mac.node import Node
from ...radio.measuring.logbook import Logbook
from ...radio.receiving.cycles import Cycle, frames_received
from ...radio.receiving.decoder import CycleDecoder
from ...radio.transport.files.incoming import Delivery
from ...radio.transport.keys import Key
from ...radio.transport.packets import Kind
from ...radio.transport.receive_queue import Handler, ReceiveQueue, prepare_out
from ...radio.transport.sockets import UdpOutput

_MOST_WAITING = 16  # batches that have been decoded, and not yet measured
_FILES_SHOWN = 3  # of each source

logger = logging.getLogger(__name__)


class Measured(NamedTuple):
    phy: AirFormat
    cycles: list[Cycle]
    decisions: Bits
    direct: Bits  # the decisions without the relays


class Outlet:
    """Its `deliver` is for a node, to which it must be attached before the first samples come.

    Attributes:
        deliveries: What became of each source's files. It is complete once the flowgraph has stopped.
        is_measured: Whether anything shows or logs error rates, which take a second decoding.
        datagrams: If they are wanted as PDUs, those that wait for that, each with its sender's number.
    """

    def __init__(
        self,
        phy: AirFormat,
        out: str | Path,
        udp: str | int,
        key: Key | None = None,
        node: int | None = None,
        on_ip: Handler | None = None,
    ) -> None:
        if out:
            prepare_out(Path(out), phy.scheme.sources)
        self._udp, self._sources = UdpOutput(str(udp)) if udp else None, phy.scheme.sources
        self.datagrams: list[tuple[int, bytes]] | None = None
        self.queue = ReceiveQueue(
            phy.settings, Path(out) if out else None, is_live=True, key=key, node=node, on_ip=on_ip
        )
        self.take_datagrams(as_pdus=False)
        self.deliveries: list[list[Delivery]] = [[] for _ in self.queue.senders]
        self.is_measured = False
        self._to_measure: deque[tuple[CycleDecoder, list[Cycle], Bits]] = deque()
        self._waiting = 0  # as many of those as there were after the last call

    def attach(self, node: Node, health: HealthReport, logbook: Logbook) -> None:
        # Each of them holds the node, which holds this outlet, and a circle would keep them all alive.
        self._node: Node = weakref.proxy(node)
        self._logbook: Logbook = weakref.proxy(logbook)
        self._counts, self._cures = node.counts, health.cures

    def take_datagrams(self, as_pdus: bool) -> None:
        self.datagrams = [] if as_pdus else None
        handler = partial(_hand_on, self._udp, self.datagrams, self._sources)
        self.queue.handlers[Kind.DATAGRAM] = handler if self._udp or as_pdus else None

    def deliver(self, cycles: list[Cycle], decisions: Bits) -> None:
        assert self._node.sink is not None
        decoder, queue = self._node.sink.decoder, self.queue
        queue.use(decoder.phy.settings)
        queue.accept(frames_received(cycles, decisions, self._node.number))
        self._count(decoder.sources)
        if self.is_measured:
            self._to_measure.append((decoder, cycles, decisions))

    def work(self) -> Measured | None:
        """Measures one waiting batch, unless the node has just decoded: both would be too much for one call."""
        self._counts["files"] = self.queue.whole_files
        if self._node.sink is None:
            self._count([sender for sender, frames in enumerate(self.queue.decoded) if frames])
        is_due = 0 < len(self._to_measure) <= self._waiting or self._waiting > _MOST_WAITING
        measured = self._measure() if is_due else None
        self._waiting = len(self._to_measure)
        return measured

    def finish(self) -> None:
        try:
            while self._to_measure:
                self._measure()
        finally:
            self.deliveries, self._waiting = self.queue.finish() or [[] for _ in self.deliveries], 0
            self._counts["files"] = self.queue.whole_files

    def files(self) -> list[dict[str, Any]]:
        by_source = enumerate((receiver.progress()[-_FILES_SHOWN:] for receiver in self.queue.files), 1)
        return [
            {"source": source if source <= self._sources else None} | file._asdict()
            for source, files in by_source
            for file in files
        ]

    def _count(self, senders: Iterable[int]) -> None:
        queue = self.queue
        for sender in senders:
            self._counts[f"{queue.senders[sender]} frames decoded"] = queue.decoded[sender]
            self._counts[f"{queue.senders[sender]} frames failed"] = queue.failed[sender]
        for name, count in queue.counts.items():
            self._counts[name] = count
        if self._udp and self._udp.unsent:
            if "unsent" not in self._cures:
                logger.warning("%s.", self._udp.problem)
            self._counts["unsent"], self._cures["unsent"] = self._udp.unsent, self._udp.problem

    def _measure(self) -> Measured:
        decoder, cycles, decisions = self._to_measure.popleft()
        direct = decoder.without_the_relays(cycles, decisions)
        self._logbook.add(decoder, cycles, decisions, direct)
        return Measured(decoder.phy, cycles, decisions, direct)


def _hand_on(
    udp: UdpOutput | None, pdus: list[tuple[int, bytes]] | None, sources: int, sender: int, datagram: bytes
) -> None:
    if udp:
        udp.send(sender if sender < sources else 0, datagram)
    if pdus is not None:
        pdus.append((sender, datagram))
