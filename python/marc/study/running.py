"""A whole study: its curves, one point after another."""

from collections.abc import Iterator
from pathlib import Path

from ..engines.engine import Engine, SchemeMaker
from ..engines.names import engine_named
from ..schemes.scenario import Scenario
from .definition import Study
from .point import Point, Task
from .results import ResultFile
from .sweep import Stop, check_task, measure
from .workers import open_workers


def run_study(
    study: Study,
    *,
    jobs: int | None = None,
    scheduler: str | None = None,
    results: str | Path | None = None,
    scheme: SchemeMaker | None = None,
) -> Iterator[Point]:
    """Each point after each of its batches; its last appearance has `stopped_by` set."""
    engine: Engine = engine_named(study.engine)
    engine = engine if scheme is None else engine.with_scheme(scheme)
    study.warn_of_idle_keys()
    scenarios = scenarios_as_run(study)
    curves = [_tasks(study, engine, scenario) for scenario in scenarios]
    for tasks in curves:
        check_task(tasks[0], engine)
    stored = None if results is None else ResultFile(Path(results))
    if stored:
        stored.check_writable()
        stored.tell_of_stale_rows(task for tasks in curves for task in tasks)
    for tasks in curves:
        engine.warm_up(tasks[0].scenario, tasks[0].snr_db)
    stop = Stop(study.errors, study.cycles, study.seconds).or_default()
    plug_ins = list({plug_in for scenario in scenarios for plug_in in scenario.plug_ins()})
    with open_workers(jobs, scheduler, plug_ins) as workers:
        for tasks in curves:
            for task in tasks:
                for point in measure(task, engine, stop, workers, stored):
                    yield point
                if point.rate(study.measure).value < study.floor:
                    break


def scenarios_as_run(study: Study) -> list[Scenario]:
    return list(dict.fromkeys(map(engine_named(study.engine).as_run, study.scenarios())))


def _tasks(study: Study, engine: Engine, scenario: Scenario) -> list[Task]:
    fingerprint = engine.users_code(scenario)
    return [
        Task(scenario, snr_db, engine.name, study.importance, study.seed, fingerprint=fingerprint)
        for snr_db in study.snrs_db(scenario)
    ]
