"""The demonstration's network, and its goodput and losses over time."""

import numpy as np
from PyQt5 import QtWidgets

from ...schemes.diagram import draw_network
from .compared import Shown, columns_of

# isort: split
from matplotlib.backends.backend_qtagg import FigureCanvasQTAgg  # after PyQt5, so that it takes that Qt
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

_LEAST_RATE = 1e-3  # no errors are drawn there
_DASHES = "-", "--"  # by source


class Charts(FigureCanvasQTAgg):
    """This widget draws the network as it is now, above two charts whose colours are those of the columns."""

    def __init__(self, shown: Shown) -> None:
        super().__init__(Figure(figsize=(3.4, 4), layout="constrained"))  # type: ignore[no-untyped-call]
        self.setSizePolicy(QtWidgets.QSizePolicy.Ignored, QtWidgets.QSizePolicy.Ignored)
        self._shown, colours = shown, [column.colour for column in sorted(columns_of(shown))]
        grid = self.figure.add_gridspec(2, height_ratios=(3, 8))
        above, below = (self.figure.add_subfigure(grid[row]) for row in range(2))
        self._network, (self._goodput, rates) = above.add_axes((0, 0, 1, 1)), below.subplots(2, sharex=True)
        seconds = shown.history()[0]
        self._goodputs = [self._goodput.plot(seconds, np.nan * seconds, color=own, lw=2)[0] for own in colours]
        self._rates = [rates.plot(seconds, np.nan * seconds, d, color=own)[0] for own in colours for d in _DASHES]
        self._drawn_for: tuple[object, ...] = ()
        self.mpl_connect("draw_event", self._keep_the_background)
        for line in *self._goodputs, *self._rates:
            line.set_animated(True)
        self._goodput.set_title("Goodput, in bits a symbol", loc="left", size=10)
        rates.set_title("Frames lost", loc="left", size=10)
        rates.set(yscale="log", ylim=(0.8 * _LEAST_RATE, 1.4), xlim=(seconds[0], 0), xlabel="Seconds")
        rates.set_yticks([_LEAST_RATE, 0.01, 0.1, 1], ["≤ 0.1%", "1%", "10%", "100%"])
        rates.minorticks_off()
        lines = [Line2D([], [], ls=own, color="0.3") for own in _DASHES]
        place = {"loc": "lower right", "bbox_to_anchor": (1, 1), "borderpad": 0, "borderaxespad": 0.4}
        rates.legend(lines, ["source 1", "2"], ncols=2, frameon=False, fontsize=9, columnspacing=0.8, **place)
        for axes in self._goodput, rates:
            axes.grid(color="0.88")

    def refresh(self) -> None:
        goodputs, rates = self._shown.goodputs(), np.maximum(self._shown.history()[1], _LEAST_RATE)
        for line, values in zip([*self._goodputs, *self._rates], [*goodputs, *rates], strict=True):
            line.set_ydata(values)
        wanted = self._shown.scheme, self._shown.blocked, 2 * np.ceil(np.nan_to_num(goodputs).max() / 2 + 0.1)
        if wanted != self._drawn_for:
            self._drawn_for = scheme, blocked, top = wanted
            self._goodput.set_ylim(0, top)
            self._network.clear()
            self._network.set_axis_off()
            draw_network(self._network, scheme, blocked=blocked, with_gains=False)
            self.draw()  # type: ignore[no-untyped-call]
        else:  # a whole figure takes so long that the blocks, which share the interpreter, would fall behind
            self.restore_region(self._background)  # type: ignore[no-untyped-call]
            self._draw_the_lines()
        self.update()

    def _keep_the_background(self, event: object) -> None:
        self._background = self.copy_from_bbox(self.figure.bbox)  # type: ignore[no-untyped-call]
        self._draw_the_lines()

    def _draw_the_lines(self) -> None:
        for line in *self._goodputs, *self._rates:
            self.figure.draw_artist(line)
