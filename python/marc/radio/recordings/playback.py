"""A recording through the destination, into files."""

from collections.abc import Iterator
from pathlib import Path

from ...arrays import Bits, Samples
from ...schemes.scenario import Scenario
from ..front_end.resampling import Resampler
from ..front_end.tuner import check_rate
from ..mac.air_format import air_format
from ..mac.cycles import Cycle, frames_received
from ..mac.nodes import DestinationNode
from ..mac.receiver import BurstReport
from ..transport.file_receiver import Delivery
from ..transport.receive_queue import ReceiveQueue
from ..waveforms.single_carrier.pulse import SAMPLES_PER_SYMBOL
from .reading import Recording


class RecordingDecoder:
    def __init__(self, recording: Recording, scenario: Scenario | None, out: Path, symbol_rate: float) -> None:
        for rate in {capture.rate or recording.rate for capture in recording.captures}:
            check_rate(rate, symbol_rate)
        self._recording, self._out, self._rate = recording, out, symbol_rate * SAMPLES_PER_SYMBOL
        self._node = DestinationNode(air_format(scenario) if scenario else None, self._deliver, self._rate)
        self._queue: ReceiveQueue | None = None

    def run(self) -> Iterator[tuple[float, list[BurstReport]]]:
        """Yields the share that is done, and the bursts found since the last time."""
        for share, time, samples in self._stream():
            self._node.feed(time, samples)
            yield share, [burst.report for burst in self._node.received]
        self._node.flush()
        yield 1.0, [burst.report for burst in self._node.received]

    def finish(self) -> list[list[Delivery]]:
        return self._queue.finish() if self._queue else [[], []]

    def problem(self) -> str:
        """Why little or nothing came of it."""
        if self._node.receiver.mismatch:
            return self._node.receiver.mismatch
        if self._queue is None:
            return "no bursts found; check --rate, --format and --symbol-rate, and that the signal is at the centre"
        return "" if any(self._queue.decoded) else "bursts were found, but no frame passed its CRC"

    def _deliver(self, cycles: list[Cycle], decisions: Bits) -> None:
        assert self._node.receiver.link is not None
        self._queue = self._queue or ReceiveQueue(self._node.receiver.link.scheme.settings, self._out)
        self._queue.accept(frames_received(cycles, decisions))

    def _stream(self) -> Iterator[tuple[float, int, Samples]]:
        """Captures follow each other without a gap unless they say otherwise; a hidden one only costs a lock."""
        time = read = lost = 0
        step, resample = 1.0, None
        for capture, samples in self._recording.chunks():
            wanted = (capture.rate or self._recording.rate) / self._rate
            if wanted != step:
                step, resample = wanted, Resampler(wanted)
            if capture.stream_index is not None:
                time += round((capture.stream_index - capture.start - lost) / step) if read else 0
                lost = capture.stream_index - capture.start
            read += len(samples)
            samples = resample(samples) if resample else samples
            yield read / self._recording.samples, time, samples
            time += len(samples)
