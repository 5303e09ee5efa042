"""How much air time a node asks for."""

import math
from collections.abc import Sequence

from ..formats.cells import CELLS_IN_A_ROW, CYCLE_ROWS, cells_of, rows_for
from ..formats.control import Request
from .jobs import Holder
from .policy import BULK, PROMPT

_SMOOTHING = 0.3  # of its rates, from one cycle to the next
_MOST_CONTROL_ROWS = 127


class Demand:
    """It follows how long a node's reports are, and how fast its work comes in.

    Attributes:
        request: The latest.
    """

    def __init__(self, is_a_relay: bool, duty_cycle: float) -> None:
        self._is_a_relay, self._most_rows = is_a_relay, duty_cycle * CYCLE_ROWS
        self._control_rows = float(rows_for(3))
        self._rate, self._asked, self._cycle = 0.0, 0, 0  # in cells
        self.request = Request(rows_for(4))

    def note_report(self, rows: int) -> None:
        self._control_rows += _SMOOTHING * (rows - self._control_rows)

    def renew(self, cycle: int, holders: Sequence[Holder], new_cells: Sequence[float]) -> Request:
        """Asks for about the rate of the `holders`' jobs, and a part of what waits, new frames included."""
        if cycle != self._cycle:
            asked = sum(own.asked for own in holders)
            self._rate += _SMOOTHING * (max(asked - self._asked, 0) / max(cycle - self._cycle, 1) - self._rate)
            self._asked, self._cycle = asked, cycle
        waiting = sum(new_cells) + sum(cells_of(job.piece) for own in holders for job in own.jobs.values())
        is_bulk = any(own.is_bulk for own in holders) and all(own.is_bulk or not own.jobs for own in holders)
        policy = BULK if is_bulk and self._is_a_relay else PROMPT
        rows = min((self._rate * policy.margin + waiting * policy.share_of_a_backlog) / CELLS_IN_A_ROW, self._most_rows)
        control = min(math.ceil(self._control_rows), _MOST_CONTROL_ROWS)
        self.request = Request(control, math.ceil(rows), sum(map(bool, new_cells)))
        return self.request
