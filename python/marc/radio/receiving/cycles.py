"""Bursts assembled into cycles by their cycle numbers and run ids."""

import math
from collections.abc import Container
from dataclasses import dataclass, field, replace

import numpy as np

from ...arrays import Bits
from ..formats.air_format import AirFormat
from .burst import Burst

_START_JITTER = 256  # samples by which a cycle's bursts may disagree on when it began


@dataclass
class Cycle:
    number: int
    start: float  # when its first turn began
    bursts: dict[int, Burst] = field(default_factory=dict)  # by turn
    network: int = 0

    def sent_by(self, node: int) -> Burst | None:
        """Gives the first of a node's bursts that has frames, or None."""
        return next((burst for burst in self.bursts.values() if burst.sender == node and burst.frames.size), None)

    def relayed(self, source: int) -> list[Burst]:
        """Lists the relays' bursts that say that they include a source's frames."""
        return [own for own in self.bursts.values() if own.included is not None and own.included[source].any()]

    def includes(self, source: int) -> bool:
        return bool(self.relayed(source))

    def has(self, source: int) -> bool:
        return self.sent_by(source) is not None or self.includes(source)

    def run_of(self, source: int) -> int | None:
        """Gives the source's run id, if any burst names it."""
        return next((burst.runs[source] for burst in self.bursts.values() if source in burst.runs), None)

    def without(self, nodes: Container[int]) -> "Cycle":
        """Gives a copy of the cycle without these nodes' bursts, and without whatever was added to them in the air."""
        mixtures = [burst.frames for burst in self.bursts.values() if burst.sender in nodes and burst.gains is not None]
        kept = {
            turn: burst
            for turn, burst in self.bursts.items()
            if burst.sender not in nodes and not any(burst.frames is own for own in mixtures)
        }
        return replace(self, bursts=kept)

    def admits(self, burst: Burst) -> bool:
        """Tells whether a burst belongs in this cycle: it has its number, a free turn, and no other run ids."""
        header = burst.header
        if (header.cycle, header.network) != (self.number, self.network) or header.turn in self.bursts:
            return False
        return all(self.run_of(source) in (None, run) for source, run in burst.runs.items())

    @property
    def is_answered(self) -> bool:
        return any(burst.included is not None for burst in self.bursts.values())


class CycleAssembler:
    """It sorts bursts into cycles. Those leave by time alone, so forged numbers cannot make it wait or grow."""

    def __init__(self) -> None:
        self._open: list[Cycle] = []
        self._closed_until = -math.inf

    def add(self, burst: Burst, phy: AirFormat) -> None:
        header, turn = burst.header, phy.turns[burst.header.turn]
        if not turn.sources:
            return  # a beacon
        for earlier in self._open:
            twin = earlier.bursts.get(header.turn)
            if twin and twin.header == header and abs(twin.time - burst.time) < turn.burst.length:
                # The same burst, found in two places: samples were lost or repeated in it.
                earlier.bursts[header.turn] = min(twin, burst, key=lambda either: either.mean_noise)
                return
        # Where two would take it, the one that a relay has answered names its run.
        cycle = max((c for c in reversed(self._open) if c.admits(burst)), key=lambda c: c.is_answered, default=None)
        if cycle is None:
            start = burst.time - turn.start - turn.stage * header.delay * phy.period
            if turn.stage and start < self._closed_until:
                return  # its sources have been decoded without it
            cycle = Cycle(header.cycle, start, network=header.network)
            self._open.append(cycle)
        cycle.bursts[header.turn] = burst

    def started_before(self, time: float) -> list[Cycle]:
        """Gives the cycles that began before this time, unless they have no frames at all."""
        ready = sorted((cycle for cycle in self._open if cycle.start < time), key=lambda cycle: cycle.start)
        self._open = [cycle for cycle in self._open if cycle.start >= time]
        self._closed_until = max([self._closed_until, *(cycle.start + _START_JITTER for cycle in ready)])
        return [cycle for cycle in ready if any(burst.frames.size for burst in cycle.bursts.values())]


def frames_received(cycles: list[Cycle], decisions: Bits, own: int | None = None) -> list[Bits]:
    """Gives each source's decisions, without the cycles in which nothing of it arrived, and none of a node's `own`."""
    per_burst = decisions.shape[-1] // len(cycles)
    arrived = ([source != own and cycle.has(source) for cycle in cycles] for source in range(len(decisions)))
    return [
        bits if all(flags) else bits.compress(np.repeat(flags, per_burst), axis=1)
        for bits, flags in zip(decisions, arrived, strict=True)
    ]
