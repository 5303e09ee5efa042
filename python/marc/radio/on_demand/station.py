"""A node of a network with feedback. It hears reports and pieces, and fills each turn that the plans give it."""

import math
import random
from collections import Counter, deque

from ...arrays import Samples
from ..formats.air_format import ScheduledFormat
from ..formats.cells import MOST_ROWS, ROW, modulated, rows_for
from ..formats.control import Plan
from ..formats.duty import DutyCycle, check_duty_cycle
from ..formats.roles import role_of
from ..receiving.burst import Burst
from ..receiving.neighbours import LOST_AFTER, phase_of_a_leader
from ..receiving.scheduled import ScheduledReceiver
from ..waveforms.header import FORMAT_3, ScheduledHeader
from .composing import Composer
from .flows import Flows, Traffic
from .links import needs_retransmissions
from .peers import Peers
from .planning import plan_for
from .repeating import passes_on
from .tally import Finished
from .timing import CYCLE_NUMBERS, LEAD_STEP, Calendar

_HELLO_CYCLES = 2.9  # between the reports of a node that has nothing to say
_REMINDER_CYCLES = 0.9  # likewise, while its rounds are not acknowledged
_LEAST_DUTY = 0.014  # for a source's reports; a leader or a relay sends one in every cycle, and needs three times that
_LEAST_SAVED = 18  # rows
_CYCLES_ON_SHARED_AIR, _CYCLES_WITH_A_RETRANSMISSION = 2.5, 4  # of a round trip
_MOST_FINISHED = 4096  # rounds that no one has asked about


