"""One point of a curve: what was asked, and what was measured."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Literal, get_args

from .. import __version__
from ..errors import InputError
from ..revision import MODEL_REVISION
from ..schemes.outcome import built
from ..schemes.scenario import Scenario
from .tally import BITS, CYCLES, FRAMES, Rate, Tally

Measure = Literal["ber", "fer", "per"]
_FEW_WEIGHTS = 20


@dataclass(frozen=True)
class Task:
    """Everything that decides a point's counts, and so the key under which they are stored."""

    scenario: Scenario
    snr_db: float
    engine: str = "batch"  # with a scheme of the user's own, also its name and fingerprint
    importance: bool = False
    seed: int = 0
    version: str = __version__
    revision: int = MODEL_REVISION

    @property
    def ebn0_db(self) -> float:
        return round(self.scenario.ebn0_db(self.snr_db), 5) + 0.0

    @property
    def ebn0_total_db(self) -> float:
        return round(built(self.scenario).ebn0_total_db(self.snr_db), 5)


@dataclass(frozen=True)
class Point:
    task: Task
    tally: Tally
    stopped_by: str = ""  # errors, cycles or time; empty while it runs

    def rate(self, measure: Measure = "ber", source: int | None = None) -> Rate:
        """The value and 95% interval of a rate: over all sources, or of one (counted from 1)."""
        if measure not in get_args(Measure):
            raise InputError(f"measure: {measure} is not allowed; allowed: {', '.join(get_args(Measure))}")
        if source is not None and measure == "per":
            raise InputError("per counts whole cycles, so it has no rate by source; allowed: ber, fer")
        if source is not None and not 1 <= source <= self.tally.sources:
            raise InputError(f"source: {source} is not allowed; allowed: 1 to {self.tally.sources}")
        bits = self.task.scenario.payload_bits
        sources = self.tally.sources if source is None else 1
        first = 0 if source is None else 1 + 2 * source
        rows = {"ber": (first + BITS, sources * bits), "fer": (first + FRAMES, sources), "per": (CYCLES, 1)}
        return self.tally.rate(*rows[measure], self.task.importance)

    @property
    def errors(self) -> float:
        """Frame errors; under importance sampling, the number of unweighted ones that would say as much."""
        return self.tally.effective_errors(FRAMES) if self.task.importance else float(self.tally.moments[FRAMES, 0])

    @property
    def warning(self) -> str:
        effective = self.tally.effective_errors(BITS)
        if self.task.importance and 0 < effective < _FEW_WEIGHTS:
            return f"a few weights carry this estimate (about {effective:.0f}); run more cycles"
        return ""

    def as_dict(self) -> dict[str, Any]:
        task, tally = self.task, self.tally
        row: dict[str, Any] = {"ebn0_db": task.ebn0_db, "snr_db": task.snr_db, "cycles": tally.cycles}
        for measure in get_args(Measure):
            row |= zip((measure, f"{measure}_low", f"{measure}_high"), self.rate(measure), strict=True)
        for measure in get_args(Measure)[:2]:
            row[f"source_{measure}"] = [self.rate(measure, s + 1).value for s in range(tally.sources)]
        return row | {
            "ebn0_total_db": task.ebn0_total_db,
            "frame_errors": round(self.errors),
            "failed_trials": tally.failed_trials,
            "seconds": round(tally.seconds, 4),
            "stopped_by": self.stopped_by,
            "warning": self.warning,
        }
