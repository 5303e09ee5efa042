"""The figure of a link with feedback: each flow's goodput, share through a relay, and retransmissions over time."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.figure import Figure

from ..arrays import Reals
from ..radio.measuring.flow_meter import CYCLES_IN_A_ROW
from ..radio.measuring.row import Row
from .figures import COLOURS, add_legend_beside, legend_label, set_title

_AVERAGED_CYCLES = 8 * CYCLES_IN_A_ROW
_AXES = {
    "goodput": f"Goodput over {_AVERAGED_CYCLES} cycles\n(bits a symbol)",
    "relay_share": "Share through\na relay",
    "retransmissions": "Retransmissions\nfor each frame",
}


def flow_figure(flows: Mapping[str, Sequence[Row]], title: str) -> Figure:
    figure = Figure(figsize=(9.5, 7), layout="constrained")
    all_axes = figure.subplots(len(_AXES), sharex=True, height_ratios=[2, 1, 1])
    for axes, (column, label) in zip(all_axes, _AXES.items(), strict=True):
        for number, (name, rows) in enumerate(flows.items()):
            times = [row.time for row in rows]
            values = running_goodput(rows) if column == "goodput" else [getattr(row, column) for row in rows]
            axes.plot(times, values, ".", color=COLOURS[number % len(COLOURS)], label=legend_label(name), clip_on=False)
        axes.set_ylabel(label)
        axes.set_ylim(0, 1.05 if column == "relay_share" else None)
        axes.grid(color="0.88")
    add_legend_beside(all_axes[0])
    set_title(all_axes[0], title)
    all_axes[-1].set_xlabel("Time (s)")
    return figure


def running_goodput(rows: Sequence[Row]) -> Reals:
    """Gives the goodput of the cycles up to each row. Rounds end in clumps, so one row's may exceed any mode's rate."""
    cycles, goodputs = np.array([(row.cycle, row.goodput or 0) for row in rows]).T
    order = cycles.argsort()
    sums = np.concatenate([[0], goodputs[order].cumsum()])
    until, since = (sums[np.searchsorted(cycles[order], cycles - back, "right")] for back in (0, _AVERAGED_CYCLES))
    averaged = np.minimum(cycles - cycles.min() + CYCLES_IN_A_ROW, _AVERAGED_CYCLES)
    return np.asarray((until - since) * CYCLES_IN_A_ROW / averaged)
