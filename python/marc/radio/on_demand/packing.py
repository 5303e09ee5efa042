"""Fills a burst with pieces: it cuts jobs to fit, XORs those that cross, and spends spare room on robustness."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from ...arrays import Samples
from ..formats.air_format import ScheduledFormat
from ..formats.cells import cells_of, cells_of_all, constellation_of, frames_of, labels_of, slots_of, symbols_of
from ..formats.control import ALL, MOST_BITS, MOST_PIECES, Piece, bits_of
from .jobs import Holder, Job, bits_of_piece
from .rounds import Round

_LEAST_CELLS = 160  # of a part of a job
_MOST_STRETCH = 4


class Packed(NamedTuple):
    piece: Piece
    round: Round


class Packer:
    """It fills one burst. `room_for` tells how many cells are left beside so many more bits of control."""

    def __init__(self, phy: ScheduledFormat, room_for: Callable[[int], int]) -> None:
        self._phy, self._room_for = phy, room_for
        self._packed: list[Packed] = []

    @property
    def pieces(self) -> tuple[Piece, ...]:
        return tuple(own.piece for own in self._packed)

    @property
    def cells(self) -> int:
        return cells_of_all(self.pieces)

    def room(self, *more: Piece) -> int:
        """Counts the cells that are left for one or two `more` pieces, by default for any one."""
        pieces = *self.pieces, *(more or [Piece(0, 0, 0, 0, 0, ALL, 0, 0, 0, 0, 0, 0)])
        return (
            self._room_for(sum(len(bits_of(own)) for own in pieces)) - self.cells if len(pieces) <= MOST_PIECES else 0
        )

    def add_jobs(self, holders: Sequence[Holder], xors: bool) -> None:
        """Sends the holders' jobs, each one's oldest first, as far as they fit. With `xors`, those that cross share."""
        while waiting := [own for own in holders if own.jobs]:
            sent = {own.flow: sum(cells_of(p) for p in self.pieces if p.flow == own.flow) for own in waiting}
            first = min(waiting, key=lambda own: (sent[own.flow], -len(own.jobs)))
            ends = self._phy.flows[first.flow][::-1]
            crossing = [own for own in waiting if xors and self._phy.flows[own.flow] == ends]
            if not self._add([(own, own.jobs[min(own.jobs)]) for own in (first, *crossing)]):
                return

    def _add(self, jobs: list[tuple[Holder, Job]]) -> bool:
        """Puts one job into the burst, or the XOR of two. It gives False once the burst is full."""
        rail_bits = min(job.piece.rail_bits for _, job in jobs)
        together = max(cells_of(job.piece._replace(rail_bits=rail_bits)) for _, job in jobs)
        if together >= sum(cells_of(job.piece) for _, job in jobs):  # one link is too much weaker than the other
            jobs, rail_bits = jobs[:1], jobs[0][1].piece.rail_bits
        room, has_ended = self.room(*(job.piece for _, job in jobs)), True
        most_bits = room * constellation_of(rail_bits).bits
        if room < min(_LEAST_CELLS, together):
            return False
        for place, (holder, job) in enumerate(jobs):
            whole = job.piece
            bits = min(whole.bits, most_bits // frames_of(whole))
            piece = whole._replace(bits=bits, rail_bits=rail_bits, is_last=int(bits == whole.bits), xor=place)
            self._packed.append(Packed(piece, job.round))
            start = (whole.start + bits) % job.round.mode.buffer.length
            job.piece, has_ended = (
                whole._replace(start=start, bits=whole.bits - bits, is_first=0),
                has_ended and bits == whole.bits,
            )
            if piece.is_last:
                del holder.jobs[job.number]
        return has_ended

    def stretch(self) -> None:
        """Spends the room that is left on more bits and smaller constellations, which saves retransmissions."""
        if not self._packed or not self._phy.settings.adapts or self._phy.modes[0].combining != "incremental":
            return
        room = self._room_for(sum(len(bits_of(own)) for own in self.pieces))
        factor, fewer = (own := min(room / self.cells, _MOST_STRETCH)), int(math.log2(own) + 0.4)
        for place, (piece, held) in enumerate(self._packed if all(own.is_last for own in self.pieces) else ()):
            rail_bits = max(piece.rail_bits - fewer, math.ceil(piece.rail_bits / factor))
            bits = int(cells_of(piece) * factor) * 2 * rail_bits // frames_of(piece)
            bits = min(bits, max(held.mode.buffer.length, piece.bits), MOST_BITS)
            self._packed[place] = Packed(piece._replace(bits=bits, rail_bits=rail_bits), held)

    def symbols(self) -> Samples:
        rounds, parts = iter(self._packed), [np.empty(0, np.complex64)]
        for where, pieces in slots_of(self.pieces):
            labels = [labels_of(own, bits_of_piece(*next(rounds)), where.stop - where.start) for own in pieces]
            parts.append(symbols_of(pieces[0].rail_bits, np.bitwise_xor.reduce(labels)))
        return np.concatenate(parts)
