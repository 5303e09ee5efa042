"""A row of a result file. Its columns repeat one another, which shows when a spreadsheet has changed a number.

Result format 3 is CSV, with a row for each batch. Rows belong together if `scenario`, `snr_db`, `engine`, `sampling`,
`seed` and `program` agree.

- `format`, `sampling`, `seed`, `batch`: the run.
- `program`: the version, and the revision of the built-in models, which moves whenever seeded counts change.
- `engine`: its name, and any changes to the simulated air. With a plug-in, `@` and the fingerprint of its code and data
  follow; with `sweep(scheme=...)`, the class's name too.
- `snr_db`, `ebn0_db`, `ebn0_total_db`: the point.
- `cycles`, `trials`, `failed_trials`, `seconds`: a trial is a cycle, or those of a burst or a stretch.
- `bit_errors`, `frame_errors`, `cycle_errors`, each also with `_squared`: sums over trials, weighted under importance
  sampling.
- `by_source`: the same for each source's bits and frames, as JSON. With feedback, those are its `errors`, and its
  `usage` has sums of air time, energy, delay, extra slots and mode.
- `scenario`: every key, as JSON. It stands after the counts, so a row that a kill cut short is noticed, and its batch
  runs again.
- `throughput`; `goodput`, `delay` and `energy_db`, each also with `_low` and `_high`: the batch's own, for the reader.

Formats 1 and 2 have no feedback, and lack those last columns. Format 1 counts as revision 1. Its decoders clipped at
14 nats unless `jncd` was blind or had one pilot, so measure again what `llr_clip: auto` now runs unclipped. Before
revision 5, `ebn0_db` went by the modulation and the code's rate alone; a shipped scheme's rows open with the true one.
"""

import json
import math
import re
from collections.abc import Mapping
from functools import lru_cache
from typing import Any, get_args

import numpy as np

from ..arrays import Reals
from ..config.tables import number_in, whole_number_in
from ..config.versioned import check_version
from ..engines.names import EngineName
from ..errors import InputError
from ..revision import MODEL_REVISION
from ..schemes.budget import Budget
from ..schemes.loading import scenario_from
from ..schemes.scenario import Scenario
from ..schemes.stored import StoredScenario
from .counts import BITS, CYCLES, FRAMES, ErrorCounts
from .point import Point, Task, with_limits
from .usage import SHAPE

RESULTS_VERSION = 3
_LEVELS = ["snr_db", "ebn0_db", "ebn0_total_db"]
_COUNTS = ["cycles", "trials", "failed_trials"]
_MOMENTS = [f"{thing}_errors{power}" for thing in ("bit", "frame", "cycle") for power in ("", "_squared")]
# The scenario comes last of these, so that a row cut short never parses.
COLUMNS = [
    *("format", "program", "engine", "sampling", "seed", *_LEVELS, "batch"),
    *(*_COUNTS, "seconds", *_MOMENTS, "by_source", "scenario"),
]
_EFFICIENCIES = "goodput", "delay", "energy_db"
# The later ones are for other programs, and follow from the rest.
WRITTEN_COLUMNS = [*COLUMNS, "throughput", *(name + end for name in _EFFICIENCIES for end in ("", "_low", "_high"))]
_ENGINE = re.compile(rf"({'|'.join(get_args(EngineName))})([ :][^@]*)?(?:@(.*))?", re.IGNORECASE)
_WIDEST_OFFSET_DB = 40
_FIRST_REVISION_BY_ENERGY = 5  # earlier rows took Eb/N0 from the modulation and the code's rate, and are corrected
_ROUNDING = 0.006  # of a number that a spreadsheet shows with three digits
_CAUSE = (
    "a spreadsheet has probably rounded it, or taken its decimal point for a thousands separator or a date; "
    "use the original file, or import it with the decimal point set to '.'"
)


class TornRow(Exception):
    """A row that was cut short while it was written. Its batch runs again."""


def write_row(task: Task, batch: int, counts: ErrorCounts) -> dict[str, Any]:
    point, errors = Point(task, counts), counts.moments[3:].tolist()
    efficiencies = (item for name in _EFFICIENCIES for item in with_limits(name, point.rate(name)).items())  # type: ignore[arg-type]
    return {
        "format": RESULTS_VERSION,
        "program": f"gr-marc {task.version} revision {task.revision}",
        "engine": "@".join(filter(None, [task.engine, task.fingerprint])),
        "sampling": "importance" if task.importance else "plain",
        "seed": task.seed,
        **dict(zip(_LEVELS, (task.snr_db, task.ebn0_db, point.ebn0_total_db), strict=True)),
        "batch": batch,
        **{key: getattr(counts, key) for key in _COUNTS},
        "seconds": round(counts.seconds, 4),
        **dict(zip(_MOMENTS, (f"{moment:.15g}" for moment in counts.moments[:3].ravel()), strict=True)),
        "throughput": f"{point.throughput:.5g}",
        **{name: "" if value is None else f"{value:.5g}" for name, value in efficiencies},
        "by_source": json.dumps({"errors": errors, "usage": counts.usage.tolist()} if len(counts.usage) else errors),
        "scenario": task.keys,
    }


def read_row(row: Mapping[str, str]) -> tuple[Task, int, ErrorCounts]:
    """The task, the number of the batch, and its counts."""
    try:
        sums = json.loads(row["by_source"])
        has_feedback = isinstance(sums, dict)
        by_source = np.array(sums["errors"] if has_feedback else sums, float).reshape(-1, 2, 2)
        usage = np.array(sums["usage"], float).reshape(SHAPE) if has_feedback else np.zeros((0, SHAPE[1]))
        is_whole = isinstance(json.loads(row["scenario"]), dict) and len(by_source) and row.keys() >= set(COLUMNS)
    except (KeyError, ValueError, TypeError):
        is_whole = False
    if not is_whole:
        raise TornRow
    check_version(_whole(row, "format"), RESULTS_VERSION, "the result format")
    return _task(row), _whole(row, "batch"), _counts(row, by_source, usage)


