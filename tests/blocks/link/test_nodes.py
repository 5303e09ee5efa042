import numpy as np
import pytest
from block_support import collect
from gnuradio import blocks, marc
from support import run_cycles

from gnuradio.marc.blocks.base import Graph
from gnuradio.marc.blocks.frames import streams


def replay(stream, value, frames):
    items = np.zeros((frames, stream.vlen), np.complex64)
    stream.write(value, items)
    return blocks.vector_source_c(items.ravel(), False, stream.vlen)


@pytest.mark.parametrize("name", ["paper", "default", "compound", "galois", "multirelay"])
@pytest.mark.parametrize("most_items", [7, 10_000])
def test_the_flowgraph_decides_as_the_batch_engine_does_on_the_same_samples(name, most_items, rng):
    scenario = marc.load_scenario(name, info_bits=128)
    scheme, graph, destination = scenario.build(), Graph(), marc.Destination(scenario)
    payloads, heard, expected = run_cycles(scheme, 4, 100, rng)
    for port, link in enumerate(scheme.links_into(scheme.network.destination)):
        graph.connect(replay(streams.received(scheme, scheme.links.index(link)), heard[link], 100), (destination, port))
    batches = collect(graph, scheme, destination)
    graph.run(most_items)
    assert (np.concatenate(batches, axis=2) == expected).all()
    assert (expected[:, : payloads.shape[1]] != payloads).any()


def test_a_scenario_may_change_while_running_only_if_frames_keep_their_size():
    relay = marc.Relay(marc.load_scenario())
    relay.set_scenario(marc.load_scenario(relay="dmf"))
    assert relay.scheme.settings.relay == "dmf"
    with pytest.raises(marc.InputError, match="restart"):
        relay.set_scenario(marc.load_scenario(pilots=9))
