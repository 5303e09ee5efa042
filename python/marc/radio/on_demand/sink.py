"""The sink of a flow. It delivers rounds in order, and grants more bits for those that it lacks."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from ...arrays import Bits, Flags, Reals, Soft
from ...harq.protocol import Status
from ..formats.air_format import ScheduledFormat
from ..formats.cells import cells_of, frames_in, frames_of, set_of
from ..formats.control import ALL, NUMBERS, Feedback, Grant, Held, Piece, Progress, StandingGrant, unwrapped
from .adaptation import ModeChooser, Route
from .granting import ask_for_a_grant
from .peers import Peers
from .policy import BULK, PROMPT
from .rounds import INFORMATION_STEPS, Listener
from .tally import Finished

Deliver = Callable[[Bits, Flags], None]  # takes a round's frames with their CRC, and flags for those that arrived

_GAP = 10 ** (-0.5 / 10)  # to the capacity of a constellation
_MOST_SILENCES = 2
_MOST_STRETCH = 1.3  # a first transmission that is longer than its mode's by more says nothing of that mode


@dataclass
class _Course:
    """It holds how far a round has come, beside what the sink's own buffers say."""

    grant: Grant | None = None  # that is not served yet
    since: int | None = None  # the sink's first report with that grant
    grants: int = 0
    tries: int = 0  # the grants that were spent, which leaves out those to a relay that had nothing
    slots: float = 0  # likewise, in the simulation's extra slots
    size: float = 0  # of the present grant, in those
    origins_grant: int = 0  # the latest
    held: dict[int, Held | None] = field(default_factory=dict)  # by relay, once that has heard the origin's latest
    silences: int = 0  # grants in a row that a relay has served, and of which nothing came
    first_cells: int = 0
    relayed: int = 0  # the frames for which a relay's bits came, as a set
    relays: int = 0
    is_lost: bool = False


