"""The figures of a testbed: error rates against the SNR of each burst or each run, and SNR and losses over time."""

import itertools
import logging
import textwrap
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..arrays import Array, Flags
from ..radio.measuring.log_reading import Log
from ..radio.measuring.row import RELAY_SNR_COLUMNS, Row
from ..study.measured import LogMeasure, MeasuredCurve
from .figures import AXIS_NAMES, COLOURS, add_legend_beside, draw_intervals, keep_literal, legend_label, set_title

_TIME_STEPS = 100  # along the time axis
_MOST_IN_A_COLUMN = 8
_ASIDE = 0.16  # of the SNR axis, at its left: for cycles with no direct burst
_RUNS_TITLE_WIDTH = 50  # characters
_MARKERS = "osD^P<h>"
_FILLED: dict[str, Any] = {"markersize": 4}
_OPEN: dict[str, Any] = {"markersize": 7, "markerfacecolor": "none"}  # so that a filled one shows through it
# It points down from a bar.
_ARROW = [(-0.6, 0), (0.6, 0), (0, 0), (0, -1.6), (-0.4, -1), (0, -1.6), (0.4, -1), (0, -1.6), (0, 0)]
_LIMIT: dict[str, Any] = {"marker": _ARROW, "markersize": 18, "markerfacecolor": "none", "linestyle": ""}


def testbed_figure(curves: Sequence[MeasuredCurve], logs: Sequence[Log], measure: LogMeasure, title: str) -> Figure:
    figure = Figure(figsize=(9.5, 8.5), layout="constrained")
    rates, snrs, losses = figure.subplots(3, height_ratios=[5, 2, 1.6])
    losses.sharex(snrs)
    _draw_rates(rates, curves, measure, by_run=False)
    set_title(rates, title)
    _draw_over_time(snrs, losses, logs)
    for axes in rates, snrs, losses:
        axes.grid(color="0.88")
        if axes.get_legend_handles_labels()[0]:
            add_legend_beside(axes, columns=1 + (axes is snrs and len(axes.lines) > _MOST_IN_A_COLUMN))
    return figure


def runs_figure(curves: Sequence[MeasuredCurve], measure: LogMeasure, title: str) -> Figure:
    """Draws a point for each setting of the attenuators, in a size whose letters can be read in a paper's column."""
    if any(own.snr_db is None for curve in curves for own in curve.bins):
        logging.getLogger(__name__).warning("A run with no direct burst has no SNR, and is only in the table.")
    curves = [curve._replace(bins=[own for own in curve.bins if own.snr_db is not None]) for curve in curves]
    figure = Figure(figsize=(4.8, 3.9 + 0.36 * len(curves)), layout="constrained")
    _draw_rates(axes := figure.subplots(), curves, measure, by_run=True)
    set_title(axes, title, _RUNS_TITLE_WIDTH)
    axes.grid(color="0.88")
    keep_literal(figure.legend(loc="outside lower center", frameon=False, fontsize=9).get_texts())
    return figure


def _draw_rates(axes: Axes, curves: Sequence[MeasuredCurve], measure: LogMeasure, by_run: bool) -> None:
    """Draws error rates against SNR, with bars for 95% intervals, and the simulation's as lines."""
    snrs = [own.snr_db for curve in curves for own in curve.bins if own.snr_db is not None] or [0]
    span, lowest = max(max(snrs) - min(snrs), 10), 0.25
    series = [(curve, has_relay) for curve in curves for has_relay in (True, False)[not curve.has_relay :]]
    notes: dict[str, dict[str, Any]] = {}
    styles = zip(itertools.cycle(COLOURS), itertools.cycle(_MARKERS), strict=False)
    for number, ((curve, has_relay), (colour, marker)) in enumerate(zip(series, styles, strict=False)):
        aside = min(snrs) - span * (_ASIDE + 0.05 * (0.5 - (number + 0.5) / len(series)))
        x = np.array([aside if own.snr_db is None else own.snr_db for own in curve.bins])
        value, low, high = np.array([own.rate(has_relay) for own in curve.bins]).reshape(-1, 3).T
        seen, label = value > 0, legend_label(_label(curve, has_relay, by_run))
        axes.plot(x[seen], value[seen], marker, color=colour, label=label, zorder=3, **_FILLED if has_relay else _OPEN)
        draw_intervals(axes, x[seen], value[seen], low[seen], high[seen], colour)
        if (limits := ~seen if by_run else _telling_limits(x > aside, value, high)).any():
            axes.plot(x[limits], high[limits], color=colour, **_LIMIT)
            notes["no errors: 95% upper limit"] = _LIMIT
        lowest = min([lowest, *value[seen], *high[limits]])
        if curve.predicted:
            line = np.array([(own and own.rate(has_relay).value) or np.nan for _, own in curve.pairs()])
            axes.plot(x[x > aside], line[x > aside], "-" if has_relay else "--", color=colour, linewidth=1.1)
            axes.plot(x[x == aside], line[x == aside], "_", color=colour, markersize=12)
            assumed = ",\nwith perfect links into the relay" * (curve.has_relay and not curve.has_links_into_relay)
            notes[f"simulated on the measured links{assumed}"] = {"linewidth": 1.1}
    for label, note in notes.items():
        axes.plot([], [], label=label, color="0.3", **note)
    name = f"{'Mean' if by_run else 'Measured'} $E_s/N_0$ of the direct link (dB)"
    axes.set(yscale="log", xlabel=name, ylabel=AXIS_NAMES[measure], ylim=(lowest / 5, 1.5))
    if any(own.snr_db is None for curve in curves for own in curve.bins):
        ticks = [tick for tick in axes.get_xticks() if min(snrs) - span * _ASIDE / 3 < tick <= max(snrs) + 1]
        axes.set_xticks([min(snrs) - span * _ASIDE, *ticks], ["not\nheard", *(f"{tick:g}" for tick in ticks)])


