import numpy as np
import pytest
from gnuradio import blocks, marc

from gnuradio.marc.blocks.base import Graph
from gnuradio.marc.blocks.frames import streams
from gnuradio.marc.blocks.frames.adapter import BatchSource


def test_the_error_counter_counts():
    scenario, graph = marc.load_scenario("paper"), Graph()
    sent, decided = np.zeros((2, 197, 4), np.uint8)
    decided[:3, 1] = 1
    feed = BatchSource([streams.payload(scenario.build())] * 2, iter([[sent, decided]]))
    counter, sinks = marc.ErrorCounter(scenario), [blocks.vector_sink_f() for _ in range(2)]
    for port in 0, 1:
        graph.connect((feed, port), (counter, port), sinks[port])
    graph.run()
    assert sinks[0].data() == pytest.approx([0, 3 / 394, 3 / 591, 3 / 788])
    assert sinks[1].data() == pytest.approx([0, 1 / 2, 1 / 3, 1 / 4])
