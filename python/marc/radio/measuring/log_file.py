"""Logs: CSV files with a `Row` for each source in each cycle."""

import csv
import io
import json
import logging
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from ...config.typed_text import decode_text
from ...errors import InputError
from ...schemes.scenario import Scenario
from ..transport.folders import check_new_file
from .row import Row

LOG_VERSION = 1
_COLUMNS = (*Row._fields, "node", "log_version", "scenario")
_NEEDED = Row._fields[:8]
_WHOLE = {name for name, kind in Row.__annotations__.items() if kind in (int, int | None)}


class LogWriter:
    """Each call's rows reach the file at once, so a kill loses none. `scenario` is written only where it changes."""

    def __init__(self, path: Path, node: str) -> None:
        check_new_file("--log", path)
        self._path, self._node = path, node
        self._has_begun = False
        self._scenario: Scenario | None = None

    def begin(self) -> None:
        if not self._has_begun:
            self._write([_COLUMNS], "x")
            self._has_begun = True

    def add(self, rows: Sequence[Row], scenario: Scenario) -> None:
        self.begin()
        lines: list[Sequence[object]] = []
        for row in rows:
            keys = "" if scenario is self._scenario else json.dumps(scenario.as_dict())
            lines.append([*row, self._node, LOG_VERSION, keys])
            self._scenario = scenario
        self._write(lines, "a")

    def _write(self, lines: Sequence[Sequence[object]], mode: str) -> None:
        text = io.StringIO()
        csv.writer(text, lineterminator="\n").writerows(lines)
        with self._path.open(f"{mode}b") as file:
            size = file.tell()
            try:
                file.write(text.getvalue().encode())
                file.flush()
            except OSError as error:
                file.raw.truncate(size)  # type: ignore[attr-defined]  # a full disk leaves no half row
                raise OSError(error.errno, error.strerror, str(self._path)) from None


class Log(NamedTuple):
    """The rows of one file that share their node and their scenario."""

    path: Path
    node: str
    keys: dict[str, Any]  # of the scenario; empty if the file does not say
    rows: list[Row]


def is_log(path: Path) -> bool:
    """As against a file of results."""
    try:
        with path.open("rb") as file:
            return b"failed_direct" in file.read(4096).replace(b"\0", b"")
    except OSError:
        return False


def read_log(path: Path) -> list[Log]:
    logs: list[Log] = []
    keys: dict[str, Any] = {}
    for line, cells in _lines(path):
        try:
            if (version := _number(cells.get("log_version") or "1", whole=True)) not in range(1, LOG_VERSION + 1):
                raise ValueError(f"log version {version} is not known to this gr-marc; upgrade it")
            keys = dict(json.loads(cells["scenario"])) if cells.get("scenario") else keys
            node, row = cells.get("node") or "destination", _row(cells)
        except (ValueError, TypeError) as error:
            raise InputError(f"{path}, line {line}: {error}") from None
        if not logs or (logs[-1].node, logs[-1].keys) != (node, keys):
            logs.append(Log(path, node, keys, []))
        logs[-1].rows.append(row)
    return logs


def _lines(path: Path) -> Iterator[tuple[int, dict[str, str]]]:
    """A spreadsheet may have saved it again, with another separator and decimal commas."""
    text = decode_text(path.read_bytes())
    separator = max(",;\t", key=text.partition("\n")[0].count)
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=separator)
    try:
        lines = [(reader.line_num, cells) for cells in reader if any(cell.strip() for cell in cells)]
    except csv.Error as error:
        raise InputError(f"{path}, line {reader.line_num}: {error}") from None
    names = [name.strip().lower() for name in lines[0][1]]
    if missing := [name for name in _NEEDED if name not in names]:
        raise InputError(f"{path} lacks the columns {', '.join(missing)} of a log")
    for line, cells in lines[1:]:
        if len(cells) < len(names) and line == lines[-1][0]:
            logging.getLogger(__name__).warning("%s: its last line was cut short, and is left out.", path)
        elif len(cells) != len(names):
            raise InputError(f"{path}, line {line}: it has {len(cells)} cells, and the heading {len(names)}")
        else:
            yield line, {name: cell.strip() for name, cell in zip(names, cells, strict=True)}


def _row(cells: dict[str, str]) -> Row:
    values: dict[str, Any] = {name: _number(cells[name], name in _WHOLE) for name in Row._fields if cells.get(name)}
    if missing := [name for name in _NEEDED if name not in values and "snr" not in name]:
        raise ValueError(f"{missing[0]} is empty")
    row = Row(**{"relayed": int("relay_snr_db" in values)} | values)
    counts = (row.failed, row.frames), (row.failed_direct, row.frames), (row.bit_errors or 0, row.bits or 0)
    if row.source not in (1, 2) or not all(0 <= errors <= count for errors, count in counts):
        raise ValueError("its source is not 1 or 2, or it has more errors than frames or bits")
    return row


def _number(text: str, whole: bool) -> float:
    try:
        number = float(text.replace(",", "."))
    except ValueError:
        number = float("nan")
    if not abs(number) < 1e15 or (whole and number != int(number)):
        raise ValueError(f"{text[:30]} is not a {'whole ' * whole}number")
    return int(number) if whole else number
