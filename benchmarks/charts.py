"""The manual's bar charts, which the benchmarks draw again each time that they run."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

_FOLDER = Path(__file__).resolve().parents[1] / "docs/figures"


def bars(name: str, rows: Mapping[str, Sequence[float]], panels: Mapping[str, str], marked: str = "") -> None:
    """Draws a bar for each row in each panel, whose title maps to its number format. One row may be `marked`."""
    figure = Figure(figsize=(4 + 1.7 * max(len(panels), 2), 0.75 + 0.29 * len(rows)), layout="constrained")
    all_axes = figure.subplots(1, len(panels), sharey=True, squeeze=False)[0]
    colours = ["#0072B2" if label == marked else "#A9BCCB" for label in rows]
    for axes, (title, style), values in zip(all_axes, panels.items(), np.transpose([*rows.values()]), strict=True):
        axes.bar_label(axes.barh(list(rows), values, color=colours), [format(own, style) for own in values], padding=3)
        axes.set(xlim=(0, 1.3 * values.max()), xticks=[], ylim=(len(rows) - 0.5, -0.6))
        axes.set_title(title, loc="left", size=10, weight="bold")
        axes.tick_params(length=0)
        axes.spines[["top", "right", "bottom"]].set_visible(False)
    figure.savefig(_FOLDER / f"{name}.png", dpi=110)
