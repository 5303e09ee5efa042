"""Figures that stay readable in grey: curves differ in marker and dashes as well as in colour."""

import itertools
import logging
import textwrap
from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.text import Text

from ..arrays import Array
from ..config.typed_text import printable
from ..errors import InputError
from ..output_files import check_replaceable, replacing
from ..schemes.diagram import draw_network
from ..schemes.scenario import Scenario
from ..schemes.scheme import built
from ..study.curves import SNR_AXES, Curve
from ..study.phrases import axis_title
from ..study.point import ERROR_RATES, Measure
from ..theory.predictions import Prediction, predicted_rate

FORMATS = (".png", ".svg", ".pdf")
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#000000", "#CC79A7", "#E69F00", "#56B4E9")
_TITLE_WIDTH = 78  # characters
_DASHES = ("-", "--", "-.", (0, (5, 1, 1, 1, 1, 1)))
_CUT_SET: dict[str, Any] = {"color": "0.3", "linewidth": 3, "alpha": 0.4}
AXIS_NAMES = {
    "ber": "Bit error rate",
    "fer": "Frame error rate",
    "per": "Cycle error rate",
    "goodput": "Goodput (bit/symbol)",
    "delay": "Mean delay of a delivered frame (symbols)",
    "energy_db": "Energy for each delivered bit over $N_0$ (dB)",
    "ebn0_db": "$E_b/N_0$ (dB)",
    "snr_db": "$E_s/N_0$ of the direct link (dB)",
    "ebn0_total_db": "$E_b/N_0$ with all overhead and the relay counted (dB)",
}


def check_figure_path(path: Path) -> None:
    if path.suffix.lower() not in FORMATS:
        raise InputError(f"{path}: a figure's name must end in one of {', '.join(FORMATS)}")
    check_replaceable("-o", path)


def save(figure: Figure, path: Path) -> None:
    check_figure_path(path)
    with replacing(path) as draft, rc_context({"pdf.fonttype": 42}):  # publishers refuse Type 3 fonts
        figure.savefig(draft, dpi=130)


def styles() -> Iterator[dict[str, Any]]:
    for colour, dashes, marker in zip(*map(itertools.cycle, (COLOURS, _DASHES, "osD^P*X<h>p")), strict=False):
        yield {
            "color": colour,
            "linestyle": dashes,
            "marker": marker,
            "markersize": 5,
            "markerfacecolor": "white",
        }


def draw_intervals(axes: Axes, x: Array, value: Array, low: Array, high: Array, colour: str) -> None:
    """Draws intervals as bars, which stop at a thirtieth of their value because a log axis cannot show 0."""
    axes.vlines(x, np.where(value > 0, np.maximum(low, value / 30), low), high, color=colour, linewidth=1)


def new_figure(title: str, x: str, y: str, legend_rows: int) -> tuple[Figure, Axes]:
    figure = Figure(figsize=(7, 4.6 + 0.19 * min(legend_rows, 40)), layout="constrained")
    axes = figure.subplots()
    axes.set(xlabel=AXIS_NAMES.get(x, x), ylabel=AXIS_NAMES.get(y, y))
    set_title(axes, title)
    axes.grid(which="major", color="0.85")
    return figure, axes


def add_legend(figure: Figure) -> None:
    if figure.axes[0].get_legend_handles_labels()[0]:
        keep_literal(figure.legend(loc="outside lower center", frameon=False, fontsize=9, handlelength=4).get_texts())


def add_legend_beside(axes: Axes, columns: int = 1) -> None:
    legend = axes.legend(loc="upper left", bbox_to_anchor=(1.01, 1), frameon=False, fontsize=9, ncol=columns)
    keep_literal(legend.get_texts())


def set_title(axes: Axes, title: str, width: int = _TITLE_WIDTH) -> None:
    """Wraps and sets a title. Matplotlib's own wrapping would read any text between two dollar signs as a formula."""
    lines = (textwrap.fill(printable(line), width) for line in title.splitlines())
    keep_literal([axes.set_title("\n".join(lines), fontsize=11)])


def keep_literal(texts: Iterable[Text]) -> None:
    for text in texts:
        text.set(parse_math=False, usetex=False)


def legend_label(words: str) -> str:
    """Makes a printable label, with a space before a leading underscore, which would keep it out of the legend."""
    return " " * words.startswith("_") + "\n".join(map(printable, words.split("\n")))


def network_figure(scenario: Scenario, title: str) -> Figure:
    scheme = built(scenario)
    positions = [scheme.network.position(node) for node in range(len(scheme.network.names))]
    x = "x" if len(set(positions)) == len(positions) else "x; nodes at one position are drawn above one another"
    figure, axes = new_figure(title, x, "y", 0)
    axes.grid(False)
    draw_network(axes, scheme)
    return figure


