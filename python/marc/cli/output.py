"""Tables, progress and messages. Results go to standard output; everything else to standard error."""

import contextlib
import json
import logging
import os
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from typing import Any

_SECONDS_BETWEEN_PLAIN_LINES = 5

_MOST_REMEMBERED = 1000  # messages


def note(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


def print_json(row: dict[str, Any]) -> None:
    print(json.dumps(row), flush=True)


def keep_drivers_off_the_results() -> None:
    """GNU Radio's own blocks log to standard output. From now on, only Python's `print` goes there."""
    sys.stdout.flush()
    results, descriptor = os.dup(sys.stdout.fileno()), sys.stdout.fileno()
    sys.stdout = os.fdopen(results, "w", buffering=1, encoding=sys.stdout.encoding, errors=sys.stdout.errors)
    os.dup2(sys.stderr.fileno(), descriptor)


def show_log_messages() -> None:
    """Each message once: the notice about compiling comes from every kernel."""
    seen: set[str] = set()

    class Once(logging.Handler):
        def emit(self, record: logging.LogRecord) -> None:
            if len(seen) >= _MOST_REMEMBERED:
                seen.clear()
            if record.getMessage() not in seen:
                seen.add(record.getMessage())
                note(f"marc: {record.getMessage()}")

    logger = logging.getLogger(str(__package__).rpartition(".")[0])
    logger.setLevel(logging.INFO)
    logger.addHandler(Once())
    logger.propagate = False


def print_table(headings: Sequence[str], rows: Sequence[Sequence[object]]) -> None:
    """The first column to the left, the others to the right."""
    lines = [[str(cell) for cell in row] for row in (headings, *rows)]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    for first, *rest in lines:
        print("  ".join([first.ljust(widths[0]), *map(str.rjust, rest, widths[1:])]).rstrip(), flush=True)


@contextlib.contextmanager
def status_line() -> Iterator[Callable[[str], None]]:
    """A line that updates in place on a terminal, and is printed now and then in a pipe. Show "" to clear it."""
    from rich.console import Console
    from rich.control import Control
    from rich.segment import ControlType

    console, shown = Console(stderr=True, markup=False, highlight=False), time.monotonic()

    def show(text: str) -> None:
        nonlocal shown
        if console.is_interactive:
            console.control(Control(ControlType.CARRIAGE_RETURN, (ControlType.ERASE_IN_LINE, 2)))
            console.print(text, end="", style="dim", no_wrap=True, overflow="ellipsis", width=console.width - 1)
        elif text and time.monotonic() - shown > _SECONDS_BETWEEN_PLAIN_LINES:
            shown = time.monotonic()
            note(text.rstrip())

    try:
        yield show
    finally:
        show("")
