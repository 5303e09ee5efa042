"""How a node knows when each cycle starts: from its own radio's clock, or from another node's bursts."""

import itertools
from collections import Counter
from collections.abc import Iterator

from ..formats.air_format import AirFormat
from ..formats.timetable import BEACON
from ..receiving.cycles import Cycle
from ..receiving.finder import BurstFinder
from ..receiving.neighbours import LOST_AFTER, phase_of_a_leader
from ..receiving.tracking import HOLD_SAMPLES, Track
from ..waveforms.header import CYCLE_NUMBERS
from .timed import Timing

LISTENING_INTERVAL = 6  # cycles
_LEAST_BEACONS = 3  # that fix a cycle's length well enough for a cyclic prefix
_LONGEST_HOLD = 16  # cycles without a beacon


class Clock:
    """This clock starts a cycle at each multiple of the period in device time. Its subclasses follow other nodes.

    Attributes:
        delay: The cycles by which the relays' answers follow.
        carrier: By how much the network's carrier is above this radio's, in cycles a sample.
        network: The id of the network whose time it has.
    """

    needs_bursts = False

    def __init__(self, phy: AirFormat, receiver: BurstFinder, delay: int) -> None:
        self._phy, self._receiver, self.delay = phy, receiver, delay
        self.carrier, self.network, self._phase = 0.0, 0, 0

    def is_set(self) -> bool:
        """Brings the clock up to date, and tells whether the node may transmit by it."""
        return True

    def cycles(self, earliest: int) -> Iterator[tuple[int, int]]:
        """Gives the number of each cycle in which it may send, and the device time of its start, from `earliest` on."""
        for cycle in itertools.count(-((self._phase - earliest) // self._phy.period)):
            yield cycle % CYCLE_NUMBERS, cycle * self._phy.period + self._phase

    def start_of_answer(self, cycle: Cycle) -> int:
        """Gives the device time of the cycle in which a relay of air format 1 answers one that it has heard."""
        period = self._phy.period
        return (self._origin + round(cycle.start) + self.delay * period + period // 2) // period * period

    @property
    def _origin(self) -> int:
        return self._receiver.origin or 0


class FirstSourcesClock(Clock):
    """In air format 1, the others take their time from the bursts of source 1."""

    needs_bursts = True

    def cycles(self, earliest: int) -> Iterator[tuple[int, int]]:
        if (leader := self._receiver.tracks.get(0)) is None:
            return
        own_start, listening = self._phy.turns[0].start, LISTENING_INTERVAL * self._phy.period
        listening *= leader.header.rests + 1
        for cycle in itertools.count(leader.first_cycle_after(earliest - self._origin + own_start)):
            if leader.time_of(cycle) > leader.seen_at + HOLD_SAMPLES:
                return
            # A leader that restarts may land on this node's slot, and is only heard if that is sometimes left free.
            if cycle % LISTENING_INTERVAL or self._receiver.now - leader.seen_at < listening:
                yield cycle % CYCLE_NUMBERS, self._origin + round(leader.time_of(cycle)) - own_start

    def start_of_answer(self, cycle: Cycle) -> int:
        start, own_start = cycle.start + self.delay * self._phy.period, self._phy.turns[0].start
        leader = self._receiver.tracks.get(0)
        if leader and abs(leader.time_of(cycle.number) - own_start - cycle.start) < self._phy.turns[0].burst.length:
            start = leader.time_of(cycle.number + self.delay) - own_start
        return self._origin + round(start)


class LeadersClock(Clock):
    """The leader of air format 2 listens first, and starts only when no network with its settings is on the air."""

    needs_bursts = True

    def __init__(self, phy: AirFormat, receiver: BurstFinder, delay: int, run: int) -> None:
        super().__init__(phy, receiver, delay)
        self.network, self._phase = run, phase_of_a_leader(run, phy.period)

    def is_set(self) -> bool:
        longest = (len(self._phy.network.relays) + 1) * (_LONGEST_HOLD + self.delay) + 3 * LOST_AFTER
        return self._receiver.may_lead(self.network, longest)


class BeaconClock(Clock):
    """It follows the beacon, or a relay that repeats it. It stops before its error could outgrow a cyclic prefix."""

    needs_bursts = True

    def __init__(
        self, phy: AirFormat, receiver: BurstFinder, delay: int, turns: list[int], counts: Counter[str]
    ) -> None:
        super().__init__(phy, receiver, delay)
        self._turns, self._lead, self._counts = turns, delay, counts
        self._track: Track | None = None

    def is_set(self) -> bool:
        tracks = [
            track for number in self._turns if (track := self._receiver.tracks.get(number)) and self._serves(track)
        ]
        self._counts["beacon lost"] += self._track is not None and not tracks
        self._track = min(
            tracks,
            key=lambda own: (self._age(own) > LOST_AFTER or own.header.turn != BEACON, self._age(own)),
            default=None,
        )
        if self._track:
            self.delay, self.network, self.carrier = (
                self._track.header.delay,
                self._track.header.network,
                self._track.offset,
            )
        return self._track is not None

    def cycles(self, earliest: int) -> Iterator[tuple[int, int]]:
        assert self._track is not None
        turn = self._phy.turns[self._track.header.turn]
        for cycle in itertools.count(self._track.first_cycle_after(earliest - self._origin + turn.start)):
            start = self._origin + round(self._track.time_of(cycle)) - turn.start
            yield (cycle + turn.stage * self.delay) % CYCLE_NUMBERS, start

    def _age(self, track: Track) -> float:
        """Counts the cycles since a track's burst was last heard."""
        return (self._receiver.settled - track.seen_at) / self._phy.period

    def _serves(self, track: Track) -> bool:
        """Tells whether a track is long and fresh enough to predict from. The further ahead, the longer it must be."""
        least = _LEAST_BEACONS + max(self._lead, track.header.delay) // 6
        return (
            track.header.delay > 0 and track.bursts >= least and self._age(track) < min(2 * track.bursts, _LONGEST_HOLD)
        )


def clock_of(phy: AirFormat, node: int, receiver: BurstFinder, timing: Timing, delay: int, run: int) -> Clock:
    if phy.has_beacon and node == phy.leader:
        return LeadersClock(phy, receiver, delay, run)
    if phy.has_beacon:
        lead = 1 if node in phy.network.relays else delay  # a relay goes by the beacon's
        return BeaconClock(phy, receiver, lead, phy.turns_that_time(node), receiver.counts)
    return (Clock if timing == "shared" or node == phy.leader else FirstSourcesClock)(phy, receiver, delay)
