import numpy as np
import pytest
from block_support import count_errors, tag, tags_in, wire_nodes, wire_parts
from gnuradio import blocks, gr, marc

from gnuradio.marc.blocks.base import Graph
from gnuradio.marc.blocks.frames.tags import Tag, by_source, for_output
from gnuradio.marc.coding.crc import crc_passes

FRAMES = 700  # several of a decoder's batches


def wire_any_scheme(graph, scenario, feeds, ebn0):
    scheme, network, destination = scenario.build(), marc.FadingNetwork(scenario, ebn0), marc.Destination(scenario)
    for source in range(scheme.sources):
        graph.connect((feeds, source), marc.Source(scenario, source + 1), (network, source))
    for node, receiver in enumerate([*(marc.Relay(scenario, n + 1) for n in range(scheme.relays)), destination]):
        for port, link in enumerate(scheme.links_into(scheme.sources + node)):
            graph.connect((network, scheme.links.index(link)), (receiver, port))
        if receiver is not destination:
            graph.connect(receiver, (network, scheme.sources + node))
    return destination


def tagged_feeds(scenario):
    """Source s has tags on its frames s and 600 + s."""
    sizes = marc.item_lengths(scenario, "payload")
    feeds = gr.hier_block2("feeds", gr.io_signature(0, 0, 0), gr.io_signature(len(sizes), len(sizes), sizes[0]))
    for source, size in enumerate(sizes):
        tags = [tag(frame + source, "mark", source) for frame in (0, 600)]
        feeds.connect(blocks.vector_source_b([0] * size * FRAMES, False, size, tags), (feeds, source))
    return feeds


def decided(graph, scenario, decoder):
    sinks = [blocks.vector_sink_b(size) for size in marc.item_lengths(scenario, "decisions")]
    for source, sink in enumerate(sinks):
        graph.connect((decoder, source), sink)
    graph.run()
    return sinks


@pytest.mark.parametrize(
    ("name", "wire"),
    [*((name, wire_any_scheme) for name in ("paper", "compound", "galois", "multirelay")), ("paper", wire_parts)],
)
def test_a_tag_comes_out_once_on_its_own_source_and_frame(name, wire):
    scenario, graph = marc.load_scenario(name, info_bits=128), Graph()
    sinks = decided(graph, scenario, wire(graph, scenario, tagged_feeds(scenario), 30))
    for source, sink in enumerate(sinks):
        assert tags_in(sink, "mark") == [(source, source), (600 + source, source)]
        assert {str(tag.key) for tag in sink.tags()} <= {"mark", "cycle", "snr_db", "crc_ok"}


def test_a_source_with_no_direct_link_gets_its_tags_through_the_relay():
    scheme = marc.load_scenario("paper").build()
    scheme.links = [link for link in scheme.links if (link.transmitters, link.receiver) != ((0,), 3)]
    marks = [[Tag(5, tag(0, "mark").key, tag(0, "mark", source).value)] for source in (0, 1)]
    relayed = list(for_output(scheme, (2,), by_source(scheme, [(0,), (1,)], marks)))
    arrived = by_source(scheme, [(1,), (2,)], [marks[1], relayed])
    assert [(source, own.offset, str(own.value)) for source, own in arrived] == [(1, 5, "1"), (0, 5, "0")]


def test_the_error_counter_passes_a_tag_on_once():
    scenario, graph, rates = marc.load_scenario("paper"), Graph(), blocks.vector_sink_f()
    feeds = tagged_feeds(scenario)
    graph.connect(count_errors(graph, scenario, feeds, wire_nodes(graph, scenario, feeds))[1], rates)
    graph.run()
    assert tags_in(rates, "mark") == [(1, 1), (601, 1)]


@pytest.mark.parametrize(("wire", "pilots"), [(wire_nodes, 0), (wire_nodes, 16), (wire_parts, 16)])
def test_decisions_carry_their_cycle_crc_and_snr(wire, pilots):
    scenario = marc.load_scenario(
        "paper", crc_bits=16, pilots=pilots, fading="awgn", relay="dmf", algorithm=2, source2_gain_db=6
    )
    graph, ebn0 = Graph(), -3 if not pilots else 0
    sinks = decided(graph, scenario, wire(graph, scenario, marc.RandomFrames(scenario, FRAMES), ebn0))
    passed = crc_passes(np.array(sinks[0].data(), np.uint8).reshape(FRAMES, -1).T, 16)
    assert 0 < passed.sum() < FRAMES
    assert tags_in(sinks[0], "crc_ok") == list(enumerate(passed))
    assert tags_in(sinks[1], "cycle") == [(frame, frame) for frame in range(FRAMES)]
    for sink, gain_db in zip(sinks, (0, 6), strict=True):
        snrs = [snr for _, snr in tags_in(sink, "snr_db")]
        assert np.median(snrs) == pytest.approx(scenario.snr_db(ebn0) + gain_db, abs=0.2)
