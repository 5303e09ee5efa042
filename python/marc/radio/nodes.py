"""The four radio nodes. Each is fed its antenna's samples, and answers with timed bursts to send."""

import itertools
import math
import secrets
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from typing import Literal, NamedTuple

import numpy as np

from ..arrays import Bits, Samples
from ..errors import InputError
from ..schemes.two_source import RELAY, SOURCES
from .burst import SAMPLE_RATE
from .burst_header import CYCLE_NUMBERS, MAX_DELAY, RUN_IDS
from .joining import Cycle, Joiner, estimates_of, per_frame
from .profiles import AirFormat
from .receiver import Burst, BurstReceiver
from .tracking import HOLD_SAMPLES

Timing = Literal["follow", "shared"]
DEFAULT_DELAY = 4
_LISTENING_INTERVAL = 6  # cycles


class TimedBurst(NamedTuple):
    time: int  # device time of the first sample, as a count of samples
    samples: Samples


class Node:
    listens = True  # otherwise its samples only tell it the time

    def __init__(self, receiver: BurstReceiver) -> None:
        self.receiver = receiver
        self.counts: Counter[str] = receiver.counts
        self.heard: list[Burst] = []  # in the latest call of `feed`

    def feed(self, device_time: int, samples: Samples) -> list[TimedBurst]:
        self.heard = self.receiver.feed(device_time, samples)
        return self._respond()

    def _respond(self) -> list[TimedBurst]:
        return []


class _Transmitter(Node):
    """`delay` is how many cycles ahead it works: what the host has to get a burst to the radio."""

    def __init__(self, link: AirFormat, receiver: BurstReceiver, timing: Timing, delay: int) -> None:
        if timing not in ("follow", "shared"):
            raise InputError(f"timing: {timing} is not allowed; allowed: follow, shared")
        if not 1 <= delay <= MAX_DELAY:
            raise InputError(f"delay: {delay} is not allowed; allowed: 1 to {MAX_DELAY}")
        super().__init__(receiver)
        self.link, self._timing, self._delay = link, timing, delay


