"""Writes logs: CSV files with a `Row` for each source in each cycle."""

import csv
import errno
import hashlib
import io
import json
import string
from collections.abc import Sequence
from pathlib import Path

from ...output_files import append, check_new_file, naming
from ...schemes.scenario import Scenario
from ..formats.notes import plug_in_mark
from .row import LOG_ID_LETTERS, LOG_VERSION, Row

_HEADING = ",".join([*Row._fields, "node", "log_version", "scenario", "log_id"]).encode() + b"\n"
_ROWS_FOR_A_SCENARIO = 200  # so that a part of a log still has it


def check_new_log(path: Path) -> None:
    """Refuses a log's path if it is taken. A file with only a heading, as a failed run leaves, may be reused."""
    if not _has_only_its_heading(path):
        check_new_file("--log", path)


def _has_only_its_heading(path: Path) -> bool:
    return path.is_file() and path.stat().st_size == len(_HEADING) and path.read_bytes() == _HEADING


class LogWriter:
    """It writes a node's log. Each call's rows reach the file at once, so a kill loses none.

    The scenario is written only now and then. Every row has a `log_id`, which ties it to its scenario in any order.
    """

    def __init__(self, path: Path, node: str, is_a_sink: bool = True) -> None:
        check_new_log(path)
        self._path, self._node, self._is_a_sink = path, node, is_a_sink
        self._size = self._rows = 0
        self._scenario: Scenario | None = None
        self._keys = self._id = ""

    def begin(self) -> None:
        if not (self._size or _has_only_its_heading(self._path)):
            with naming(self._path):
                self._path.touch(exist_ok=False)
            append(self._path, _HEADING)
        self._size = self._size or len(_HEADING)

    def add(self, rows: Sequence[Row], scenario: Scenario) -> None:
        self.begin()
        if scenario is not self._scenario:
            self._scenario, self._rows = scenario, 0
            self._keys = json.dumps(scenario.as_dict() | plug_in_mark(scenario))
            self._id = _log_id(f"{self._node} {self._keys} {rows[:2]}")
        text = io.StringIO()
        writer = csv.writer(text, lineterminator="\n")
        for number, row in enumerate(rows, self._rows):
            cells = row._asdict() | ({} if self._is_a_sink else {"relayed": None})  # only a sink listens to relays
            keys = "" if number % _ROWS_FOR_A_SCENARIO else self._keys
            writer.writerow([*cells.values(), self._node, LOG_VERSION, keys, self._id])
        if self._size == len(_HEADING) and not _has_only_its_heading(self._path):
            raise OSError(errno.EEXIST, "another node has begun to write this log; give each its own", str(self._path))
        append(self._path, data := text.getvalue().encode())
        self._size, self._rows = self._size + len(data), self._rows + len(rows)


def _log_id(beginning: str) -> str:
    """Hashes how a log begins into its id. That has only letters, so no spreadsheet takes it for a number."""
    digest = hashlib.sha256(beginning.encode()).digest()
    return "".join(string.ascii_lowercase[byte % 26] for byte in digest[:LOG_ID_LETTERS])
