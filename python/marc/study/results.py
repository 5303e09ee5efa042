"""Result files: an append-only CSV with a row of counts for each batch."""

import csv
import io
import logging
import re
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from functools import reduce
from operator import add
from pathlib import Path

from ..arguments import typed
from ..config.typed_text import decode_text, detect_encoding
from ..errors import InputError
from .counts import ErrorCounts
from .point import Point, Task
from .rows import COLUMNS, WRITTEN_COLUMNS, TornRow, read_row, write_row

log = logging.getLogger(__name__)


class ResultFile:
    """Reads what a spreadsheet has saved, and appends in the same dialect."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.batches: dict[Task, dict[int, ErrorCounts]] = defaultdict(dict)
        if path.is_dir():
            raise InputError(f"{path} is a directory; allowed: a CSV file for the results")
        raw = path.read_bytes() if path.exists() else b""
        self._encoding, text = detect_encoding(raw), decode_text(raw)
        self._delimiter, self._columns = ",", WRITTEN_COLUMNS
        self._pending = "\n" if text and not text.endswith("\n") else ""
        header = ",".join(WRITTEN_COLUMNS) + "\n"
        if header.startswith(text):
            self._pending = header[len(text) :]
        else:
            self._read(text.split("\n"))

    def check_writable(self) -> None:
        self.path.parent.mkdir(parents=True, exist_ok=True)
        self._write("")

    def tell_of_stale_rows(self, tasks: Iterable[Task]) -> None:
        """Those that would be resumed, had the code that made them not changed since."""

        def whatever_the_code(task: Task) -> Task:
            return replace(task, version="", revision=0, fingerprint="")

        fresh = {whatever_the_code(task) for task in tasks if task not in self.batches}
        if any(whatever_the_code(task) in fresh for task in self.batches):
            log.warning("%s: rows that other code made are kept, and their points are measured again.", self.path)

    def append(self, task: Task, batch: int, counts: ErrorCounts) -> None:
        row = write_row(task, batch, counts)
        line = io.StringIO()
        csv.DictWriter(line, self._columns, "", "ignore", delimiter=self._delimiter, lineterminator="\n").writerow(row)
        self._write(line.getvalue())
        self.batches[task][batch] = counts

    def _write(self, text: str) -> None:
        with self.path.open("ab") as file:
            file.write((self._pending + text).encode(self._encoding))
        self._pending = ""

    def _read(self, lines: list[str]) -> None:
        start = self._find_header(lines)
        skipped = []
        for number, line in enumerate(lines[start:], start + 1):
            if not line.strip(self._delimiter + ' \t"\x1a'):
                continue
            try:
                row = dict(zip(self._columns, _cells(line, self._delimiter), strict=False))
                if row.get("format", "").lower() == "format":
                    continue  # two files were joined
                task, batch, counts = read_row(row)
            except InputError as error:
                raise InputError(f"{self.path}, line {number}: {error}") from None
            except (TornRow, csv.Error):
                skipped.append(number)
            else:
                self.batches[task].setdefault(batch, counts)
        if skipped:
            log.warning("%s: skipped torn or damaged rows: line %s", self.path, ", ".join(map(str, skipped[:10])))

    def _find_header(self, lines: list[str]) -> int:
        for number, line in enumerate(lines[:20], 1):
            for delimiter in ",;\t|":
                names = [re.sub(r"[\s-]", "_", cell.lower()) for cell in _cells(line[:2000], delimiter)]
                if set(COLUMNS) <= set(names):
                    self._delimiter, self._columns = delimiter, names
                    return number
        raise InputError(f"{self.path} is not a result file: it lacks the header that `marc ber --results` writes")


@typed
def read_results(*paths: str | Path) -> list[Point]:
    """The points in result files. Runs that differ only in their seed are added together.

    Args:
        paths: CSV files that `sweep` or `--results` wrote, with any release.

    >>> for seed in 1, 2:
    ...     _ = marc.sweep("paper", ebn0=6, cycles=256, seed=seed, results="counts.csv", jobs=1)
    >>> [point.as_dict()["cycles"] for point in marc.read_results("counts.csv")]
    [512]
    """
    batches: dict[Task, dict[tuple[int, int], ErrorCounts]] = defaultdict(dict)
    for path in map(Path, paths):
        if not path.is_file():
            raise InputError(f"{path}: no such result file")
        for task, batches_counts in ResultFile(path).batches.items():
            batches[replace(task, seed=0)] |= {(task.seed, batch): counts for batch, counts in batches_counts.items()}
    return [Point(task, reduce(add, batches_counts.values())) for task, batches_counts in batches.items()]


def _cells(line: str, delimiter: str) -> Iterable[str]:
    return (
        cell.strip()
        for cell in next(csv.reader([line.replace("\0", "")], delimiter=delimiter, skipinitialspace=True), [])
    )
