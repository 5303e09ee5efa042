"""Studies from Python: the calls behind `marc ber`, `marc sweep` and `marc plot`."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .arguments import as_type, check_range, typed
from .engines.names import DEFAULT_ENGINE
from .schemes.loading import load_scenario
from .schemes.scenario import Scenario
from .schemes.scheme import Scheme
from .study.curves import MOST_LOSS, gather_curves, usual_axis
from .study.definition import Study
from .study.levels import parse_levels
from .study.point import Measure, Point
from .study.running import run_study
from .theory.predictions import Prediction

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@typed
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
    engine: str = DEFAULT_ENGINE,
    scheme: Callable[[Any], Scheme] | None = None,
    seed: int = 0,
    jobs: int | None = None,
    scheduler: str | None = None,
    results: str | Path | None = None,
    air: Mapping[str, Any] | None = None,
) -> list[Point]:
    """Measures error rates at each SNR, for each combination of the keys in `grid`.

    A point stops at whichever of `errors`, `cycles` and `seconds` comes first; given none, at 400 frame errors
    or a million cycles, or with feedback 10,000.

    Args:
        scenario: A shipped name, a YAML file or a `Scenario`.
        ebn0: Eb/N0 in dB: a number, a list, or text such as "0:2:10", which is start:step:stop.
        snr: In place of `ebn0`, Es/N0 in dB at distance 1, as on a direct link.
        grid: Scenario keys, each with a list of values.
        errors: Frame errors, over all sources.
        cycles: Each is a frame from every source.
        seconds: Of the clock on the wall, for each point.
        importance: Draw deep fades more often, and weight them back. It needs block fading and the batch engine.
        engine: "batch", "flowgraph" or "radio".
        scheme: A class of your own that takes the place of the scenario's, in the batch engine. A class that you
            `register` runs in all three.
        seed: Of every random number.
        jobs: Processes; by default one for each core, started only if the run is long enough.
        scheduler: The address of a Dask scheduler, whose workers then run the batches.
        results: A CSV file that counts are appended to, and resumed from.
        air: For the radio engine: keys of the simulated air, each with its value.

    >>> points = marc.sweep("paper", ebn0="5:5:10", grid={"relay": ["df", "none"]}, errors=50, jobs=1)
    >>> [(point.task.scenario.relay, point.task.ebn0_db) for point in points]
    [('df', 5.0), ('df', 10.0), ('none', 5.0), ('none', 10.0)]
    """
    levels = {name: parse_levels(given) for name, given in (("ebn0", ebn0), ("snr", snr)) if given is not None}
    options = {"errors": errors, "cycles": cycles, "seconds": seconds, "importance": importance, "seed": seed}
    grid = {key: as_type(f"grid[{key!r}]", values, Iterable) for key, values in (grid or {}).items()}
    study = study_of(load_scenario(scenario), grid=grid, engine=engine, air=dict(air or {}), **levels, **options)
    running = run_study(study, jobs=jobs, scheduler=scheduler, results=results, scheme=scheme)
    return [point for point in running if point.stopped_by]


@typed
def plot(
    points: Iterable[Point] | Point,
    path: str | Path | None = None,
    *,
    measure: Measure = "ber",
    x: str = "",
    title: str = "",
    by_source: bool = False,
    theory: Prediction | None = None,
    envelope: bool = False,
    most_loss: float = MOST_LOSS,
) -> "Figure":
    """A Matplotlib figure with a curve for each scenario, and 95% intervals.

    Args:
        points: From `sweep` or `read_results`.
        path: A PNG, SVG or PDF file to save it in.
        measure: "ber", "fer", "per", "goodput", "delay" or "energy_db".
        x: "ebn0_db", "snr_db", "ebn0_total_db", or a scenario key with numbers. By default it is the first for the
            error rates of single modes, and else the second.
        title: Above the figure.
        by_source: A curve for each source.
        theory: "outage" or "bound", to draw beside each curve; "limits" adds the first one's cut-set bound to outage.
        envelope: Of curves that differ only in `modulation` and `code_rate`, draw the best at each place.
        most_loss: The highest FER of a mode in an envelope.

    >>> figure = marc.plot(marc.sweep("paper", ebn0=[0, 5], errors=50, jobs=1), "curve.png", measure="fer")
    >>> figure.axes[0].get_ylabel()
    'Frame error rate'
    """
    from .plots.figures import curve_figure, save

    points = [points] if isinstance(points, Point) else [as_type("points", point, Point) for point in points]
    check_range("most_loss", most_loss, 0, 1)
    x = x or usual_axis(measure, (point.task.scenario for point in points), envelope)
    limit = most_loss if envelope else None
    curves = gather_curves(points, measure, x, by_source, limit)
    figure = curve_figure(curves, measure, x, title, theory, most_loss=limit)
    if path is not None:
        save(figure, Path(path))
    return figure


def plot_study(study: Study, points: Iterable[Point], path: Path) -> None:
    keys = "measure", "title", "by_source", "theory", "envelope", "most_loss"
    plot(points, path, x=study.axis, **{key: getattr(study, key) for key in keys})


def study_of(scenario: Scenario, **keys: Any) -> Study:
    return Study.read({"scenario": scenario, **keys})
