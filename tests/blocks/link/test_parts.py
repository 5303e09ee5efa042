import numpy as np
import pytest
from block_support import collect, wire_nodes
from gnuradio import marc

from gnuradio.marc.blocks.base import Graph

NAMES = "source1", "source2", "relay"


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
