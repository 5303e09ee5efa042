"""Link adaptation: the mode of the next rounds follows from the SNRs that were measured in the last.

The node that schedules plays the protocol with ideal codes on those SNRs, for each mode near the present one. What
real codes lose against ideal ones is a gap in dB, which it learns from the acknowledgements.
"""

from __future__ import annotations

import contextlib
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from ..arrays import Reals
from ..coding.ldpc.code import NrLdpcCode
from ..errors import InputError
from ..modem.capacity import bitwise_capacity
from ..network.model import Network
from .channel import fades_last
from .ideal import IdealMedium
from .mode import Mode
from .protocol import History, run_rounds
from .scheduler import Scheduler

MOST_LOSS = 0.005  # of the frames, beyond what even the most robust mode loses
_LADDER = {
    "qpsk": ("1/8", "1/5", "1/3", "1/2", "2/3"),
    "16qam": ("2/5", "1/2", "2/3", "3/4"),
    "64qam": ("3/5", "2/3", "3/4", "5/6"),
    "256qam": ("2/3", "3/4", "5/6", "8/9", "12/13"),
}
_SHORT_FRAME, _HIGHEST_RATE_OF_A_SHORT_FRAME = 640, 0.84
MEMORY = 8192  # rounds; it takes that many to see how often a link fades so deep that a frame is lost
_CHANGE = 2.5  # over the root of the rounds, in bels: a link whose mean moves that far makes earlier rounds useless
_GAPS_DB = np.array([0, 0.5, 1, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10])


class Foresight(NamedTuple):
    """It says how thoroughly an adapter looks ahead. A radio has less time for that, and pays more for feedback."""

    memory: int = MEMORY
    tried: int = 2048  # rounds, which are drawn from those in its memory
    feedback_symbols: int = 12  # counted against each extra slot, so that of nearly equal modes it takes the surer


THOROUGH = Foresight()


def ladder(settings: Any) -> list[Mode]:
    """Lists the modes that a scenario's code can have, the most robust first. Without adaptation there is one."""
    if not settings.adapts:
        return [Mode(settings)]
    found, is_ldpc = [], isinstance(settings.channel_code, NrLdpcCode)
    for modulation, rates in _LADDER.items():
        for rate in *rates, *[None] * (not is_ldpc):
            with contextlib.suppress(InputError):  # the code has no such rate
                found.append(settings.derive(modulation=modulation, code_rate=rate))
    if settings.info_bits <= _SHORT_FRAME:
        found = [own for own in found if not (is_ldpc and own.nominal_rate > _HIGHEST_RATE_OF_A_SHORT_FRAME)]
    by_bits = {round(own.info_bits_per_symbol, 3): own for own in reversed(found)}
    return [Mode(by_bits[bits]) for bits in sorted(by_bits)]


class LinkAdapter:
    """It starts in the middle of the `modes`, with the `snrs` of some earlier rounds, by sender and receiver.

    Attributes:
        place: That of the present mode among the modes.
    """

    def __init__(
        self,
        modes: Sequence[Mode],
        network: Network,
        scheduler: Scheduler,
        snrs: Reals,
        foresight: Foresight = THOROUGH,
    ) -> None:
        self._modes, self._network, self._scheduler, self._snrs = modes, network, scheduler, snrs
        self.place, self._gap_db, self._rng = len(modes) // 2, 1.0, np.random.default_rng(0)
        self.foresight = foresight

    @property
    def mode(self) -> Mode:
        return self._modes[self.place]

    def learn(self, snrs: Reals, effort: float | None) -> Iterator[None]:
        """Takes in some rounds in the present mode, with their SNRs and any `effort_of` them, and chooses the next.

        It pauses after each replay, so that a radio can spread the work between its samples.
        """
        before, now = (np.log10(own + 1e-9).mean(axis=-1) for own in (self._snrs, snrs))
        has_changed = abs(now - before).max() > _CHANGE / np.sqrt(snrs.shape[-1])
        self._snrs = snrs if has_changed else np.concatenate([self._snrs, snrs], -1)[..., -self.foresight.memory :]
        self._sorted = np.sort(self._snrs, axis=-1)
        if effort is not None:
            later = [snrs, *(self._shuffled(snrs.shape[-1]) for _ in range(self._fresh_slots))]
            gaps = np.repeat(_GAPS_DB, snrs.shape[-1])
            replayed = self._played(self.mode, [np.tile(own, len(_GAPS_DB)) for own in later], gaps)
            misses = abs(effort_of(replayed).reshape(len(_GAPS_DB), -1).sum(axis=1) - effort)
            self._gap_db += (_GAPS_DB[np.argmin(misses + abs(_GAPS_DB - self._gap_db))] - self._gap_db) * 0.7
            yield
        yield from self._choose([self._shuffled(self.foresight.tried) for _ in range(1 + self._fresh_slots)])

    def _choose(self, slots: Sequence[Reals]) -> Iterator[None]:
        losses, goodputs, visited = dict[int, float](), dict[int, float](), set()

        def look_at(places: Sequence[int]) -> Iterator[None]:
            for place in (own for own in places if own not in losses):
                _, delivered, usage = self._played(self._modes[place], slots, self._gap_db)
                spent = usage.symbols.sum() + self.foresight.feedback_symbols * usage.extra_slots.sum()
                losses[place], goodputs[place] = 1 - delivered.mean(), delivered.sum() / spent
                yield

        def merit(place: int) -> tuple[float, float]:
            return min(MOST_LOSS - losses[place] + (losses[0] if losses[place] > MOST_LOSS else 0), 0), goodputs[place]

        while self.place not in visited:
            visited.add(self.place)
            near = range(max(self.place - 2, 0), min(self.place + 3, len(self._modes)))
            for place in near:
                yield from look_at([place])
                yield from look_at([0] * int(losses[place] > MOST_LOSS))
            self.place = max(near, key=merit)

    @property
    def _fresh_slots(self) -> int:
        return 0 if fades_last(self.mode.settings) else self.mode.settings.retransmissions

    def _shuffled(self, rounds: int) -> Reals:
        """Takes evenly spaced quantiles of each link's SNRs, each link in an order of its own."""
        places = (np.arange(rounds) + 0.5) * self._snrs.shape[-1] // rounds
        return np.asarray(self._rng.permuted(self._sorted[..., places.astype(int)], axis=-1))

    def _played(self, mode: Mode, slots: Sequence[Reals], gap_db: Reals | float) -> History:
        pilots = mode.settings.pilots or 1e9  # whose errors act as noise, and in a deep fade outweigh it
        fades = [(own**2 / (own + (1 + own) / pilots) * 10 ** (-gap_db / 10))[:, :, None] for own in slots]
        known = (
            slots[0] if len(slots) == 1 else np.broadcast_to(self._snrs.mean(axis=-1, keepdims=True), slots[0].shape)
        )
        medium = IdealMedium(mode, self._network, lambda slot: fades[slot % len(fades)], known, bitwise_capacity)
        return run_rounds(
            medium, self._network, self._scheduler, lambda _, rows: self._rng.random((rows, known.shape[-1]))
        )


def effort_of(history: History) -> Reals:
    """Counts each round's extra slots and lost frames."""
    return np.asarray(history.usage.extra_slots + (~history.delivered).sum(axis=0))
