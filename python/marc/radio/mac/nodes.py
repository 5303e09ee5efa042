"""The sources and the relay on the air. Each is fed its antenna's samples, and answers with timed bursts to send."""

import itertools
import math
import secrets
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from typing import Literal, NamedTuple

import numpy as np

from ...arrays import Bits, Flags, Samples
from ...channel.nodes import RELAY, SOURCES
from ...errors import InputError
from ...schemes.scheme import run_relay, run_source, with_declared_side
from ..filters import sanitised
from ..front_end.search import BandSearch
from ..front_end.tuner import Band
from ..waveforms.header import CYCLE_NUMBERS, MAX_DELAY, RUN_IDS
from ..waveforms.kinds import WAVEFORMS
from ..waveforms.waveform import SAMPLE_RATE, SYMBOL_RATE
from .air_format import AirFormat
from .burst import Burst
from .cycles import Cycle, CycleAssembler, by_burst, receptions_of
from .receiver import BurstReceiver
from .tracking import HOLD_SAMPLES

Timing = Literal["follow", "shared"]
DEFAULT_DELAY = 4
_LEADER = 0  # the source whose bursts give the others their slots
LISTENING_INTERVAL = 6  # cycles


class TimedBurst(NamedTuple):
    time: int  # device time of the first sample, as a count of samples
    samples: Samples


class Node:
    listens = True  # otherwise its samples only tell it the time

    def __init__(self, receiver: BurstReceiver) -> None:
        self.receiver = receiver
        self.counts: Counter[str] = receiver.counts
        self.received: list[Burst] = []  # in the latest call of `feed`

    def feed(self, device_time: int, samples: Samples) -> list[TimedBurst]:
        self.received = self.receiver.feed(device_time, samples)
        return self._respond()

    def restart(self) -> None:
        """The next samples have nothing to do with the earlier ones."""
        self.receiver.forget()

    def device_time_of(self, time: float) -> int:
        """Of a time of its receiver's."""
        return (self.receiver.origin or 0) + round(time)

    def remarks(self) -> dict[str, str]:
        """On what else it has found on the air, by subject."""
        return {}

    def _respond(self) -> list[TimedBurst]:
        return []


class TransmittingNode(Node):
    """`delay` is how many cycles ahead it works: what the host has to get a burst to the radio."""

    def __init__(self, link: AirFormat, receiver: BurstReceiver, timing: Timing, delay: int) -> None:
        if timing not in ("follow", "shared"):
            raise InputError(f"timing: {timing} is not allowed; allowed: follow, shared")
        if not 1 <= delay <= MAX_DELAY:
            raise InputError(f"delay: {delay} is not allowed; allowed: 1 to {MAX_DELAY}")
        super().__init__(receiver)
        self.link, self._timing, self.delay = link, timing, delay
        others = [kind for kind in WAVEFORMS.values() if kind is not receiver.kind]
        self._other_waveforms = BandSearch(Band(SAMPLE_RATE, SYMBOL_RATE, offset=0), others)

    def feed(self, device_time: int, samples: Samples) -> list[TimedBurst]:
        """Until it has heard its own network, it also looks for bursts that its receiver could not even see."""
        bursts = super().feed(device_time, samples)
        if self.receiver.tracks:
            self._other_waveforms.forget()
        else:
            for sighting in self._other_waveforms.feed(sanitised(samples)):
                self.receiver.note_mismatch(sighting.header)
        return bursts


