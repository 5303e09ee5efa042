"""What a node has to send of the rounds that it holds: as their origin, or as a relay."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from ...arrays import Bits
from ...coding.crc import append_crc
from ...harq.mode import Mode
from ...harq.slot_bits import piece_bits
from ...harq.soft_buffers import Pieces
from ..formats.air_format import ScheduledFormat
from ..formats.cells import cells_of, frames_of, rail_bits_of, set_of
from ..formats.control import ALL, MOST_RAIL_BITS, NUMBERS, Feedback, Grant, Piece, Progress, unwrapped
from .rounds import WINDOW, Listener, Round, new_round
from .tally import Finished

_REPORTS_OF_A_WHOLE_ROUND = 2  # after which a relay leaves it out


@dataclass
class Job:
    """A job is a piece that waits for the air. It shrinks as parts of it are sent."""

    piece: Piece
    round: Round
    number: int  # of the round
    after: int  # the sink's latest report that did not ask for it


def bits_of_piece(piece: Piece, own: Round) -> Bits:
    """Encodes a piece, as (bits, frames)."""
    where = Pieces(*(np.full(frames_of(piece), value) for value in (piece.start, 0, piece.bits)))
    return piece_bits(own.mode, own.frames(piece.frames), where, piece.bits)


class Holder(ABC):
    """It turns the grants of one epoch of a flow into jobs for the node with this `number`.

    A sink repeats a grant in every report until it is served, and each is obeyed once.

    Attributes:
        feedback: The sink's latest.
        asked: The cells of all jobs that there have been.
        is_bulk: Whether the flow has the policy `BULK`.
    """

    def __init__(self, phy: ScheduledFormat, flow: int, epoch: int, number: int) -> None:
        self._phy, self.flow, self.epoch, self._number = phy, flow, epoch, number
        self.sink = phy.flows[flow][1]
        self.jobs: dict[int, Job] = {}  # by round
        self.feedback: Feedback | None = None
        self.asked, self._heard, self.is_bulk = 0, 0, False
        self._obeyed: dict[int, int] = {}  # by round: the latest grant

    @property
    def served(self) -> int:
        return min((job.after for job in self.jobs.values() if job.piece.grant), default=self._heard)

    @abstractmethod
    def progress(self) -> Progress | None:
        """Gives what the node has to report, or None while no round is under way."""

    def obey(self, feedback: Feedback, serial: int, done: int, rounds: dict[int, Round]) -> None:
        """Takes the `feedback` in the sink's report with that `serial` number, for the `rounds` that the node has."""
        self._heard = serial - 1 if self.feedback is None else self._heard
        for grant in feedback.grants:
            if (number := unwrapped(grant.round, done)) in rounds:
                self.take(grant, number, rounds[number])
        self.feedback, self._heard = feedback, serial
        self.jobs = {number: job for number, job in self.jobs.items() if number >= done}
        self._obeyed = {number: own for number, own in self._obeyed.items() if number >= done}

    def take(self, grant: Grant, number: int, own: Round) -> None:
        if grant.serial <= self._obeyed.get(number, 0):
            return
        self._obeyed[number] = grant.serial
        self.jobs.pop(number, None)
        own.reports *= grant.sender == self._number or grant.sender in self._phy.relays  # or the sink has missed them
        if grant.sender == self._number and grant.start < own.mode.buffer.length:
            piece = self._first_piece(number, own)._replace(frames=grant.frames & set_of(own.holds), grant=grant.serial)
            if grant.bits and grant.rail_bits <= MOST_RAIL_BITS:
                piece = piece._replace(start=grant.start, bits=grant.bits, rail_bits=grant.rail_bits)
            self._add(piece, number, own)

    def _first_piece(self, number: int, own: Round) -> Piece:
        bits, rail_bits = own.mode.buffer.first, rail_bits_of(own.mode.first.constellation)
        return Piece(self.flow, self.epoch, number, own.place, len(own.holds), ALL, 0, bits, rail_bits, 0, 1, 1)

    def _add(self, piece: Piece, number: int, own: Round) -> None:
        if frames_of(piece):
            self.jobs[number] = Job(piece, own, number, self._heard)
            self.asked += cells_of(piece)


@dataclass
class _Sent:
    """It holds what the origin has seen of the grants for a round."""

    grants: int = 0
    relays: set[int] = field(default_factory=set)


