"""What relays add to networks of any size, and the two-way relay."""

import itertools

import numpy as np
import pytest
from gnuradio import marc
from support import assert_delivered, run_cycles
from support import marc as command

from gnuradio.marc.channel.randomness import Draws
from gnuradio.marc.engines.batch import BatchEngine
from gnuradio.marc.engines.flowgraph import FlowgraphEngine
from gnuradio.marc.theory.outage import outages

SHORT = {"info_bits": 128}
OPTIONS = [
    ("ldpc", {}),
    ("ldpc", {"relay": "df", "relay_redundancy": False, "pilots": 0}),
    ("default", {}),
    ("default", {"relay": "dmf", "fading_blocks": 2}),
    ("default", {"relay": "soft"}),
    ("default", {"relay": "af", "network_coding": False}),
    ("default", {"relay": "selective", "code": "turbo:1,15/13"}),
    ("paper", {"relay_error": "genie"}),
]
NETWORKS = [
    {"sources": 1, "relays": 2},
    {"sources": 3, "relays": 2, "antennas": 2, "relay_antennas": 2},
    {"traffic": "two-way"},
    {"traffic": "two-way", "simultaneous": True, "relay_antennas": 2},
]


def legal(name, options, network):
    return not (network.get("simultaneous") and (options.get("relay") == "af" or "genie" in options.values()))


EVERY_PAIR = [(name, keys | own) for name, keys in OPTIONS for own in NETWORKS if legal(name, keys, own)]


def lost(scenario, snr_db, cycles):
    return (BatchEngine().run(scenario, snr_db, Draws(0, range(cycles))).wrong_bits > 0).mean()


@pytest.mark.parametrize(("name", "keys"), EVERY_PAIR, ids=str)
def test_every_code_and_strategy_gains_from_the_relays_of_every_network(name, keys):
    scenario = marc.load_scenario(name, **SHORT | keys)
    alone = scenario.derive(relay="none", simultaneous=False)
    snr_db = 16 if keys.get("antennas", 1) == 1 else 9
    assert lost(scenario, snr_db, 192) < 0.6 * lost(alone, snr_db, 192)
    assert lost(scenario, 60, 32) == 0


@pytest.mark.slow
@pytest.mark.parametrize(("name", "keys"), EVERY_PAIR, ids=str)
def test_the_flowgraph_decides_as_the_batch_engine_does(name, keys):
    scenario, draws = marc.load_scenario(name, **SHORT | keys), Draws(0, range(64))
    batch, flowgraph = (engine.run(scenario, -4, draws).wrong_bits for engine in (BatchEngine(), FlowgraphEngine()))
    assert batch.any()
    assert (batch == flowgraph).all()


@pytest.mark.parametrize(("sources", "relays"), [(1, 2), (2, 2), (4, 2), (3, 3), (8, 1)])
def test_as_many_links_may_vanish_as_there_are_relays(sources, relays, rng):
    """That is what a diversity of one more than the number of relays comes to."""
    scheme = marc.load_scenario("ldpc", sources=sources, relays=relays, fading="awgn", iterations=20, pilots=0).build()
    links = scheme.links_into(scheme.network.destination)
    patterns = list(itertools.combinations(range(len(links)), relays))
    present = np.array([[number not in gone for gone in patterns] for number in range(len(links))], np.float32)

    def erased(link, heard):
        own = present[links.index(link)] if link in links else np.float32(1)
        return heard._replace(samples=heard.samples * own, gains=heard.gains * own)

    payloads, _, decisions = run_cycles(scheme, 25, len(patterns), rng, erased)
    assert (decisions[:, : payloads.shape[1]] == payloads).all()


@pytest.mark.parametrize(
    ("keys", "slots"), [({"network_coding": False}, 4), ({}, 3), ({"simultaneous": True}, 2)], ids=str
)
def test_the_two_way_relay_needs_no_direct_link(keys, slots):
    blocked = {} if keys.get("simultaneous") else {"links.source1-source2.gain_db": "-.inf"}
    scenario = marc.load_scenario("two-way", fading="awgn", **keys | blocked)
    assert len(scenario.build().schedule) == slots
    assert lost(scenario, 8, 32) == 0


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "keys", "outage_db"),
    [("three-node", {}, 9.7), ("two-way", {}, 9.7), ("two-way", {"simultaneous": True}, 19), ("four-sources", {}, 5.3)],
    ids=str,
)
@pytest.mark.long
def test_ldpc_is_about_2_db_from_outage(name, keys, outage_db):
    scenario = marc.load_scenario(name, **keys)
    limit = outages(scenario, outage_db, 40_000)[0].individual
    value, low, high = marc.sweep(scenario, snr=outage_db + 2, cycles=8000, jobs=1)[0].rate("fer")
    assert low < limit
    assert high - low < 0.6 * value


@pytest.mark.parametrize("access", ["oma", "soma1", "soma2", "noma"])
def test_multirelay_takes_ldpc_and_real_pilots(access):
    scenario = marc.load_scenario("multirelay", code="nr-ldpc", info_bits=256, access=access, pilots=8)
    assert lost(scenario, 0, 64) > 0.1
    assert lost(scenario, 30, 64) == 0


@pytest.mark.slow
@pytest.mark.parametrize(("keys", "count"), [("sources=3", 3), ("sources=1", 1), ("traffic=two-way", 2)])
def test_each_source_sends_a_file(keys, count, tmp_path, rng):
    paths = [tmp_path / f"file{number}" for number in range(count)]
    for path in paths:
        path.write_bytes(rng.bytes(3000))
    command("send", *paths, "--set", keys, "--out", tmp_path / "out")
    assert_delivered(paths, tmp_path / "out")
    assert "for each" in command("send", *paths, paths[0], "--set", keys, "--out", tmp_path / "o", code=2).stderr