def spectrum_figure(code: str, distances: list[int], paths: list[int]) -> Figure:
    figure, axes = new_figure(f"Code {code}", "Distance", "Paths", 0)
    places = sorted(set(distances))
    axes.bar(places, np.bincount(distances, paths)[places], log=True, color=COLOURS[0])
    axes.set(xticks=places, ylim=(0.5, None))
    return figure


def curve_figure(
    curves: Sequence[Curve],
    measure: Measure,
    x: str,
    title: str = "",
    theory: Prediction | None = None,
    lines: dict[str, list[tuple[float, float]]] | None = None,
    most_loss: float | None = None,
) -> Figure:
    """Draws curves, with bars for their 95% intervals. A point with no errors is a triangle at its upper limit.

    `theory` is drawn for each curve's own scenario; `lines` are further named curves, as (x, rate). `most_loss` is
    that of envelopes.
    """
    figure, axes = new_figure(title, x if x in SNR_AXES else axis_title(x), measure, len(curves) + len(lines or {}) + 1)
    if x == "snr_db" and any(getattr(curve.task.scenario, key, None) for curve in curves for key in ("nodes", "links")):
        axes.set_xlabel("$E_s/N_0$ at distance 1 (dB)")  # no direct link need have it
    is_rate = measure in ERROR_RATES
    axes.set_yscale("log" if is_rate or measure == "delay" else "linear")
    notes: dict[str, dict[str, Any]] = {}
    if theory and x not in SNR_AXES:
        logging.getLogger(__name__).warning("theory: %s has no effect, since x: %s is no SNR.", theory, x)
    for curve, style in zip(curves, styles(), strict=False):
        positions, (value, low, high), colour = np.array(curve.x), np.array(curve.rates).T, style["color"]
        seen, unseen = (value > 0, value == 0) if is_rate else (np.isfinite(value), np.zeros(len(value), bool))
        axes.plot(
            positions[seen],
            value[seen],
            label=legend_label(textwrap.fill(curve.words + _throughput_note(curve, curves) * is_rate, 95))
            or ("simulated" if lines or theory else ""),
            linewidth=1.2,
            **style,
        )
        draw_intervals(axes, positions[seen], value[seen], low[seen], high[seen], colour)
        if unseen.any():
            axes.plot(positions[unseen], high[unseen], "v", color=colour)
            notes["no errors seen: 95% upper limit"] = {"marker": "v", "linestyle": ""}
        if theory and x in SNR_AXES and _has_a_theory(curve):
            snrs = np.linspace(curve.snr_db[0], curve.snr_db[-1], 10) if is_rate else np.unique(curve.snr_db)
            places = snrs + np.interp(snrs, curve.snr_db, positions - curve.snr_db)
            predicted = partial(
                predicted_rate, theory, curve.modes or [curve.task.scenario], snrs, measure, curve.source
            )
            if np.isfinite(rates := predicted(most_loss)).any():
                name = "bound" if theory == "bound" else "outage" if is_rate else "with ideal codes"
                notes[f"{name}, in the colour of its curve"] = {"linestyle": ":"}
            axes.plot(places, rates, ":", color=colour)
            if theory == "limits" and curve is curves[0]:
                axes.plot(places, predicted(most_loss, cut_set=True), **_CUT_SET)
                notes["cut-set bound of the first curve"] = {key: _CUT_SET[key] for key in ("linewidth", "alpha")}
    for (label, line), dashes in zip((lines or {}).items(), (":", "--", "-."), strict=False):
        axes.plot(
            *np.array([point for point in line if point[1] > 0 or not is_rate]).reshape(-1, 2).T,
            dashes,
            color="0.3",
            label=label,
        )
    for label, style in notes.items():
        axes.plot([], [], label=label, color="0.3", **style)
    if most_loss is not None:
        axes.plot([], [], " ", label=f"each point: the best mode that loses at most {100 * most_loss:g}% of frames")
    bottom, top = axes.get_ylim()
    values = [rate.value or rate.high for curve in curves for rate in curve.rates if rate.high >= 0]
    if is_rate:
        axes.set_ylim(max(bottom, min(values, default=bottom) / 30), min(top, 1.2))
    elif measure == "goodput":
        axes.set_ylim(0, top)
    add_legend(figure)
    return figure


def _has_a_theory(curve: Curve) -> bool:
    """Tells whether theory fits a curve: not if a class with another network has replaced the scenario's scheme."""
    if curve.task.budget == curve.task.scenario.budget:
        return True
    logging.getLogger(__name__).warning("a curve is drawn without its theory, which needs a registered scheme.")
    return False


def _throughput_note(curve: Curve, curves: Sequence[Curve]) -> str:
    """Gives a curve's throughput for its label if the curves' differ, so that they are not compared unawares."""
    own, known = curve.throughput, [value for other in curves if (value := other.throughput)]
    return f" ({own:.2f} bit/symbol)" if own and max(known) > 1.1 * min(known) else ""
