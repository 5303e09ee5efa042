"""Measures the cycles that a node has received, and hands the rows to its log and its status."""

import itertools
from collections.abc import Callable

import numpy as np

from ...arrays import Bits
from ...schemes.scenario import Scenario
from ..formats.air_format import AirFormat, ScheduledFormat
from ..mac.node import Node
from ..receiving.cycles import Cycle, CycleAssembler
from ..receiving.decoder import CycleDecoder
from ..waveforms.header import relays_delay
from .flow_meter import FlowMeter
from .meter import Meter
from .row import Row
from .status import Status


class Logbook:
    def __init__(self, node: Node, write: Callable[[list[Row], Scenario], None] | None) -> None:
        self.status, self._node, self._write = Status(node), node, write
        self._meter: Meter | None = None
        self._flows = FlowMeter(node, node.phy) if isinstance(node.phy, ScheduledFormat) else None
        self._assembler = CycleAssembler()
        self._overheard: list[Cycle] = []
        self._delay = 0  # the relay's, in cycles

    def add(self, decoder: CycleDecoder, cycles: list[Cycle], decisions: Bits, direct: Bits) -> None:
        """Measures and logs cycles, from a decoder's decisions and from those made without the relays."""
        if self._meter is None or self._meter.phy is not decoder.phy:
            self._flush_the_meter()
            self._meter = Meter(decoder.phy, decoder.sources, self._node.receiver.sample_rate)
        self._delay = max(
            [self._delay, *(relays_delay(burst.header) for own in cycles for burst in own.bursts.values())]
        )
        self._enter(self._meter.measure(cycles, decisions, direct))

    def overhear(self, phy: AirFormat) -> None:
        """Decodes the sources as a bystander would, to log them at a node that is no sink. Call it after `feed`."""
        for burst in self._node.received:
            if burst.included is None:
                self._assembler.add(burst, phy)
        settled, at_once = self._node.receiver.settled, phy.cycles_at_once
        self._overheard += self._assembler.started_before(settled - phy.period)
        if self._overheard and self._overheard[0].start < settled - at_once * phy.period:
            self._measure_the_overheard(phy)

    def add_rounds(self, is_last: bool = False) -> None:
        """Logs the rounds that have ended at a node with feedback. Call it after `feed`."""
        if self._flows and self._node.phy and (rows := self._flows.rows(is_last)):
            self.status.add_rows(rows, self._node.phy.settings.payload_bits)
            if self._write:
                self._write(rows, self._node.phy.settings)

    def flush(self) -> None:
        self.add_rounds(is_last=True)
        self._overheard += self._assembler.started_before(float("inf"))
        if self._overheard and self._node.receiver.phy:
            self._measure_the_overheard(self._node.receiver.phy)
        self._flush_the_meter()

    def _measure_the_overheard(self, phy: AirFormat) -> None:
        cycles, self._overheard, decoder = self._overheard, [], CycleDecoder(phy, None)
        decisions = decoder.decode(cycles).decisions
        self.add(decoder, cycles, decisions, decisions)

    def _flush_the_meter(self) -> None:
        if self._meter:
            self._enter(self._meter.flush())

    def _enter(self, rows: list[Row]) -> None:
        assert self._meter is not None
        rows = self._listened_to(rows, self._meter.phy)
        self.status.add_rows(rows, 8 * self._meter.packets.capacity)
        if self._write and rows:
            self._write(rows, self._meter.phy.settings)

    def _listened_to(self, rows: list[Row], phy: AirFormat) -> list[Row]:
        """Leaves out the cycles for which this node lacks samples, from their start to the relay's answer.

        What they lost is not the links' fault.
        """
        receiver = self._node.receiver
        if not (rows and receiver.gaps):
            return rows
        starts = np.array([[row.time * receiver.sample_rate] for row in rows])
        firsts, ends = np.transpose(receiver.gaps)
        is_in_a_gap = (starts + (self._delay + 1) * phy.period > firsts) & (starts < ends + phy.kind.margin)
        return list(itertools.compress(rows, ~is_in_a_gap.any(axis=1)))
