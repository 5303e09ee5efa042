"""Reads logs, however people have sorted, joined, repeated or saved them again."""

import json
import logging
import math
import statistics
from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from ...config.tables import CsvFile, Line, number_in, whole_number_in
from ...errors import InputError
from ..formats.roles import MOST_OF_A_KIND, ROLES
from .log_version_1 import scenarios_of, with_long_outages
from .row import LOG_ID_LETTERS, LOG_VERSION, Row

NEEDED_COLUMNS = Row._fields[:8]

_BIT_COLUMNS = {"bits", "bit_errors", "bit_errors_direct"}
_WHOLE = {name for name, kind in Row.__annotations__.items() if kind in (int, int | None)}
_LAST_COLUMNS = {"scenario", "log_id"}  # empty in most rows of version 1, and some programs drop such cells
_WILDEST_DB = 150  # a larger SNR has lost its decimal point
_SAME_SECONDS, _SAME_DB = 0.006, 0.051  # a spreadsheet may have rounded a copy of a row by this much


class Log(NamedTuple):
    """It holds the rows of one file that share their node, their scenario and their `log_id`, in order of time."""

    path: Path
    node: str
    keys: dict[str, Any]  # of the scenario; empty if no file says
    rows: list[Row]  # only those with frames
    log_id: str = ""  # empty in version 1


class _Entry(NamedTuple):
    row: Row
    node: str
    log_id: str
    scenario: str  # as JSON, or empty


def read_logs(*paths: Path) -> list[Log]:
    """Reads the logs in these files. A row that stands twice, in one file or in two, counts once."""
    files = {path: list(_entries(path)) for path in paths}
    by_id = {own.log_id: own.scenario for entries in files.values() for own in entries if own.scenario}
    seen: dict[tuple[object, ...], list[tuple[Row, str]]] = defaultdict(list)
    logs = []
    for path, entries in files.items():
        groups = _grouped(path, entries, by_id)
        if not groups:
            logging.getLogger(__name__).warning("%s has no frames in it, and is left out.", path)
        for (node, scenario, log_id), rows in sorted(groups.items(), key=lambda group: (group[1][0].time, group[0])):
            new = [row for row in rows if _is_new(row, log_id, seen[node, scenario, _burst_of(row)])]
            logs += [Log(path, node, json.loads(scenario or "{}"), new, log_id)] if new else []
    return _without_second_decodings(logs)


def _without_second_decodings(logs: list[Log]) -> list[Log]:
    """Keeps each burst only in the longest of the logs that were made of the same air, as of a recording and its part.

    Such logs share run ids and cycles, and so may two simulated runs. But those do not agree on the SNRs.
    """
    kept: list[tuple[Log, dict[tuple[object, ...], Row]]] = []
    for own in sorted(logs, key=lambda own: (-len(own.rows), own.log_id)):
        rows = own.rows
        for other, bursts in kept:
            if (other.node, other.keys) == (own.node, own.keys):
                pairs = ((row.snr_db, bursts[_burst_of(row)].snr_db) for row in rows if _burst_of(row) in bursts)
                misses = [abs(first - second) for first, second in pairs if first is not None and second is not None]
                if misses and statistics.median(misses) <= _SAME_DB:
                    rows = [row for row in rows if _burst_of(row) not in bursts]
        if len(rows) < len(own.rows):
            message = "%s: %d rows are of bursts that another log has too, and count once."
            logging.getLogger(__name__).warning(message, own.path, len(own.rows) - len(rows))
        kept.append((own, {_burst_of(row): row for row in rows if row.run is not None}))
        logs = [other._replace(rows=rows) if other is own else other for other in logs]
    return [own for own in logs if own.rows]


def _burst_of(row: Row) -> tuple[object, ...]:
    return row.source, row.cycle, row.run, row.downlink


def _grouped(path: Path, entries: list[_Entry], by_id: dict[str, str]) -> dict[tuple[str, str, str], list[Row]]:
    """Sorts the rows that have frames by their node, their scenario and their `log_id`."""
    groups: dict[tuple[str, str, str], list[Row]] = defaultdict(list)
    for node in {own.node for own in entries}:
        old = [own for own in entries if own.node == node and not own.log_id]
        try:
            scenarios = scenarios_of([own.row for own in old], [own.scenario for own in old])
        except InputError as error:
            raise InputError(f"{path}: {error}") from None
        for own, scenario in zip(old, scenarios, strict=True):
            groups[node, scenario, ""].append(own.row)
    for own in entries:
        if own.log_id:
            groups[own.node, by_id.get(own.log_id, ""), own.log_id].append(own.row)
    counted = {key: [row for row in rows if row.frames] for key, rows in groups.items()}
    return {
        key: sorted(rows if key[2] else with_long_outages(rows), key=lambda row: (row.time, row.source, repr(row)))
        for key, rows in counted.items()
        if rows
    }


