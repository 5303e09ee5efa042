"""The live display of `marc node`: a panel on a terminal, and otherwise plain lines or JSON."""

import contextlib
import time
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from ..output import note, print_json

_PANEL_SECONDS, _PROGRESS_SECONDS, _PLAIN_SECONDS, _ADVICE_SECONDS = 0.5, 1, 5, 2


@contextlib.contextmanager
def node_display(blocks: Sequence[Any], progress: bool, as_json: bool) -> Iterator[Callable[[], None]]:
    """Shows the nodes' status while they run. Call the function that it gives several times a second."""
    from rich.console import Console
    from rich.live import Live
    from rich.text import Text

    from ...radio.measuring.status_text import status_lines

    console = Console(stderr=True, markup=False, highlight=False)
    if progress or not console.is_interactive:
        seconds = _PROGRESS_SECONDS if progress else _PLAIN_SECONDS
        yield _each([step for block in blocks for step in _plain_lines(block, seconds, progress and as_json)])
        return

    def draw() -> None:
        text = "\n\n".join("\n".join(status_lines(block.status())) for block in blocks)
        live.update(Text(text, no_wrap=True), refresh=True)

    with Live(console=console, auto_refresh=False, transient=True, redirect_stdout=False) as live:
        yield _every(_PANEL_SECONDS, draw)


def _plain_lines(block: Any, seconds: float, as_json: bool) -> list[Callable[[], None]]:
    from ...radio.measuring.status_text import table_lines

    said: set[str] = set()

    def report() -> None:
        status = block.status()
        if as_json:
            print_json({"progress": True} | status)
        else:
            note("\n".join([block.health.summary(), *(f"  {line}" for line in table_lines(status))]))
        troubles = block.troubles(status)
        for subject in sorted(troubles.keys() - said):
            note(f"{status['node']}: {troubles[subject]}")
        said.clear()
        said.update(troubles)

    def advise() -> None:
        for line in block.health.advice():
            note(line)

    return [_every(seconds, report), _every(_ADVICE_SECONDS, advise)]


def _each(steps: Sequence[Callable[[], None]]) -> Callable[[], None]:
    def update() -> None:
        for step in steps:
            step()

    return update


def _every(seconds: float, call: Callable[[], None]) -> Callable[[], None]:
    due = time.monotonic() + seconds

    def when_due() -> None:
        nonlocal due
        if (now := time.monotonic()) >= due:
            due = max(due + seconds, now)
            call()

    return when_due
