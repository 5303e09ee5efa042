"""Duty cycles in the formats with fixed slots."""

import pytest
from gnuradio import marc
from radio_support import Network

from gnuradio.marc.radio.measuring.meter import Meter


@pytest.mark.parametrize(("name", "blocked"), [("default", "source2"), ("three-node", "none")])
def test_nodes_keep_to_their_duty_cycle_and_their_silence_is_no_loss(name, blocked):
    network = Network(scenario=marc.load_scenario(name, fading="awgn"), blocked=blocked)
    phy, shares, delivered = network.phy, {0: 0.12, len(network.nodes) - 2: 0.25}, []
    shares |= {1: 0.12} if name == "default" else {}
    network.deliver = lambda cycles, decisions: delivered.append((cycles, decisions))
    for number in network.nodes:
        network.restart(number, 20 + number, duty_cycle=shares.get(number, 1))
    network.run(60)
    for number, share in shares.items():
        assert share / 4 < network.air.sent[number] / network.air.now <= share
    meter = Meter(phy, phy.network.sources, 1e6)
    rows = [
        row for cycles, decisions in delivered for row in meter.measure(cycles, decisions, decisions)
    ] + meter.flush()
    for source in phy.network.sources:
        own = [row for row in rows if row.source == source + 1 and row.frames]
        assert len(own) >= 8 and not any(row.failed for row in own)


def test_a_duty_cycle_that_leaves_no_room_for_the_beacon_is_refused():
    network = Network(scenario=marc.load_scenario("three-node"))
    with pytest.raises(marc.InputError, match=r"duty_cycle: 0\.01 is not allowed; allowed for this node: 0\.1"):
        network.node(2, duty_cycle=0.01)
