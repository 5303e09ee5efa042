import numpy as np
import pmt
import pytest
from gnuradio import blocks, channels, gr, marc
from radio_support import Network

from gnuradio.marc.blocks.base import Graph
from gnuradio.marc.blocks.radio import usrp_tags
from gnuradio.marc.blocks.radio.node_graph import add_node

EPOCH = 1_800_000_000_000_123  # samples; a double cannot hold this as seconds


def antenna(samples, times, rate=1e6):
    tags = [
        gr.python_to_tag(
            {"offset": at, "key": usrp_tags.RX_TIME, "value": usrp_tags.time_tag(time, rate), "srcid": pmt.PMT_F}
        )
        for at, time in times.items()
    ]
    return blocks.vector_source_c(samples, False, 1, tags)


def source_1_on_air(count):
    network = Network()
    return np.concatenate(
        [np.pad(network.burst(0, c), (0, network.link.period - network.link.waveform.length)) for c in range(count)]
    )


@pytest.mark.parametrize(("most_items", "rate"), [(1, 1e6), (1009, 250e3), (10_000_000, 1e6), (10_000_000, 2e6)])
def test_every_burst_has_its_time_and_exact_length(most_items, rate):
    graph, sink, link = Graph(), blocks.vector_sink_c(), Network().link
    source = marc.RadioSource(marc.load_scenario(), 2, timing="shared", delay=2, sample_rate=rate)
    graph.connect(
        antenna(np.zeros(40_000 if most_items == 1 else 300_000), {0: EPOCH}, rate), blocks.copy(8), source, sink
    )
    source.set_max_noutput_items(most_items)
    graph.run()
    at = {
        key: [tag for tag in sink.tags() if str(tag.key) == key] for key in ("tx_time", "burst_len", "tx_sob", "tx_eob")
    }
    starts = list(range(0, len(sink.data()), link.waveform.length))
    assert len(starts) == source.node.counts["sent"] >= 2
    assert all([tag.offset for tag in at[key]] == starts for key in ("tx_time", "burst_len", "tx_sob"))
    assert [tag.offset + 1 for tag in at["tx_eob"]] == [*starts[1:], len(sink.data())]
    assert {pmt.to_long(tag.value) for tag in at["burst_len"]} == {link.waveform.length}
    times = [usrp_tags.tagged_time(tag.value, rate) for tag in at["tx_time"]]
    assert {time % link.period for time in times} == {link.waveform.slot}
    assert set(np.diff(times)) == {link.period}


def test_the_first_and_last_of_many_bursts_pass_the_stock_channel():
    graph, destination, store = Graph(), marc.RadioDestination(marc.load_scenario()), blocks.message_debug()
    channel = channels.channel_model(0.02, 0.02, 1.00002, [1, 0.1j], 1)
    graph.connect(blocks.vector_source_c(source_1_on_air(12)), channel, destination)
    graph.msg_connect(destination, "bursts", store, "store")
    graph.run()
    assert (destination.inbox.decoded, destination.inbox.failed) == ([48, 0], [0, 0])
    assert pmt.to_python(store.get_message(0))["offset_hz"] == pytest.approx(20_000, abs=5)


def test_a_new_rx_time_realigns_the_slots_and_a_redundant_one_changes_nothing():
    samples = np.delete(source_1_on_air(8), slice(80_000, 91_111))
    graph, destination = Graph(), marc.RadioDestination(marc.load_scenario())
    graph.connect(antenna(samples, {0: EPOCH, 35_000: EPOCH + 35_000, 80_000: EPOCH + 91_111}), destination)
    graph.run()
    counts = destination.node.counts
    assert (destination.inbox.decoded[0], counts["overflows"], counts["source1 missing"]) == (32, 1, 0)


@pytest.mark.parametrize(
    ("flaw", "count", "advice"),
    [
        ({"late_share": 0.5}, "late", "bursts were late: raise --delay"),
        ({"overflows_per_second": 20}, "overflows", "samples were lost: lower --rate"),
        ({"level_dbfs": 30}, "clipping", "the receiver is clipping: lower --gain"),
    ],
)
def test_each_trouble_is_counted_and_gets_its_own_advice(flaw, count, advice):
    scenario, graph = marc.load_scenario(), Graph()
    air = marc.simulated_air(scenario, speed=0, **flaw)
    node = marc.RadioSource(scenario, 2, timing="follow")
    leader = marc.RadioSource(scenario, 1)
    for block, name in (leader, "source1"), (node, "source2"):
        add_node(graph, block, [marc.AirSource(air, name)], marc.AirSink(air, name))
    graph.run(until=lambda: air.air.now > 2e6)
    counts, lines = node.node.counts, node.health.advice()
    assert counts[count] > 3
    assert any(line.startswith(f"source2: {advice}") for line in lines)
    assert all(not counts[other] for other in {"overflows", "clipping"} - {count})
    assert node.health.advice() == []
