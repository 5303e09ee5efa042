import numpy as np
import pytest
from block_support import count_errors, wire_nodes
from gnuradio import marc

from gnuradio.marc.blocks.base import Graph


def frames_lost(scenario, ebn0, **network):
    graph, frames = Graph(), marc.RandomFrames(scenario, 64)
    counters = count_errors(graph, scenario, frames, wire_nodes(graph, scenario, frames, ebn0, **network))
    graph.run()
    return [counter.frame_errors for counter in counters]


def test_an_infinite_ebn0_loses_nothing_but_what_is_blocked():
    assert frames_lost(marc.load_scenario(), np.inf) == [0, 0]
    assert frames_lost(marc.load_scenario(relay="none"), np.inf, blocked=2) == [0, 64]


@pytest.mark.parametrize("setting", [{"ebn0_db": np.nan}, {"ebn0_db": -np.inf}, {"ebn0_db": "9"}, {"blocked": 3}])
def test_a_network_refuses_what_no_channel_has(setting):
    with pytest.raises(marc.InputError, match=next(iter(setting))):
        marc.FadingNetwork(marc.load_scenario(), **setting)
