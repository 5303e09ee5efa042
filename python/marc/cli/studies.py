"""`marc ber`, `sweep`, `plot` and `reproduce`."""

from pathlib import Path
from typing import Annotated, Literal

import typer
from typer import Argument, Option

from ..engines.names import DEFAULT_ENGINE, EngineName
from ..errors import InputError
from . import options as o
from .output import note
from .radio.logs import is_log, plot_logs

_QUICK_DIVISOR = 12


def ber(
    scenario: o.ScenarioArgument = "default",
    ebn0: o.Ebn0List = None,
    snr: o.SnrList = None,
    cycles: Annotated[str | None, Option(metavar="N", help="Stop a point after this many cycles.")] = None,
    errors: Annotated[str | None, Option(metavar="N", help="Or after this many frame errors.")] = None,
    seconds: Annotated[str | None, Option(metavar="S", help="Or after this long.")] = None,
    engine: Annotated[EngineName, Option(help="What runs the cycles.")] = DEFAULT_ENGINE,
    air_overrides: o.AirOverrides = None,
    importance: Annotated[bool, Option("--importance", help="Favour deep fades, to reach rare errors.")] = False,
    results: o.Results = None,
    jobs: o.Jobs = None,
    scheduler: o.Scheduler = None,
    overrides: o.Overrides = None,
    plugins: o.Plugins = None,
    seed: o.Seed = 0,
    as_json: o.Json = False,
) -> None:
    """Measure error rates, and with feedback the goodput.

    With no limit given, a point stops at 400 frame errors or a million cycles, or with feedback 10,000.
    """
    from ..api import study_of
    from ..study.running import run_study
    from .report import follow

    settings = o.scenario_of(scenario, overrides)
    o.warn_of_idle_plugins(plugins, [settings])
    limits = {"cycles": cycles, "errors": errors, "seconds": seconds}
    snrs, air = o.snrs_of(settings, ebn0, snr), o.assignments(air_overrides, "--air-set")
    study = study_of(settings, snr=snrs, engine=engine, air=air, importance=importance, seed=seed, **limits)
    follow(study, run_study(study, jobs=jobs, scheduler=scheduler, results=results), as_json)


def sweep(
    name: Annotated[str, Argument(metavar="STUDY", help="A study file, or a shipped study's name.")],
    results: o.Results = None,
    figure: o.Figure = None,
    jobs: o.Jobs = None,
    scheduler: o.Scheduler = None,
    overrides: o.Overrides = None,
    air_overrides: o.AirOverrides = None,
    plugins: o.Plugins = None,
    seed: Annotated[int | None, Option(metavar="N", help="In place of the file's.")] = None,
    as_json: o.Json = False,
) -> None:
    """Run a study file: curves over a grid of scenario keys."""
    from ..api import plot_study
    from ..study.definition import load_study
    from ..study.running import run_study
    from .report import follow, print_study_summary

    study = load_study(name).with_keys(o.assignments(overrides))
    study = study.derive(air=study.air | o.assignments(air_overrides, "--air-set"))
    study = study if seed is None else study.replace(seed=seed)
    o.warn_of_idle_plugins(plugins, study.scenarios())
    if figure:
        study.check_figure()
    points = follow(study, run_study(study, jobs=jobs, scheduler=scheduler, results=results), as_json)
    if study.envelope and not as_json:
        print()
        print_study_summary(study, points)
    if figure:
        plot_study(study, points, figure)


