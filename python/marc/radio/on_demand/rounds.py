"""One flow's rounds, as a node that listens to them keeps them."""

from dataclasses import dataclass

import numpy as np

from ...arrays import Bits, Flags, Soft
from ...harq.mode import Mode
from ...harq.soft_buffers import Pieces, SoftBuffers
from ...kernels import LANES
from ..formats.air_format import ScheduledFormat
from ..formats.cells import frames_in, set_of
from ..formats.control import Held, Piece, unwrapped

WINDOW = 48  # rounds of a flow that may be under way
INFORMATION_STEPS = 32  # in a frame


@dataclass
class Round:
    """A round is some frames of one flow that were first sent together, and that are granted more bits together."""

    place: int  # of its mode
    mode: Mode
    buffers: SoftBuffers
    grant: int = 0  # the latest that the origin has been heard to answer
    tries: int = 0  # the latest that anyone has
    reports: int = 0  # in which a relay has said that it holds all the frames

    @property
    def holds(self) -> Flags:
        return self.buffers.holds

    def frames(self, which: int = -1) -> Bits:
        """Gives a set of its frames, with their CRC."""
        return self.buffers.decisions(frames_in(which, len(self.holds)))

    def lack(self) -> tuple[float, int]:
        """Gives the information that there is of the frame that lacks most, and where its next bits should start."""
        if not len(lacking := np.flatnonzero(~self.holds)):
            return 0.0, 0
        information = self.buffers.information(lacking)
        return float(information.min()), int(self.buffers.wanted(lacking[information.argmin()][None])[0])

    def held(self, number: int) -> Held:
        information, wanted = self.lack()
        steps = min(int(information * INFORMATION_STEPS), 2 * INFORMATION_STEPS - 1)
        return Held(number, self.place, len(self.holds), self.grant, set_of(self.holds), max(steps, 0), wanted)


def new_round(phy: ScheduledFormat, place: int, size: int) -> Round:
    return Round(place, phy.modes[place], SoftBuffers(phy.modes[place], size))


class Listener:
    """It combines and decodes the pieces of one epoch of a flow.

    Attributes:
        rounds: Those that are under way, by their number, which does not wrap.
        done: All rounds before this one are over.
        sent: All rounds before this one are known to have had their first transmission.
    """

    def __init__(self, phy: ScheduledFormat, flow: int, epoch: int) -> None:
        self._phy, self.flow, self.epoch = phy, flow, epoch
        self.origin = phy.flows[flow][0]
        self.rounds: dict[int, Round] = {}
        self.done = self.sent = 0

    def number_of(self, serial: int) -> int | None:
        """Gives the number of a round that may be under way, or None."""
        number = unwrapped(serial, self.done)
        return number if self.done <= number < self.done + WINDOW else None

    def round_of(self, serial: int, place: int, size: int) -> Round | None:
        """Finds the round that a piece or a report names, or opens it. It gives None if there can be no such round."""
        if (number := self.number_of(serial)) is None or place >= len(self._phy.modes) or not size:
            return None
        if number not in self.rounds:
            self.rounds[number] = new_round(self._phy, place, size)
        own = self.rounds[number]
        return own if (own.place, len(own.holds)) == (place, size) else None

    def lacks(self, piece: Piece) -> bool:
        """Tells whether a piece has a frame that is still needed here."""
        own = self.round_of(piece.round, piece.mode, piece.size)
        is_sound = own is not None and piece.bits > 0 and piece.start < own.mode.buffer.length
        return own is not None and is_sound and not own.holds[frames_in(piece.frames, piece.size)].all()

    def add(self, piece: Piece, soft: Soft) -> None:
        """Takes the soft bits of a piece that it `lacks`, and tries its frames."""
        own, frames = self.rounds[unwrapped(piece.round, self.done)], frames_in(piece.frames, piece.size)
        is_lacking, own.tries = ~own.holds[frames], max(own.tries, piece.grant)
        where = Pieces(*(np.full(is_lacking.sum(), value) for value in (piece.start, 0, piece.bits)))
        own.buffers.add(frames[is_lacking], soft.compress(is_lacking, axis=1), where, bool(piece.is_first))
        for group in np.array_split(lacking := frames[is_lacking], range(LANES, len(lacking), LANES)):
            own.buffers.decode(group)
            if not own.holds[group].any():  # the others have met the same fade, and failing takes longest
                break

    def note(self, piece: Piece, sender: int) -> None:
        """Takes note that a piece has had its time, whether or not it was of use."""
        own = self.round_of(piece.round, piece.mode, piece.size)
        if own and sender == self.origin:
            self.learn_of(piece.round + piece.is_last if piece.grant == 0 else piece.round + 1)
            own.grant = max(own.grant, piece.grant * piece.is_last)

    def learn_of(self, sent: int) -> None:
        """Takes note that all rounds before the one with this serial number have been sent."""
        self.sent = max(self.sent, min(unwrapped(sent, self.done), self.done + WINDOW))

    def oldest(self) -> tuple[Bits, Flags]:
        """Gives the oldest round's frames, and flags for those that are decoded. An unknown round counts as one."""
        if own := self.rounds.get(self.done):
            return own.frames(), own.holds
        return np.zeros((self._phy.settings.info_bits, 1), np.uint8), np.zeros(1, bool)

    def close_before(self, number: int) -> None:
        self.done, self.sent = number, max(self.sent, number)
        self.rounds = {own: kept for own, kept in self.rounds.items() if own >= number}
