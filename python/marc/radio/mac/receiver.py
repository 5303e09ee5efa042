"""The burst receiver: a stream of samples in, each transmitter's frames and measurements out."""

from __future__ import annotations

import math
from collections import Counter, deque
from collections.abc import Container, Iterator
from typing import NamedTuple

import numpy as np

from ...arrays import Reals, Samples
from ...channel.nodes import NODE_NAMES, RELAY, SOURCES
from ..waveforms.header import CYCLE_NUMBERS, BurstHeader
from ..waveforms.waveform import SAMPLE_RATE, Demodulated
from .air_format import WAVEFORM, AirFormat, announced_format, describe_mismatch
from .tracking import HOLD_SAMPLES, Track

LEAST_CHUNK = 4096  # samples that it gathers before it looks at them
_LONGEST_FILL = 1 << 17  # a shorter gap becomes zeros, so that the bursts beside it survive
_USEFUL_SNR = 0.07  # below this a predicted burst is noise, and counts as missing
_TRACKABLE_SNR = 0.25
_NEAR = 8  # samples within which a mark is that of a burst that is due
_LARGEST_SAMPLE = 1e25


class BurstReport(NamedTuple):
    node: str
    cycle: int
    run1: int
    run2: int
    detected: bool  # False if it was demodulated only because it was due
    seconds: float  # from the start of the stream
    offset_hz: float
    phase_drift_degrees: float
    gain_db: float  # signal power, relative to full scale
    noise_db: float  # noise power in the symbol rate's bandwidth, likewise
    snr_db: float

    def __str__(self) -> str:
        return (
            f"{self.seconds:10.6f} s  {self.node:7}  cycle {self.cycle:<8} {self.offset_hz:+8.0f} Hz  "
            f"drift {self.phase_drift_degrees:4.1f} deg  gain {self.gain_db:6.1f} dB  noise {self.noise_db:6.1f} dB  "
            f"Es/N0 {self.snr_db:5.1f} dB{'' if self.detected else '  (predicted)'}"
        )


class Burst(NamedTuple):
    header: BurstHeader
    time: float  # of its start, in samples since the receiver's origin
    frames: Samples  # (symbols, frames), of unit gain
    noise: Reals  # each symbol's
    mean_noise: float
    report: BurstReport


