import numpy as np
import pytest
from gnuradio import marc
from radio_support import Network

from gnuradio.marc.radio.formats.air_format import air_format
from gnuradio.marc.radio.mac.node import Node


@pytest.fixture(params=["default", "wideband"])
def steady(request):
    """The scenario of each air profile, with no fading."""
    return marc.load_scenario(request.param, fading="awgn")


@pytest.mark.slow
@pytest.mark.parametrize("blocked", ["source1", "source2"])
@pytest.mark.parametrize("timing", ["follow", "shared"])
def test_the_relay_carries_a_source_whose_direct_link_is_blocked(steady, blocked, timing):
    network = Network(scenario=steady, timing=timing, shared_clock=timing == "shared", blocked=blocked)
    network.run(16)
    assert min(network.run(30)) >= 29
    assert network.destination.counts[f"{blocked} detected"] == 0


def test_a_relay_that_hears_one_source_forwards_it_and_says_so(steady):
    network = Network(scenario=steady, blocked="source1")
    del network.nodes[1]
    assert network.run(30)[0] > 15
    assert {(cycle.includes(0), cycle.includes(1)) for cycle in network.cycles} == {(True, False)}


@pytest.mark.slow
def test_a_burst_too_weak_to_detect_is_demodulated_where_it_is_due(steady):
    network = Network(2, scenario=steady.derive(fading="block"))
    network.run(150)
    weak = [burst for cycle in network.cycles for burst in cycle.bursts.values() if not burst.report.detected]
    weak = [burst for burst in weak if burst.header.turn == 0]
    assert len(weak) > 20
    for burst in weak:
        sent = network.phy.scheme.source(0, network.payload(0, burst.header.cycle)).symbols
        assert np.vdot(sent, burst.frames).real > 0.3 * sent.size


@pytest.mark.slow
@pytest.mark.parametrize(("node", "seed"), [(0, 0), (0, 1), (0, 2), (0, 3), (1, 0), (2, 0)])
def test_any_node_may_start_late_and_restart(steady, node, seed):
    network = Network(scenario=steady, seed=seed)
    network.run(1)
    for run in 100, 200:
        network.air.switch_off(node)
        network.run(12)
        network.nodes[node] = network.node(node, run)
        network.air.switch_on(node)
        network.run(30)
        for good in network.good:
            good.clear()
        assert min(network.run(10)) >= 9
        assert all(cycle.includes(0) and cycle.includes(1) for cycle in network.cycles[-9:])


@pytest.mark.slow
def test_source_2_keeps_its_slots_for_ten_seconds_after_source_1_falls_silent():
    network = Network()
    network.run(30)
    network.air.switch_off(0)
    network.run(340)
    last, period = max(network.good[0]), network.phy.period
    assert (max(network.good[1]) - last) * period == pytest.approx(10e6, abs=2 * period)
    # It has planned four cycles ahead, and notices after six. From then on it leaves every sixth slot free.
    held = range(last + 12, max(network.good[1]) + 1)
    assert network.good[1] & set(held) == {cycle for cycle in held if cycle % 6}
    assert network.run(10) == [0, 0]


@pytest.mark.parametrize(("destinations_delay", "cycles"), [(40, 70), (4, 110)])
def test_a_slow_relay_is_waited_for_once_it_is_heard_or_expected(destinations_delay, cycles):
    network = Network(timing="shared", shared_clock=True, blocked="source1")
    network.nodes[2] = Node(network.phy, 2, timing="shared", delay=40)
    network.nodes[3] = network.node(3, delay=destinations_delay)
    assert min(network.run(cycles)) > 24
    assert len({cycle.number for cycle in network.cycles}) == len(network.cycles)


@pytest.mark.slow
def test_overflows_and_late_bursts_cost_only_their_own_cycles(steady):
    network = Network(scenario=steady, overflows_per_second=1, late_share=0.03)
    network.run(16)
    assert min(network.run(120)) > 100
    assert sum(count for name, count in network.destination.counts.items() if "missing" in name) > 5


def test_the_nodes_keep_the_slots_that_their_scheme_states():
    @marc.register("swapped")
    class Swapped(marc.Jncd):
        @property
        def schedule(self):
            first, second, relay = super().schedule
            return [second, first, relay]

    network = Network(scenario=marc.load_scenario(scheme="swapped", fading="awgn"))
    network.run(16)
    assert min(network.run(10)) >= 9
    times = {node: burst.time for node, burst in network.cycles[-1].bursts.items()}
    assert times[0] - times[1] == pytest.approx(network.phy.period / 3, abs=5)


def test_a_users_relay_runs_on_the_air():
    @marc.register("only-source-2")
    class OnlySource2(marc.RelayStrategy):
        def forward(self, sources):
            included = np.outer([0, 1], np.ones_like(sources[0].snr)) > 0
            return [source.decode().bits for source in sources], marc.RelayReport(0.0 * included, included)

    network = Network(scenario=marc.load_scenario(relay="only-source-2", fading="awgn"), blocked="source2")
    network.run(16)
    assert min(network.run(10)) >= 9
    assert {(cycle.includes(0), cycle.includes(1)) for cycle in network.cycles[-9:]} == {(False, True)}
    counts = network.nodes[2].counts
    assert counts["source1 left out"] >= counts["sent"] > 0 == counts["source2 left out"]


@pytest.mark.parametrize(("sent", "expected"), [("wideband", "default"), ("default", "wideband")])
@pytest.mark.parametrize("node", [1, 2])
def test_a_node_names_the_scenario_of_bursts_on_another_waveform(sent, expected, node):
    network, other = (Network(scenario=marc.load_scenario(name, fading="awgn")) for name in (sent, expected))
    network.nodes[node] = other.nodes[node]
    network.run(10)
    assert f"use the senders' --scenario {sent}" in network.nodes[node].mismatch
    assert "the bursts of source " in network.nodes[node].mismatch
    assert not network.nodes[node].counts["sent"]


@pytest.mark.parametrize("name", ["paper", "default"])
def test_other_scenarios_go_on_ofdm_and_meet_several_fades_in_a_frame(name):
    scenario = marc.load_scenario(name, waveform="ofdm", fading_blocks=4)
    network = Network(scenario=scenario, multipath="tdl-c", delay_spread_seconds=300e-9, sample_rate=5e6)
    assert network.phy.profile == 0
    assert network.phy.digest != air_format(scenario.derive(waveform="single-carrier")).digest
    network.run(16)
    assert min(network.run(10)) >= 9


def test_a_radio_that_is_switched_on_hears_the_bursts_that_were_already_queued():
    network = Network()
    network.run(16)
    network.air.switch_on(3)
    network.destination.restart()
    before = network.destination.counts["source1 detected"]
    network.run(3)
    assert network.destination.counts["source1 detected"] >= before + 2


@pytest.mark.parametrize("takes", [False, True])
def test_a_strategy_may_ask_for_the_bursts_that_no_code_could_decode(takes):
    @marc.register("always")
    class Always(marc.RelayStrategy):
        takes_weak_bursts = takes

        def forward(self, sources):
            decisions = [source.demodulate() for source in sources]
            return [own.bits for own in decisions], marc.RelayReport([own.error_probability for own in decisions])

    # At 3 dB capacity is 1.6 bits a symbol, and the frames have 2.
    network = Network(scenario=marc.load_scenario(relay="always", fading="awgn", source_relay_gain_db=-22))
    network.run(30)
    counts = network.nodes[2].counts
    assert (counts["sent"] > 15, counts["too weak"] > 15) == (takes, not takes)
