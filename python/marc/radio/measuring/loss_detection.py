"""Tells a source whose bursts were lost from one that has stopped.

Only its return shows which it was, however long that takes: the same run, with cycle numbers that went on.
"""

import math
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

from ..mac.clocks import LISTENING_INTERVAL
from .row import RELAY_SNR_COLUMNS, Row
from .timeline import cycles_missed, has_gone_on

_PATIENCE, _LEAST_CYCLES = 1.0, 8  # for which other rows wait, to keep a log in order; the former in seconds
_MOST_ROWS_AT_ONCE = 32  # so that the rows of a long outage do not hold the samples up
_MOST_HELD = 4096  # rows


class Answer(NamedTuple):
    row: Row
    has_sent: bool = False  # for certain. Noise where a burst was due can pass for a very weak one
    stride: int = 1  # it sends only in the cycles whose number is a multiple of this


@dataclass
class _Source:
    latest: Row | None = None  # in which it has sent
    since: float = math.inf  # when its present run was first heard
    unsure: dict[int, Row] = field(default_factory=dict)  # by cycle: what has come since the latest
    settled: deque[Row] = field(default_factory=deque)  # a row with a run and no frames is of a lost burst


class LossDetector:
    """It finds lost bursts in cycles of `period` seconds. `lost` fills in the row of one of which nothing arrived.

    If source 2 `pauses`, as in air format 1, it leaves some slots free while it does not hear source 1.
    """

    def __init__(self, period: float, lost: Callable[[Row], Row], sources: int, pauses: bool) -> None:
        self._count, self._pauses = sources, pauses
        self._period, self._patience, self._lost = period, max(_PATIENCE, _LEAST_CYCLES * period), lost
        self._start_afresh()

    def add(self, answers: list[Answer]) -> list[Row]:
        """Takes one cycle's answers, by source, and gives some of the rows that are now settled."""
        for source, (row, has_sent, stride) in zip(self._sources, answers, strict=True):
            if has_sent:
                self._welcome(source, row, stride)
            elif source.latest is None:
                source.settled += [_silent(row)] * any(answer.has_sent for answer in answers)
            elif len(source.unsure) < _MOST_HELD:
                source.unsure[row.cycle] = row
        return self._release(answers[0].row.time, _MOST_ROWS_AT_ONCE)

    def flush(self) -> list[Row]:
        for source in self._sources:
            self._take_as_stopped(source)
        rows = self._release(math.inf, math.inf)
        self._start_afresh()
        return rows

    def _start_afresh(self) -> None:
        self._sources = [_Source() for _ in range(self._count)]
        self._perhaps_free: deque[Row] = deque(maxlen=_MOST_HELD)  # of source 2, while source 1 is not heard
        self._may_pause = True

    def _welcome(self, source: _Source, row: Row, stride: int) -> None:
        """Settles the cycles since a source was last heard, now that it has been again."""
        leader, follower = self._sources[0], self._sources[-1]
        if source.latest is not None and has_gone_on(source.latest, row, self._period):
            for missed in (own for own in cycles_missed(source.latest, row, self._period) if own.cycle % stride == 0):
                own = source.unsure.get(missed.cycle, missed)
                own = own._replace(run=row.run)
                (self._perhaps_free if self._may_be_free(own) else source.settled).append(own)
            follower.settled += self._perhaps_free if source is leader else ()
        else:
            self._take_as_stopped(source)
            source.since = row.time
        if source is leader:
            self._perhaps_free.clear()
            self._may_pause = True
        elif self._may_be_free(row._replace(frames=0)):
            self._may_pause = False  # it hears source 1, or shares a clock with it
        source.latest, source.unsure = row, {}
        source.settled.append(row)

    def _take_as_stopped(self, source: _Source) -> None:
        """Takes a silent source to have stopped: it gets rows without frames, beside the other's waiting rows."""
        cycles = {row.cycle for other in self._sources if other is not source for row in other.settled}
        source.settled += [_silent(row) for row in source.unsure.values() if row.cycle in cycles]
        source.unsure = {}

    def _may_be_free(self, row: Row) -> bool:
        """Tells whether a row's slot may be one that source 2 leaves free to listen for an absent source 1."""
        leader = self._sources[0]
        reach = LISTENING_INTERVAL * self._period / 2
        has_leader = leader.latest is not None and leader.since <= row.time <= leader.latest.time + reach
        is_such_a_slot = self._pauses and row.source == 2 and not row.frames and row.cycle % LISTENING_INTERVAL == 0
        return is_such_a_slot and self._may_pause and not has_leader

    def _release(self, now: float, most: float) -> list[Row]:
        """Gives out settled rows in order of time, as long as no source that may soon return could come earlier."""
        rows: list[Row] = []
        awaited = [own for own in self._sources if own.latest and now - own.latest.time <= self._patience]
        while len(rows) < most and any(own.settled for own in self._sources):
            first = min((own for own in self._sources if own.settled), key=lambda own: round(own.settled[0].time, 3))
            if any(not own.settled and own.latest and own.latest.time < first.settled[0].time for own in awaited):
                break
            row = first.settled.popleft()
            rows.append(self._lost(row) if row.run is not None and not row.frames else row)
        return rows


def _silent(row: Row) -> Row:
    return Row(row.time, row.cycle, row.source, **{name: getattr(row, name) for name in RELAY_SNR_COLUMNS})
