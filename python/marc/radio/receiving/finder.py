"""What every burst receiver does with a stream of samples: it keeps their time, and searches them for marks."""

import math
from abc import ABC, abstractmethod
from collections import Counter, deque
from collections.abc import Iterator, Mapping

from ...arrays import Samples
from ..formats.air_format import AirFormat
from ..interference import EXCISION_REACH, excise
from ..waveforms.antennas import combined
from ..waveforms.header import NOTE_PLACES, BurstHeader, Header
from ..waveforms.kinds import USUAL_WAVEFORM
from ..waveforms.waveform import Demodulated, Lock, Waveform, note_in, without_frames
from .burst import Burst, BurstReport, report_of
from .neighbours import LOST_AFTER, Neighbours
from .sample_buffer import SampleBuffer
from .tracking import HOLD_SAMPLES, Track

LEAST_CHUNK = 4096  # samples that it gathers before it looks at them
_LONGEST_FILL = 1 << 17  # a shorter gap becomes zeros, so that the bursts beside it survive
_MOST_GAPS = 1024
LONGEST_SEARCH = 1 << 15  # samples at once; a burst that is found there may make the rest needless
NEAR = 128  # samples within which a mark may be that of a burst that is due
CLEAR_SNR = 2  # a burst that has this hides no other that could be found


