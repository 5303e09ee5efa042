"""What a node puts into a burst: its report, those that it passes on, what it was granted, and new rounds."""

from typing import NamedTuple

from ...arrays import Samples
from ..formats.air_format import ScheduledFormat
from ..formats.cells import cells_in, control_cells, rows_for
from ..formats.control import MOST_FRAMES, MOST_NOTES, Control, Plan, Report, bits_of, control_notes, notes_for
from .flows import Flows, Traffic
from .jobs import Origin
from .packing import Packer
from .peers import Peers
from .policy import BULK
from .repeating import may_be_brief, passes_on, shortened, to_repeat
from .requests import Demand

_DESCRIBED = 3  # one in so many bursts has a piece of the description, and the notes that carry furthest
_ROWS_OF_A_BUSY_REPORT, _DESCRIBED_WHILE_BUSY = 14, 24


class Contents(NamedTuple):
    notes: list[bytes]
    is_brief: bool
    symbols: Samples


class Composer:
    """It composes the bursts of one run of the node with this `number`.

    Attributes:
        serial: Of its latest report.
    """

    def __init__(
        self, phy: ScheduledFormat, number: int, peers: Peers, flows: Flows, traffic: Traffic | None, duty_cycle: float
    ) -> None:
        self._phy, self._number, self._peers, self._flows, self._traffic = phy, number, peers, flows, traffic
        self.demand, self.serial = Demand(number in phy.relays, duty_cycle), 0
        self._next_note = 2 * number  # so that the nodes together describe their settings sooner

    @property
    def has_news(self) -> bool:
        """It tells whether the node has pieces to send, or a report for which another waits."""
        flows, repeated = self._flows, to_repeat(self._phy, self._number, self._peers)
        has_pieces = any(own.jobs for own in flows.holders) or any(map(self._new_cells, self._origins()))
        return has_pieces or any(own.has_news for own in flows.sinks.values()) or any(own.is_urgent for own in repeated)

    @property
    def awaits_an_answer(self) -> bool:
        return any(own.done < own.next for own in self._origins())

    def compose(self, cycle: int, rows: int, plans: tuple[Plan, ...]) -> Contents | None:
        """Fills up to so many rows. It gives None if not even the shortest report fits."""
        phy, self.serial = self._phy, self.serial + 1
        whole, request = self._control(cycle, plans), self.demand.request
        is_described = (
            self.serial % (_DESCRIBED if request.control < _ROWS_OF_A_BUSY_REPORT else _DESCRIBED_WHILE_BUSY) == 0
        )
        may_wait = any(own.chooser.policy is BULK for own in self._flows.sinks.values()) and not request.data
        is_brief = not is_described and may_be_brief(phy, self._number, self._peers, may_wait)
        self.demand.note_report(whole_rows := rows_for(notes_for(len(bits_of(whole))) + 1, is_brief))
        if (control := shortened(whole, rows, is_brief)) is None:
            return None
        for feedback in control.reports[0].feedback:
            self._flows.sinks[feedback.flow].note_sent(feedback, self.serial)
        described = [phy.notes[self._next_note % len(phy.notes)]] * (is_described and whole_rows <= rows)
        self._next_note, bits = self._next_note + len(described), len(bits_of(control))

        def room_for(more: int) -> int:
            notes = len(described) + notes_for(bits + more)
            return cells_in(rows) - control_cells(notes, is_brief) if notes <= MOST_NOTES else 0

        self._fill(packer := Packer(phy, room_for))
        return Contents(described + control_notes(control._replace(pieces=packer.pieces)), is_brief, packer.symbols())

    def _control(self, cycle: int, plans: tuple[Plan, ...]) -> Control:
        phy, number = self._phy, self._number
        repeated = to_repeat(phy, number, self._peers)
        for report in repeated:
            self._peers.known[report.node].is_new = False
        return Control(plans * (number == phy.leader or passes_on(phy, number)), (self._report(cycle), *repeated), ())

    def _report(self, cycle: int) -> Report:
        flows, peers = self._flows, self._peers
        sinks = [own for own in flows.sinks.values() if peers.is_alive(own.listener.origin)]
        has_news = any(own.has_news for own in sinks)
        for sink in flows.sinks.values():
            sink.has_news = False
        for origin in self._origins():
            assert self._traffic is not None
            origin.is_bulk = self._traffic.is_bulk(origin.sink)
        feedback = tuple(own.feedback() for own in sinks)
        progress = tuple(filter(None, (own.progress() for own in flows.holders)))
        request = self.demand.renew(cycle, flows.holders, list(map(self._new_cells, self._origins())))
        head = self._number, peers.run, self.serial, has_news or bool(progress)
        return Report(*head, request, peers.own_links(), progress, feedback)

    def _fill(self, packer: Packer) -> None:
        """Sends what has been granted, and then new rounds. Each flow gets an equal share, or what it needs."""
        holders = self._flows.holders
        packer.add_jobs(holders, xors=self._number in self._phy.relays and self._phy.settings.network_coding)
        ready = sorted(filter(self._new_cells, self._origins()), key=self._new_cells)
        while ready and self._traffic and not any(own.jobs for own in holders) and packer.room() > 0:
            origin = ready.pop(0)
            fitting = packer.room() / (len(ready) + 1) / origin.mode.first.length
            if fitting < 0.5 and packer.pieces and not (ready or origin.is_bulk):
                break
            overflows = origin.is_bulk and not ready  # into the next turn, so that no cell is left over
            count = min(max(int(fitting) + overflows, 1), MOST_FRAMES)
            if (payloads := self._traffic.take(origin.sink, count)).size:
                origin.start(payloads)
                packer.add_jobs([origin], xors=False)
            ready += [origin] * (count == MOST_FRAMES and self._new_cells(origin) > 0)
        packer.stretch()

    def _origins(self) -> list[Origin]:
        return [own for own in self._flows.holders if isinstance(own, Origin)]

    def _new_cells(self, origin: Origin) -> float:
        """Counts the cells of the frames with which an origin could start rounds."""
        return (
            self._traffic.waiting(origin.sink) * origin.mode.first.length if self._traffic and origin.may_start else 0
        )
