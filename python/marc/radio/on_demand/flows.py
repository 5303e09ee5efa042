"""A node's part in each flow, as its origin, its sink or a relay. It hands them what bursts bring."""

from collections import Counter
from collections.abc import Callable
from functools import partial
from typing import Protocol

from ...arrays import Bits, Flags, Reals, Samples, Soft
from ...coding.soft import inverted
from ..formats.air_format import ScheduledFormat
from ..formats.cells import cells_of, labels_of, slots_of, soft_bits_of, soft_labels
from ..formats.control import Control, Piece, Report, unwrapped
from .jobs import Forwarder, Holder, Origin, bits_of_piece
from .peers import Peers
from .rounds import Listener
from .sink import Sink
from .tally import Finished


class Traffic(Protocol):
    """It is the user of a link: it has frames for each `peer`, which is a node's number, and takes theirs."""

    def waiting(self, peer: int) -> float:
        """Tells how many frames could be filled now."""

    def is_bulk(self, peer: int) -> bool:
        """Tells whether goodput matters more than delay for what is waiting."""

    def take(self, peer: int, most: int) -> Bits:
        """Gives up to so many frames, as (payload bits, frames)."""

    def deliver(self, peer: int, frames: Bits, arrived: Flags) -> None:
        """Takes the next frames in order, with their CRC. Those that have not `arrived` are lost for good."""

    def restart(self, peer: int) -> None:
        """Learns that either end has started anew, so that the frames that were under way may be lost."""


class Flows:
    """It keeps the flows of the node with this `number`, and starts each afresh when either of its ends does."""

    def __init__(
        self,
        phy: ScheduledFormat,
        number: int,
        peers: Peers,
        traffic: Traffic | None,
        finish: Callable[[Finished], None],
        counts: Counter[str],
    ) -> None:
        self._phy, self._number, self._peers, self._traffic = phy, number, peers, traffic
        self._finish, self._counts = finish, counts
        self.origins, self.sinks, self.forwarders = dict[int, Origin](), dict[int, Sink](), dict[int, Forwarder]()
        self._epochs: dict[int, int] = {}

    @property
    def holders(self) -> list[Holder]:
        """It lists the parts that may send, which are those whose sink is on the air."""
        parts: list[Holder] = [*self.origins.values(), *self.forwarders.values()]
        return [own for own in parts if self._peers.is_alive(own.sink)]

    def renew(self) -> None:
        """Starts each flow whose ends are not the runs that they were."""
        phy, number, traffic = self._phy, self._number, self._traffic
        for flow, (origin, sink) in enumerate(phy.flows):
            if (epoch := self._peers.epoch(flow)) in (None, self._epochs.get(flow)):
                continue
            assert epoch is not None
            self._epochs[flow] = epoch
            if number in phy.relays:
                self.forwarders[flow] = Forwarder(phy, flow, epoch, number)
            elif traffic and number == origin:
                self.origins[flow] = Origin(phy, flow, epoch, number, self._finish)
            elif traffic and number == sink:
                self.sinks[flow] = Sink(phy, flow, epoch, self._peers, partial(traffic.deliver, origin), self._finish)
                traffic.restart(origin)

    def hear(self, report: Report, own_serial: int) -> None:
        """Takes another node's newest report. `own_serial` is the number of this node's latest."""
        for flow, own in self.forwarders.items():
            if own.sink == report.node and self._peers.known[report.node].has_just_come:
                self.forwarders[flow] = Forwarder(self._phy, flow, own.epoch, self._number)  # numbers may have wrapped
        for feedback in report.feedback:
            holder = self.origins.get(feedback.flow) or self.forwarders.get(feedback.flow)
            if holder and holder.epoch == feedback.epoch and holder.sink == report.node:
                holder.hear(feedback, self._peers.known[report.node].serial)
        for progress in report.progress:
            listener = self._listener_of(progress.flow, progress.epoch)
            if listener and progress.flow in self.sinks:
                self.sinks[progress.flow].hear(progress, report.node, own_serial)
            elif listener and report.node == listener.origin:
                listener.learn_of(progress.sent)
                self.forwarders[progress.flow].is_bulk = bool(progress.is_bulk)

    def overhear(self, pieces: tuple[Piece, ...], sender: int) -> None:
        """Lets the origins count what another node sends for them."""
        for piece in pieces:
            if (origin := self.origins.get(piece.flow)) and origin.epoch == piece.epoch:
                origin.note_grant(piece.round, piece.grant, sender)

    def wants(self, control: Control) -> bool:
        return any(self._listener_of(piece.flow, piece.epoch) for piece in control.pieces)

    def receive(self, pieces: tuple[Piece, ...], symbols: Samples, noise: Reals, sender: int) -> None:
        """Takes the symbols of a burst's pieces."""
        for where, together in slots_of(pieces):
            for piece in together:
                listener = self._listener_of(piece.flow, piece.epoch)
                if listener is None or (piece.flow in self.forwarders and sender != listener.origin):
                    continue
                soft = self._soft(piece, together, symbols[where], noise[where]) if listener.lacks(piece) else None
                if piece.flow in self.sinks:
                    self.sinks[piece.flow].add(piece, soft, sender)
                    continue
                if soft is not None:
                    listener.add(piece, soft)
                listener.note(piece, sender)
                self.forwarders[piece.flow].forward_unasked(piece)

    def _listener_of(self, flow: int, epoch: int) -> Listener | None:
        part = self.sinks.get(flow) or self.forwarders.get(flow)
        is_ready = part is not None and (isinstance(part, Sink) or part.feedback is not None)
        return part.listener if part and is_ready and part.epoch == epoch else None

    def _soft(self, piece: Piece, together: list[Piece], symbols: Samples, noise: Reals) -> Soft | None:
        """Gives a piece's soft bits, without this node's own bits in an XOR. It gives None if it has not those."""
        clip = self._phy.settings.clip
        labels = clip.limit(soft_labels(piece.rail_bits, symbols, noise, clip.form))
        for other in (own for own in together if own is not piece):
            origin = self.origins.get(other.flow)
            own = (
                origin.rounds.get(unwrapped(other.round, origin.done))
                if origin and origin.epoch == other.epoch
                else None
            )
            shape = other.mode, other.size, other.rail_bits
            if (
                own is None
                or not cells_of(other)
                or (own.place, len(own.holds), piece.rail_bits) != shape
                or other.start >= own.mode.buffer.length
            ):
                return None
            labels = inverted(labels, labels_of(other, bits_of_piece(other, own), len(symbols)))
            self._counts["network-coded"] += 1
        return soft_bits_of(piece, labels)