class SourceNode(_Transmitter):
    """`payloads` gets a cycle's number and gives its frames as (payload bits, frames), or None for silence."""

    def __init__(
        self,
        link: AirFormat,
        index: int,
        payloads: Callable[[int], Bits | None],
        timing: Timing = "follow",
        delay: int = DEFAULT_DELAY,
        run: int | None = None,
        sample_rate: float = SAMPLE_RATE,
    ) -> None:
        super().__init__(link, BurstReceiver(link, sample_rate, nodes=[0]), timing, delay)
        self._index, self._payloads = index, payloads
        self._run = run or 1 + secrets.randbelow(RUN_IDS - 1)
        self.listens = timing == "follow" and index == 1
        self._now = self._free_from = 0

    def feed(self, device_time: int, samples: Samples) -> list[TimedBurst]:
        if device_time + HOLD_SAMPLES < self._now:
            self._free_from = 0  # the clock was set back
        self._now = device_time + len(samples)
        return super().feed(device_time, samples) if self.listens else self._respond()

    def _respond(self) -> list[TimedBurst]:
        bursts, layout = [], self.link.layout
        earliest = max(self._free_from, self._now + self._delay * layout.period // 4)
        for cycle, time in self._slots(earliest):
            if time > self._now + self._delay * layout.period:
                break
            self._free_from = time + layout.length
            if (payload := self._payloads(cycle)) is not None:
                header = self.link.header(self._index, (0, self._run) if self._index else (self._run, 0), cycle)
                frames = self.link.scheme.source(self._index, payload).symbols
                bursts.append(TimedBurst(time, layout.modulate(header, frames)))
        self.counts["sent"] += len(bursts)
        return bursts

    def _slots(self, earliest: int) -> Iterator[tuple[int, int]]:
        """The number and device time of each of this source's slots, from `earliest` on."""
        layout, origin = self.link.layout, self.receiver.origin or 0
        if not self.listens:
            first = -((self._index * layout.slot - earliest) // layout.period)
            for cycle in itertools.count(first):
                yield cycle % CYCLE_NUMBERS, cycle * layout.period + self._index * layout.slot
        elif leader := self.receiver.tracks.get(0):
            for cycle in itertools.count(leader.first_cycle_after(earliest - origin - layout.slot)):
                if leader.time_of(cycle) > leader.seen_at + HOLD_SAMPLES:
                    return
                # A source 1 that restarts may land on this slot, and can only be heard if it is sometimes left free.
                if (
                    cycle % _LISTENING_INTERVAL
                    or self.receiver.now - leader.seen_at < _LISTENING_INTERVAL * layout.period
                ):
                    yield cycle % CYCLE_NUMBERS, origin + round(leader.time_of(cycle)) + layout.slot


class RelayNode(_Transmitter):
    def __init__(
        self,
        link: AirFormat,
        timing: Timing = "follow",
        delay: int = DEFAULT_DELAY,
        sample_rate: float = SAMPLE_RATE,
    ) -> None:
        super().__init__(link, BurstReceiver(link, sample_rate, nodes=SOURCES), timing, delay)
        if link.scheme.settings.relay == "none":
            raise InputError("relay: none leaves the relay nothing to do; allowed: df, dmf")
        self._joiner = Joiner()
        self._free_from = -math.inf
        # Below the SNR at which capacity equals the rate, a source's bits would only spoil the other's.
        rate = link.scheme.frames[0].constellation.bits * link.scheme.settings.code_rate
        self._most_noise = 1 / (2**rate - 1)

    def _respond(self) -> list[TimedBurst]:
        link, layout = self.link, self.link.layout
        for burst in self.heard:
            if burst.noise < self._most_noise:
                self._joiner.add(burst, layout)
        cycles = self._joiner.started_before(self.receiver.settled - 1.1 * layout.slot)
        if not cycles:
            return []
        heard = [link.scheme.demap(source, estimates_of(cycles, source, link)) for source in SOURCES]
        carried = per_frame([[source in cycle.bursts for cycle in cycles] for source in SOURCES], link)
        symbols, bursts = link.scheme.forward(heard, carried).symbols, []
        for index, cycle in enumerate(cycles):
            time = self._slot(cycle)
            if time < max(self.receiver.now, self._free_from):
                self.counts["late"] += 1
                continue
            run1, run2 = (cycle.bursts[s].header.runs[s] if s in cycle.bursts else 0 for s in SOURCES)
            header = link.header(RELAY, (run1, run2), cycle.number, self._delay)
            frames = symbols[:, index * layout.frames : (index + 1) * layout.frames]
            bursts.append(TimedBurst((self.receiver.origin or 0) + time, layout.modulate(header, frames)))
            self._free_from = time + layout.length
            self.counts["sent"] += 1
        return bursts

    def _slot(self, cycle: Cycle) -> int:
        layout, origin = self.link.layout, self.receiver.origin or 0
        start = cycle.start + self._delay * layout.period
        if self._timing == "shared":
            start = (origin + round(start) + layout.period // 2) // layout.period * layout.period - origin
        elif (leader := self.receiver.tracks.get(0)) and abs(leader.time_of(cycle.number) - cycle.start) < layout.slot:
            start = leader.time_of(cycle.number + self._delay)
        return round(start) + RELAY * layout.slot


class DestinationNode(Node):
    """`deliver` gets the cycles that are complete, and each source's decisions on all their frames."""

    def __init__(
        self,
        link: AirFormat | None,
        deliver: Callable[[list[Cycle], Bits], None],
        sample_rate: float = SAMPLE_RATE,
    ) -> None:
        super().__init__(BurstReceiver(link, sample_rate))
        self._joiner, self._deliver = Joiner(), deliver
        self._delay: int | None = None  # the relay's, once it has been heard
        self._first_heard = math.inf

    def flush(self) -> None:
        self.heard = self.receiver.flush()
        self._decode(math.inf)

    def _respond(self) -> list[TimedBurst]:
        self._decode(self.receiver.settled)
        return []

    def _decode(self, settled: float) -> None:
        link = self.receiver.link
        if link is None:
            return
        for burst in self.heard:
            self._joiner.add(burst, link.layout)
            self._delay = burst.header.delay if burst.header.node == RELAY else self._delay
            self._first_heard = min(self._first_heard, burst.time)
        may_yet_answer = settled < self._first_heard + 2 * MAX_DELAY * link.layout.period
        delay = self._delay or (MAX_DELAY if may_yet_answer else DEFAULT_DELAY)
        cycles = self._joiner.started_before(settled - delay * link.layout.period - 2.01 * link.layout.slot)
        if cycles:
            estimates = [estimates_of(cycles, node, link) for node in (*SOURCES, RELAY)]
            carried = per_frame([[cycle.carries(source) for cycle in cycles] for source in SOURCES], link)
            decisions = link.scheme.decode(estimates, None if carried.all() else carried)
            self._deliver(cycles, decisions[..., : len(cycles) * link.layout.frames])


def transmitters(
    link: AirFormat, payloads: Sequence[Callable[[int], Bits | None]], timing: Timing, rng: np.random.Generator
) -> dict[int, Node]:
    """The sources and, unless it is silent, the relay, for a simulation that a seed repeats."""
    nodes: dict[int, Node] = {
        s: SourceNode(link, s, payloads[s], timing, run=int(rng.integers(1, RUN_IDS))) for s in SOURCES
    }
    if link.scheme.settings.relay != "none":
        nodes[RELAY] = RelayNode(link, timing)
    return nodes


def frames_heard(cycles: list[Cycle], decisions: Bits) -> list[Bits]:
    """Each source's decisions, without the cycles of which nothing of that source arrived."""
    per_burst = decisions.shape[-1] // len(cycles)
    return [decisions[s][:, np.repeat([cycle.has(s) for cycle in cycles], per_burst)] for s in SOURCES]
