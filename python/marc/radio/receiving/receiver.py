"""The burst receiver: a stream of samples in, each transmitter's frames and measurements out."""

import math
from collections.abc import Iterator

import numpy as np

from ...arrays import Flags, Samples
from ..formats.air_format import AirFormat, announced_format
from ..formats.flags import read_flags
from ..formats.notes import runs_in
from ..formats.roles import role_of
from ..formats.timetable import BEACON, OPEN_TURN, Turn
from ..waveforms.header import CYCLE_NUMBERS, NOTE_PLACES, BurstHeader, Header, NetworkHeader, read_header
from ..waveforms.waveform import SAMPLE_RATE, Demodulated, Lock, Waveform, note_in
from .burst import Burst
from .finder import CLEAR_SNR, LONGEST_SEARCH, NEAR, BurstFinder
from .neighbours import ForeignBeacon
from .shared_slots import SharedSlots, are_misaligned
from .tracking import HOLD_SAMPLES, Track

_USEFUL_SNR = 0.07  # below this a predicted burst is noise, and counts as missing
_TRACKABLE_SNR = 0.25
_SURE_SNR = 4  # of a short burst, from which on its carrier has full weight


class BurstReceiver(BurstFinder):
    """It finds bursts in samples. With no `phy`, it takes the first shipped profile heard on the usual waveform.

    It demodulates the bursts that its tracks say are due, and searches for marks wherever none of those is received.
    It takes the turns that `node` needs for its frames and its time, or with None all of them.
    """

    def __init__(self, phy: AirFormat | None, sample_rate: float = SAMPLE_RATE, node: int | None = None) -> None:
        self._node = node
        self._latest: dict[int, tuple[int, float]] = {}  # by turn: the cycle and time of its latest burst
        super().__init__(phy, sample_rate)

    def use(self, phy: AirFormat | None) -> None:
        super().use(phy)
        self._window, self._for_frames, self.turns = self.kind.preamble_window, set[int](), set[int]()
        if phy:
            for_time = {BEACON} if self._node is None else set(phy.turns_that_time(self._node))
            self._for_frames = set(phy.turns_heard_by(self._node)) | (set() if phy.has_beacon else for_time)
            self.turns = self._for_frames | for_time
            controls = (phy.turns[number].control for number in self.turns)
            bursts = [*filter(None, controls), *(phy.turns[number].burst for number in self._for_frames)]
            self._window = max((own.window for own in bursts), default=self._window)

    @property
    def senders(self) -> list[int]:
        return sorted({self.phy.turns[number].sender or 0 for number in self.turns}) if self.phy else []

    def _restart(self, time: int) -> None:
        super()._restart(time)
        self._shared = SharedSlots()
        self._latest.clear()
        for track in self.tracks.values():
            track.next_cycle = track.first_cycle_after(time)

    def _in_order_of_time(self, end: int) -> Iterator[Burst | None]:
        while True:
            drowned = self._next_drowned()
            due = {track: track.time_of(track.next_cycle) for track in self.tracks.values()}
            track, shared = min(due, key=due.__getitem__, default=None), self._shared.next_time
            track = track if track and due[track] < shared else None
            predicted, last = (due[track] if track else shared) + self.kind.mark_offset, end - self._window
            if self._marks and self._marks[0][0] <= min(predicted - NEAR, last):
                yield self._acquire(*self._marks.popleft())
            # A mark that lies just before a due burst can wait: if that one is clear, there is none.
            elif not self._marks and self._searched < min(predicted - 2 * self.kind.search_reach, last):
                self._search(math.ceil(min(predicted - NEAR, last, drowned, self._searched + LONGEST_SEARCH)))
            elif predicted <= last:
                yield from self._follow(track, round(predicted)) if track else self._receive_shared()
            else:
                self.settled = min(last, self._searched) - self.kind.mark_offset
                return

    def _acquire(self, position: int, window: Samples) -> Burst | None:
        """Receives the unexpected burst at a sync mark. It gives None if the burst is unreadable or unwanted."""
        found = self.kind.acquire(window)
        if found is None:
            return None
        if self.phy is None and (announced := announced_format(found.header)):
            self.use(announced)
            self._marks.appendleft((position, window))  # the rest of it may be still to come
            return None
        if self._was_given_out(found.header, position) or not self._is_wanted(found.header, position, found.lock):
            return None
        position += round(found.lock.timing)
        symbols = self._demodulate(self._first_part(found.header.turn), position, found.lock.offset, tracked=False)
        return self._accept(found.header, position, symbols, True)

    def _was_given_out(self, header: Header, position: int) -> bool:
        """Tells whether a burst was received already. Echoes, antennas, or two searches that meet mark it twice."""
        cycle, time = self._latest.get(header.turn, (-1, 0))
        return cycle == header.cycle and abs(position - time) < self.kind.preamble_window

    def _follow(self, track: Track, position: int) -> Iterator[Burst | None]:
        """Receives the burst that a track says is due, even if it is too weak for its mark or header."""
        expected = track.header._replace(cycle=track.next_cycle)
        track.next_cycle = (expected.cycle + 1) % CYCLE_NUMBERS
        if position - track.seen_at > HOLD_SAMPLES:
            del self.tracks[expected.turn]
            return
        if expected.cycle % (expected.rests + 1):
            return
        symbols = self._demodulate(self._first_part(expected.turn), position, track.offset, tracked=True)
        is_useful = symbols.mean_noise < 1 / _USEFUL_SNR
        if is_useful and (header := read_header(symbols.control, symbols.control_noise, expected)):
            if self._is_wanted(header, position, symbols.lock):
                if header.turn != expected.turn:
                    symbols = self._demodulate(self._first_part(header.turn), position, track.offset, tracked=True)
                yield self._accept(header, position, symbols, True)
            return
        self._search(position + NEAR)  # it may lie beside where it was due, or its carrier may have moved
        while self._marks and self._marks[0][0] < position + NEAR:
            if burst := self._acquire(*self._marks.popleft()):
                yield burst
                if abs(burst.time + self.kind.mark_offset - position) < NEAR:
                    return
        if not is_useful:
            self.counts[f"{self._name_of(expected.turn)} missing"] += 1
        elif expected.network == self.neighbours.network:
            yield self._accept(self._likeliest(expected), position, symbols, False)

    def _likeliest(self, header: Header) -> Header:
        """Guesses an unreadable header. A relay's of format 1 most likely includes whichever sources are on the air."""
        assert self.phy is not None
        if not isinstance(header, BurstHeader) or header.run:
            return header
        on_air = self.tracks.keys() & self.phy.turns[header.turn].sources
        run1, run2 = (self.tracks[s].header.run if s in on_air else (header.run1, header.run2)[s] for s in (0, 1))
        return header._replace(run1=run1, run2=run2)

    def _receive_shared(self) -> list[Burst]:
        assert self.phy is not None
        bursts = self._shared.receive(self._buffer, self.phy, self.sample_rate)
        self.counts["misaligned"] += are_misaligned(bursts)
        if sum(1 / burst.mean_noise for burst in bursts) > CLEAR_SNR:
            self._skip_search(round(bursts[0].time) + self.phy.turns[bursts[0].header.turn].burst.length)
        return bursts

    def _is_wanted(self, header: Header, position: int, lock: Lock) -> bool:
        """Tells whether to receive a burst. Of any other it learns what it can."""
        phy, neighbours, time = self.phy, self.neighbours, position + lock.timing - self.kind.mark_offset
        if phy is None or not phy.matches(header):
            self.note_stranger(header, self._note_at(header, position, lock))
            if isinstance(header, NetworkHeader) and header.turn == BEACON:
                neighbours.foreign_beacons.append(ForeignBeacon(header, time, lock.offset))
            return False
        sender = phy.turns[header.turn].sender if header.turn in self.turns else None
        is_wanted = sender is not None and role_of(phy.network, sender) == header.role
        before, is_wanted = neighbours.network, is_wanted and not phy.turns[header.turn].shared
        if not neighbours.belongs(header, time, phy, is_wanted or phy.leader == self._node):
            return False
        if before not in (None, neighbours.network):
            self.tracks.clear()
        if not is_wanted:
            neighbours.hear(header, self._note_at(header, position, lock) if header.turn <= OPEN_TURN else None, phy)
        return is_wanted

    def _name_of(self, number: int) -> str:
        assert self.phy is not None
        return self.phy.names[self.phy.turns[number].sender or 0]

    def _first_part(self, number: int) -> Waveform:
        """Gives the waveform of as much of a turn's burst as is sure to be sent, and needed."""
        assert self.phy is not None
        turn = self.phy.turns[number]
        is_whole = number in self._for_frames and turn.sender in self.phy.network.sources
        found = (turn.waveform if is_whole else None) or turn.control or turn.waveform
        assert found is not None
        return found

    def _contents(
        self, header: Header, turn: Turn, symbols: Demodulated, detected: bool
    ) -> tuple[dict[int, int], Flags | None]:
        """Gives the run ids that a burst names, and which sources it includes if it is a relay's."""
        assert self.phy is not None and turn.sender is not None
        phy, is_relayed = self.phy, turn.sender in self.phy.network.relays and bool(turn.sources)
        note = note_in(symbols) if detected and phy.has_beacon else None
        if detected:
            self.neighbours.hear(header, note, phy)
        if not is_relayed:
            return dict.fromkeys(turn.sources, header.run), None
        if isinstance(header, BurstHeader):
            runs = {source: run for source, run in enumerate((header.run1, header.run2)) if run}
            return runs, np.array([[source in runs] * phy.frames for source in phy.network.sources])
        flags = symbols.control[NOTE_PLACES.stop :], symbols.control_noise[NOTE_PLACES.stop :]
        return runs_in(note), read_flags(*flags, phy.scheme.sources, phy.frames)

    def _accept(self, header: Header, position: int, symbols: Demodulated, detected: bool) -> Burst:
        assert self.phy is not None
        phy, turn, name = self.phy, self.phy.turns[header.turn], self._name_of(header.turn)
        runs, included = self._contents(header, turn, symbols, detected)
        has_frames = included is None or included[list(turn.sources)].any()
        if turn.waveform and has_frames and header.turn in self._for_frames and not symbols.frames.size:
            symbols = self._demodulate(turn.waveform, position, symbols.lock.offset, tracked=True)
        time = position + symbols.lock.timing - self.kind.mark_offset
        track = self._track(header, time, symbols, detected)
        self._latest[header.turn] = header.cycle, time
        if detected and symbols.peak_noise < 1 / CLEAR_SNR:
            self._skip_search(round(time) + (turn.burst if symbols.frames.size else turn.control or turn.burst).length)
        sender, report = turn.sender or 0, self._report(name, header, runs, time, symbols, detected)
        burst = Burst(header, time, symbols.frames, symbols.noise, symbols.mean_noise, report, sender, runs, included)
        if track and phy.has_shared_slots:
            self._shared.expect(
                burst._replace(time=track.time_of(header.cycle)), self._for_frames, track.period, track.offset, phy
            )
        return burst

    def _track(self, header: Header, time: float, symbols: Demodulated, detected: bool) -> Track | None:
        """Adds a burst to its turn's track, or starts a new one."""
        assert self.phy is not None
        track, offset = self.tracks.get(header.turn), symbols.lock.offset
        weight = min(1 / symbols.mean_noise / _SURE_SNR, 1) if self.phy.has_beacon else 1
        if track and track.continues(header, time, offset):
            if symbols.mean_noise < 1 / _TRACKABLE_SNR:
                track.update(header, time, offset, weight)
                self.neighbours.heard_at = time
        elif detected:
            timing = set() if self._node is None else set(self.phy.turns_that_time(self._node))
            # A sender that merely joins says nothing against the time that the node has from another.
            self.locks += header.turn in timing if track else not self.tracks.keys() & timing
            track = self.tracks[header.turn] = Track(header, time, offset, self.phy.period, weight)
        return track
