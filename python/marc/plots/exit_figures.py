"""EXIT charts as figures."""

from collections.abc import Callable
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..schemes.loading import load_scenario
from ..theory.exit import PRIOR_INFORMATION, ExitAnalysis
from .figures import add_legend, new_figure, styles

_FADES_DRAWN = 100


def _chart(title: str, legend_rows: int) -> tuple[Figure, Axes]:
    x, y = "Information into the network node, out of the decoder", "Out of the network node, into the decoder"
    figure, axes = new_figure(title, x, y, legend_rows)
    axes.set(xlim=(0, 1), ylim=(0, 1.01))
    return figure, axes


def _draw_code(axes: Axes, analysis: ExitAnalysis, code: str, **style: Any) -> None:
    axes.plot(
        analysis.code_chart().extrinsic, PRIOR_INFORMATION, label=f"code {code}", color="black", linewidth=2, **style
    )


def exit_figure(analysis: ExitAnalysis, code: str, title: str, seed: int = 0) -> Figure:
    """Draws the code's EXIT chart, and the network node's charts at a hundred fades with their mean."""
    figure, axes = _chart(title, 3)
    charts = analysis.node_charts()
    drawn = np.random.default_rng(seed).choice(len(analysis.weights), _FADES_DRAWN, p=analysis.weights)
    axes.plot(PRIOR_INFORMATION, charts[:, drawn], color="0.7", linewidth=0.5)
    axes.plot([], [], color="0.7", linewidth=0.5, label=f"node {analysis.coefficients} at {_FADES_DRAWN} fades")
    axes.plot(PRIOR_INFORMATION, charts @ analysis.weights, label="its mean", **next(styles()))
    _draw_code(axes, analysis, code)
    add_legend(figure)
    return figure


def _fields_without_fading(seed: int) -> Figure:
    figure, axes = _chart("Network nodes without fading, at Es/N0 -3 dB", 7)
    for (q, pair), style in zip(
        {1: (1, 1), 2: (2, 2), 3: (6, 6), 4: (7, 7), 5: (14, 15)}.items(), styles(), strict=False
    ):
        analysis = ExitAnalysis(load_scenario("galois", fading="awgn", field_bits=q, coefficients=pair), -3, 256, seed)
        axes.plot(PRIOR_INFORMATION, analysis.node_charts() @ analysis.weights, label=f"q = {q}, h = {pair}", **style)
    for code, dashes in ("5,7,7", "-"), ("133,145,175", "--"):
        analysis = ExitAnalysis(load_scenario("galois", code=code, info_bits=500), 0, 16, seed)
        _draw_code(axes, analysis, code, linestyle=dashes)
    add_legend(figure)
    return figure


def _charts_over_fades(seed: int) -> Figure:
    scenario = load_scenario("galois", field_bits=2, coefficients=(2, 3))
    return exit_figure(ExitAnalysis(scenario, 0, seed=seed), scenario.code, "q = 2 under fading, at Es/N0 0 dB", seed)


def _distribution_of_ends(seed: int) -> Figure:
    figure, axes = new_figure(
        "q = 3 under fading, at Es/N0 0 dB", "Information out of the node", "Share of fades below", 8
    )
    shares, style = list(np.linspace(0.005, 0.995, 100)), styles()
    for gain in 0, 10:
        analysis = ExitAnalysis(load_scenario("galois", relay_destination_gain_db=gain), 0, 16384, seed)
        for pair in (1, 1), (6, 6):
            for prior in 0, 1:
                output = analysis.node_output(analysis.field_code(pair), [prior, prior])[0]
                label = f"T({prior}), h = {pair}, relay link +{gain} dB"
                axes.plot(analysis.quantiles(output, shares), shares, label=label, markevery=10, **next(style))
    add_legend(figure)
    return figure


EXIT_FIGURES: dict[str, Callable[[int], Figure]] = {
    "galois-fig4": _fields_without_fading,
    "galois-fig5": _charts_over_fades,
    "galois-fig6": _distribution_of_ends,
}