def plot(
    context: typer.Context,
    files: Annotated[list[Path], Argument(metavar="FILE.csv...", help="Result files, or the logs of radio nodes.")],
    figure: o.Figure = None,
    measure: Annotated[
        Literal["ber", "fer", "per", "goodput", "delay", "energy_db"] | None,
        Option(help="What to show; if unset, ber for results and fer for logs."),
    ] = None,
    x: Annotated[str, Option("--x", metavar="KEY", help="ebn0_db, snr_db, ebn0_total_db or a scenario key.")] = "",
    target: Annotated[
        list[float] | None,
        Option(metavar="RATE", help="Tabulate where curves reach it; 1e-3 and 1e-4 by default."),
    ] = None,
    title: Annotated[str, Option(metavar="TEXT", help="Above the figure.", show_default=False)] = "",
    by_source: Annotated[bool, Option("--by-source", help="A curve for each source.")] = False,
    by_run: Annotated[bool, Option("--by-run", help="Of logs: a point for each run's mean SNR, and slopes.")] = False,
    theory: Annotated[Literal["bound", "outage", "limits"] | None, Option(help="Also draw this prediction.")] = None,
    envelope: Annotated[bool, Option("--envelope", help="Show the best of the modulations and code rates.")] = False,
    most_loss: Annotated[float, Option(min=0, max=1, metavar="FER", help="Of a mode in the envelope.")] = 0.01,
    plugins: o.Plugins = None,
    as_json: o.Json = False,
) -> None:
    """Draw result files, and tabulate each curve's SNR at a target rate and its diversity.

    Of logs, it gives error rates against the measured SNR, with and without the relay, beside the simulation's.
    """
    from .. import api
    from ..study.curves import SNR_AXES, gather_curves, usual_axis
    from ..study.point import ERROR_RATES
    from ..study.results import read_results
    from .report import print_summary

    if logs := [path for path in files if is_log(path)]:
        if others := [path for path in files if path not in logs]:
            raise InputError(f"{logs[0]} is a log, and {others[0]} is not; allowed: either logs or result files")
        measure = measure or "fer"
        if measure != "fer" and measure != "ber":
            raise InputError(f"--measure {measure} is not allowed with logs; allowed: fer, ber")
        unused = "x", "target", "theory", "envelope", "most_loss"
        o.warn_of_ignored(context, dict.fromkeys(unused, "logs are drawn against their own SNRs"))
        o.warn_of_ignored(context, {} if figure else {"title": "no -o FIGURE is drawn"})
        plot_logs(logs, figure, measure, title, by_source, by_run, as_json)
        return
    o.warn_of_ignored(context, {"by_run": "it is for the logs of radio nodes"})
    measure = measure or "ber"
    if not all(0 < rate < 1 for rate in target or []):
        raise InputError(f"--target {target} is not allowed; allowed: a rate between 0 and 1, such as 1e-4")
    points = read_results(*files)
    if not points:
        raise InputError(f"{', '.join(map(str, files))}: no results in it yet")
    x = x or usual_axis(measure, (point.task.scenario for point in points), envelope)
    curves = gather_curves(points, measure, x, by_source, most_loss if envelope else None)
    has_targets = x in SNR_AXES and measure in ERROR_RATES
    for_the_figure = ["title", "theory"] + ["x"] * (x not in SNR_AXES and measure in ERROR_RATES)
    o.warn_of_ignored(context, {} if figure else dict.fromkeys(for_the_figure, "no -o FIGURE is drawn"))
    o.warn_of_ignored(context, {} if has_targets else {"target": f"--x {x} is no SNR, or {measure} no error rate"})
    o.warn_of_ignored(context, {} if envelope else {"most_loss": "there is no --envelope"})
    if figure:
        shown = {"title": title, "by_source": by_source, "theory": theory, "envelope": envelope, "most_loss": most_loss}
        api.plot(points, figure, measure=measure, x=x, **shown)  # type: ignore[arg-type]
    print_summary(curves, measure, x, target or [1e-3, 1e-4], as_json)


def reproduce(
    out: o.Out,
    names: Annotated[
        list[str] | None,
        Argument(metavar="[NAME]...", help="Such as jncd, jncd-fig5 or jncd-fig5a; all by default."),
    ] = None,
    quick: Annotated[bool, Option("--quick", help="Fewer points and errors, for a first look.")] = False,
    jobs: o.Jobs = None,
    scheduler: o.Scheduler = None,
    seed: o.Seed = 0,
    as_json: o.Json = False,
) -> None:
    """Redraw the papers' figures from the shipped studies. Run it again to resume."""
    from ..api import plot_study
    from ..output_files import check_replaceable, prepare_folder
    from ..plots.exit_figures import EXIT_FIGURES
    from ..plots.figures import save
    from ..study.definition import load_study
    from ..study.running import run_study
    from .report import follow, print_study_summary

    chosen = _chosen(names or [], list(EXIT_FIGURES))
    prepare_folder(out)
    for name in chosen:
        check_replaceable("--out", out / f"{name}.png")
    for name in chosen:
        note(f"{out / name}.png")
        if name in EXIT_FIGURES:
            save(EXIT_FIGURES[name](seed), out / f"{name}.png")
            continue
        study = load_study(name).replace(seed=seed)
        study = study.quicker(_QUICK_DIVISOR) if quick else study
        running = run_study(study, jobs=jobs, scheduler=scheduler, results=out / f"{name}.csv")
        points = follow(study, running, as_json, quiet=True)
        plot_study(study, points, out / f"{name}.png")
        if not as_json:
            print_study_summary(study, points)


def _chosen(names: list[str], others: list[str]) -> list[str]:
    from ..config.resources import shipped_names

    known = sorted(shipped_names("studies") + others)

    def matches(name: str) -> list[str]:
        found = [study for study in known if name in (study, study.rstrip("abc"), study.partition("-")[0])]
        if not found:
            raise InputError(f"{name} is not a shipped study; allowed: a scheme's name, or {', '.join(known)}")
        return found

    return list(dict.fromkeys(study for name in names for study in matches(name.lower()))) or known
