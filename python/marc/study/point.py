"""One point of a curve: what was asked, and what was measured."""

import json
import math
from dataclasses import dataclass, field
from typing import Any, Literal, get_args

import numpy as np

from .. import __version__
from ..arguments import typed
from ..arrays import Reals
from ..engines.names import DEFAULT_ENGINE
from ..errors import InputError
from ..revision import MODEL_REVISION
from ..schemes.budget import Budget
from ..schemes.scenario import Scenario
from .counts import BITS, CYCLES, FRAMES, ErrorCounts, Rate
from .usage import mean_usage

Measure = Literal["ber", "fer", "per", "goodput", "delay", "energy_db"]
ERROR_RATES = "ber", "fer", "per"
_FEW_WEIGHTS = 20


@dataclass(frozen=True)
class Task:
    """Everything that decides a point's counts, and so the key under which they are stored."""

    scenario: Scenario = field(compare=False)
    snr_db: float
    engine: str = DEFAULT_ENGINE
    importance: bool = False
    seed: int = 0
    version: str = __version__
    revision: int = MODEL_REVISION
    fingerprint: str = ""  # of the user's own classes, if any ran
    own_budget: Budget | None = field(default=None, compare=False)  # of the class that ran, if it is at hand
    keys: str = field(init=False, repr=False)  # the scenario's, by which a stored one equals one that can run

    def __post_init__(self) -> None:
        object.__setattr__(self, "keys", json.dumps(self.scenario.as_dict()))

    @property
    def budget(self) -> Budget:
        return self.own_budget or self.scenario.budget

    @property
    def ebn0_db(self) -> float:
        return round(self.budget.ebn0_db(self.snr_db), 5) + 0.0

    @property
    def throughput(self) -> float | None:
        return self.budget.throughput


@dataclass(frozen=True)
class Point:
    """What was measured of one scenario at one SNR. `sweep` and `read_results` give these.

    Attributes:
        task: What was asked: its `scenario`, `ebn0_db`, `snr_db` (Es/N0), `engine` and `seed`.
        counts: The error counts, with `cycles` and `seconds`.
        stopped_by: The limit that ended it: errors, cycles or time. It is empty in stored results.

    >>> (point,) = marc.sweep("paper", ebn0=6, cycles=1000, jobs=1)
    >>> value, low, high = point.rate("fer", source=1)
    >>> low < value < high < 0.2, point.as_dict()["stopped_by"]
    (True, 'cycles')
    """

    task: Task
    counts: ErrorCounts
    stopped_by: str = ""  # empty while it runs

    @typed
    def rate(self, measure: Measure = "ber", source: int | None = None) -> Rate:
        """Gives the value and the 95% interval of a measure: over all sources, or of one (counted from 1)."""
        if source is not None:
            check_by_source(measure)
            if not 1 <= source <= self.counts.sources:
                raise InputError(f"source: {source} is not allowed; allowed: 1 to {self.counts.sources}")
        if measure not in ERROR_RATES:
            return self._efficiency(measure, source)
        bits = self.task.scenario.payload_bits
        sources = self.counts.sources if source is None else 1
        first = 0 if source is None else 1 + 2 * source  # after three rows of totals, each source has two
        rows = {"ber": (first + BITS, sources * bits), "fer": (first + FRAMES, sources), "per": (CYCLES, 1)}
        return self.counts.rate(*rows[measure], self.task.importance)

    @property
    def _bits_in_a_cycle(self) -> int:
        return self.counts.sources * self.task.scenario.payload_bits

    def _efficiency(self, measure: Measure, source: int | None) -> Rate:
        """Rounds that lose frames also spend the most, so the limits of the two are taken together."""
        value, low, high = (1 - min(own, 1) for own in self.rate("fer", source))
        delivered, bits = np.array([value, high, low]), self._bits_in_a_cycle
        if measure == "delay":
            return Rate(*self._spent("delay").tolist())
        if measure == "goodput":
            share = 1 if source is None else 1 / self.counts.sources
            return Rate(*(share * bits * delivered / self._spent("symbols")[[0, 2, 1]]).tolist())
        if self.task.importance and not high > 0:  # its weights cannot tell so few deliveries from none
            return Rate(math.nan, math.nan, math.nan)
        with np.errstate(divide="ignore"):
            return Rate(
                *(self.task.snr_db + 10 * np.log10(self._spent("energy") / bits / delivered[[0, 2, 1]])).tolist()
            )

    def _spent(self, field: str) -> Reals:
        """Gives the mean of a field of `Usage` and its limits. With fixed slots, every cycle spends the same."""
        if len(self.counts.usage):
            return np.array(mean_usage(self.counts.usage, field))
        budget = self.task.budget
        each_bit = 10 ** (budget.total_over_snr_db / 10) if field == "energy" else 1 / (budget.throughput or math.nan)
        return np.full(3, self._bits_in_a_cycle * each_bit)

    @property
    def throughput(self) -> float | None:
        """It is the payload bits that are sent, lost or not, for each symbol of air time that is used."""
        if not len(self.counts.usage):
            return self.task.throughput
        return float(self._bits_in_a_cycle / self._spent("symbols")[0])

    @property
    def ebn0_total_db(self) -> float:
        """It is all the energy that is spent for each payload bit that is sent, over N0."""
        return round(self.task.snr_db + 10 * math.log10(self._spent("energy")[0] / self._bits_in_a_cycle), 5)

    @property
    def errors(self) -> float:
        """Frame errors; under importance sampling, the number of unweighted ones that would say as much."""
        return self.counts.effective_errors(FRAMES) if self.task.importance else float(self.counts.moments[FRAMES, 0])

    @property
    def warning(self) -> str:
        effective = self.counts.effective_errors(BITS)
        if self.task.importance and 0 < effective < _FEW_WEIGHTS:
            return f"a few weights carry this estimate (about {effective:.0f}); run more cycles to narrow it"
        return ""

    def as_dict(self) -> dict[str, Any]:
        task, counts = self.task, self.counts
        row: dict[str, Any] = {"ebn0_db": task.ebn0_db, "snr_db": task.snr_db, "cycles": counts.cycles}
        for measure in get_args(Measure):
            row |= with_limits(measure, self.rate(measure))
        for measure in get_args(Measure)[:2]:
            row[f"source_{measure}"] = [self.rate(measure, s + 1).value for s in range(counts.sources)]
        for name in ("extra_slots", "mode_bits") if len(counts.usage) else ():
            row[name] = mean_usage(counts.usage, name)[0]
        return row | {
            "ebn0_total_db": self.ebn0_total_db,
            "throughput": self.throughput,
            "frame_errors": round(self.errors),
            "failed_trials": counts.failed_trials,
            "seconds": round(counts.seconds, 4),
            "stopped_by": self.stopped_by,
            "warning": self.warning,
        }


def check_by_source(measure: Measure) -> None:
    if measure not in ("ber", "fer", "goodput"):
        raise InputError(f"{measure} counts whole cycles, so it has no value by source; allowed: ber, fer, goodput")


def with_limits(name: str, rate: Rate) -> dict[str, float | None]:
    """Names a value and its limits. One that is unknown or infinite becomes None, which JSON can hold."""
    return {
        name + end: own if math.isfinite(own) else None for end, own in zip(("", "_low", "_high"), rate, strict=True)
    }