class BurstFinder(ABC):
    """It takes samples and gives bursts. A subclass decides which of the marks and the due bursts to receive."""

    def __init__(self, phy: AirFormat | None, sample_rate: float) -> None:
        self.sample_rate, self.neighbours = sample_rate, Neighbours()
        self.tracks: dict[int, Track] = {}  # by turn
        self.locks = 0  # how often a transmitter's time was new, or not the one expected
        self.counts: Counter[str] = Counter()
        self.origin: int | None = None  # device time, as a count of samples, of this receiver's time zero
        self.settled = 0.0  # every burst that started before this time has been given out
        self.gaps: deque[tuple[float, float]] = deque(maxlen=_MOST_GAPS)  # in its samples: when each began and ended
        self._marks: deque[tuple[int, Samples]] = deque()  # each with its preamble, rid of interference
        self._drowned: deque[tuple[int, int]] = deque()  # the first and the last mark that its own bursts hide
        self.use(phy)
        self._restart(0)

    def use(self, phy: AirFormat | None) -> None:
        """Takes the bursts of this format from now on."""
        self.phy, self.kind = phy, phy.kind if phy else USUAL_WAVEFORM

    @property
    @abstractmethod
    def senders(self) -> list[int]:
        """It lists the nodes to which the receiver listens."""

    @abstractmethod
    def _in_order_of_time(self, end: int) -> Iterator[Burst | None]:
        """Receives what lies before the time `end`, and brings `settled` up to date."""

    @property
    def now(self) -> int:
        return self._buffer.end

    def feed(self, device_time: int, samples: Samples) -> list[Burst]:
        """Takes samples, and gives the bursts that are now whole. `device_time` is the first sample's count."""
        if self.origin is None:
            self.origin = device_time - self.now
        gap, bursts = device_time - self.origin - self.now, []
        if not 0 <= gap < LEAST_CHUNK:  # a shorter one only damages a burst
            self.gaps.append((self.now, self.now + gap * (0 < gap < HOLD_SAMPLES)))
        if 0 < gap <= _LONGEST_FILL:
            self._buffer.append(samples, after_zeros=gap)
        else:
            bursts = self._jump(device_time, gap) if gap else []
            self._buffer.append(samples)
        return bursts + (self._process(self.now - NEAR) if self._buffer.unread >= LEAST_CHUNK else [])

    def flush(self) -> list[Burst]:
        """Gives the bursts that can still be had when the samples end. One that was cut short is lost."""
        bursts = self._process(self.now + 2 * self.kind.margin)
        self._restart(self.now)
        return bursts

    def forget(self) -> None:
        """Drops the receiver's clock, its tracks of the transmitters, and the samples that it still holds."""
        self.origin = None
        self.tracks.clear()
        self._restart(self.now)

    def rewind(self, device_time: int) -> None:
        """Takes the receiver back to `device_time`, since the samples from then on will come again, tuned anew."""
        self.tracks.clear()
        self._restart(self.now if self.origin is None else device_time - self.origin)
        self.settled = min(self.settled, self.now)

    def will_transmit(self, time: int, length: int) -> None:
        """Makes the search skip a time in which its own node drowns others. Tracked bursts are still demodulated."""
        reach = self.kind.search_reach
        self._drowned.append((time - 2 * reach, time + length - reach))

    def may_lead(self, network: int, longest: int) -> bool:
        """Lets its node lead a `network` once no other with its settings has been heard for a while.

        An earlier run's network dies away within the `longest` cycles. After those, it remarks on the other leader.
        """
        phy, neighbours = self.phy, self.neighbours
        assert phy is not None
        if not neighbours.is_leading:
            listening_since = self.gaps[-1][1] if self.gaps else 0
            if self.settled - max(neighbours.heard_at, listening_since) > LOST_AFTER * phy.period:
                self.tracks.clear()
                neighbours.lead(network)
            elif self.now > longest * phy.period:
                neighbours.remarks["waiting"] = (
                    f"another {phy.names[phy.leader].rstrip('1')} already leads a network with these settings on this "
                    "frequency; this one sends no beacon until that has stopped"
                )
        return neighbours.is_leading

    def note_stranger(self, header: Header, note: bytes | None) -> None:
        """Takes note of a burst with other settings."""
        self.counts["mismatched"] += self.neighbours.hear_a_stranger(header, note, self.settled, self.phy)

    def _jump(self, device_time: int, gap: int) -> list[Burst]:
        bursts = self.flush()
        if 0 < gap < HOLD_SAMPLES:
            self._restart(self.now + gap)
        else:  # the clock was set, or the gap outlasts every prediction
            self.origin = device_time - self.now
            self.tracks.clear()
        return bursts

    def _restart(self, time: int) -> None:
        self._buffer, self._searched = SampleBuffer(time), time - self.kind.mark_offset
        self._marks.clear()
        self._drowned.clear()

    def _process(self, end: int) -> list[Burst]:
        """Gives the bursts whose samples all lie before the time `end`."""
        self._buffer.gather(keep_from=int(self.settled) - self.kind.margin - EXCISION_REACH)
        return list(filter(None, self._in_order_of_time(end)))

    def _next_drowned(self) -> float:
        """Moves the search past its own node's bursts, and gives the first mark that the next of them hides."""
        while self._drowned and self._drowned[0][0] <= self._searched:
            self._searched = max(self._searched, self._drowned.popleft()[1])
        return self._drowned[0][0] if self._drowned else math.inf

    def _search(self, end: int) -> None:
        """Searches each antenna's samples up to the time `end` for sync marks, and queues those that it finds."""
        if end <= self._searched:
            return
        kind, first, found = self.kind, self._searched - EXCISION_REACH, []
        for samples in self._buffer.windows(first, end - first + kind.preamble_window + EXCISION_REACH):
            samples = excise(samples, kind.half_band)
            for mark in kind.find_marks(samples[: end - first + 2 * kind.search_reach]):
                if self._searched - NEAR // 8 <= first + mark < end:
                    found.append((first + mark, samples[mark - kind.margin :][: kind.preamble_window]))
        self._marks += sorted(found, key=lambda mark: mark[0])
        self._searched = end

    def _note_at(self, header: Header, position: int, lock: Lock) -> bytes | None:
        if isinstance(header, BurstHeader):
            return None
        waveform = without_frames(self.kind, NOTE_PLACES.stop)
        return note_in(self._demodulate(waveform, position + round(lock.timing), lock.offset, tracked=False))

    def _demodulate(self, waveform: Waveform, position: int, offset: float, *, tracked: bool) -> Demodulated:
        windows = self._buffer.windows(position - waveform.margin, waveform.window)
        return combined([waveform.demodulate(window, offset, tracked=tracked) for window in windows])

    def _report(
        self, name: str, header: Header, runs: Mapping[int, int], time: float, symbols: Demodulated, detected: bool
    ) -> BurstReport:
        """Counts a burst, and reports what was measured of it."""
        self.counts[f"{name} {'detected' if detected else 'predicted'}"] += 1
        seconds, offset_hz = time / self.sample_rate, symbols.lock.offset * self.sample_rate
        return report_of(name, header, runs, seconds, offset_hz, symbols.power, 1 / symbols.mean_noise)._replace(
            detected=detected, phase_drift_degrees=math.degrees(symbols.phase_drift), damaged=symbols.damaged
        )

    def _skip_search(self, burst_end: int) -> None:
        self._searched = max(self._searched, end := burst_end - self.kind.search_reach)
        while self._marks and self._marks[0][0] < end:
            self._marks.popleft()