class BurstReceiver:
    """With no format given, it takes the first shipped profile that it receives."""

    def __init__(
        self, link: AirFormat | None, sample_rate: float = SAMPLE_RATE, nodes: Container[int] = range(3)
    ) -> None:
        self.link = link
        self.tracks: dict[int, Track] = {}
        self.counts: Counter[str] = Counter()
        self.mismatch = ""
        self.origin: int | None = None  # device time, as a count of samples, of this receiver's time zero
        self.settled = 0.0  # every burst that started before this time has been given out
        self._rate, self._nodes = sample_rate, nodes
        self._kind = WAVEFORM if link is None else type(link.waveform)
        self._buffer = np.zeros(2 * self._kind.mark_offset, np.complex64)
        self._start = self._searched = -len(self._buffer)
        self._unread: list[Samples] = []
        self._candidates: deque[int] = deque()
        self.now = 0

    def feed(self, device_time: int, samples: Samples) -> list[Burst]:
        """`device_time` is that of the first sample, as a count of samples."""
        if self.origin is None:
            self.origin = device_time - self.now
        gap, bursts = device_time - self.origin - self.now, []
        if 0 < gap <= _LONGEST_FILL:
            self._append(np.zeros(gap, np.complex64))
        elif gap:
            bursts = self.flush()
            if 0 < gap < HOLD_SAMPLES:
                self._restart(device_time - self.origin)
            else:  # the clock was set, or the gap outlasts every prediction
                self.origin = device_time - self.now
                self.tracks.clear()
        self._append(samples)
        return bursts + (self._process() if self.now - self._start - len(self._buffer) >= LEAST_CHUNK else [])

    def flush(self) -> list[Burst]:
        """What can still be had at the end of the samples; a burst that was cut short is lost."""
        end = self.now
        self._append(np.zeros(2 * self._kind.mark_offset, np.complex64))
        bursts = self._process()
        self._restart(end)
        return bursts

    def forget(self) -> None:
        """Its clock and its tracks, and the samples that it still holds."""
        self.origin = None
        self.tracks.clear()
        self._unread.clear()
        self._restart(self.now)

    def _restart(self, time: int) -> None:
        self._buffer = np.zeros(2 * self._kind.mark_offset, np.complex64)
        self.now, self._start, self._searched = time, time - len(self._buffer), time - len(self._buffer)
        self._candidates.clear()
        for track in self.tracks.values():
            track.next_cycle = track.first_cycle_after(time)

    def _append(self, samples: Samples) -> None:
        floats = np.ascontiguousarray(samples, np.complex64).view(np.float32)
        peak = np.maximum(floats.max(initial=0), -floats.min(initial=0))
        if not peak < _LARGEST_SAMPLE:
            floats = np.where(np.abs(floats) < _LARGEST_SAMPLE, floats, np.float32(0))
        self._unread.append(floats.view(np.complex64).copy())
        self.now += len(samples)

    def _process(self) -> list[Burst]:
        self._buffer = np.concatenate([self._buffer, *self._unread])
        self._unread.clear()
        fresh = self._buffer[self._searched - self._start :]
        if len(fresh) > 2 * self._kind.search_reach:
            self._candidates.extend(self._searched + position for position in self._kind.find_marks(fresh))
            self._searched = self.now - self._kind.search_reach
        bursts = list(filter(None, self._in_order_of_time()))
        dropped = max(int(self.settled) - self._kind.mark_offset - self._start, 0)
        self._buffer, self._start = self._buffer[dropped:], self._start + dropped
        return bursts

    def _in_order_of_time(self) -> Iterator[Burst | None]:
        """Every mark that was found and every burst that a track says is due, as far as the samples reach."""
        while True:
            due = {track: track.time_of(track.next_cycle) + self._kind.mark_offset for track in self.tracks.values()}
            track = min(due, key=due.__getitem__, default=None)
            predicted = due[track] if track else math.inf
            candidate = self._candidates[0] if self._candidates else math.inf
            last = self.now - (self.link.waveform.window if self.link else self._kind.preamble_window) - 2 * _NEAR
            if min(predicted, candidate) > last:
                self.settled = last - self._kind.mark_offset
                return
            if track and predicted < candidate + _NEAR:
                yield self._follow(track, round(predicted))
            else:
                yield self._acquire(self._candidates.popleft())

    def _take_marks_near(self, position: int) -> list[int]:
        """One burst can give several, since successive searches overlap."""
        near = []
        while self._candidates and self._candidates[0] < position + _NEAR:
            near.append(self._candidates.popleft())
        return near

    def _window(self, position: int, length: int) -> Samples:
        return self._buffer[max(position - self._kind.margin - self._start, 0) :][:length]

    def _acquire(self, position: int) -> Burst | None:
        """A burst about which nothing is known."""
        found = self._kind.acquire(self._window(position, self._kind.preamble_window))
        if found is None:
            return None
        header, lock = found
        if self.link is None and (announced := announced_format(header)):
            self.link = announced
            self._candidates.appendleft(position)  # the rest of it may be still to come
            return None
        if not self._is_wanted(header):
            return None
        self._take_marks_near(position)
        position += round(lock.timing)
        return self._accept(header, position, self._demodulate(position, lock.offset, tracked=False), True)

    def _follow(self, track: Track, position: int) -> Burst | None:
        """A burst that is due. It is demodulated even if it is too weak for its mark or header."""
        expected = track.header._replace(cycle=track.next_cycle)
        track.next_cycle = (expected.cycle + 1) % CYCLE_NUMBERS
        if position - track.seen_at > HOLD_SAMPLES:
            del self.tracks[expected.node]
            return None
        near = self._take_marks_near(position)
        assert self.link is not None
        symbols = self._demodulate(position, track.offset, tracked=True)
        is_useful = symbols.mean_noise < 1 / _USEFUL_SNR
        if is_useful and (header := self.link.waveform.read_header(symbols)):
            return self._accept(header, position, symbols, True) if self._is_wanted(header) else None
        if near and (burst := self._acquire(near[0])):  # its carrier has moved
            return burst
        if not is_useful:
            self.counts[f"{NODE_NAMES[expected.node]} missing"] += 1
            return None
        if expected.node == RELAY:  # it most likely includes whichever sources are on the air
            run1, run2 = (self.tracks[s].header.runs[s] if s in self.tracks else expected.runs[s] for s in SOURCES)
            expected = expected._replace(run1=run1, run2=run2)
        return self._accept(expected, position, symbols, False)

    def _is_wanted(self, header: BurstHeader) -> bool:
        if self.link is not None and self.link.matches(header):
            return header.node in self._nodes
        self.counts["mismatched"] += 1
        self.mismatch = describe_mismatch(header, self.link)
        return False

    def _demodulate(self, position: int, offset: float, *, tracked: bool) -> Demodulated:
        assert self.link is not None
        waveform = self.link.waveform
        return waveform.demodulate(self._window(position, waveform.window), offset, tracked=tracked)

    def _accept(self, header: BurstHeader, position: int, symbols: Demodulated, detected: bool) -> Burst:
        assert self.link is not None
        track, (timing, offset) = self.tracks.get(header.node), symbols.lock
        time = position + timing - self._kind.mark_offset
        if track and track.continues(header, time, offset):
            if symbols.mean_noise < 1 / _TRACKABLE_SNR:
                track.update(header, time, offset)
        elif detected:
            self.tracks[header.node] = Track(header, time, offset, self.link.period)
        self.counts[f"{NODE_NAMES[header.node]} {'detected' if detected else 'predicted'}"] += 1

        gain_db, snr_db = 10 * math.log10(symbols.power + 1e-80), -10 * math.log10(symbols.mean_noise)
        report = BurstReport(
            *(NODE_NAMES[header.node], header.cycle, *header.runs, detected, time / self._rate),
            *(offset * self._rate, math.degrees(symbols.phase_drift), gain_db, gain_db - snr_db, snr_db),
        )
        return Burst(header, time, symbols.frames, symbols.noise, symbols.mean_noise, report)