class Station:
    """It takes bursts from its `receiver`, and gives those to send, `delay` steps ahead. Times are the receiver's.

    Attributes:
        finished: The rounds of its own flows that are over, for its user to take.
    """

    def __init__(
        self,
        phy: ScheduledFormat,
        number: int,
        traffic: Traffic | None,
        run: int,
        delay: int,
        duty_cycle: float,
        sample_rate: float,
    ) -> None:
        self.phy, self.number, self._traffic, self._lead = phy, number, traffic, delay * LEAD_STEP
        self.receiver = ScheduledReceiver(phy, sample_rate, number, lambda control: self.flows.wants(control))
        self._counts: Counter[str] = self.receiver.counts
        self.finished: deque[Finished] = deque(maxlen=_MOST_FINISHED)
        check_duty_cycle(duty_cycle, _LEAST_DUTY * (3 if number in (*phy.relays, phy.leader) else 1))
        self._duty = DutyCycle(duty_cycle, max(duty_cycle * phy.period, 3 * _LEAST_SAVED * ROW))
        self._chance = random.Random(run)
        self._network: int | None = None
        self._start(run)

    def _start(self, run: int) -> None:
        """Forgets the network. With a new run id, the others start their flows with this node afresh too."""
        self.peers = Peers(self.phy, self.number, run)
        self.flows = Flows(self.phy, self.number, self.peers, self._traffic, self.finished.append, self._counts)
        self.receiver.neighbours.itself = role_of(self.phy.network, self.number), run
        self._composer = Composer(self.phy, self.number, self.peers, self.flows, self._traffic, self._duty.share)
        self.restart()

    def restart(self) -> None:
        """Forgets the time, since the next samples have nothing to do with earlier ones."""
        self.calendar, self._planned_until, self._sent_at = Calendar(self.phy, self.number), -math.inf, -math.inf
        self._passed_on, self._was_on_air = -1, False

    @property
    def is_on_air(self) -> bool:
        return bool(self.calendar.plans)

    @property
    def is_settled(self) -> bool:
        """It tells whether all that the node has sent is acknowledged, and all that it has heard is answered."""
        sinks, origins = list(self.flows.sinks.values()), list(self.flows.origins.values())  # any thread may ask
        return not any(own.has_news for own in sinks) and all(own.done == own.next for own in origins)

    @property
    def usual_round_trip(self) -> float:
        """It is the samples that a round trip takes under load, or 0 if that is not far more than the shortest."""
        phy, peers = self.phy, self.peers
        ends = (own.sink for own in self.flows.origins.values() if peers.is_alive(own.sink))
        if any(needs_retransmissions(peers.link(end, self.number)) for end in ends):
            return _CYCLES_WITH_A_RETRANSMISSION * phy.period + 2 * self._lead
        leader = peers.known.get(phy.leader)
        heard = leader.report.links if leader else peers.own_links()
        is_shared = sum(own.sender in phy.network.sources for own in heard) > 1
        return (_CYCLES_ON_SHARED_AIR * phy.period + 2 * self._lead) * is_shared

    def take(self, burst: Burst) -> None:
        header, control = burst.header, burst.control
        assert isinstance(header, ScheduledHeader)
        if burst.frames.size and control:
            self.flows.receive(control.pieces, burst.frames, burst.noise, burst.sender)
            return
        if self._network not in (None, header.network):
            self._start(self._chance.randrange(1, 1 << 16))
        self._network = header.network
        if control is None or self._chance.random() < self.phy.settings.feedback_loss:
            self._counts["reports missed"] += 1
            return
        if self.number != self.phy.leader:
            self.receiver.locks += self.calendar.follow(header, burst.time, control.plans)
        self.flows.overhear(control.pieces, burst.sender)
        for report in control.reports:
            if self.peers.take(report, burst.report.snr_db if report.node == burst.sender else None):
                self.flows.renew()
                self.flows.hear(report, self._composer.serial)

    def bursts(self, now: float) -> list[tuple[float, Samples]]:
        """Gives the time and the samples of each burst whose turn has come within its lead."""
        self.peers.now = now / self.phy.period
        if self.number == self.phy.leader:
            self._plan(now)
        bursts = []
        after = max(self._planned_until, now - self.phy.period)
        for cycle, row, rows, time in self.calendar.turns(after, now + self._lead):
            self._planned_until = time + ROW  # the time of a turn moves a little with each burst that is heard
            if time < now + self._lead / 8:
                self._counts["late"] += self._was_on_air
            elif (samples := self._burst(cycle, row, rows, time)) is not None:
                bursts.append((time, samples))
        self._counts["beacon lost"] += self._was_on_air and not self.is_on_air
        self._was_on_air = self.is_on_air
        for sink in () if bursts else self.flows.sinks.values():
            sink.chooser.work(self.peers.now)
        return bursts

    def promise(self, now: float) -> float:
        """Gives a time before which it will start no more bursts. If a plan comes late, it skips those."""
        self._planned_until = max(self._planned_until, promised := now + self._lead - ROW)
        return promised

    def _plan(self, now: float) -> None:
        """Plans so far ahead that a node behind a relay learns its turns in time. A leader listens before it starts."""
        phy, calendar = self.phy, self.calendar
        if not self.receiver.may_lead(self.peers.run, 6 * LOST_AFTER + 2 * self._lead // phy.period):
            return
        if calendar.hops:
            if self._network != self.peers.run:
                self._start(self.peers.run)  # what it has heard was another leader's network
            self._network, calendar = self.peers.run, self.calendar
            calendar.lead_from(now + self._lead + phase_of_a_leader(self.peers.run, phy.period))
        present = calendar.cycle_at(now + self._lead)
        for cycle in range(max(present, 0), present + 2 + math.ceil(2 * self._lead / phy.period)):
            if cycle not in calendar.plans:
                calendar.plans[cycle] = self._plan_of(cycle)

    def _plan_of(self, cycle: int) -> Plan:
        phy, peers = self.phy, self.peers
        requests = {node: own.report.request for node, own in peers.known.items() if peers.is_alive(node)}
        senders = [node for node in range(len(phy.names)) if node in phy.relays or node not in phy.network.relays]
        return plan_for(
            cycle, requests | {self.number: self._composer.demand.request}, len(phy.names), senders, phy.relays
        )

    def _burst(self, cycle: int, row: int, rows: int, time: float) -> Samples | None:
        """Makes the burst for a turn, or gives None if the node has nothing to say."""
        phy, composer, is_the_beacon = self.phy, self._composer, row == 0
        for_the_beacon = composer.demand.request.control * (self.number == phy.leader and not is_the_beacon)
        allowed = self._duty.allowance(time) / ROW - 1 - for_the_beacon
        is_saving = allowed < min(rows, _LEAST_SAVED)  # or its reports would take all that it may send
        rows = int(min(rows, MOST_ROWS, allowed))
        if rows < rows_for(2) or not (is_the_beacon or (not is_saving and self._has_something_to_say(time))):
            return None
        self._passed_on = max(self.calendar.plans)
        contents = composer.compose(cycle, rows, self.calendar.plans_after(cycle))
        if contents is None:
            return None
        notes, is_brief, symbols = contents
        sender = FORMAT_3, phy.digest, self._network or 0, role_of(phy.network, self.number), self.peers.run
        place = cycle % CYCLE_NUMBERS, row, rows_for(len(notes), is_brief, len(symbols))
        samples = modulated(ScheduledHeader(*sender, *place, len(notes), is_brief, self.calendar.hops), notes, symbols)
        self._sent_at = time
        self._duty.spend(len(samples))
        self._counts["sent"] += bool(len(symbols))
        self._counts["beacons"] += is_the_beacon
        return samples

    def _has_something_to_say(self, time: float) -> bool:
        silence = (time - self._sent_at) / self.phy.period
        has_a_plan = passes_on(self.phy, self.number) and max(self.calendar.plans) > self._passed_on
        is_due = silence > (_REMINDER_CYCLES if self._composer.awaits_an_answer else _HELLO_CYCLES)
        return is_due or has_a_plan or self._composer.has_news
