"""A radio node's log and recording, which another thread writes."""

import time
from functools import partial
from pathlib import Path
from typing import Any

from ...arrays import Samples
from ...radio.mac.node import Node
from ...radio.measuring.log_writing import LogWriter
from ...radio.measuring.logbook import Logbook
from ...radio.measuring.row import Row
from ...radio.recordings.writing import RecordingWriter
from ...radio.transport.background import Background
from ...schemes.scenario import Scenario

_MOST_WAITING = 4096  # calls, which hold up to 1 GB of samples should a disk stall


class Instruments:
    """It writes a node's log, and a recording of its samples, which come at `rate`, with these `settings` in it."""

    def __init__(
        self, name: str, node: Node, rate: float, log: str | Path, record: str | Path, **settings: Any
    ) -> None:
        self._node, self._writer = node, Background(_MOST_WAITING)
        self._log = (
            LogWriter(Path(log), name, node.sink is not None or node.phy is None or not node.phy.turns) if log else None
        )
        description = f"The antenna of gr-marc's {name}"
        self._recording = RecordingWriter(Path(record), rate, description, settings) if record else None
        self._stretch = rate / node.receiver.sample_rate  # of a burst, in the radio's samples
        self.logbook = Logbook(node, partial(_write_rows, self._writer, self._log) if self._log else None)
        self.frequency: float | None = None  # of the samples' centre, in Hz
        self._has_noted_the_profile = False

    @property
    def has_log(self) -> bool:
        return self._log is not None

    def begin(self) -> None:
        if self._log:
            self._log.begin()

    def add_samples(self, device_time: int, samples: Samples) -> None:
        if self._recording and len(samples):
            self._writer.submit(partial(self._recording.add, device_time, samples.copy(), self.frequency, time.time()))

    def add_bursts(self) -> None:
        """Adds the bursts that the node received in its latest call to its status and its recording."""
        node, phy = self._node, self._node.receiver.phy
        self.logbook.status.add_bursts(
            (burst.report for burst in node.received), node.receiver.now / node.receiver.sample_rate
        )
        self.logbook.add_rounds()
        if self._recording is None or phy is None:
            return
        if node.received and not phy.has_beacon and not self._has_noted_the_profile:
            self._has_noted_the_profile = True
            self._writer.submit(partial(self._recording.note_profile, node.received[0].header.profile))
        for burst in node.received:
            length = round(phy.length_of(burst.header) * self._stretch)
            self._writer.submit(
                partial(self._recording.annotate, node.device_time_of(burst.time), length, burst.report)
            )

    def end(self, finished: bool) -> None:
        """Waits until all is on the disk. Rows that await a source's return are logged only when `finished`."""
        try:
            if finished:
                self.logbook.flush()
        finally:
            self._writer.finish()


def _write_rows(writer: Background, log: LogWriter, rows: list[Row], scenario: Scenario) -> None:
    writer.submit(partial(log.add, rows, scenario))