def _label(curve: MeasuredCurve, has_relay: bool, by_run: bool) -> str:
    name, slope = "with the relay" if has_relay else "direct link alone", curve.diversity(has_relay) if by_run else None
    name += f": diversity {slope.value:.2f} ± {slope.high - slope.value:.2f}" if slope else ""
    return textwrap.fill(", ".join(filter(None, [curve.label, name])), 60 if by_run else 32)


def _telling_limits(is_heard: Flags, rates: Array, limits: Array) -> Flags:
    """Chooses which points with no errors get an arrow for their upper limit, since most only had too few bursts.

    Those are the point for bursts that were not heard, and the lowest limit that is under the last measured rate.
    """
    is_beyond, last = is_heard & (np.cumsum(rates[::-1])[::-1] == 0), [1, *rates[is_heard & (rates > 0)]][-1]
    return np.asarray((~is_heard & (rates == 0)) | (is_beyond & (limits == limits[is_beyond].min(initial=last))))


def _draw_over_time(snrs: Axes, losses: Axes, logs: Sequence[Log]) -> None:
    """Draws SNRs and losses over time. One node's logs follow each other, since each counts from its own start."""
    node = "destination" if any(own.node == "destination" for own in logs) else logs[0].node
    rows = list(_one_after_another([own for own in logs if own.node == node]))
    span = rows[0].time, rows[-1].time + 1e-6
    sources, steps = sorted({row.source for row in rows}), min(_TIME_STEPS, len(rows) // 16 + 2)
    links = {f"source {n}": [(row.time, row.snr_db) for row in rows if row.source == n] for n in sources}
    relays = {n + 1: [(row.time, row.relay_snrs_db[n]) for row in rows] for n in range(len(RELAY_SNR_COLUMNS))}
    relays = {n: points for n, points in relays.items() if any(snr_db is not None for _, snr_db in points)}
    links |= {"the relay" if list(relays) == [1] else f"relay {n}": points for n, points in relays.items()}
    styles = itertools.cycle(itertools.product(".x+", COLOURS[2:]))
    for (name, points), (marker, colour) in zip(links.items(), styles, strict=False):
        times, values = np.array([point for point in points if point[1] is not None], float).reshape(-1, 2).T
        if len(times):
            means = _ratios(times, values, np.ones_like(values), span, steps)
            snrs.plot(*means, marker=marker, color=colour, markersize=3, linewidth=0.8, label=f"from {name}")
    times, frames, *failed = np.array([(row.time, row.frames, row.failed, row.failed_direct) for row in rows], float).T
    kinds = ("with the relay", "-"), ("direct link alone", "--")
    lines = list(zip(failed, kinds, COLOURS, strict=False))
    for counts, (name, dashes), colour in lines if any(row.relayed for row in rows) else lines[1:]:
        losses.plot(*_ratios(times, 100 * counts, frames, span, steps), dashes, color=colour, label=name)
    snrs.set(ylabel="$E_s/N_0$ (dB)")
    snrs.tick_params(labelbottom=False)
    losses.set(xlabel="Time (s)", ylabel="Frames lost (%)", ylim=(-3, 103))


def _one_after_another(logs: Sequence[Log]) -> Iterator[Row]:
    """Yields the logs' rows on one time axis. A log keeps its times if they follow the last's, as in a single run."""
    start = end = 0.0
    for before, own in zip([None, *logs], logs, strict=False):
        start = start if before and before.rows[-1].time <= own.rows[0].time else end
        yield from (row._replace(time=start + row.time) for row in own.rows)
        end = start + own.rows[-1].time


def _ratios(times: Array, above: Array, below: Array, span: tuple[float, float], steps: int) -> tuple[Array, Array]:
    """Gives the middle of each step of time, and the sum of `above` over that of `below` in it; NaN if it is empty."""
    (top, edges), (bottom, _) = (np.histogram(times, steps, span, weights=values) for values in (above, below))
    return (edges[1:] + edges[:-1]) / 2, top / np.where(bottom > 0, bottom, np.nan)