def _task(row: Mapping[str, str]) -> Task:
    program = re.fullmatch(r"\S+\s+(\S+)(?:\s+revision\s+(\d+))?", row["program"], re.IGNORECASE)
    if program is None or row["sampling"].lower() not in ("plain", "importance"):
        raise InputError(f"program: {row['program']} and sampling: {row['sampling']} are not as gr-marc writes them")
    engine = _ENGINE.fullmatch(row["engine"])
    if engine is None:
        raise InputError(f"engine: {row['engine']} is not as gr-marc writes it")
    name, fingerprint = engine[1].lower() + (engine[2] or ""), engine[3] or ""
    importance, snr_db = row["sampling"].lower() == "importance", _number(row, "snr_db")
    revision = int(program[2] or 1)
    scenario = _scenario(row, revision, is_shipped=not fingerprint)
    return Task(scenario, snr_db, name, importance, _whole(row, "seed"), program[1], revision, fingerprint)


def _scenario(row: Mapping[str, str], revision: int, is_shipped: bool) -> Scenario:
    """Gives the row's scenario, after checking that its three SNRs fit together.

    If today's code refuses those keys, a matrix has gone, or a plug-in spends other energy, the row speaks for itself.
    """
    snr_db, ebn0_db, total_db = (_number(row, key) for key in _LEVELS)
    stored = Budget(snr_db - ebn0_db, total_db - snr_db, _throughput(row))
    try:
        scenario = _loaded(row["scenario"]) if is_shipped else scenario_from(json.loads(row["scenario"]))
        expected = scenario.budget
    except InputError:
        if is_shipped and revision >= MODEL_REVISION and '"alist:' not in row["scenario"]:
            raise
    else:
        if revision < _FIRST_REVISION_BY_ENERGY:
            expected = expected._replace(snr_over_ebn0_db=10 * math.log10(scenario.info_bits_per_symbol))
        if scenario.has_feedback:  # its total energy is measured
            expected = expected._replace(total_over_snr_db=stored.total_over_snr_db)
        if not (key := _misfit(stored, expected, 1e-4)):
            return scenario
        if is_shipped:
            raise InputError(f"snr_db: {row['snr_db']} does not fit {key}: {row[key]}; {_CAUSE}")
    if key := _misfit(stored, Budget(0, 0, None), _WIDEST_OFFSET_DB):
        raise InputError(f"snr_db: {row['snr_db']} does not fit {key}: {row[key]}; {_CAUSE}")
    return StoredScenario.of(json.loads(row["scenario"]), stored)


def _misfit(stored: Budget, expected: Budget, tolerance_db: float) -> str:
    """Names the column whose SNR does not follow from `snr_db`, if there is one."""
    misses = zip(_LEVELS[1:], stored[:2], expected[:2], strict=True)
    return next((key for key, own, usual in misses if abs(own - usual) > tolerance_db), "")


def _throughput(row: Mapping[str, str]) -> float | None:
    """It is only for the reader, so a row in which it is missing or spoilt still opens."""
    cell = (row.get("throughput") or "").replace(",", ".")
    return float(cell) if re.fullmatch(r"\d\d?(\.\d+)?", cell) else None


def _counts(row: Mapping[str, str], by_source: Reals, usage: Reals) -> ErrorCounts:
    """`by_source` is JSON, which a spreadsheet takes for text and leaves alone. It bounds every other count."""
    cycles, trials, failed = (_whole(row, key) for key in _COUNTS)
    if not (0 <= failed <= trials and trials > 0 and cycles % trials == 0 and cycles >= trials):
        raise InputError(f"cycles: {cycles}, trials: {trials} and failed_trials: {failed} do not fit together")
    sums, squares = by_source[..., 0], by_source[..., 1]
    least, most = np.empty((2, 3, 2))
    least[:CYCLES] = by_source.sum(axis=0)
    most[:CYCLES, 0], most[:CYCLES, 1] = sums.sum(axis=0), np.sqrt(squares).sum(axis=0) ** 2
    least[CYCLES], most[CYCLES] = by_source[:, FRAMES].max(axis=0), most[FRAMES]
    moments = np.reshape([_number(row, key) for key in _MOMENTS], (3, 2))
    is_weighted = bool((by_source % 1).any())
    for key, moment, low, high in zip(_MOMENTS, moments.flat, least.flat, most.flat, strict=True):
        has_lost_digits = is_weighted and moment == float(f"{moment:.1e}") and not math.isclose(moment, low)
        if has_lost_digits or not low * (1 - _ROUNDING) <= moment <= high * (1 + _ROUNDING):
            raise InputError(f"{key}: {row[key]} does not fit the counts in by_source; {_CAUSE}")
    moments[[BITS, FRAMES], 0] = sums.sum(axis=0)  # with all their digits
    return ErrorCounts(
        cycles, trials, failed, _number(row, "seconds"), np.concatenate([moments, by_source.reshape(-1, 2)]), usage
    )


def _number(row: Mapping[str, str], key: str) -> float:
    if math.isnan(value := number_in(row[key])):
        raise InputError(f"{key}: {row[key]} is not a number; {_CAUSE}")
    return value


def _whole(row: Mapping[str, str], key: str) -> int:
    try:
        return whole_number_in(row[key])
    except InputError as error:
        raise InputError(f"{key}: {error}") from None


@lru_cache(maxsize=1024)
def _loaded(text: str) -> Scenario:
    return scenario_from(json.loads(text))
