import pytest

from gnuradio.marc.plots.flow_figures import flow_figure
from gnuradio.marc.radio.measuring.row import Row


def test_goodput_that_arrives_in_clumps_is_drawn_as_its_mean_over_all_the_air_time():
    clumps = [Row(cycle / 8, cycle, 1, goodput=8.0, relay_share=0, retransmissions=0) for cycle in range(0, 160, 16)]
    (line,) = flow_figure({"source 1": clumps[::-1]}, "").axes[0].lines
    assert line.get_ydata()[:-2] == pytest.approx([2.0] * 8), "one row in four has any"
