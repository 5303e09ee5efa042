"""Lists and ranges of SNRs, as people type them."""

import itertools
import logging
import math
import re
from collections.abc import Iterable
from typing import Any

from ..config.typed_text import check_commas, parse_number
from ..errors import InputError

MAX_POINTS = 10_000
MAX_DB = 150
LEVELS_ALLOWED = f"6, or 0,3,6, or start:step:stop, between -{MAX_DB} and {MAX_DB} dB"

log = logging.getLogger(__name__)


def parse_levels(given: str | float | Iterable[Any]) -> list[float]:
    """Reads `6`, `0,3,6`, `0:2:10` (which includes 10), or a list of those."""
    try:
        items = _split(given) if isinstance(given, str) else list(given) if isinstance(given, Iterable) else [given]
        levels = [level for item in items for level in _span(str(item))]
        if not 0 < len(levels) <= MAX_POINTS or not all(abs(level) <= MAX_DB for level in levels):
            raise InputError("out of range")
    except (InputError, TypeError) as error:
        raise InputError(f"{error}; allowed: {LEVELS_ALLOWED}") from None
    typed = [item for item in items if isinstance(item, str)]
    steps = [later - earlier for earlier, later in itertools.pairwise(levels)]
    if any(item.isdigit() for item in typed[1:]) and not (min(steps) > 0 or max(steps) < 0):
        log.warning("The SNRs %s are out of order or repeat; for decimal commas, write points.", ",".join(typed[:12]))
    return list(dict.fromkeys(levels))


def _split(text: str) -> list[str]:
    check_commas(text)
    parts = text.split(",")
    if re.search(r"\d,\d", text) and any(part.count(":") == 1 for part in parts):
        raise InputError("a comma cuts a range short; write a decimal point, not a decimal comma")
    return parts


def _span(text: str) -> list[float]:
    numbers = [parse_number(part) for part in text.split(":")]
    if len(numbers) == 1:
        return numbers
    if len(numbers) != 3:
        raise InputError("a range has a start, a step and a stop")
    start, step, stop = numbers
    steps, swapped = _steps(start, step, stop), _steps(start, stop, step)
    if swapped > steps and swapped >= 1:  # some tools write start:stop:step
        advice = f"the step goes in the middle; for {start:g} to {step:g} write {start:g}:{stop:g}:{step:g}"
        if not steps.is_integer():
            raise InputError(f"in steps of {step:g}, {start:g} does not reach {stop:g}: {advice}")
        log.warning("%s runs from %g to %g in steps of %g: %s.", text.strip(), start, stop, step, advice)
    if not 0 <= steps < MAX_POINTS:
        raise InputError(f"a range needs a step that is not zero and reaches its stop, in at most {MAX_POINTS} points")
    return [round(start + step * k, 9) for k in range(math.floor(steps) + 1)]


def _steps(start: float, step: float, stop: float) -> float:
    """Minus infinity if the range leads nowhere."""
    steps = round((stop - start) / step, 9) if step else math.nan
    return steps if 0 <= steps < math.inf else -math.inf
