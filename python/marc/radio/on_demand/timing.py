"""When each cycle of air format 3 starts, and which plan it has."""

import math
from collections.abc import Iterator

from ..formats.air_format import ScheduledFormat
from ..formats.cells import ROW
from ..formats.control import Plan, unwrapped
from ..waveforms.header import ScheduledHeader, cycles_between
from .planning import turns_in

LEAD_STEP = 10_000  # samples by which a node works ahead, for each step of its delay
CYCLE_NUMBERS = 1 << 16
_FRESH_CYCLES = 3  # after which a node takes its time from any other
_MOST_HOPS = 7


class Calendar:
    """It keeps a network's cycles for the node with this `number`. Times are in its receiver's samples.

    Attributes:
        plans: By cycle, whose number does not wrap here.
        hops: Through how many nodes it has its time from the leader.
    """

    def __init__(self, phy: ScheduledFormat, number: int) -> None:
        self._phy, self._number = phy, number
        self.plans: dict[int, Plan] = {}
        self.hops, self._cycle, self._start = _MOST_HOPS, 0, -math.inf

    def lead_from(self, time: float) -> None:
        self.hops, self._cycle, self._start = 0, 0, time

    def follow(self, header: ScheduledHeader, time: float, plans: tuple[Plan, ...]) -> bool:
        """Takes the time of a burst, unless it has had it lately over fewer hops, and the plans in the burst.

        It tells whether its cycles have moved by more than a clock drifts.
        """
        cycle = self._cycle + cycles_between(self._cycle, header.cycle, CYCLE_NUMBERS)
        before = self.start_of(cycle)
        if header.hops < self.hops or time - self._start > _FRESH_CYCLES * self._phy.period:
            self.hops, self._cycle, self._start = min(header.hops + 1, _MOST_HOPS), cycle, time - header.turn * ROW
        self.plans |= {unwrapped(plan.cycle, cycle): plan for plan in plans}
        return abs(self.start_of(cycle) - before) > ROW / 2

    def start_of(self, cycle: int) -> float:
        return self._start + (cycle - self._cycle) * self._phy.period

    def cycle_at(self, time: float) -> int:
        return self._cycle + math.floor((time - self._start) / self._phy.period)

    def turns(self, after: float, until: float) -> Iterator[tuple[int, int, int, float]]:
        """Gives the cycle, the first row, the rows and the time of each of the node's bursts in a span of time."""
        for cycle in sorted(self.plans):
            if (
                self.start_of(cycle + 1) < after - self._phy.period
                or self.start_of(cycle) > until + 64 * self._phy.period
            ):
                del self.plans[cycle]
            elif self.start_of(cycle) <= until:
                for row, rows in turns_in(self.plans[cycle], self._number, self._phy.leader):
                    if after < (time := self.start_of(cycle) + row * ROW) <= until:
                        yield cycle, row, rows, time

    def plans_after(self, cycle: int) -> tuple[Plan, ...]:
        """Gives the latest two plans that are still to come, for a burst in this cycle to pass on."""
        return tuple(self.plans[own] for own in sorted(self.plans) if own > cycle)[-2:]