class SourceNode(TransmittingNode):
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
        super().__init__(link, BurstReceiver(link, sample_rate, nodes=[_LEADER]), timing, delay)
        self._index, self._payloads = index, payloads
        self._run = run or 1 + secrets.randbelow(RUN_IDS - 1)
        self.listens = timing == "follow" and index != _LEADER
        self._now = self._free_from = 0

    def restart(self) -> None:
        super().restart()
        self._free_from = 0

    def feed(self, device_time: int, samples: Samples) -> list[TimedBurst]:
        if device_time + HOLD_SAMPLES < self._now:
            self._free_from = 0  # the clock was set back
        self._now = device_time + len(samples)
        return super().feed(device_time, samples) if self.listens else self._respond()

    def _respond(self) -> list[TimedBurst]:
        bursts, link = [], self.link
        earliest = max(self._free_from, self._now + self.delay * link.period // 4)
        for cycle, time in self._slots(earliest):
            if time > self._now + self.delay * link.period:
                break
            self._free_from = time + link.waveform.length
            if (payload := self._payloads(cycle)) is not None:
                header = link.header(self._index, (0, self._run) if self._index else (self._run, 0), cycle)
                sent = with_declared_side(link.scheme, self._index, run_source(link.scheme, self._index, payload))
                bursts.append(TimedBurst(time, link.waveform.modulate(header, sent.symbols)))
        self.counts["sent"] += len(bursts)
        return bursts

    def _slots(self, earliest: int) -> Iterator[tuple[int, int]]:
        """The number and device time of each of this source's slots, from `earliest` on."""
        period, own_start, origin = self.link.period, self.link.slot_starts[self._index], self.receiver.origin or 0
        if not self.listens:
            for cycle in itertools.count(-((own_start - earliest) // period)):
                yield cycle % CYCLE_NUMBERS, cycle * period + own_start
        elif leader := self.receiver.tracks.get(_LEADER):
            after_leader = own_start - self.link.slot_starts[_LEADER]
            for cycle in itertools.count(leader.first_cycle_after(earliest - origin - after_leader)):
                if leader.time_of(cycle) > leader.seen_at + HOLD_SAMPLES:
                    return
                # A leader that restarts may land on this slot, and can only be received if it is sometimes left free.
                if cycle % LISTENING_INTERVAL or self.receiver.now - leader.seen_at < LISTENING_INTERVAL * period:
                    yield cycle % CYCLE_NUMBERS, origin + round(leader.time_of(cycle)) + after_leader


class RelayNode(TransmittingNode):
    def __init__(
        self,
        link: AirFormat,
        timing: Timing = "follow",
        delay: int = DEFAULT_DELAY,
        sample_rate: float = SAMPLE_RATE,
    ) -> None:
        super().__init__(link, BurstReceiver(link, sample_rate, nodes=SOURCES), timing, delay)
        if not link.has_relay:
            raise InputError("relay: none leaves the relay nothing to do; allowed: any other relay")
        self._assembler = CycleAssembler()
        self._free_from = -math.inf
        # Below the SNR at which capacity equals the rate, a source's bits would only spoil the other's.
        shares_a_slot = len(link.relay_rows) == 1 and link.scheme.leaves_sources_out
        self._most_noise = link.noise_at_capacity if shares_a_slot else math.inf

    def restart(self) -> None:
        super().restart()
        self._assembler, self._free_from = CycleAssembler(), -math.inf

    def _respond(self) -> list[TimedBurst]:
        link, waveform = self.link, self.link.waveform
        for burst in self.received:
            if burst.mean_noise < self._most_noise:
                self._assembler.add(burst, link)
        last_source = max(link.slot_starts[source] for source in SOURCES)
        cycles = self._assembler.started_before(self.receiver.settled - last_source - 0.1 * waveform.slot)
        if not cycles:
            return []
        (symbols, included), bursts = self._forward(cycles), []
        for (index, cycle), (node, rows) in itertools.product(enumerate(cycles), link.relay_rows.items()):
            sources = [s for s in link.sources_in(node) if included[s, index]]
            if not sources:
                continue
            run1, run2 = (cycle.bursts[s].header.runs[s] if s in sources else 0 for s in SOURCES)
            time = self._start_of_answer(cycle) + link.slot_starts[node]
            if time < max(self.receiver.now, self._free_from):
                self.counts["late"] += 1
                continue
            header = link.header(node, (run1, run2), cycle.number, self.delay)
            frames = symbols[rows, index * waveform.frames : (index + 1) * waveform.frames]
            bursts.append(TimedBurst((self.receiver.origin or 0) + time, waveform.modulate(header, frames)))
            self._free_from = time + waveform.length
            self.receiver.will_transmit(time, waveform.length)
            self.counts["sent"] += 1
        return bursts

    def _forward(self, cycles: list[Cycle]) -> tuple[Samples, Flags]:
        """The relay's frames, and by source and cycle whether they include that source.

        A header speaks for all of a burst's frames. If only some include a source, the relay works again without it.
        """
        link, scheme = self.link, self.link.scheme
        while True:
            sent = with_declared_side(scheme, RELAY, run_relay(scheme, 0, receptions_of(cycles, SOURCES, link)))
            arrived = np.array([[source in cycle.bursts for cycle in cycles] for source in SOURCES])
            included = by_burst(scheme.included_in(sent), len(cycles), link) & arrived[..., None]
            in_part = included.any(axis=2) & ~included.all(axis=2)
            if not in_part.any():
                return sent.symbols, included[..., 0]
            cycles = [cycle.without(np.flatnonzero(flags)) for cycle, flags in zip(cycles, in_part.T, strict=True)]

    def _start_of_answer(self, cycle: Cycle) -> int:
        link, origin = self.link, self.receiver.origin or 0
        start = cycle.start + self.delay * link.period
        if self._timing == "shared":
            start = (origin + round(start) + link.period // 2) // link.period * link.period - origin
        elif leader := self.receiver.tracks.get(_LEADER):
            leaders_slot = link.slot_starts[_LEADER]
            if abs(leader.time_of(cycle.number) - leaders_slot - cycle.start) < link.waveform.slot:
                start = leader.time_of(cycle.number + self.delay) - leaders_slot
        return round(start)


def transmitters(
    link: AirFormat, payloads: Sequence[Callable[[int], Bits | None]], timing: Timing, rng: np.random.Generator
) -> dict[int, Node]:
    """The sources and, unless it is silent, the relay, for a simulation that a seed repeats."""
    nodes: dict[int, Node] = {
        s: SourceNode(link, s, payloads[s], timing, run=int(rng.integers(1, RUN_IDS))) for s in SOURCES
    }
    if link.has_relay:
        nodes[RELAY] = RelayNode(link, timing)
    return nodes
