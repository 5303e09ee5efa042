import numpy as np
import pmt
from block_support import run_briefly, tag
from gnuradio import blocks, channels, gr, marc
from support import assert_delivered, warnings_in

from gnuradio.marc.blocks.base import Graph
from gnuradio.marc.blocks.radio import usrp_tags


def test_bursts_land_at_their_times_and_a_late_one_is_counted():
    tags, samples, expected = [], [], np.zeros(30_010)
    for time, length in (5, 10), (15, 20_000), (100, 3), (30_000, 10):
        when = {
            "offset": len(samples),
            "key": usrp_tags.TX_TIME,
            "value": usrp_tags.time_tag(time, 2e6),
            "srcid": pmt.PMT_F,
        }
        tags += [gr.python_to_tag(when), tag(len(samples), "burst_len", length)]
        samples += [time] * length + [-1] * 2
        expected[time : time + length] = time if time != 100 else 15
    graph, block, sink = Graph(), marc.BurstsToStream(2e6), blocks.vector_sink_c()
    graph.connect(blocks.vector_source_c(samples, False, 1, tags), block, sink)
    run_briefly(graph)
    assert (sink.data(), block.late) == (expected.tolist(), 1)


def test_the_radio_nodes_deliver_files_through_stock_channels_with_a_direct_link_cut(two_files, tmp_path):
    scenario, graph, out = marc.load_scenario(), Graph(), tmp_path / "out"
    nodes = [*(marc.RadioSource(scenario, n + 1, path) for n, path in enumerate(two_files)), marc.RadioRelay(scenario)]
    streams = [marc.BurstsToStream() for _ in nodes]
    at_relay, at_destination = blocks.add_cc(), blocks.add_cc()
    for antenna, node, stream in zip([blocks.head(8, 1_200_000), streams[0], at_relay], nodes, streams, strict=True):
        graph.connect(antenna, node, blocks.multiply_const_cc(0.5j), stream)
        if node is nodes[0]:
            graph.connect(blocks.null_source(8), antenna)
    for port in 0, 1:
        graph.connect(streams[port], (at_relay, port))
        graph.connect(streams[port + 1], (at_destination, port))
    graph.connect(at_destination, channels.channel_model(0.01, 0.01, 1.00001), marc.RadioDestination(scenario, out))
    run_briefly(graph)
    assert_delivered(two_files, out)
    assert not any(stream.late for stream in streams)


def test_a_silent_relay_does_not_stall_an_adder_and_raw_bursts_get_a_warning(caplog):
    for stream, samples in ([marc.BurstsToStream()], 100_000), ([], 0):
        graph, clock, adder, sink = (
            Graph(),
            blocks.vector_source_c([0] * 100_000),
            blocks.add_cc(),
            blocks.vector_sink_c(),
        )
        graph.connect(clock, marc.RadioRelay(marc.load_scenario()), *stream, adder, sink)
        graph.connect(blocks.null_source(8), (adder, 1))
        run_briefly(graph)
        assert len(sink.data()) == samples
        assert ["Bursts to Stream" in text for text in warnings_in(caplog)] == [True] * (not stream)
