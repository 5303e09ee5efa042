"""How a running study and its curves are shown."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from ..study.counts import Rate
from ..study.curves import SNR_AXES, Curve, Reading, gather_curves
from ..study.definition import Study
from ..study.labels import labels
from ..study.point import ERROR_RATES, Point, with_limits
from ..study.running import scenarios_as_run
from .output import note, print_json, print_table, status_line

_ROW = "{:>6} {:>6} {:>10} {:>7} {:>9} {:>20} {:>9} {:>9} {:>7}  {}"
_RATES = "Eb/N0", "Es/N0", "cycles", "errors", "BER", "95% interval", "FER", "PER", "seconds", "stop"
_EFFICIENCY_ROW = "{:>6} {:>8} {:>7} {:>9} {:>8} {:>14} {:>14} {:>14} {:>7}  {}"
_EFFICIENCIES = "Es/N0", "cycles", "errors", "FER", "goodput", "95% interval", "delay", "energy, dB", "seconds", "stop"
_DIGITS = {"goodput": 3, "delay": 0, "energy_db": 2}


def follow(study: Study, running: Iterable[Point], as_json: bool, quiet: bool = False) -> list[Point]:
    """Prints each point as it ends, with the running one below."""
    scenarios = scenarios_as_run(study)
    descriptions = [scenario.flat() for scenario in scenarios]
    label_of = dict(zip(scenarios, labels(descriptions, scenarios), strict=True))
    varied = {key for d in descriptions for key in d if any(d[key] != other.get(key) for other in descriptions)}
    idle = set.intersection(*(set(scenario.idle_keys()) for scenario in scenarios))
    idle |= set() if study.engine.startswith("radio") else {"waveform"}
    has_feedback = [scenario.has_feedback for scenario in scenarios]
    shows_rates = study.measure in ERROR_RATES and not any(has_feedback)
    heading = _ROW.format(*_RATES) if shows_rates else _EFFICIENCY_ROW.format(*_EFFICIENCIES)
    row = _row if shows_rates else _efficiency_row
    idle |= set() if any(has_feedback) else {"feedback"}
    points: list[Point] = []
    with status_line() as show:
        for point in running:
            if not point.stopped_by or quiet:
                show(row(point) + "so far" * (not point.stopped_by))
            if not point.stopped_by:
                continue
            scenario = point.task.scenario
            if not quiet:
                show("")
            if as_json:
                print_json({key: v for key, v in scenario.flat().items() if key in varied} | point.as_dict())
            elif not quiet:
                if not points:
                    _print_settings(study, {key: v for key, v in descriptions[0].items() if key not in varied | idle})
                    print(heading)
                if not points or points[-1].task.scenario != scenario:
                    throughput = f"throughput {point.task.throughput:.3f} bit/symbol" * shows_rates
                    if title := ": ".join(filter(None, [label_of[scenario], throughput])):
                        print(title)
                print(row(point), flush=True)
            if point.warning and not quiet:
                note(f"warning: at Eb/N0 {point.task.ebn0_db:g} dB {point.warning}")
            points.append(point)
    return points


def _print_settings(study: Study, shared: dict[str, Any]) -> None:
    import textwrap

    settings = shared | {"engine": study.engine, "importance": study.importance, "seed": study.seed}
    settings |= {f"air.{key}": value for key, value in study.air.items()}
    print(
        textwrap.fill(" ".join(f"{k}={v}".lower() for k, v in settings.items() if v is not None), 100),
        end="\n\n",
    )


def _row(point: Point) -> str:
    ber, task = point.rate("ber"), point.task
    rates = (
        rate_text(ber),
        f"{ber.low:.2e} - {ber.high:.2e}",
        rate_text(point.rate("fer")),
        rate_text(point.rate("per")),
    )
    counts = point.counts.cycles, round(point.errors)
    levels = f"{task.ebn0_db:.2f}", f"{task.snr_db:.2f}"
    return _ROW.format(*levels, *counts, *rates, f"{point.counts.seconds:.1f}", point.stopped_by)


def _efficiency_row(point: Point) -> str:
    goodput, counts = point.rate("goodput"), (point.counts.cycles, round(point.errors))
    spent = with_margin(point.rate("delay"), 0), with_margin(point.rate("energy_db"))
    rates = rate_text(point.rate("fer")), f"{goodput.value:.3f}", f"{goodput.low:.3f} - {goodput.high:.3f}"
    end = f"{point.counts.seconds:.1f}", point.stopped_by
    return _EFFICIENCY_ROW.format(f"{point.task.snr_db:.2f}", *counts, *rates, *spent, *end)


def rate_text(rate: Rate) -> str:
    return f"{rate.value:.2e}" if rate.value else f"<{rate.high:.1e}"


def print_study_summary(study: Study, points: Iterable[Point]) -> None:
    curves = gather_curves(
        points, study.measure, study.axis, study.by_source, study.most_loss if study.envelope else None
    )
    print_summary(curves, study.measure, study.axis, [1e-2, 1e-3, 1e-4], as_json=False)


def print_summary(curves: Sequence[Curve], measure: str, x: str, targets: Sequence[float], as_json: bool) -> None:
    """Tabulates where error rates reach each target, or else every value."""
    if measure not in ERROR_RATES:
        _print_values(curves, measure, x, as_json)
    elif x in SNR_AXES:
        _print_crossings(curves, measure, x, targets, as_json)


def _print_values(curves: Sequence[Curve], measure: str, x: str, as_json: bool) -> None:
    rows = []
    for curve in curves:
        for number, (place, rate) in enumerate(zip(curve.x, curve.rates, strict=True)):
            best = curve.best[number] if len(curve.modes) > 1 else None
            mode = {key: best.as_dict()[key] for key in ("modulation", "code_rate")} if best else {}
            if as_json:
                print_json({"curve": curve.label, x: place} | with_limits(measure, rate) | mode)
            cells = f"{place:g}", with_margin(rate, _DIGITS[measure]), " ".join(filter(None, mode.values()))
            rows.append([(curve.label or "the curve") * (not number), *cells])
    if not as_json:
        print_table(["", x, measure, "best mode" * any(len(curve.modes) > 1 for curve in curves)], rows)


def _print_crossings(curves: Sequence[Curve], measure: str, x: str, targets: Sequence[float], as_json: bool) -> None:
    rows = []
    for curve in curves:
        crossings, slope = [curve.crossing(target) for target in targets], curve.diversity()
        throughput = curve.throughput
        if as_json:
            found: dict[str, Any] = {"curve": curve.label, "measure": measure, "targets": targets}
            found["throughput"] = throughput
            for part, suffix in enumerate(("", "_low", "_high")):
                found[x + suffix] = [crossing and crossing[part] for crossing in crossings]
                found["diversity" + suffix] = slope and slope[part]
            print_json(found)
        rows.append(
            [
                curve.label or "the curve",
                *map(with_margin, (*crossings, slope)),
                f"{throughput:.3f}" if throughput else "-",
            ]
        )
    if not as_json:
        headings = (np.format_float_scientific(target, trim="-") for target in targets)
        print_table([f"{x} for {measure.upper()}", *headings, "diversity", "bit/symbol"], rows)


def with_margin(reading: Reading | Rate | None, digits: int = 2) -> str:
    if reading is None or not np.isfinite(reading.value):
        return "-"
    return f"{reading.value:.{digits}f} +-{max(reading.high - reading.value, reading.value - reading.low):.{digits}f}"