class Sink:
    """It runs one epoch of a flow, with the scenario's scheduler and link adaptation."""

    def __init__(
        self,
        phy: ScheduledFormat,
        flow: int,
        epoch: int,
        peers: Peers,
        deliver: Deliver,
        finish: Callable[[Finished], None],
    ) -> None:
        self._phy, self.flow, self.epoch, self._deliver, self._finish = phy, flow, epoch, deliver, finish
        self.listener, self._route = Listener(phy, flow, epoch), Route(phy, flow, peers)
        self.chooser, self._peers = ModeChooser(phy, self._route), peers
        self._courses: dict[int, _Course] = {}
        self._standing: tuple[StandingGrant, ...] = ()
        self._lost, self.has_news = 0, True

    def add(self, piece: Piece, soft: Soft | None, sender: int) -> None:
        """Takes a piece, with its soft bits if the `listener` lacks it."""
        listener, self.has_news = self.listener, True
        if soft is not None:
            listener.add(piece, soft)
        if (number := listener.number_of(piece.round)) is None:
            return
        listener.note(piece, sender)
        course = self._course(number)
        if sender in self._phy.relays and soft is not None:
            listener.learn_of(number + 1)
            course.relayed |= piece.frames
            course.relays |= 1 << self._phy.relays.index(sender)
            course.grants, course.silences = max(course.grants, piece.grant), 0
            shown = Held(piece.round, piece.mode, piece.size, 0, piece.frames, 0, 0)
            course.held[sender] = course.held.get(sender) or shown
        course.first_cells += 0 if piece.grant else cells_of(piece) // max(frames_of(piece), 1)
        if piece.is_last and course.grant and (piece.grant, sender) == (course.grant.serial, course.grant.sender):
            self._spend(course)
        self._deliver_in_order()

    def hear(self, progress: Progress, node: int, own_serial: int) -> None:
        """Takes what the origin or a relay reports. `own_serial` is the number of the sink's latest report."""
        listener, served, self.has_news = self.listener, unwrapped(progress.served, own_serial), True
        listener.learn_of(progress.sent)
        if node == listener.origin:
            self.chooser.policy = BULK if progress.is_bulk else PROMPT
        held = {listener.number_of(own.round): own for own in progress.held if listener.round_of(*own[:3])}
        for number in range(listener.done, listener.sent):
            course, own = self._course(number), held.get(number)
            grant = course.grant if course.grant and course.grant.sender == node else None
            is_served = grant is not None and course.since is not None and served >= course.since
            is_known = number < unwrapped(progress.sent, listener.done)
            if node != listener.origin and (
                is_served or (is_known and (own.grant if own else 0) >= course.origins_grant)
            ):
                # A relay leaves out a round that it holds whole. But one that keeps sending nothing has lost it.
                course.silences += is_served and own is None
                course.held[node] = own or (course.held.get(node) if course.silences < _MOST_SILENCES else None)
            if grant and node in course.held and not self._has_any(number, course.held[node]):
                course.grant = None  # the relay was only assumed to have it
            elif is_served:
                self._spend(course)

    def feedback(self) -> Feedback:
        """Decides on each round that waits for no grant, for the sink's next report."""
        listener, self._standing = self.listener, self._standing_grant()
        for number in range(listener.done, listener.sent):
            course, own = self._course(number), listener.rounds.get(number)
            if own and own.holds.all():
                course.grant = None
            elif not course.is_lost and (course.grant is None or not self._peers.is_alive(course.grant.sender)):
                self._grant(number, course)
        self._deliver_in_order()
        grants = tuple(course.grant for _, course in sorted(self._courses.items()) if course.grant)
        self.has_news = bool(grants)
        return Feedback(self.flow, self.epoch, listener.done, self._lost, self.chooser.place, self._standing, grants)

    def note_sent(self, feedback: Feedback, serial: int) -> None:
        """Notes the grants for which there was room in the report with this number."""
        for course in self._courses.values():
            if course.since is None and course.grant in feedback.grants:
                course.since = serial

    def _course(self, number: int) -> _Course:
        if number not in self._courses:
            course = self._courses[number] = _Course()
            for sender, bits, rail_bits in self._standing:
                course.grant, course.grants, course.size = Grant(number, 1, sender, ALL, 0, bits, rail_bits), 1, 1
        return self._courses[number]

    def _spend(self, course: _Course) -> None:
        course.grant, course.tries, course.slots = None, course.tries + 1, course.slots + course.size

    def _has_any(self, number: int, held: Held | None) -> bool:
        own = self.listener.rounds.get(number)
        return bool(own and held and not own.holds[frames_in(held.frames, held.size)].all())

    def _grant(self, number: int, course: _Course) -> None:
        own, nodes = self.listener.rounds.get(number), self._route.nodes
        mode, snrs = own.mode if own else self._phy.modes[self.chooser.place], self._snrs(course.tries)
        slots_left = math.ceil(self._phy.settings.retransmissions - course.slots) * (course.grants < NUMBERS - 1)
        status, course.grant, course.since = self._status(number, course, snrs), None, None
        if not snrs.any() or not self._peers.is_alive(nodes[0]):
            return  # no link is up
        chosen = (
            ask_for_a_grant(self._route, mode, status, snrs, slots_left, course.tries, self.chooser.policy)
            if slots_left > 0
            else None
        )
        if chosen is None:
            course.is_lost = slots_left <= 0 or all(nodes[n] in course.held for n in np.flatnonzero(snrs[1:, -1]) + 1)
            return
        sender, start, bits, rail_bits, course.size = chosen
        course.grants += 1
        frames = set_of(~own.holds) if own else ALL
        course.grant = Grant(number, course.grants, sender, frames, start, bits, rail_bits)
        if sender == nodes[0]:
            course.origins_grant = course.grants
            course.held = {node: held for node, held in course.held.items() if self._has_any(number, held)}

    def _snrs(self, tries: int) -> Reals:
        risks = self.chooser.policy.risks
        return self._route.snrs(risks[min(tries, len(risks) - 1)]) * _GAP

    def _status(self, number: int, course: _Course, snrs: Reals) -> Status:
        """Says what each node has of a round. To save a wait, a relay that has not reported is assumed to hold it."""
        own, nodes = self.listener.rounds.get(number), self._route.nodes
        rows = [(True, 0.0, 0)]
        for place, relay in enumerate(nodes[1:-1], 1):
            held = course.held.get(relay)
            holds = bool(snrs[place, -1].any()) and (relay not in course.held or self._has_any(number, held))
            rows.append((holds, held.information / INFORMATION_STEPS, held.wanted) if held else (holds, 0.0, 0))
        rows.append((False, *own.lack()) if own else (False, 0.0, 0))
        return Status._make(np.array(column)[:, None, None] for column in zip(*rows, strict=True))

    def _standing_grant(self) -> tuple[StandingGrant, ...]:
        """Where the direct link is hopeless, gives what the scheduler would grant a relay for any new round."""
        mode, snrs, slots = self._phy.modes[self.chooser.place], self._snrs(0), self._phy.settings.retransmissions
        direct = mode.best_constellations(snrs[0, -1])[1][0] / float(mode.share)
        if direct > self.chooser.policy.hopeless or not (slots and snrs[1:].any()):
            return ()
        chosen = ask_for_a_grant(
            self._route, mode, self._status(-1, _Course(), snrs), snrs, slots, 0, self.chooser.policy
        )
        is_a_relays = chosen and chosen.sender != self.listener.origin
        return (StandingGrant(chosen.sender, chosen.bits, chosen.rail_bits),) if chosen and is_a_relays else ()

    def _deliver_in_order(self) -> None:
        listener = self.listener
        while (course := self._courses.get(listener.done)) is not None:
            own = listener.rounds.get(listener.done)
            if not (course.is_lost or (own and own.holds.all())):
                return
            frames, holds = listener.oldest()
            self._deliver(frames, holds)
            place, lost = own.place if own else self.chooser.place, int((~holds).sum())
            relayed = len(frames_in(course.relayed, len(holds)))
            tries = max(course.tries, bool(relayed))  # a standing grant may have been served after it was withdrawn
            self._finish(Finished(self.flow, place, len(holds), lost, tries, relayed, course.relays))
            is_usual = course.first_cells < _MOST_STRETCH * self._phy.modes[place].first.length
            self.chooser.add(place, course.slots + lost / len(holds) if is_usual else None)
            self._lost += lost
            del self._courses[listener.done]
            listener.close_before(listener.done + 1)
