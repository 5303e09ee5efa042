"""Tunes a burst receiver to wherever the signal is, and unless it was given an air format, to whichever profile.

The receiver always listens where it is tuned. While nothing comes there, the band is searched and the samples are
kept. When the signal turns up elsewhere or in another profile, they are played again, so that its first
bursts are not lost.
"""

import math

from ...arrays import Samples
from ..filters import sanitised
from ..formats.air_format import AirFormat, announced_format
from ..front_end.history import History
from ..front_end.search import BLOCK, MOST_NOISE, BandSearch, Candidate, best_candidate
from ..front_end.survey import Survey
from ..front_end.tuner import Band, Tuner, Tuning, largest_offset, width_of
from ..waveforms.antennas import by_antenna
from ..waveforms.header import Header
from ..waveforms.kinds import WAVEFORMS
from ..waveforms.waveform import Waveform
from .burst import Burst
from .finder import BurstFinder
from .neighbours import format_in_words

_KEPT_BLOCKS, _MOST_KEPT = 24, 1 << 25  # the latter in samples
_PATIENCE = 1 / 3  # of what is kept: the wait after a candidate, in which a nearer network and all its nodes may show
_WELL_TUNED = 0.2  # symbol rates
_SURVEY_INTERVAL = 8  # pieces


class Scanner:
    def __init__(self, receiver: BurstFinder, band: Band) -> None:
        self._receiver, self._band, self.tuner = receiver, band, Tuner(band, receiver.kind)
        self._given_phy = receiver.phy
        self._search, self._survey = BandSearch(band, list(WAVEFORMS.values())), Survey(band)
        self._block = math.ceil(BLOCK * band.step)
        self._history, self._pieces = History(min(_KEPT_BLOCKS * self._block, _MOST_KEPT)), 0
        self.foreign = ""  # about bursts of other settings that the search has seen
        self._ignored = ""  # about a network that it does not follow

        # The network that it is tuned to, once it has one.
        self._is_placed = False
        self._runs: set[int] = set()
        self._heard_until = -math.inf  # in the receiver's time
        self._quiet = 0  # samples since

        # While it may be about to tune again.
        self._candidates: list[Candidate] = []
        self._waited = 0  # samples since the first of them
        self._withheld: list[Burst] = []  # which may then be received better

    @property
    def settled(self) -> float:
        """Gives the time before which every burst that started has been given out."""
        return self._withheld[0].time if self._withheld else self._receiver.settled

    def feed(self, device_time: int, samples: Samples) -> list[Burst]:
        """Takes samples, and gives the bursts found. Any backlog is played at twice the pace of the new samples."""
        bursts = self._decide() if self._candidates and self._history.jumps_at(device_time) else []
        for first in range(0, len(samples), 4 * self._block):
            piece = sanitised(samples[first : first + 4 * self._block])
            self._history.append(device_time + first, piece)
            self._add_to_the_survey(first_antenna := by_antenna(piece)[0])
            bursts += self._play(2 * len(piece))
            if self._is_searching() and not self._history.backlog:
                self._candidates += filter(self._is_sought, self._search.feed(first_antenna))
                self._waited = self._waited + len(piece) if self._candidates else 0
                if self._waited > _PATIENCE * self._history.length or any(map(self._is_due, self._candidates)):
                    bursts += self._decide()
        return bursts

    def flush(self) -> list[Burst]:
        bursts = self._play(math.inf) + self._sort(self._receiver.flush())
        if self._is_searching():
            self._candidates += filter(self._is_sought, self._search.flush())
        if self._candidates:
            bursts += self._decide() + self._play(math.inf) + self._sort(self._receiver.flush())
        self._history.forget()
        self._runs = set()
        return bursts

    def remarks(self) -> dict[str, str]:
        """Gives remarks by subject: where the signal is, if not where it was expected, and what is in its way."""
        if not self._is_placed:
            return {}
        (frequency, is_swapped), remarks = self.tuner.tuning, {"ignored": self._ignored} if self._ignored else {}
        if self.tuner.tuning != Tuning(self._band.expected):
            found = f"found the signal at {self._survey.place_of(frequency)}" + ", with I and Q swapped" * is_swapped
            remarks[found] = found
        kind, (sample_rate, symbol_rate, *_) = self._receiver.kind, self._band
        if abs(frequency) > largest_offset(sample_rate, symbol_rate, kind) + _WELL_TUNED * symbol_rate:
            remarks["cut off"] = "part of the signal lies outside the band; raise --rate, or give --lo-offset 0"
        return remarks | self._survey.interference(frequency, width_of(kind, symbol_rate))

    def what_was_seen(self) -> str:
        """Describes what the band held, when no burst was found."""
        if trouble := self.level_trouble():
            return trouble
        if self._search.marks > 3 + self._search.probes / 8:
            return (
                "a sync word now and then, but no header that could be read: "
                "--rate or --symbol-rate is a little off, or it is too weak, or of another air format"
            )
        return self._survey.strongest_signal()

    def level_trouble(self) -> str:
        return self._survey.level_trouble()

    def _add_to_the_survey(self, piece: Samples) -> None:
        """Adds samples to the survey of the band: all while a signal is being placed, and otherwise a share."""
        is_new = not self._is_placed and (self._candidates or self._quiet < self._history.length)
        if is_new or self._pieces % _SURVEY_INTERVAL == 0:
            self._survey.add(piece)
        self._pieces += 1

    def _is_in_place(self, frequency: float, kind: type[Waveform]) -> bool:
        """Tells whether a signal lies where it is tuned, with nothing far stronger of which it may be a copy."""
        tuned, width = self.tuner.tuning.frequency, width_of(kind, self._band.symbol_rate)
        is_alone = self._band.offset is not None or not self._survey.has_a_neighbour(tuned, width)
        return self._is_near(frequency, tuned) and is_alone

    def _is_due(self, candidate: Candidate) -> bool:
        """Tells whether a first candidate differs from what is expected only in its waveform, so none can be nearer."""
        (frequency, is_swapped), phy = candidate.tuning, self._phy_for(candidate.header)
        if self._is_placed or is_swapped or phy is None or phy.kind is self._receiver.kind:
            return False
        return self._is_in_place(frequency, phy.kind)

    def _is_searching(self) -> bool:
        return not self._is_placed or self._quiet > 2 * self._block

    def _is_near(self, frequency: float, other: float) -> bool:
        return abs(frequency - other) < _WELL_TUNED * self._band.symbol_rate

    def _is_sought(self, candidate: Candidate) -> bool:
        """Tells whether to follow a candidate. Once it knows a network, another counts only where one is due."""
        (frequency, _), _, header, note = candidate
        phy = self._phy_for(header)
        if phy is None or not phy.matches(header):
            self.foreign = self._receiver.neighbours.describe(header, note, self._given_phy)
            return False
        places = self._band.expected, self.tuner.tuning.frequency
        if (
            self._runs
            and self._runs.isdisjoint(header.identity)
            and not any(self._is_near(frequency, at) for at in places)
        ):
            self._ignored = f"ignoring another network at {self._survey.place_of(frequency)}; --offset would choose it"
            return False
        return True

    def _phy_for(self, header: Header) -> AirFormat | None:
        return self._given_phy or announced_format(header)

    def _play(self, most_samples: float) -> list[Burst]:
        bursts = []
        while self._history.backlog and most_samples > 0:
            device_time, piece = self._history.backlog.popleft()
            most_samples, self._quiet = most_samples - len(piece), self._quiet + len(piece)
            bursts += self._sort(self._receiver.feed(*self.tuner(device_time, piece)))
        return bursts

    def _sort(self, bursts: list[Burst]) -> list[Burst]:
        """Gives the bursts that need not be held back for a new tuning, with offsets from the band's centre."""
        tuned, is_swapped = self.tuner.tuning
        for burst in bursts:
            if burst.time < self._heard_until:
                continue  # played again, from before the search began
            frequency = tuned + (-burst.report.offset_hz if is_swapped else burst.report.offset_hz)
            report = burst.report._replace(offset_hz=frequency - self._band.centre)
            self._withheld.append(burst._replace(report=report))
            if not report.detected or burst.mean_noise > MOST_NOISE:
                continue
            if self._is_placed or self._is_in_place(frequency, self._receiver.kind):
                self._stay_with(burst)
            else:
                self._candidates.append(
                    Candidate(Tuning(frequency, is_swapped), 10 ** (report.gain_db / 10), burst.header)
                )
        return [] if self._candidates else self._release()

    def _stay_with(self, burst: Burst) -> None:
        for other in (own.header for own in self._candidates if own.header.profile != burst.header.profile):
            self._ignored = f"ignoring some bursts of {format_in_words(other)}; its --scenario would choose them"
        self._is_placed, self._quiet, self._candidates = True, 0, []
        self._heard_until = burst.time + self._receiver.kind.margin
        self._runs = {
            run for track in self._receiver.tracks.values() for run in track.header.identity
        } or burst.header.identity
        self._search.forget()

    def _release(self) -> list[Burst]:
        bursts, self._withheld = self._withheld, []
        return bursts

    def _decide(self) -> list[Burst]:
        (found, _, header, _), tuned = best_candidate(self._candidates, self._band), self.tuner.tuning
        self._candidates, self._is_placed, phy = [], True, self._phy_for(header)
        is_tuned = self._is_near(found.frequency, tuned.frequency) and found.is_swapped == tuned.is_swapped
        if is_tuned and phy is self._receiver.phy:
            return self._release()
        self._withheld = []
        self._receiver.use(phy)
        self.tuner.tune(tuned if is_tuned else found, self._receiver.kind)
        self._receiver.rewind(self.tuner.time_of(self._history.rewind()))
        self._search.forget()
        return []
