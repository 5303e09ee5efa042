import gc
import sys
import time

import numpy as np
import pmt
import pytest
from gnuradio import blocks, gr, marc
from support import run_cycles, running

from gnuradio.marc.blocks import streams
from gnuradio.marc.blocks.adapter import FrameSink, FrameSource
from gnuradio.marc.blocks.base import Graph
from gnuradio.marc.blocks.framing import bytes_pdu, pdu_bytes
from gnuradio.marc.coding.crc import append_crc
from gnuradio.marc.radio.packets import Packet, PacketFormat

NAMES = "source1", "source2", "relay"


def replay(stream, value, frames):
    items = np.zeros((frames, stream.vlen), np.complex64)
    stream.write(value, items)
    return blocks.vector_source_c(items.ravel(), False, stream.vlen)


def collect(graph, scheme, decoder):
    batches = []
    sink = FrameSink([streams.decisions(scheme)] * scheme.sources, lambda frames: batches.append(np.stack(frames)))
    for source in range(scheme.sources):
        graph.connect((decoder, source), (sink, source))
    return batches


def wire_nodes(graph, scenario, feeds, ebn0=60, relay_class=marc.Relay, **network):
    network, relay = marc.FadingNetwork(scenario, ebn0, **network), relay_class(scenario)
    destination = marc.Destination(scenario)
    for source in 0, 1:
        graph.connect((feeds, source), marc.Source(scenario, source + 1), (network, source))
        graph.connect((network, source), (relay, source))
    graph.connect(relay, (network, 2))
    for port in range(3):
        graph.connect((network, 2 + port), (destination, port))
    return destination


def wire_parts(graph, scenario, feeds, ebn0):
    network, decoder = marc.FadingNetwork(scenario, ebn0), marc.JncdDecoder(scenario)
    relay = (marc.DfRelay if scenario.relay == "df" else marc.DmfRelay)(scenario)
    for s, name in enumerate(NAMES[:2]):
        graph.connect((feeds, s), marc.EncoderMapper(scenario, name), marc.PilotInsertion(scenario, name), (network, s))
        graph.connect(
            (network, s), marc.ChannelEstimator(scenario, name), marc.SoftDemapper(scenario, name), (relay, s)
        )
    graph.connect(relay, marc.PilotInsertion(scenario, "relay"), marc.HeaderInsertion(scenario), (network, 2))
    for node, name in enumerate(NAMES):
        estimator = marc.ChannelEstimator(scenario, name)
        graph.connect((network, 2 + node), estimator, marc.SoftDemapper(scenario, name), (decoder, node))
    graph.connect(estimator, marc.HeaderExtraction(scenario), (decoder, 3))
    return decoder


@pytest.mark.parametrize("name", ["paper", "default", "compound", "galois", "multirelay"])
@pytest.mark.parametrize("most_items", [7, 10_000])
def test_the_flowgraph_decides_as_the_batch_engine_does_on_the_same_samples(name, most_items, rng):
    scenario = marc.load_scenario(name, info_bits=128)
    scheme, graph, destination = scenario.build(), Graph(), marc.Destination(scenario)
    payloads, heard, expected = run_cycles(scheme, 4, 100, rng)
    for port, link in enumerate(scheme.links_into(scheme.destination_node)):
        graph.connect(replay(streams.heard(scheme, scheme.links.index(link)), heard[link], 100), (destination, port))
    batches = collect(graph, scheme, destination)
    graph.run(most_items)
    assert (np.concatenate(batches, axis=2) == expected).all()
    assert (expected[:, : payloads.shape[1]] != payloads).any()


@pytest.mark.parametrize(
    "keys",
    [
        {},
        {"relay_error": "genie"},
        {"relay": "dmf", "algorithm": 2, "pilots": 5, "header_bits": 3, "fading_blocks": 4},
        {"algorithm": 2, "pilots": 5, "refine_channel": True, "learn_relay_error": True},
    ],
)
def test_the_parts_compose_to_the_nodes(keys):
    """LLRs cross between parts in single precision, so a frame on the edge of failing may differ."""
    scenario, results = marc.load_scenario("paper", **keys), []
    for wire in wire_nodes, wire_parts:
        graph = Graph()
        batches = collect(graph, scenario.build(), wire(graph, scenario, marc.RandomFrames(scenario, 600), 6))
        graph.run()
        results.append(np.concatenate(batches, axis=2))
    assert (results[0] != results[1]).any(axis=(0, 1)).sum() <= 1


class SlowRelay(marc.Relay):
    def process(self, *heard):
        time.sleep(0.05)
        return super().process(*heard)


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


def test_the_error_counter_counts():
    scenario, graph = marc.load_scenario("paper"), Graph()
    sent, decided = np.zeros((2, 197, 4), np.uint8)
    decided[:3, 1] = 1
    feed = FrameSource([streams.payload(scenario.build())] * 2, iter([[sent, decided]]))
    counter, sinks = marc.ErrorCounter(scenario), [blocks.vector_sink_f() for _ in range(2)]
    for port in 0, 1:
        graph.connect((feed, port), (counter, port), sinks[port])
    graph.run()
    assert sinks[0].data() == pytest.approx([0, 3 / 394, 3 / 591, 3 / 788])
    assert sinks[1].data() == pytest.approx([0, 1 / 2, 1 / 3, 1 / 4])


