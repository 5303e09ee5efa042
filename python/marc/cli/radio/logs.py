"""`marc plot` on the logs of radio nodes."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from ...errors import InputError
from ..output import print_json, print_table

if TYPE_CHECKING:
    from ...radio.measuring.log_reading import Log
    from ...radio.measuring.row import Row
    from ...study.counts import Rate
    from ...study.measured import MeasuredCurve


def plot_logs(
    paths: list[Path],
    figure: Path | None,
    measure: Literal["ber", "fer"],
    title: str,
    by_source: bool,
    by_run: bool,
    as_json: bool,
) -> None:
    from ...plots.figures import save
    from ...plots.log_figures import runs_figure, testbed_figure
    from ...radio.measuring.log_reading import read_logs
    from ...study.measured import measured_curves

    logs = read_logs(*paths)
    if not logs:
        raise InputError(f"{', '.join(map(str, paths))}: no frames in it yet")
    if with_feedback := [own for own in logs if own.rows[0].mode]:
        if len(with_feedback) < len(logs):
            raise InputError(f"{with_feedback[0].path} is of a link with feedback, and others are not; plot them apart")
        if by_run:
            raise InputError("--by-run draws error rates, and a link with feedback loses hardly a frame; leave it out")
        _plot_flows(logs, figure, title, as_json)
        return
    curves = measured_curves(logs, measure, by_source, by_run)
    if figure:
        save(runs_figure(curves, measure, title) if by_run else testbed_figure(curves, logs, measure, title), figure)
    for curve in curves:
        _print_json(curve, measure) if as_json else _print_table(curve, measure)
        if by_run:
            _print_diversity(curve, as_json)


def _print_diversity(curve: MeasuredCurve, as_json: bool) -> None:
    from ..report import with_margin

    slopes = {"diversity": curve.diversity(True), "diversity_direct": curve.diversity(False)}
    if as_json:
        ends = enumerate(("", "_low", "_high"))
        print_json(
            {"curve": curve.label} | {name + end: own and own[n] for n, end in ends for name, own in slopes.items()}
        )
    else:
        print("diversity {}, and {} without the relay".format(*map(with_margin, slopes.values())))
        if None in slopes.values():
            print("A slope needs runs that are several dB apart, each with some tens of errors and a rate under 0.5.")


def _plot_flows(logs: list[Log], figure: Path | None, title: str, as_json: bool) -> None:
    """Shows each flow of a link with feedback. Few of its frames are lost, so its figures are goodput and effort."""
    from ...plots.figures import save
    from ...plots.flow_figures import flow_figure
    from ...radio.measuring.flow_meter import flow_figures

    flows: dict[str, list[Row]] = {}
    for log in logs:
        for row in log.rows:
            name = f"{'to ' * bool(row.downlink)}source {row.source}" + f", {log.path.name}" * (len(logs) > 1)
            flows.setdefault(name, []).append(row)
    if figure:
        save(flow_figure(dict(sorted(flows.items())), title), figure)
    table = [
        {"flow": name, "frames": sum(row.frames for row in rows), "failed": sum(row.failed for row in rows)}
        | flow_figures(rows)
        for name, rows in sorted(flows.items())
    ]
    if as_json:
        for line in table:
            print_json(line)
    else:
        cells = [[f"{own:.2f}" if isinstance(own, float) else own for own in line.values()] for line in table]
        print_table(["", "frames", "failed", "last mode", "retransmissions", "via relay", "goodput"], cells)


def _print_json(curve: MeasuredCurve, measure: str) -> None:
    for own, simulated in curve.pairs():
        row: dict[str, Any] = {"curve": curve.label, "snr_db": own.snr_db, "bursts": own.bursts}
        for name, rate in (measure, own.with_relay), (f"{measure}_direct", own.without_relay):
            row |= {name: rate.value, f"{name}_low": rate.low, f"{name}_high": rate.high}
        row[f"{measure}_predicted"] = simulated and simulated.with_relay.value
        row[f"{measure}_direct_predicted"] = simulated and simulated.without_relay.value
        print_json(row)


def _print_table(curve: MeasuredCurve, measure: str) -> None:
    if curve.label:
        print(curve.label)
    rows = [
        [
            "not heard" if own.snr_db is None else f"{own.snr_db:.1f}",
            own.bursts,
            *(_rate(own.with_relay), _rate(simulated and simulated.with_relay)),
            *(_rate(own.without_relay), _rate(simulated and simulated.without_relay)),
        ]
        for own, simulated in curve.pairs()
    ]
    print_table(["Es/N0", "bursts", measure.upper(), "simulated", "without the relay", "simulated"], rows)


def _rate(rate: Rate | None) -> str:
    from ..report import rate_text

    return "-" if rate is None else rate_text(rate)


def is_log(path: Path) -> bool:
    """Tells a log from a result file, and refuses any other file."""
    from ...config.tables import CsvFile
    from ...radio.measuring.log_reading import NEEDED_COLUMNS
    from ...study.rows import COLUMNS

    if (heading := CsvFile(path, NEEDED_COLUMNS, COLUMNS).heading) is None:
        if not path.stat().st_size:
            raise InputError(f"{path} is empty")
        raise InputError(f"{path} is not a result file or a log: it lacks the header that --results and --log write")
    return "batch" not in heading.columns
