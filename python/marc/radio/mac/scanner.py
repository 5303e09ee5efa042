"""Tunes a burst receiver to wherever the signal is.

The receiver always listens where it is tuned. While nothing comes there, the band is searched and the samples are
kept. When the signal turns up elsewhere, they are played again, so that not even its first burst is lost.
"""

import math
from collections import deque

from ...arrays import Samples
from ..filters import sanitised
from ..front_end.search import BLOCK, MOST_NOISE, BandSearch, Sighting, best_tuning
from ..front_end.survey import Survey
from ..front_end.tuner import Band, Tuner, Tuning
from ..waveforms.header import BurstHeader
from .burst import Burst
from .receiver import BurstReceiver

_KEPT_BLOCKS, _MOST_KEPT = 24, 1 << 25  # the latter in samples
_PATIENCE = 8  # blocks after a sighting, in which a nearer network and all of its nodes may show
_WELL_TUNED = 0.2  # symbol rates
_SURVEY_INTERVAL = 8  # pieces


class Scanner:
    def __init__(self, receiver: BurstReceiver, band: Band) -> None:
        self._receiver, self._band, self._tuner = receiver, band, Tuner(band)
        self._search, self._survey = BandSearch(band, receiver.kind, self._is_sought), Survey(band)
        self._block = math.ceil(BLOCK * band.step)
        self._kept: deque[tuple[int, Samples]] = deque()  # the latest pieces, with their device times
        self._backlog: deque[tuple[int, Samples]] = deque()  # those that the receiver has yet to get
        self._sightings: list[Sighting] = []
        self._withheld: list[Burst] = []  # while it may yet tune again, and receive them better
        self._kept_samples = self._quiet = self._sighted_for = self._pieces = 0
        self._heard_until = -math.inf  # in the receiver's time
        self._runs: set[int] = set()  # of the latest bursts that were heard
        self._is_confirmed = False  # whether the signal is known to be where it is tuned

    @property
    def settled(self) -> float:
        """As the receiver's."""
        return self._withheld[0].time if self._withheld else self._receiver.settled

    def feed(self, device_time: int, samples: Samples) -> list[Burst]:
        """A backlog is played at twice the pace of the new samples."""
        bursts = []
        for first in range(0, len(samples), 4 * self._block):
            piece = sanitised(samples[first : first + 4 * self._block])
            self._keep(device_time + first, piece)
            bursts += self._play(2 * len(piece))
            # The survey has all that comes while a signal is being placed, and otherwise a share.
            is_new = not self._is_confirmed and (self._sightings or self._quiet < _KEPT_BLOCKS * self._block)
            if is_new or self._pieces % _SURVEY_INTERVAL == 0:
                self._survey.add(piece)
            self._pieces += 1
            if self._is_searching() and not self._backlog:
                self._sightings += self._search.feed(piece)
                self._sighted_for = self._sighted_for + len(piece) if self._sightings else 0
                if self._sighted_for > min(_PATIENCE * self._block, _MOST_KEPT // 3):
                    bursts += self._decide()
        return bursts

    def flush(self) -> list[Burst]:
        bursts = self._play(math.inf) + self._sort(self._receiver.flush())
        if self._is_searching():
            self._sightings += self._search.flush()
        if self._sightings:
            bursts += self._decide() + self._play(math.inf) + self._sort(self._receiver.flush())
        self._kept.clear()
        self._kept_samples, self._runs = 0, set()
        return bursts

    def remarks(self) -> dict[str, str]:
        """By subject: where the signal is, if not where it was expected, and what is in its way."""
        if not self._is_confirmed:
            return {}
        (frequency, is_swapped), remarks = self._tuner.tuning, {}
        if self._tuner.tuning != Tuning(self._band.expected):
            found = f"found the signal at {self._survey.place_of(frequency)}" + ", with I and Q swapped" * is_swapped
            remarks[found] = found
        return remarks | self._survey.interference(frequency)

    def what_was_seen(self) -> str:
        """In the place of bursts."""
        if trouble := self.level_trouble():
            return trouble
        if self._search.marks > 3 + self._search.probes / 8:
            return "a sync word now and then, but no header that could be read: too weak, or of another air format"
        return self._survey.strongest_signal()

    def level_trouble(self) -> str:
        return self._survey.level_trouble()

    def _is_searching(self) -> bool:
        return not self._is_confirmed or self._quiet > 2 * self._block

    def _is_sought(self, header: BurstHeader) -> bool:
        """Once it has heard a network, it follows that one alone: in a pause, it must not stray to a neighbour."""
        return (not self._runs or not self._runs.isdisjoint(header.runs)) and self._receiver.is_wanted(header)

    def _keep(self, device_time: int, piece: Samples) -> None:
        if self._kept and not 0 <= device_time - self._kept[-1][0] < _KEPT_BLOCKS * self._block:
            self._kept.clear()  # the receiver cannot go back across a jump of the clock
            self._kept_samples = 0
        self._backlog.append((device_time, piece))
        self._kept.append((device_time, piece))
        self._kept_samples += len(piece)
        while self._kept_samples - len(self._kept[0][1]) > min(_KEPT_BLOCKS * self._block, _MOST_KEPT):
            self._kept_samples -= len(self._kept.popleft()[1])

    def _play(self, most_samples: float) -> list[Burst]:
        bursts = []
        while self._backlog and most_samples > 0:
            device_time, piece = self._backlog.popleft()
            most_samples, self._quiet = most_samples - len(piece), self._quiet + len(piece)
            bursts += self._sort(self._receiver.feed(*self._tuner(device_time, piece)))
        return bursts

    def _sort(self, bursts: list[Burst]) -> list[Burst]:
        """Those that can be given out, with their offsets counted from the band's centre."""
        tuned, is_swapped = self._tuner.tuning
        for burst in bursts:
            if burst.time < self._heard_until:
                continue  # played again, from before the search began
            beside = -burst.report.offset_hz if is_swapped else burst.report.offset_hz
            report = burst.report._replace(offset_hz=tuned + beside - self._band.centre)
            self._withheld.append(burst._replace(report=report))
            if not report.detected or burst.mean_noise > MOST_NOISE:
                continue
            if self._is_confirmed or abs(beside) < _WELL_TUNED * self._band.symbol_rate:
                self._confirm(burst)
            else:
                self._sightings.append(Sighting(Tuning(tuned + beside, is_swapped), 10 ** (report.gain_db / 10)))
        return [] if self._sightings else self._release()

    def _confirm(self, burst: Burst) -> None:
        self._is_confirmed, self._quiet, self._sightings = True, 0, []
        self._heard_until = burst.time + self._receiver.kind.margin
        self._runs = {run for track in self._receiver.tracks.values() for run in track.header.runs if run}
        self._search.forget()

    def _release(self) -> list[Burst]:
        bursts, self._withheld = self._withheld, []
        return bursts

    def _decide(self) -> list[Burst]:
        found, tuned = best_tuning(self._sightings, self._band), self._tuner.tuning
        self._sightings, self._is_confirmed = [], True
        is_near = abs(found.frequency - tuned.frequency) < _WELL_TUNED * self._band.symbol_rate
        if is_near and found.is_swapped == tuned.is_swapped:
            return self._release()
        self._withheld, self._backlog = [], self._kept.copy()
        self._tuner.tune(found)
        self._receiver.rewind(self._tuner(self._backlog[0][0], self._backlog[0][1][:0])[0])
        self._search.forget()
        return []