@pytest.mark.parametrize(("info_bits", "sizes"), [(1021, (100_001, 7)), (1021, (0, 500)), (65_536, (9000, 20_000))])
def test_byte_streams_of_different_lengths_arrive_exactly(info_bits, sizes, rng):
    scenario, graph = marc.load_scenario(info_bits=info_bits), Graph()
    framer, sinks, data = marc.Framer(scenario), [blocks.vector_sink_b() for _ in sizes], list(map(rng.bytes, sizes))
    destination = wire_nodes(graph, scenario, framer, blocked=1)
    for source in 0, 1:
        graph.connect(blocks.vector_source_b(list(data[source])), (framer, source))
        graph.connect((destination, source), marc.Deframer(scenario), sinks[source])
    graph.run()
    assert [bytes(sink.data()) for sink in sinks] == data


def test_with_a_slow_consumer_pdus_are_delivered_or_counted_as_dropped(rng):
    scenario, graph = marc.load_scenario(), Graph()
    framer, deframer, store = marc.Framer(scenario, "pdu"), marc.Deframer(scenario, "pdu"), blocks.message_debug()
    entry = gr.basic_block("entry", None, None)
    entry.message_port_register_out(pmt.intern("out"))
    destination = wire_nodes(graph, scenario, framer, relay_class=SlowRelay)
    graph.connect((destination, 0), deframer)
    graph.connect((destination, 1), blocks.null_sink(1021))
    graph.msg_connect(deframer, "pdu", store, "store")
    graph.msg_connect(entry, "out", framer, "pdu0")
    sent, deadline = [rng.bytes(30_000) for _ in range(80)], time.monotonic() + 120
    waiting = [bytes_pdu(datagram) for datagram in sent]

    def accounted_for():
        while waiting:
            entry.message_port_pub(pmt.intern("out"), waiting.pop(0))
        return store.num_messages() + framer.dropped() == len(sent) or time.monotonic() > deadline

    graph.run(until=accounted_for)
    delivered = [pdu_bytes(store.get_message(i)) for i in range(store.num_messages())]
    assert 0 < framer.dropped() == len(sent) - len(delivered)
    assert delivered == [datagram for datagram in sent if datagram in delivered]


def test_a_failing_block_stops_its_graph_with_the_cause():
    scenario, graph = marc.load_scenario("paper"), Graph()
    frames = marc.RandomFrames(scenario)
    graph.connect((frames, 0), FrameSink([streams.payload(scenario.build())], lambda batches: 1 / 0))
    graph.connect((frames, 1), blocks.null_sink(197))
    with pytest.raises(ZeroDivisionError):
        graph.run()


def test_a_failing_block_in_a_users_program_exits_non_zero():
    program = """
from gnuradio import blocks, gr, marc
class Broken(marc.Source):
    def process(self, *payloads): raise ValueError("the cause")
scenario, graph = marc.load_scenario("paper"), gr.top_block()
graph.connect(blocks.null_source(197), Broken(scenario), blocks.null_sink(800))
graph.run()
"""
    with running(sys.executable, "-c", program) as process:
        assert "the cause" in process.communicate(timeout=120)[0]
        assert process.returncode == 1


def test_a_scenario_may_change_while_running_only_if_frames_keep_their_size():
    relay = marc.Relay(marc.load_scenario())
    relay.set_scenario(marc.load_scenario(relay="dmf"))
    assert relay.scheme.settings.relay == "dmf"
    with pytest.raises(marc.InputError, match="restart"):
        relay.set_scenario(marc.load_scenario(pilots=9))


def frames_lost(scenario, ebn0, **network):
    graph, frames = Graph(), marc.RandomFrames(scenario, 64)
    destination, counters = wire_nodes(graph, scenario, frames, ebn0, **network), []
    for source in 0, 1:
        counters.append(marc.ErrorCounter(scenario))
        graph.connect((frames, source), (counters[-1], 0))
        graph.connect((destination, source), (counters[-1], 1))
    graph.run()
    return [counter.frame_errors for counter in counters]


def test_an_infinite_ebn0_loses_nothing_but_what_is_blocked():
    assert frames_lost(marc.load_scenario(), np.inf) == [0, 0]
    assert frames_lost(marc.load_scenario(relay="none"), np.inf, blocked=2) == [0, 64]


@pytest.mark.parametrize("setting", [{"ebn0_db": np.nan}, {"ebn0_db": -np.inf}, {"ebn0_db": "9"}, {"blocked": 3}])
def test_a_network_refuses_what_no_channel_has(setting):
    with pytest.raises(marc.InputError, match=next(iter(setting))):
        marc.FadingNetwork(marc.load_scenario(), **setting)


def test_the_deframer_counts_over_all_its_calls():
    scenario, graph = marc.load_scenario(), Graph()
    frames = append_crc(PacketFormat(scenario).pack([Packet()] * 60), 32)
    frames[0, ::3] ^= 1
    deframer, source = marc.Deframer(scenario), blocks.vector_source_b(frames.T.ravel(), True, 1021)
    graph.connect(source, blocks.head(1021, 6000), deframer, blocks.null_sink(1))  # more than a buffer holds
    graph.run()
    assert (deframer.decoded, deframer.failed) == (4000, 2000)
