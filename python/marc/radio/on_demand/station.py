"""A node of a network with feedback. It hears reports and pieces, and fills each turn that the plans give it."""

import itertools
import math
import random
from collections import Counter, deque

from ...arrays import Samples
from ..formats.air_format import ScheduledFormat
from ..formats.cells import (
    CELLS_IN_A_ROW,
    CYCLE_ROWS,
    MOST_ROWS,
    ROW,
    cells_in,
    cells_of,
    control_cells,
    modulated,
    rows_for,
)
from ..formats.control import MOST_FRAMES, MOST_NOTES, Control, Report, Request, bits_of, control_notes, notes_for
from ..formats.duty import DutyCycle, check_duty_cycle
from ..formats.roles import role_of
from ..receiving.burst import Burst
from ..receiving.neighbours import LOST_AFTER
from ..receiving.scheduled import ScheduledReceiver
from ..waveforms.header import FORMAT_3, ScheduledHeader
from .flows import Flows, Traffic
from .jobs import Origin
from .packing import Packer
from .peers import Peers
from .planning import plan_for
from .policy import BULK, PROMPT
from .repeating import may_be_brief, passes_on, shortened, to_repeat
from .tally import Finished
from .timing import CYCLE_NUMBERS, LEAD_STEP, Calendar

_HELLO_CYCLES = 2.9  # between the reports of a node that has nothing to say
_LEAST_DUTY = 0.014
_LEAST_SAVED = 18  # rows
_DESCRIBED = 3  # one in so many bursts has a piece of the description, and the notes that carry furthest
_ROWS_OF_A_BUSY_REPORT = 14  # from which on that is rarer
_SMOOTHING = 0.3  # of the rates in a request, from one cycle to the next
_GOLDEN = 0.618  # spreads the leaders' run ids over a cycle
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
        # A node has to report now and then, and a leader or a relay in every cycle.
        check_duty_cycle(
            duty_cycle, _LEAST_DUTY if number in phy.network.sources and number != phy.leader else 3 * _LEAST_DUTY
        )
        self._duty = DutyCycle(duty_cycle, max(duty_cycle * phy.period, 3 * _LEAST_SAVED * ROW))
        self._chance, self._pieces = random.Random(run), itertools.count(2 * number)
        self._network: int | None = None
        self._start(run)

    def _start(self, run: int) -> None:
        """Forgets the network. With a new run id, the others start their flows with this node afresh too."""
        self.peers, self._serial, self._control_rows = Peers(self.phy, self.number, run), 0, 0.0
        self.flows = Flows(self.phy, self.number, self.peers, self._traffic, self.finished.append, self._counts)
        self.receiver.neighbours.itself = role_of(self.phy.network, self.number), run
        self._request, self._rate, self._asked, self._rated_in = Request(), 0.0, 0, 0
        self.restart()

    def restart(self) -> None:
        """Forgets the time, since the next samples have nothing to do with earlier ones."""
        self.calendar, self._planned_until, self._sent_at = Calendar(self.phy, self.number), -math.inf, -math.inf
        self._repeated_plan, self._was_on_air = -1, False

    @property
    def is_on_air(self) -> bool:
        return bool(self.calendar.plans)

    @property
    def is_settled(self) -> bool:
        """It tells whether all that the node has sent is acknowledged, and all that it has heard is answered."""
        sinks, origins = list(self.flows.sinks.values()), list(self.flows.origins.values())  # any thread may ask
        return not any(own.has_news for own in sinks) and all(own.done == own.next for own in origins)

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
            self.calendar.follow(header, burst.time, control.plans)
        self.flows.overhear(control.pieces, burst.sender)
        for report in control.reports:
            if self.peers.take(report, burst.report.snr_db if report.node == burst.sender else None):
                self.flows.renew()
                self.flows.hear(report, self._serial)

    def bursts(self, now: float) -> list[tuple[float, Samples]]:
        """Gives the time and the samples of each burst whose turn has come within its lead."""
        self.peers.now = now / self.phy.period
        if self.number == self.phy.leader:
            self._plan(now)
        bursts = []
        for cycle, row, rows, time in self.calendar.turns(
            max(self._planned_until, now - self.phy.period), now + self._lead
        ):
            self._planned_until = time + ROW  # the time of a turn moves a little with each burst that is heard
            if time < now + self._lead / 8:
                self._counts["late"] += self._serial > 0 and row + rows > 0 and self._was_on_air
            elif (samples := self._burst(cycle, row, rows, time)) is not None:
                bursts.append((time, samples))
        self._counts["beacon lost"] += self._was_on_air and not self.is_on_air
        self._was_on_air = self.is_on_air
        for sink in () if bursts else self.flows.sinks.values():
            sink.chooser.work(self.peers.now)
        return bursts

    def _plan(self, now: float) -> None:
        """Plans so far ahead that a node behind a relay learns its turns in time. A leader listens before it starts."""
        phy, calendar = self.phy, self.calendar
        if not self.receiver.may_lead(self.peers.run, 6 * LOST_AFTER + 2 * self._lead // phy.period):
            return
        if calendar.hops:
            if self._network != self.peers.run:
                self._start(self.peers.run)  # what it has heard was another leader's network
            self._network, calendar = self.peers.run, self.calendar
            calendar.lead_from(now + self._lead + self.peers.run * _GOLDEN % 1 * phy.period)
        present = calendar.cycle_at(now + self._lead)
        for cycle in range(max(present, 0), present + 2 + math.ceil(2 * self._lead / phy.period)):
            if cycle not in calendar.plans:
                requests = {
                    node: own.report.request for node, own in self.peers.known.items() if self.peers.is_alive(node)
                }
                requests[self.number] = self._request if self._serial else Request(rows_for(4))
                senders = [
                    node for node in range(len(phy.names)) if node in phy.relays or node not in phy.network.relays
                ]
                calendar.plans[cycle] = plan_for(cycle, requests, len(phy.names), senders, phy.relays)

    def _burst(self, cycle: int, row: int, rows: int, time: float) -> Samples | None:
        """Makes the burst for a turn, or gives None if the node has nothing to say."""
        allowed = (
            self._duty.allowance(time) / ROW - 1 - self._control_rows * (self.number == self.phy.leader and row > 0)
        )
        is_saving = row > 0 and allowed < min(rows, _LEAST_SAVED)  # or its reports would take all that it may send
        rows = int(min(rows, MOST_ROWS, allowed))
        if rows < rows_for(2) or is_saving or not (row == 0 or self._has_something_to_say(cycle, time)):
            return None
        self._serial += 1
        sinks, whole = self.flows.sinks.values(), self._control(cycle)
        may_wait = any(own.chooser.policy is BULK for own in sinks) and not self._request.data
        is_described = (
            self._serial % (_DESCRIBED if self._request.control < _ROWS_OF_A_BUSY_REPORT else 8 * _DESCRIBED) == 0
        )
        is_brief = may_be_brief(self.phy, self.number, self.peers, may_wait) and not is_described
        whole_rows = rows_for(notes_for(len(bits_of(whole))) + 1, is_brief)
        self._control_rows += _SMOOTHING * (whole_rows - self._control_rows) if self._serial > 1 else whole_rows
        described = (
            [self.phy.notes[next(self._pieces) % len(self.phy.notes)]] if is_described and whole_rows <= rows else []
        )
        if (control := shortened(whole, rows, is_brief)) is None:
            return None
        for feedback in control.reports[0].feedback:
            self.flows.sinks[feedback.flow].note_sent(feedback, self._serial)
        bits = len(bits_of(control))

        def room_for(more: int) -> int:
            notes = len(described) + notes_for(bits + more)
            return cells_in(rows) - control_cells(notes, is_brief) if notes <= MOST_NOTES else 0

        self._fill(packer := Packer(self.phy, room_for))
        notes = described + control_notes(control._replace(pieces=packer.pieces))
        header = ScheduledHeader(
            *(FORMAT_3, self.phy.digest, self._network or 0, role_of(self.phy.network, self.number), self.peers.run),
            *(cycle % CYCLE_NUMBERS, row, rows_for(len(notes), is_brief, packer.cells)),
            *(len(notes), is_brief, self.calendar.hops),
        )
        samples, self._sent_at = modulated(header, notes, packer.symbols()), time
        self._duty.spend(len(samples))
        self._counts["sent"] += bool(packer.pieces)
        self._counts["beacons"] += row == 0
        return samples

    def _has_something_to_say(self, cycle: int, time: float) -> bool:
        flows, silence = self.flows, (time - self._sent_at) / self.phy.period
        if (
            silence > _HELLO_CYCLES
            or any(own.jobs for own in flows.holders)
            or any(map(self._waiting, self._origins()))
        ):
            return True
        if any(own.has_news for own in flows.sinks.values()) or any(
            own.is_urgent for own in to_repeat(self.phy, self.number, self.peers)
        ):
            return True
        is_awaited = silence > 0.9 and any(own.done < own.next for own in self._origins())
        return is_awaited or (passes_on(self.phy, self.number) and max(self.calendar.plans) > self._repeated_plan)

    def _origins(self) -> list[Origin]:
        return [own for own in self.flows.holders if isinstance(own, Origin)]

    def _waiting(self, origin: Origin) -> float:
        """Counts the frames with which an origin could start a round."""
        return self._traffic.waiting(self.phy.flows[origin.flow][1]) if self._traffic and origin.may_start else 0

    def _control(self, cycle: int) -> Control:
        flows, peers = self.flows, self.peers
        sinks = [own for own in flows.sinks.values() if peers.is_alive(own.listener.origin)]
        is_urgent = any(own.has_news for own in sinks)
        for sink in flows.sinks.values():
            sink.has_news = False
        feedback = tuple(own.feedback() for own in sinks)
        for origin in self._origins() if self._traffic else ():
            origin.is_bulk = bool(self._traffic and self._traffic.is_bulk(self.phy.flows[origin.flow][1]))
        progress = tuple(filter(None, (own.progress() for own in flows.holders)))
        self._renew_the_request(cycle)
        own = Report(
            self.number,
            peers.run,
            self._serial,
            is_urgent or bool(progress),
            self._request,
            peers.own_links(),
            progress,
            feedback,
        )
        repeated, self._repeated_plan = to_repeat(self.phy, self.number, self.peers), max(self.calendar.plans)
        has_plans = self.number == self.phy.leader or passes_on(self.phy, self.number)
        for report in repeated:
            peers.known[report.node].is_new = False
        return Control(self.calendar.plans_after(cycle) * has_plans, (own, *repeated), ())

    def _renew_the_request(self, cycle: int) -> None:
        """Asks for about as many rows as its work comes in at, and for a part of what is waiting."""
        holders, asked = self.flows.holders, sum(own.asked for own in self.flows.holders)
        if cycle != self._rated_in:
            self._rate += _SMOOTHING * (max(asked - self._asked, 0) / max(cycle - self._rated_in, 1) - self._rate)
            self._asked, self._rated_in = asked, cycle
        jobs = sum(cells_of(job.piece) for own in holders for job in own.jobs.values())
        new = [self._waiting(own) * own.mode.first.length for own in self._origins()]
        is_bulk = any(own.is_bulk for own in holders) and all(own.is_bulk or not own.jobs for own in holders)
        policy = BULK if is_bulk and self.number in self.phy.relays else PROMPT
        cells = self._rate * policy.margin + (jobs + sum(new)) * policy.share_of_a_backlog
        rows = min(cells / CELLS_IN_A_ROW, self._duty.share * CYCLE_ROWS)
        self._request = Request(min(math.ceil(self._control_rows), 127), math.ceil(rows), sum(map(bool, new)))

    def _fill(self, packer: Packer) -> None:
        """Sends what has been granted, and then new rounds. The flows take turns at being first."""
        holders, settings = self.flows.holders, self.phy.settings
        packer.add_jobs(holders, xors=self.number in self.phy.relays and settings.network_coding)
        ready = sorted(
            filter(self._waiting, self._origins()), key=lambda own: self._waiting(own) * own.mode.first.length
        )
        while ready and self._traffic and not any(own.jobs for own in holders) and packer.room() > 0:
            origin = ready.pop(0)
            fitting = packer.room() / (len(ready) + 1) / origin.mode.first.length
            if fitting < 0.5 and packer.pieces and not (ready or origin.is_bulk):
                break
            count = min(
                max(int(fitting + origin.is_bulk * (not ready)), 1), MOST_FRAMES
            )  # in bulk, the rest follows next time
            if (payloads := self._traffic.take(self.phy.flows[origin.flow][1], count)).size:
                origin.start(payloads)
                packer.add_jobs([origin], xors=False)
            ready += [origin] * (count == MOST_FRAMES and self._waiting(origin) > 0)
        packer.stretch()