def _is_new(row: Row, log_id: str, earlier: list[tuple[Row, str]]) -> bool:
    """Compares a row with the `earlier` ones of its burst, and joins them unless it repeats one.

    Simulated runs with one seed share their times and run ids. Their rows differ in what was measured, and if
    nothing arrived, only in their `log_id`.
    """
    for other, other_id in earlier:
        levels = [(row.snr_db, other.snr_db), *zip(row.relay_snrs_db, other.relay_snrs_db, strict=True)]
        has_arrived = any(own is not None for own, _ in levels)
        if (
            abs(row.time - other.time) <= _SAME_SECONDS
            and (row.failed, row.failed_direct, row.bit_errors) == (other.failed, other.failed_direct, other.bit_errors)
            and all(a == b or (a is not None and b is not None and abs(a - b) <= _SAME_DB) for a, b in levels)
            and (log_id == other_id or (has_arrived and not (log_id and other_id)))
        ):
            return False
    earlier.append((row, log_id))
    return True


def _entries(path: Path) -> Iterator[_Entry]:
    file = CsvFile(path, NEEDED_COLUMNS)
    if missing := [name for name in NEEDED_COLUMNS if file.heading is None or name not in file.heading.columns]:
        raise InputError(f"{path} lacks the columns {', '.join(missing)} of a log")
    for line in file.lines():
        assert file.heading is not None
        try:
            yield _entry(line, file.heading.columns)
        except (ValueError, TypeError) as error:
            if line.is_ended or not isinstance(error, _CutShort):
                raise InputError(f"{path}, line {line.number}: {error}") from None
            logging.getLogger(__name__).warning("%s: its last line was cut short, and is left out.", path)


class _CutShort(ValueError):
    """A line ends before its last cell does."""


def _entry(line: Line, columns: Sequence[str]) -> _Entry:
    # R and MATLAB write these for an empty cell.
    cells = {name: cell for name, cell in line.cells.items() if cell and cell.lower() not in ("na", "nan")}
    if line.extra_cells:
        raise ValueError(f"it has more cells than the heading's {len(columns)}")
    if lacking := set(columns) - line.cells.keys() - _LAST_COLUMNS - {""}:
        raise _CutShort(f"it ends before the column {min(lacking, key=columns.index)}")
    if (version := whole_number_in(cells.get("log_version", "1"))) not in range(1, LOG_VERSION + 1):
        raise ValueError(f"log version {version} is not known to this gr-marc; upgrade it")
    node, log_id = cells.get("node", "destination").lower(), cells.get("log_id", "").lower()
    if node not in (*ROLES, "relay"):
        raise ValueError(f"{node[:30]} is no node; allowed: source1 to source8, relay, relay1 to relay8, destination")
    if version > 1 and "log_id" in columns and len(log_id) != LOG_ID_LETTERS:
        raise _CutShort("its log_id is not whole")
    try:
        scenario = json.dumps(dict(json.loads(cells["scenario"]))) if "scenario" in cells else ""
    except (ValueError, TypeError):
        raise _CutShort("its scenario is not the JSON that a node writes; has a spreadsheet changed it?") from None
    return _Entry(_row(cells), node, log_id, scenario)


def _row(cells: dict[str, str]) -> Row:
    values: dict[str, Any] = {
        name: _number(name, cells[name]) for name in Row._fields if name in cells and name != "mode"
    }
    values |= {"mode": cells.get("mode")}
    if missing := [name for name in NEEDED_COLUMNS if name not in values and "snr" not in name]:
        raise ValueError(f"{missing[0]} is empty")
    if "bits" in values and (lacking := _BIT_COLUMNS - values.keys()):
        raise ValueError(f"it has bits, but no {min(lacking)}")
    values.setdefault("relayed", int("relay_snr_db" in values))
    row = Row(**values)
    counts = [(row.failed, row.frames), (row.failed_direct, row.frames)]
    counts += [(errors or 0, row.bits or 0) for errors in (row.bit_errors, row.bit_errors_direct)]
    if not 1 <= row.source <= MOST_OF_A_KIND or not all(0 <= errors <= count for errors, count in counts):
        raise ValueError("its source is not from 1 to 8, or it has more errors than frames or bits")
    return row


def _number(column: str, cell: str) -> float:
    try:
        number = whole_number_in(cell) if column in _WHOLE else number_in(cell)
    except InputError as error:
        raise ValueError(f"{column}: {error}") from None
    if math.isnan(number) or abs(number) > (_WILDEST_DB if column.endswith("snr_db") else 1e15):
        raise ValueError(f"{column}: {cell[:30]} is no number that a log can hold; has a spreadsheet changed it?")
    return number
