"""A receiver that only listens to a network with feedback, as when a recording is decoded."""

from ..formats.air_format import ScheduledFormat
from ..formats.cells import slots_of, soft_bits_of, soft_labels
from ..formats.control import Control, unwrapped
from ..receiving.burst import Burst
from .flows import Traffic
from .rounds import WINDOW, Listener
from .tally import Finished


class Bystander:
    """It decodes the sources' flows from whatever it overhears. What it lacks, it cannot ask for.

    Attributes:
        finished: The rounds that are over, for its user to take.
    """

    def __init__(self, phy: ScheduledFormat, traffic: Traffic | None) -> None:
        self._phy, self._traffic, self.finished = phy, traffic, list[Finished]()
        self._has_met_an_xor = self._has_lost = False
        self._listeners: dict[int, Listener] = {}  # by flow, which is the source's number
        self._relayed: set[tuple[int, int]] = set()  # the flows and rounds for which a relay's bits came

    def remarks(self) -> dict[str, str]:
        cause = "frames are missing: the relay XORed some with frames for their source, and only the ends can undo that"
        return {"xor": cause} if self._has_met_an_xor and self._has_lost else {}

    def wants(self, control: Control) -> bool:
        return self._traffic is not None and any(piece.flow in self._phy.network.sources for piece in control.pieces)

    def take(self, burst: Burst) -> None:
        if burst.control is None or self._traffic is None:
            return
        clip = self._phy.settings.clip
        for where, (piece, *others) in slots_of(burst.control.pieces if burst.frames.size else ()):
            self._has_met_an_xor |= bool(others)
            if others or piece.flow not in self._phy.network.sources:
                continue
            listener = self._listener(piece.flow, piece.epoch, piece.round)
            self._give_up_before(listener, unwrapped(piece.round, listener.done) + 1 - WINDOW)
            if listener.lacks(piece):
                labels = soft_labels(piece.rail_bits, burst.frames[where], burst.noise[where], clip.form)
                listener.add(piece, soft_bits_of(piece, clip.limit(labels)))
                if burst.sender != listener.origin:
                    self._relayed.add((piece.flow, unwrapped(piece.round, listener.done)))
            self._give_up_before(listener, listener.done)
        for feedback in (own for report in burst.control.reports for own in report.feedback):
            if feedback.flow in self._phy.network.sources:
                listener = self._listener(feedback.flow, feedback.epoch, feedback.done)
                self._give_up_before(listener, unwrapped(feedback.done, listener.done))

    def flush(self) -> None:
        for listener in self._listeners.values():
            self._give_up_before(listener, max(listener.rounds, default=-1) + 1)

    def _listener(self, flow: int, epoch: int, first: int) -> Listener:
        """Gives a flow's listener. If the epoch is new, that starts at the round with the `first` serial number."""
        if flow not in self._listeners or self._listeners[flow].epoch != epoch:
            if flow in self._listeners:
                self._give_up_before(own := self._listeners[flow], max(own.rounds, default=-1) + 1)
            self._listeners[flow] = Listener(self._phy, flow, epoch)
            self._listeners[flow].close_before(first)
            assert self._traffic is not None
            self._traffic.restart(flow)
        return self._listeners[flow]

    def _give_up_before(self, listener: Listener, number: int) -> None:
        """Delivers what it has of the rounds before this one, and then those that follow and are whole."""
        assert self._traffic is not None
        while ((own := listener.rounds.get(listener.done)) and own.holds.all()) or listener.done < number:
            if own and not own.holds.all():  # the destination got just enough bits, which may fall a hair short here
                own.buffers.decode_patiently()
            frames, holds = listener.oldest()
            self._traffic.deliver(listener.origin, frames, holds)
            self._has_lost |= not holds.all()
            if own:
                is_relayed = (listener.flow, listener.done) in self._relayed
                lost, relayed = int((~holds).sum()), len(holds) * is_relayed
                self.finished.append(
                    Finished(listener.flow, own.place, len(holds), lost, own.tries, relayed, int(is_relayed))
                )
            self._relayed.discard((listener.flow, listener.done))
            listener.close_before(listener.done + 1)
