"""Brings a log of version 1 up to date. Its rows do not name their scenario, and it has none for a long outage."""

import itertools
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from ...errors import InputError
from .row import Row
from .timeline import cycle_seconds, cycles_missed

_LONGEST_LOGGED_OUTAGE, _MOST_LOGGED_CYCLES = 1.0, 8  # the former in seconds


def scenarios_of(rows: Sequence[Row], stated: Sequence[str]) -> list[str]:
    """Gives each row's scenario, from those that some rows have `stated`.

    A sender that changes its scenario starts a new run, so run ids tell in any order. Where they do not, as when
    one recording was decoded in two ways, the rows must still be in the order in which they were written.
    """
    if len(known := set(stated) - {""}) < 2:
        return [min(known, default="")] * len(rows)
    by_cycle = {(row.time, row.cycle): own for row, own in zip(rows, stated, strict=True) if own}
    by_run: dict[tuple[int, int | None], set[str]] = defaultdict(set)
    for row, own in zip(rows, stated, strict=True):
        if own:
            by_run[row.source, row.run].add(own)
    runs_with_their_own = set(by_run)
    for row in rows:
        if (row.source, row.run) not in runs_with_their_own and (row.time, row.cycle) in by_cycle:
            by_run[row.source, row.run].add(by_cycle[row.time, row.cycle])
    if all(len(by_run[row.source, row.run]) == 1 for row in rows if row.frames):
        return [min(by_run[row.source, row.run], default="") for row in rows]
    if not _are_as_written(rows, stated):
        raise InputError(
            "it holds several scenarios, and a log of version 1 that has been sorted does not say which rows are "
            "whose; use the file as it was written"
        )
    return list(itertools.accumulate(stated, lambda latest, own: own or latest, initial=next(filter(None, stated))))[1:]


def with_long_outages(rows: Sequence[Row]) -> list[Row]:
    """Adds the lost frames of each source that came back with the same run id, and with cycles that had gone on."""
    period, lost = cycle_seconds(rows), []
    for earlier, later in itertools.pairwise(sorted(rows, key=lambda row: (row.source, row.run or 0, row.time))):
        is_long = later.time - earlier.time > max(_LONGEST_LOGGED_OUTAGE, _MOST_LOGGED_CYCLES * period)
        if is_long and earlier.source == later.source and earlier.run is not None:
            counts: dict[str, Any] = {"frames": later.frames, "failed": later.frames, "failed_direct": later.frames}
            if later.bits:  # zeros in the place of a pattern are wrong in half their bits
                counts |= {"bits": later.bits, "bit_errors": later.bits // 2, "bit_errors_direct": later.bits // 2}
            lost += [row._replace(**counts) for row in cycles_missed(earlier, later, period)]
    return [*rows, *lost]


def _are_as_written(rows: Sequence[Row], stated: Sequence[str]) -> bool:
    """Tells whether rows are in written order: two for each cycle, going back in time only at a stated scenario."""
    for (earlier, later), own in zip(itertools.pairwise(rows), stated[1:], strict=True):
        is_next = later.time == earlier.time if later.source == 2 else later.time > earlier.time + 1e-3
        if earlier.source == later.source or not (is_next or own):
            return False
    return True