class Origin(Holder):
    """It starts rounds, and keeps them until they are acknowledged. Then it tells `finish` of each."""

    def __init__(
        self, phy: ScheduledFormat, flow: int, epoch: int, number: int, finish: Callable[[Finished], None]
    ) -> None:
        super().__init__(phy, flow, epoch, number)
        self.rounds: dict[int, Round] = {}  # with the last few that are over, which may still come in an XOR
        self.done = self.next = self._lost = 0
        self._seen, self._finish = dict[int, _Sent](), finish

    @property
    def mode(self) -> Mode:
        return self._phy.modes[self._place]

    @property
    def _place(self) -> int:
        return min(self.feedback.mode if self.feedback else 0, len(self._phy.modes) - 1)

    @property
    def may_start(self) -> bool:
        return self.feedback is not None and self.next < self.done + WINDOW

    def start(self, payloads: Bits) -> None:
        """Makes a round of (payload bits, frames), with the job of its first transmission."""
        own = self.rounds[self.next] = new_round(self._phy, self._place, payloads.shape[1])
        own.buffers.accept(np.arange(payloads.shape[1]), append_crc(payloads, self._phy.settings.crc_bits))
        self._add(self._first_piece(self.next, own), self.next, own)
        standing = self.feedback.standing if self.feedback else ()
        self._seen[self.next] = _Sent(len(standing), {grant.sender for grant in standing})
        self.next += 1

    def note_grant(self, round_serial: int, grant: int, sender: int) -> None:
        """Counts a grant, which it has heard either from the sink or in the piece that answers it."""
        if seen := self._seen.get(unwrapped(round_serial, self.done)):
            seen.grants, seen.relays = max(seen.grants, grant), seen.relays | {sender}

    def hear(self, feedback: Feedback, serial: int) -> None:
        done = min(max(unwrapped(feedback.done, self.done), self.done), self.next)
        self.obey(feedback, serial, done, {number: own for number, own in self.rounds.items() if number >= done})
        for grant in feedback.grants:
            self.note_grant(grant.round, grant.serial, grant.sender)
        for number in range(self.done, done):
            own, seen = self.rounds[number], self._seen.pop(number)
            relays = sum(1 << place for place, relay in enumerate(self._phy.relays) if relay in seen.relays)
            size = len(own.holds)
            lost = min((feedback.lost - self._lost) % NUMBERS, size)
            self._lost += lost
            self._finish(Finished(self.flow, own.place, size, lost, seen.grants, size * bool(relays), relays))
            self.rounds.pop(number - WINDOW // 2, None)
        self.done = done

    def progress(self) -> Progress | None:
        sent = min((number for number, job in self.jobs.items() if not job.piece.grant), default=self.next)
        return Progress(self.flow, self.epoch, sent, self.served, self.is_bulk) if self.done < self.next else None


class Forwarder(Holder):
    """It is a relay's part in a flow. It decodes what it hears of the origin, and sends only what it is granted."""

    def __init__(self, phy: ScheduledFormat, flow: int, epoch: int, number: int) -> None:
        super().__init__(phy, flow, epoch, number)
        self.listener = Listener(phy, flow, epoch)

    def hear(self, feedback: Feedback, serial: int) -> None:
        listener = self.listener
        if self.feedback is None:
            listener.done = listener.sent = feedback.done
        listener.close_before(max(unwrapped(feedback.done, listener.done), listener.done))
        for grant in feedback.grants:  # so that it reports on a round of which it has heard nothing
            listener.learn_of(grant.round + 1)
        self.obey(feedback, serial, listener.done, listener.rounds)

    def forward_unasked(self, piece: Piece) -> None:
        """Obeys any standing grant, once a round's first transmission has been decoded."""
        own = self.listener.round_of(piece.round, piece.mode, piece.size)
        if own and self.feedback and piece.is_last and not piece.grant and own.holds.any():
            for sender, bits, rail_bits in self.feedback.standing:
                number = unwrapped(piece.round, self.listener.done)
                self.take(Grant(number, 1, sender, ALL, 0, bits, rail_bits), number, own)

    def progress(self) -> Progress | None:
        listener = self.listener
        rounds = {number: own for number, own in sorted(listener.rounds.items()) if number < listener.sent}
        held = tuple(own.held(number) for number, own in rounds.items() if own.reports < _REPORTS_OF_A_WHOLE_ROUND)
        for own in rounds.values():
            own.reports += bool(own.holds.all())
        return (
            Progress(self.flow, self.epoch, listener.sent, self.served, 0, held)
            if listener.done < listener.sent
            else None
        )
