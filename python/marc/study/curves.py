"""Points gathered into curves, and the figures read off them."""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from ..arrays import Array
from ..config.settings import shown, suggest
from ..errors import InputError
from ..network.names import dotted_key
from ..schemes.scenario import Scenario
from .counts import Rate
from .labels import describe, labels
from .point import ERROR_RATES, Measure, Point, Task

SNR_AXES = ("ebn0_db", "snr_db", "ebn0_total_db")
MOST_LOSS = 0.01
_NO_RATE = Rate(math.nan, math.nan, math.nan)
_SLOPE_DECADES = 2
_WIDEST_INTERVAL = 4  # its upper end over its lower; about ten errors. A vaguer point gives no slope or crossing


class Reading(NamedTuple):
    """A figure that is read off a curve, with the 95% interval that its points' intervals give it."""

    value: float
    low: float
    high: float


@dataclass(frozen=True)
class Curve:
    """Its points meet the same fades, and so tend to err to the same side. The intervals allow for that."""

    label: str
    task: Task  # of its first point
    source: int | None
    x: list[float]
    snr_db: list[float]
    rates: list[Rate]
    words: str = ""  # the label for a legend
    modes: tuple[Scenario, ...] = ()  # of an envelope: all that it covers
    best: tuple[Scenario | None, ...] = ()  # and the one at each point, if any loses few enough frames

    @property
    def throughput(self) -> float | None:
        """It is unknown if it differs from point to point."""
        return None if len(self.modes) > 1 or self.task.scenario.has_feedback else self.task.throughput

    def crossing(self, target: float) -> Reading | None:
        """Where the rate falls through `target`, and where its lower and upper limits do, on a logarithmic scale."""
        x, (value, low, high) = _measured(self.x, self.rates)
        level = np.log10(target)
        falls = np.flatnonzero((value[:-1] >= level) & (value[1:] < level))
        if not len(falls):
            return None
        found = [_meeting(x, line, level, int(falls[-1])) for line in (value, low, high)]
        return Reading(*found) if np.isfinite(found).all() else None

    def diversity(self) -> Reading | None:
        return diversity_of(self.x, self.rates)


def diversity_of(snrs_db: Sequence[float], rates: Sequence[Rate]) -> Reading | None:
    """Gives the decades of error rate for each 10 dB, over the lowest two decades that were measured well enough."""
    x, (value, low, high) = _measured(snrs_db, rates)
    if len(x) < 2:
        return None
    tail = slice(-max(2, int(np.sum(value <= value[-1] + _SLOPE_DECADES))), None)
    margins = np.maximum((high - low)[tail] / 2, 1e-9)
    centred = x[tail] - np.average(x[tail], weights=margins**-2)
    if not centred.any():
        return None
    factors = -10 * centred / margins**2 / np.sum((centred / margins) ** 2)  # of weighted least squares
    slope, errors = float(factors @ value[tail]), factors * margins
    # At worst, the points at each end err together, and independently of those at the other end.
    margin = float(np.hypot(errors[errors > 0].sum(), errors[errors < 0].sum()))
    return Reading(slope, slope - margin, slope + margin)


def _measured(x: Sequence[float], rates: Sequence[Rate]) -> tuple[Array, Array]:
    """Gives the positions of the points that have enough errors, and the logarithms of their values and limits."""
    table = np.array(rates).reshape(-1, 3).T
    is_sharp = (table[0] > 0) & (table[2] <= _WIDEST_INTERVAL * table[1])
    return np.array(x)[is_sharp], np.log10(table[:, is_sharp])


def _meeting(x: Array, line: Array, level: float, near: int) -> float:
    """Where a line falls through a level, looking outward from the segment `near`. Its ends are drawn on."""
    while near > 0 and line[near] < level:
        near -= 1
    while near < len(x) - 2 and line[near + 1] >= level:
        near += 1
    fall = line[near] - line[near + 1]
    return float(x[near] + (x[near + 1] - x[near]) * (line[near] - level) / fall) if fall > 0 else math.nan


