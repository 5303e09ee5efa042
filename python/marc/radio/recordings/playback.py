"""A recording through the destination, into files and a log."""

import threading
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

from ...arrays import Bits, Samples
from ...errors import InputError
from ...schemes.scenario import Scenario
from ...schemes.scheme import built
from ..formats.air_format import air_format, described_scenario, with_antennas
from ..front_end.resampling import Resampler
from ..front_end.tuner import Band, check_rate
from ..mac.health import ADVICE
from ..mac.node import Node
from ..measuring.log_writing import LogWriter
from ..measuring.logbook import Logbook
from ..receiving.burst import BurstReport
from ..receiving.cycles import Cycle, frames_received
from ..transport.duplex import Duplex
from ..transport.files.incoming import Delivery
from ..transport.keys import Key
from ..transport.receive_queue import ReceiveQueue
from ..waveforms.antennas import by_antenna, side_by_side
from ..waveforms.header import MAX_DELAY
from ..waveforms.kinds import WIDEST_WAVEFORM
from .recording import Recording

_KEPT_BEFORE, _KEPT_AFTER = 1 << 20, 1 << 25  # samples, before and after the first burst of an air format beyond 1


class RecordingDecoder:
    """It decodes the consecutive `parts` of a recording as one.

    The signal is `offset` Hz from the recording's centre; with None, it is sought. With no `scenario`, the bursts
    tell it: they name an air profile, or describe their settings.
    """

    def __init__(
        self,
        parts: Sequence[Recording],
        scenario: Scenario | None,
        out: Path | None,
        symbol_rate: float,
        offset: float | None = None,
        log: Path | None = None,
        on_datagram: Callable[[int, bytes], None] | None = None,
        key: Key | None = None,
    ) -> None:
        self._key = key
        rates = {capture.rate or part.rate for part in parts for capture in part.captures}
        for rate in rates:
            check_rate(rate, symbol_rate)
        self._parts, self._out, self._rate, self._on_datagram = parts, out, max(rates), on_datagram
        if offset is not None and not abs(offset) <= self._rate / 2:
            raise InputError(
                f"--offset {offset:g} is outside the recording; allowed: up to {self._rate / 2:g} Hz, either way"
            )
        band = Band(self._rate, symbol_rate, offset=offset)
        if offset is None:
            band = band._replace(centre=parts[0].hints.centre, offset=parts[0].hints.offset)
        self._band, self._half_band = band, WIDEST_WAVEFORM.half_band / band.step  # the latter of the fastest capture
        self._queue: ReceiveQueue | None = None
        self._read = 0  # samples
        self._log = LogWriter(log, "destination") if log else None
        self._start(scenario)

    def _start(self, scenario: Scenario | None) -> None:
        if scenario is not None:
            has_destination = "destination" in built(scenario).network.names
            scenario = with_antennas(scenario, "destination" if has_destination else "relay", self._parts[0].antennas)
        phy = air_format(scenario) if scenario else None
        traffic = Duplex(phy.settings, {}, self._queue_for(phy.settings)) if phy and phy.settings.has_feedback else None
        self._node = Node(phy, deliver=self._deliver, band=self._band, traffic=traffic, delay=MAX_DELAY)
        self._logbook = Logbook(self._node, self._log.add if self._log else None)
        self.totals = self._logbook.status.totals

    def run(self, stop: threading.Event | None = None) -> Iterator[list[BurstReport]]:
        """Yields the bursts found since the last time. Once `stop` is set, the recording counts as ended."""
        if self._log:
            self._log.begin()
        kept: deque[tuple[int, Samples]] = deque()  # while the bursts may yet describe their settings
        for piece in self._stream():
            self._node.feed(*piece)
            yield self._reports()
            if self._node.receiver.phy is None:
                kept.append(piece)
                most = _KEPT_AFTER if self._node.receiver.neighbours.has_heard_notes else _KEPT_BEFORE
                while sum(len(samples) for _, samples in kept) - len(kept[0][1]) > most:
                    kept.popleft()
                yield from self._again_as_described(kept)
            else:
                kept.clear()
            if stop and stop.is_set():
                break
        self._node.flush()
        if self._node.receiver.phy is None and self._node.receiver.neighbours.described:
            yield from self._again_as_described(kept)
            self._node.flush()
        self._logbook.flush()
        yield self._reports()

    def _again_as_described(self, kept: deque[tuple[int, Samples]]) -> Iterator[list[BurstReport]]:
        """Starts again with the samples that were `kept`, once the bursts have described their settings."""
        if (described := self._node.receiver.neighbours.described) is None:
            return
        try:
            self._start(described_scenario(described[1]))
        except InputError as error:
            raise InputError(
                f"the senders' settings cannot be made here: {error}; give their --scenario and any --plugin"
            ) from None
        for piece in kept:
            self._node.feed(*piece)
            yield self._reports()

    @property
    def has_pattern(self) -> list[bool]:
        """It tells for each source whether it has sent the test pattern."""
        return self._queue.has_pattern if self._queue else []

    @property
    def owes_a_file(self) -> list[bool]:
        """It tells for each source whether it sent a file, or was heard too badly to tell."""
        return self._queue.owes_a_file if self._queue else []

    @property
    def has_decoded(self) -> bool:
        return self._queue is not None and any(self._queue.decoded)

    def progress(self) -> str:
        if all(part.samples for part in self._parts):
            total = sum(part.samples or 0 for part in self._parts)
            return f"{self._read / total:.0%} of the recording"
        return f"{self._read / self._rate:.0f} s, {sum(self._queue.decoded) if self._queue else 0} frames"

    def remarks(self) -> dict[str, str]:
        dropped = self._queue.counts if self._queue else {}
        return self._node.remarks() | {name: ADVICE[name] for name in dropped}

    def finish(self) -> list[list[Delivery]]:
        return self._queue.finish() if self._queue else []

    def problem(self) -> str:
        """Says why little or nothing was decoded, or gives an empty string if all is well."""
        if self._node.mismatch or not self.has_decoded:
            return self._node.why_nothing_came()
        return ""

    def _reports(self) -> list[BurstReport]:
        reports, receiver = [burst.report for burst in self._node.received], self._node.receiver
        self._logbook.status.add_bursts(reports, receiver.now / receiver.sample_rate)
        self._logbook.add_rounds()
        return reports

    def _deliver(self, cycles: list[Cycle], decisions: Bits) -> None:
        assert self._node.sink is not None
        decoder = self._node.sink.decoder
        (queue := self._queue_for(decoder.phy.settings)).accept(frames_received(cycles, decisions))
        if self._log or any(queue.has_pattern):
            self._logbook.add(decoder, cycles, decisions, decoder.without_the_relays(cycles, decisions))

    def _queue_for(self, scenario: Scenario) -> ReceiveQueue:
        self._queue = self._queue or ReceiveQueue(scenario, self._out, self._on_datagram, key=self._key)
        self._queue.use(scenario)
        return self._queue

    def _stream(self) -> Iterator[tuple[int, Samples]]:
        """Yields times and samples. Captures have no gap unless they state one; a hidden gap only costs a lock."""
        time, step, resamplers = 0, 1.0, list[Resampler]()
        due: int | None = None  # the receiver's count of the next sample, if the recording has such counts
        for part in self._parts:
            latest = None
            for capture, samples in part.chunks():
                wanted = (capture.rate or part.rate) / self._rate
                if wanted != step:
                    step, count = wanted, part.antennas * (wanted != 1)
                    resamplers = [Resampler(wanted, self._half_band / wanted) for _ in range(count)]
                if capture is not latest and capture.stream_index is not None:
                    gap = capture.stream_index - (capture.start if due is None else due) if self._read else 0
                    counts_anew = latest is None and (due is None or gap < 0)  # as each part may
                    time, due = time + (0 if counts_anew else round(gap / step)), capture.stream_index
                latest, due = capture, None if due is None else due + len(samples)
                self._read += len(samples)
                if resamplers:
                    samples = side_by_side([own(one) for own, one in zip(resamplers, by_antenna(samples), strict=True)])
                yield time, samples
                time += len(samples)
