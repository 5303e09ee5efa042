"""Studies from Python: the calls behind `marc ber`, `marc sweep` and `marc plot`."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .engines.batch import BatchEngine
from .engines.engine import Engine
from .errors import InputError
from .schemes.loading import load_scenario
from .schemes.scenario import Scenario
from .schemes.scheme import Scheme
from .study.curves import gather_curves
from .study.definition import Study
from .study.levels import parse_levels
from .study.point import Measure, Point, Task
from .study.results import ResultFile
from .study.sweep import Stop, check_task, measure
from .study.workers import open_workers

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from .theory.predictions import Prediction


def sweep(
    scenario: str | Path | Scenario = "default",
    *,
    ebn0: str | float | Iterable[float] | None = None,
    snr: str | float | Iterable[float] | None = None,
    grid: Mapping[str, Sequence[Any]] | None = None,
    errors: int | None = None,
    cycles: int | None = None,
    seconds: float | None = None,
    importance: bool = False,
    engine: str = "batch",
    scheme: Callable[[Any], Scheme] | None = None,
    seed: int = 0,
    jobs: int | None = None,
    scheduler: str | None = None,
    results: str | Path | None = None,
) -> list[Point]:
    """Measures error rates at each SNR, for each combination of the keys in `grid`.

    A point stops at whichever of `errors`, `cycles` and `seconds` comes first; given none, at 400 frame errors
    or a million cycles. `scheme` is a class of your own that takes the place of the scenario's.
    """
    levels = {name: parse_levels(given) for name, given in (("ebn0", ebn0), ("snr", snr)) if given is not None}
    options = {"errors": errors, "cycles": cycles, "seconds": seconds, "importance": importance, "seed": seed}
    study = study_of(load_scenario(scenario), grid=grid or {}, engine=engine, **levels, **options)
    running = run_study(study, jobs=jobs, scheduler=scheduler, results=results, scheme=scheme)
    return [point for point in running if point.stopped_by]


def plot(
    points: Iterable[Point] | Point,
    path: str | Path | None = None,
    *,
    measure: Measure = "ber",
    x: str = "ebn0_db",
    title: str = "",
    by_source: bool = False,
    theory: Prediction | None = None,
) -> Figure:
    """A Matplotlib figure of the points, also saved if `path` names a PNG, SVG or PDF file."""
    from .study.figures import error_rate_figure, save

    figure = error_rate_figure(
        gather_curves([points] if isinstance(points, Point) else points, measure, x, by_source),
        measure,
        x,
        title,
        theory,
    )
    if path is not None:
        save(figure, Path(path))
    return figure


def plot_study(study: Study, points: Iterable[Point], path: Path) -> None:
    plot(points, path, **{key: getattr(study, key) for key in ("measure", "x", "title", "by_source", "theory")})


def study_of(scenario: Scenario, **keys: Any) -> Study:
    return Study.read({"scenario": scenario, **keys})


def run_study(
    study: Study,
    *,
    jobs: int | None = None,
    scheduler: str | None = None,
    results: str | Path | None = None,
    scheme: Callable[[Any], Scheme] | None = None,
) -> Iterator[Point]:
    """Each point after each of its batches; its last appearance has `stopped_by` set."""
    if scheme is not None and study.engine != "batch":
        raise InputError(f"a scheme of your own is not allowed with engine {study.engine}; allowed: batch")
    if scheme is not None and not callable(scheme):
        raise InputError(f"scheme={scheme!r} is not a class; choose a shipped scheme by its scenario")
    engine = BatchEngine(scheme) if scheme else _engine(study.engine)
    study.warn_of_idle_keys()
    curves = [
        [Task(scenario, snr_db, engine.name, study.importance, study.seed) for snr_db in study.snrs_db(scenario)]
        for scenario in scenarios_as_run(study)
    ]
    for tasks in curves:
        check_task(tasks[0], engine)
    stored = None if results is None else ResultFile(Path(results))
    if stored:
        stored.check_writable()
        stored.tell_of_stale_rows(task for tasks in curves for task in tasks)
    for tasks in curves:
        engine.warm_up(tasks[0].scenario, tasks[0].snr_db)
    stop = Stop(study.errors, study.cycles, study.seconds).or_default()
    with open_workers(jobs, scheduler) as workers:
        for tasks in curves:
            for task in tasks:
                for point in measure(task, engine, stop, workers, stored):
                    yield point
                if point.rate(study.measure).value < study.floor:
                    break


def scenarios_as_run(study: Study) -> list[Scenario]:
    return list(dict.fromkeys(map(_engine(study.engine).as_run, study.scenarios())))


def _engine(name: str) -> Engine:
    if name == "flowgraph":
        from .engines.flowgraph import FlowgraphEngine

        return FlowgraphEngine()
    if name == "radio":
        from .engines.radio import RadioEngine

        return RadioEngine()
    return BatchEngine()
