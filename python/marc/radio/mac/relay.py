"""The role of a relay: others' bursts in, frames for its own slots out."""

import math
from collections.abc import Sequence

import numpy as np

from ...arrays import Flags, Samples
from ...schemes.scheme import run_relay, with_declared_side
from ..formats.air_format import AirFormat
from ..receiving.burst import Burst
from ..receiving.cycles import Cycle, CycleAssembler
from ..receiving.finder import BurstFinder
from ..receiving.receptions import by_burst, receptions_of
from ..waveforms.header import CYCLE_NUMBERS
from ..waveforms.waveform import GUARD
from .timed import TimedBurst
from .transmitter import Load, Transmitter

_PATIENCE = 4 * GUARD  # samples by which a burst may be late for its turn


class RelayRole:
    def __init__(self, phy: AirFormat, node: int, transmitter: Transmitter, receiver: BurstFinder) -> None:
        self._phy, self._node, self._transmitter, self._receiver = phy, node, transmitter, receiver
        self._heard, self._counts = phy.turns_heard_by(node), receiver.counts
        # Below the SNR at which capacity equals the rate, a source's bits would only spoil the others'.
        is_choosy = len(phy.on_air.flag_rows) == 1 and not phy.settings.relay_takes_weak_bursts
        self._most_noise = phy.noise_at_capacity if is_choosy else math.inf
        self.restart()

    def restart(self) -> None:
        self._assembler, self._planned_until = CycleAssembler(), 0

    def take(self, bursts: Sequence[Burst]) -> None:
        for burst in bursts:
            if burst.header.turn not in self._heard:
                continue
            if burst.mean_noise < self._most_noise or not self._phy.turns[burst.header.turn].waveform:
                self._assembler.add(burst, self._phy)
            elif burst.report.detected:
                self._counts["too weak"] += 1

    def discard(self) -> None:
        """Drops what it has heard, while it may not transmit."""
        self._assembler.started_before(self._complete_until())

    def bursts(self, now: int) -> list[TimedBurst]:
        """Answers the cycles whose bursts have all had their time to come."""
        transmitter = self._transmitter
        lag = transmitter.stages[0] * transmitter.clock.delay
        heard, due = self._by_the_beacon(now, lag) if self._phy.has_beacon else self._as_heard(lag)
        for cycle, load in zip(heard, self._forward(heard) if heard else (), strict=True):
            transmitter.load(cycle.number, load)
        return [burst for number, start in due for burst in transmitter.bursts(number, start, now)]

    def promise(self, now: int, lead: int) -> float:
        """Gives a time before which it will start no more bursts. If it finds the beacon late, it skips those."""
        answer = (self._receiver.origin or 0) + self._complete_until() + self._transmitter.stages[0] * lead
        promised = round(min(answer + self._transmitter.span[0] - _PATIENCE, now + lead))
        self._planned_until = max(self._planned_until, promised)
        return promised

    def _complete_until(self) -> float:
        """Gives the time before which every cycle that started is complete."""
        return self._receiver.settled - self._phy.last_start(self._heard, self._transmitter.clock.delay) - _PATIENCE

    def _as_heard(self, lag: int) -> tuple[list[Cycle], list[tuple[int, int]]]:
        """Gives the complete cycles, and the number and the start of the cycle that answers each."""
        heard, clock = self._assembler.started_before(self._complete_until()), self._transmitter.clock
        return heard, [((cycle.number + lag) % CYCLE_NUMBERS, clock.start_of_answer(cycle)) for cycle in heard]

    def _by_the_beacon(self, now: int, lag: int) -> tuple[list[Cycle], list[tuple[int, int]]]:
        """Does likewise, but answers every cycle, since its bursts repeat the beacon even if it has heard nothing."""
        clock, (first, end), due = self._transmitter.clock, self._transmitter.span, []
        origin, heard_until = (self._receiver.origin or 0) + lag * self._phy.period, -math.inf
        for number, start in clock.cycles(max(self._planned_until, now) - first):
            if start - origin > self._complete_until():
                break
            self._planned_until, heard_until = start + end, start - origin + _PATIENCE
            due.append((number, start))
        answered = {(clock.network, (number - lag) % CYCLE_NUMBERS) for number, _ in due}
        cycles = self._assembler.started_before(heard_until)
        heard = [cycle for cycle in cycles if (cycle.network, cycle.number) in answered]
        self._counts["late"] += sum(cycle.network == clock.network for cycle in cycles) - len(heard)
        return heard, due

    def _forward(self, cycles: list[Cycle]) -> list[Load]:
        phy, (frames, included) = self._phy, self._run_the_scheme(cycles)
        loads = []
        for index, cycle in enumerate(cycles):
            columns, runs = slice(index * phy.frames, (index + 1) * phy.frames), {}
            for source in phy.network.sources:
                if included[source, index].any():
                    runs[source] = cycle.run_of(source) or 0
                elif any(own.sender == source and own.report.detected for own in cycle.bursts.values()):
                    self._counts[f"{phy.names[source]} left out"] += 1
            loads.append(Load({slot: own[:, columns] for slot, own in frames.items()}, runs, included[:, index]))
        return loads

    def _run_the_scheme(self, cycles: list[Cycle]) -> tuple[dict[int, Samples], Flags]:
        """Gives the frames of each slot, and flags by source, cycle and frame that tell which sources they include.

        In air format 1 a header speaks for all of a burst's frames. If only some include a source, the relay works
        again without it.
        """
        phy, node = self._phy, self._node
        while True:
            sent = run_relay(phy.scheme, node - phy.scheme.sources, receptions_of(cycles, node, phy))
            sent = with_declared_side(phy.scheme, node, sent)
            arrived = np.array([[cycle.has(source) for cycle in cycles] for source in phy.network.sources])
            included = by_burst(phy.framing.included(sent), len(cycles), phy.frames) & arrived[..., None]
            in_part = included.any(axis=2) & ~included.all(axis=2)
            if phy.has_beacon or not in_part.any():
                return phy.framing.frames(node, sent), included
            cycles = [cycle.without(np.flatnonzero(flags)) for cycle, flags in zip(cycles, in_part.T, strict=True)]
