"""The endless stream of a transmitter with no timed bursts, in which each burst is placed by counting samples."""

import math
import threading
from collections import Counter
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...arrays import Samples
from ...errors import InputError
from ..waveforms.antennas import by_antenna
from .echo import PROBE_DB, BurstEcho, Probe
from .pacing import Pacer

_LONGEST_LATENCY = 0.5  # seconds
_FIRST_LOOK, _LAST_LOOK, _PATIENCE = 0.02, 2, 6  # seconds of one probe, and of all before the radio is refused
_MOST_LATE = 3  # bursts in a row, after which it suspects that samples were lost


class _Burst(NamedTuple):
    time: int
    samples: Samples
    channel: int
    counts: Counter[str]


class UntimedStream:
    """One thread gives it bursts and takes its samples, and another lets it `hear` the same radio's receiver.

    Both directions have one clock, so a sample comes back a fixed count later until either loses samples. It learns
    that latency from a faint probe, and checks it on each burst's echo. While in doubt it sends no burst, and it
    calls `mute` with True if some that it has given out may yet go on the air at a wrong time.

    Attributes:
        depth: The samples by which it keeps ahead of the radio.
        longest_lead: The most samples by which a burst is planned ahead.
    """

    def __init__(
        self,
        rate: float,
        channels: int,
        depth: int,
        mute: Callable[[bool], None],
        clock: Callable[[], float],
        rng: np.random.Generator,
    ) -> None:
        self._rate, self._channels, self.depth, self._mute, self._clock = rate, channels, depth, mute, clock
        self.underflows = 0
        self._lock, self._rng = threading.RLock(), rng
        self._pacer: Pacer | None = None
        self._given = self._loud_until = self._late = 0  # the first two count the stream's samples
        self._heard_until, self._not_before, self._first_sure = 0, -math.inf, math.inf  # in the receiver's time
        self.longest_lead = 0
        self._waiting, self._playing, self._echoes = list[_Burst](), list[_Burst](), list[BurstEcho]()
        self._latency: int | None = None  # the latest that was learnt
        self.is_sure = self._is_muted = False
        self._idle = 0.0  # samples for which the radio has stood still since it was last sure
        self._radios_delay = 0.0  # samples from when the pacer has one played until the receiver hands it over
        self._probe: Probe | None = None
        self._next_look, self._probed, self._least_latency = 0.0, 0, -math.inf

    @property
    def has_been_sure(self) -> bool:
        return self._latency is not None

    def add(self, time: int, samples: Samples, channel: int, counts: Counter[str]) -> None:
        """Takes a burst. If that turns out late, or has to be withheld, its sender's `counts` will say so."""
        with self._lock:
            if self.is_sure and self._latency is not None and self._not_before <= time < self._given + self._latency:
                counts["late"] += 1
                if (late := self._late + 1) == _MOST_LATE:
                    self.doubt()
                self._late = late % _MOST_LATE
            else:
                self._late = 0
                self._waiting.append(_Burst(time, samples, channel, counts))

    def doubt(self) -> None:
        """Falls silent until it has learnt the latency again."""
        with self._lock:
            self.is_sure, self._probe, self._playing, self._echoes = False, None, [], []
            if not self._is_muted and self._may_have_a_burst_under_way():
                self._is_muted = True
                self._mute(True)

    def samples(self, taken: float, step: int, most: int) -> Samples:
        """Gives the next samples by channel, in multiples of `step`. The radio's driver has `taken` so many."""
        with self._lock:
            pacer = self._pacer = self._pacer or Pacer(self._rate, self._clock())
            first = self._given
            count = (
                max(min(math.ceil((pacer.played(self._clock()) + self.depth - first) / step), most // step), 0) * step
            )
            out = self._filled(first, count)
            # Last of all, since this thread may be held up at any moment.
            is_short = first > 0 and first - pacer.played(self._clock()) < self.depth / 4
            idle = pacer.wait_for(taken, self._clock())
            if first and (idle or is_short):
                is_new = self.is_sure or (self._probe is not None and idle > self.depth / 4 and first > self._rate)
                self.underflows += bool(idle) and is_new
                self._idle += idle
                self.doubt()
                out = out[:, : math.ceil(self.depth / step) * step] * 0
            elif self._is_muted and not self._may_have_a_burst_under_way():
                self._is_muted = False
                self._mute(False)
            self._given += out.shape[1]
            return out

    def hear(self, time: int, samples: Samples) -> int:
        """Takes the receiver's samples, and gives the number that it now finds to have been lost before their end.

        The times of all later samples and bursts have to count those too.
        """
        antennas, self._heard_until = by_antenna(samples), time + len(samples)
        with self._lock:
            if self._pacer is None or self._is_muted:
                return 0
            if self.is_sure:
                self._pacer.hear(self._heard_until, self._clock())
                verdicts = [own.hear(time, antennas[own.channel]) for own in self._echoes]
                self._echoes = [own for own, verdict in zip(self._echoes, verdicts, strict=True) if verdict is None]
                if False in verdicts:
                    self.doubt()
                return 0
            ahead, probe = self._heard_until - self._pacer.played(self._clock()), self._probe
        if probe is None or probe.heard > _LAST_LOOK * self._rate + self.depth:
            self._start_a_probe()
            return 0
        self._least_latency = max(self._least_latency, ahead)
        lag = self._seek(probe, time, antennas[0])
        with self._lock:
            return self._learn(lag, probe.period) if lag is not None and probe is self._probe else 0

    def _may_have_a_burst_under_way(self) -> bool:
        played = self._pacer.played(self._clock()) if self._pacer else 0
        return self._loud_until > 0 and played < self._loud_until + self.depth

    def _filled(self, first: int, count: int) -> Samples:
        out = np.zeros((self._channels, count), np.complex64)
        if self.is_sure and self._latency is not None:
            now = first + self._latency
            self._begin_bursts(now, now + count)
            for time, samples, channel, _ in self._playing:
                part = samples[max(now - time, 0) : now + count - time]
                out[channel, max(time - now, 0) :][: len(part)] += part
                self._loud_until = first + count
            self._playing = [own for own in self._playing if own.time + len(own.samples) > now + count]
        else:
            self._begin_bursts(self._heard_until, self._heard_until)
            out[0] = self._probe.samples(first, count) if self._probe else 0
        return out

    def _begin_bursts(self, now: int, end: int) -> None:
        """Starts the bursts that are due before the time `end`, and drops those whose time has passed."""
        due, self._waiting = ([own for own in self._waiting if (own.time < end) == is_due] for is_due in (True, False))
        for burst in due:
            if burst.time < max(now, self._not_before):
                burst.counts["withheld"] += burst.time > self._first_sure
            else:
                self._playing.append(burst)
                self._echoes.append(BurstEcho(burst.time, burst.samples, burst.channel))

    def _start_a_probe(self) -> None:
        probe = Probe(self._rate, _LONGEST_LATENCY, self._rng)
        with self._lock:
            self._probe = None if self._is_muted else probe
            self._next_look, self._least_latency = self.depth + _FIRST_LOOK * self._rate, -math.inf

    def _seek(self, probe: Probe, time: int, samples: Samples) -> int | None:
        probe.hear(time, samples)
        self._probed += len(samples) * (probe.heard > self.depth)
        if self._latency is None and self._probed > _PATIENCE * self._rate:
            raise InputError(
                f"this radio does not hear its own probe, {-PROBE_DB} dB under its bursts, and so cannot time them. "
                "It has to be full duplex. Raise --tx-gain or --gain, or lead some of its output to its own input"
            )
        if probe.heard < self._next_look:
            return None
        self._next_look = min(2 * probe.heard - self.depth, _LAST_LOOK * self._rate + self.depth)
        return probe.lag()

    def _learn(self, lag: int, period: int) -> int:
        """Takes the latency that a probe has shown. One that is longer means an underflow, and a shorter one a loss."""
        assert self._pacer is not None
        least = round(self._least_latency) - period // 8
        latency = least + (lag - least) % period
        # The pacer expects a shorter latency: by the radio's own fixed delay, and by whatever it runs ahead of the
        # radio. The first probe shows that delay, and so each later one shows the pacer's error.
        surplus = latency - self._least_latency
        if self._latency is None:
            self._radios_delay, self._first_sure = surplus, self._given + latency
            self._latency, self._idle = latency, 0
        error = max(surplus - self._radios_delay, 0)
        self._pacer.wait_for(self._pacer.played(now := self._clock()) - error, now)
        if self._idle:  # after an underflow, only the computer's clock tells of a loss too, and only roughly
            lost = round(self._latency + self._idle + error - latency)
            lost *= lost > self.depth / 2
        else:
            self.underflows += latency > self._latency + 2
            lost = (self._latency - latency) * (latency < self._latency - 2)
        if lost:  # what the nodes have planned by then rests on a wrong time
            self._not_before = self._heard_until + lost + self.longest_lead
        self._latency, self.is_sure, self._probe, self._idle = latency + lost, True, None, 0.0
        self._pacer.start_anew(self._clock())
        return lost
