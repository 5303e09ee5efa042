import gc
import sys

import pytest
from block_support import SlowRelay, wire_nodes
from gnuradio import blocks, gr, marc
from support import running

from gnuradio.marc.blocks.base import Graph
from gnuradio.marc.blocks.frames import streams
from gnuradio.marc.blocks.frames.adapter import FrameSink


def test_a_plain_top_block_survives_collection_and_ends_with_the_exact_count_despite_a_slow_relay():
    def build():
        scenario, graph = marc.load_scenario("paper"), gr.top_block()
        frames, counter = marc.RandomFrames(scenario, 5003), marc.ErrorCounter(scenario)
        destination = wire_nodes(graph, scenario, frames, 26.3, SlowRelay)
        graph.connect((frames, 0), (counter, 0))
        graph.connect((destination, 0), (counter, 1))
        graph.connect((destination, 1), blocks.null_sink(197))
        return graph, counter

    graph, counter = build()
    gc.collect()
    graph.run()
    assert (counter.frames, counter.frame_errors) == (5003, 0)


def test_a_failing_block_stops_its_graph_with_the_cause():
    scenario, graph = marc.load_scenario("paper"), Graph()
    frames = marc.RandomFrames(scenario)
    graph.connect((frames, 0), FrameSink([streams.payload(scenario.build())], lambda batches: 1 / 0))
    graph.connect((frames, 1), blocks.null_sink(197))
    with pytest.raises(ZeroDivisionError):
        graph.run()


def test_a_block_that_fails_as_it_starts_or_stops_is_reported_too():
    for moment in "begin", "end":
        scenario, graph = marc.load_scenario("paper"), Graph()
        broken = type("Broken", (marc.Source,), {moment: lambda *_: 1 / 0})(scenario)
        graph.connect(blocks.vector_source_b([0] * 197, vlen=197), broken, blocks.null_sink(800))
        with pytest.raises(ZeroDivisionError):
            graph.run()


@pytest.mark.slow
@pytest.mark.parametrize(("method", "ending", "status"), [("process", "graph.run()", 1), ("other", "graph.start()", 0)])
def test_a_users_program_ends_with_1_if_a_block_failed_and_with_0_if_its_graph_just_runs_on(method, ending, status):
    program = f"""
from gnuradio import blocks, gr, marc
class Broken(marc.Source):
    def {method}(self, *payloads): raise ValueError("the cause")
scenario, graph = marc.load_scenario("paper"), gr.top_block()
graph.connect(blocks.null_source(197), Broken(scenario), blocks.null_sink(800))
graph.connect(blocks.null_source(1), blocks.throttle(1, 1e5), blocks.null_sink(1))
{ending}
"""
    with running(sys.executable, "-c", program) as process:
        assert ("the cause" in process.communicate(timeout=120)[0]) == status == process.returncode