def check_axis(x: str, scenario: Scenario) -> None:
    keys = scenario.flat()
    if x not in (*SNR_AXES, *keys):
        raise InputError(f"x: {x} is not a key of scheme {scenario.scheme}; {suggest(x, [*SNR_AXES, *keys])}")
    if x in keys and _as_a_number(keys[x]) is None:
        raise InputError(f"x: {x} is {shown(keys[x])} in one of the scenarios; an axis needs finite numbers")


def _as_a_number(value: Any) -> Any:
    """Gives None unless a key's value is a number or a fraction."""
    if isinstance(value, str) and re.fullmatch(r"\d+(/[1-9]\d*)?", value):
        return float(Fraction(value))
    return value if type(value) in (int, float) else None


def usual_axis(measure: Measure, scenarios: Iterable[Scenario], is_envelope: bool) -> str:
    """Names the x axis for a figure that is given none. Only Es/N0 means the same to modes that differ."""
    adapts = any(own.adapts for own in scenarios)
    return "ebn0_db" if measure in ERROR_RATES and not (adapts or is_envelope) else "snr_db"


def gather_curves(
    points: Iterable[Point], measure: Measure, x: str, by_source: bool = False, most_loss: float | None = None
) -> list[Curve]:
    """With `most_loss`, curves that differ only in their mode become their envelope: at each place, the best of the
    modes that lose no more than that share of frames."""
    groups: dict[tuple[tuple[str, Any], ...], list[tuple[float, Point]]] = defaultdict(list)
    x, points = dotted_key(x), list(points)
    level = min(SNR_AXES[:2], key=lambda name: len({getattr(point.task, name) for point in points}))  # that was given
    for point in points:
        description = describe(point.task)
        if x in SNR_AXES:
            position = getattr(point if x == "ebn0_total_db" else point.task, x)
        else:
            check_axis(x, point.task.scenario)
            position, description[level] = _as_a_number(description.pop(x)), getattr(point.task, level)
        if most_loss is not None:
            description = {key: value for key, value in description.items() if key not in ("modulation", "code_rate")}
        groups[tuple(description.items())].append((position, point))

    curves = []
    described = [dict(key) for key in groups], [members[0][1].task.scenario for members in groups.values()]
    for keys, words, members in zip(
        labels(*described), labels(*described, in_words=True), groups.values(), strict=True
    ):
        positions, ordered = zip(*sorted(members, key=lambda member: member[0]), strict=True)
        modes = () if most_loss is None else tuple({own.task.keys: own.task.scenario for own in ordered}.values())
        if most_loss is not None:
            positions, ordered = zip(*_envelope(members, measure, most_loss), strict=True)
        fits = [most_loss is None or own.rate("fer").value <= most_loss for own in ordered]
        best = tuple(own.task.scenario if fit else None for own, fit in zip(ordered, fits, strict=True) if modes)
        for source in range(1, ordered[0].counts.sources + 1) if by_source else [None]:
            name, legend = (
                ", ".join(filter(None, [own, f"source {source}" if source else ""])) for own in (keys, words)
            )
            rates = [own.rate(measure, source) if fit else _NO_RATE for own, fit in zip(ordered, fits, strict=True)]
            snrs = [point.task.snr_db for point in ordered]
            curves.append(Curve(name, ordered[0].task, source, list(positions), snrs, rates, legend, modes, best))
    return curves


def _envelope(members: list[tuple[float, Point]], measure: Measure, most_loss: float) -> list[tuple[float, Point]]:
    def merit(member: tuple[float, Point]) -> tuple[bool, float]:
        value = member[1].rate(measure).value
        return member[1].rate("fer").value <= most_loss, value if measure == "goodput" else -value

    places = sorted({position for position, _ in members})
    if max(Counter(point.task.keys for _, point in members).values()) < len(places):
        raise InputError("an envelope needs its modes at the same places; let x be the kind of SNR that they ran at")
    return [max((own for own in members if own[0] == place), key=merit) for place in places]
