import numpy as np
import pytest
from gnuradio import marc
from support import assert_within_0_4_db, run_cycles

ALGORITHM_2, DMF = {"algorithm": 2, "relay_error": "posterior"}, {"algorithm": 2, "relay": "dmf"}
SHORT_FRAMES = {"info_bits": 197, "crc_bits": 0}


def measure(name, ebn0, scheme=None, errors=1000, **keys):
    scenario = marc.load_scenario(name, **keys)
    options = {"importance": scenario.fading == "block", "errors": errors, "jobs": 1, "scheme": scheme}
    return marc.sweep(scenario, ebn0=ebn0, **options)[0]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("keys", "ebn0", "ber", "decades_per_db"),
    [
        ({"fading": "fast", "iterations": 1}, 6.5, 1e-3, 0.6),
        ({"fading": "fast"}, 2.1, 1e-3, 1.1),
        ({"fading": "fast"} | ALGORITHM_2, 0.1, 1e-3, 1.0),
        ({"fading": "fast"} | DMF, 3.9, 1e-3, 0.55),
        ({"fading_blocks": 4}, 5.2, 1e-3, 0.45),
        ({"fading_blocks": 4} | DMF, 8.3, 1e-4, 0.4),
        ({"fading_blocks": 4, "relay": "none"}, 13.9, 1e-3, 0.23),
        ({}, 18.2, 1e-4, 0.2),
        (ALGORITHM_2, 16.4, 1e-4, 0.2),
        (DMF, 16.3, 1e-4, 0.2),
        ({"relay": "none"}, 36.3, 1e-4, 0.1),
        ({"iterations": 1, "pilots": 1}, 22.0, 1e-4, 0.2),
        ({"iterations": 1, "pilots": 5} | DMF, 18.7, 1e-4, 0.2),
        ({"iterations": 1, "pilots": 5, "header_bits": 4}, 20.2, 1e-4, 0.2),
    ],
)
def test_the_papers_system_is_within_0_4_db_of_an_independent_simulation(keys, ebn0, ber, decades_per_db):
    errors = round(max(120 / decades_per_db**2, 600))  # what makes the interval narrow enough
    assert_within_0_4_db(measure("paper", ebn0, errors=errors, **keys), ber, decades_per_db)


@pytest.mark.slow
def test_a_blind_destination_loses_diversity_and_a_genie_keeps_it():
    for relay_error, diversity in ("blind", 1), ("genie", 2):
        low, high = (measure("paper", db, errors=400, iterations=1, relay_error=relay_error, **DMF) for db in (20, 30))
        assert np.log10(low.rate().value / high.rate().value) == pytest.approx(diversity, abs=0.2)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("relay", "blocks", "ebn0", "ber"),
    [("df", 1, 17.0, 1e-4), ("dmf", 1, 17.0, 1e-4), ("df", 4, 4.3, 1e-3), ("dmf", 4, 6.4, 1e-3)],
)
def test_the_refined_receiver_meets_its_targets(relay, blocks, ebn0, ber):
    assert measure("default", ebn0, errors=400, relay=relay, fading_blocks=blocks, **SHORT_FRAMES).rate().high < ber


@pytest.mark.slow
@pytest.mark.parametrize("position", [0.1, 0.9])
def test_the_refined_receiver_keeps_diversity_two(position):
    low, high = (
        measure("default", db, errors=400, relay_position=position, **SHORT_FRAMES).rate().value for db in (24, 34)
    )
    assert np.log10(low / high) == pytest.approx(2, abs=0.2)
    assert high < 1.5e-7


class RandomRelay(marc.Jncd):
    def relay(self, index, heard):
        sent, frame = super().relay(index, heard), self.frames[2]
        rng = np.random.default_rng(heard[0].samples[0].view(np.uint32))
        sent.symbols[frame.data_rows] = frame.map(rng.integers(0, 2, (frame.code_bits, len(heard[0].noise)), np.uint8))
        return sent


class RuinedHeader(marc.Jncd):
    def extract_header(self, relayed):
        return np.where(relayed.samples[-1].real > 0, 1e-5, 0.5).astype(np.float32)


def test_a_relay_that_sends_random_bits_costs_at_most_0_3_db(rng):
    """Both runs meet the same fades and noise, so their ratio is far steadier than either rate."""
    errors = []
    for scheme in RandomRelay, lambda scenario: scenario.replace(relay="none").build():
        payloads, _, decisions = run_cycles(
            scheme(marc.load_scenario(**SHORT_FRAMES)), 18, 8000, np.random.default_rng(1)
        )
        errors.append(np.count_nonzero(payloads != decisions))
    assert errors[0] < 10**0.03 * errors[1]


@pytest.mark.slow
def test_a_ruined_header_leaves_most_of_the_relays_gain():
    ruined = measure("default", 16, RuinedHeader, errors=200, header_bits=2, **SHORT_FRAMES)
    assert ruined.rate().high < measure("default", 16, errors=200, relay="none", **SHORT_FRAMES).rate().low / 10


@pytest.mark.parametrize("keys", [{}, {"relay": "dmf", "fading_blocks": 4}, {"header_bits": 3}])
def test_no_true_gain_pe_or_bit_reaches_a_node_of_the_default_scenario(keys, rng):
    """Nodes keep no state and are handed only receptions, so what those hold is all that they can know."""
    scheme = marc.load_scenario("default", **keys).build()
    _, heard, decisions = run_cycles(scheme, 12, 40, rng)
    assert all(reception.gains.size == reception.side.size == 0 for reception in heard.values())
    stranger = marc.load_scenario("default", **keys).build()
    assert (stranger.destination([heard[link] for link in scheme.links[2:]]) == decisions).all()


@pytest.mark.parametrize(
    "keys", [{"algorithm": 1}, {"code": "turbo-half:1,15/13"}, {"code": "133,171", "modulation": "64qam"}]
)
def test_other_codes_and_algorithms_bridge_a_blocked_link(keys, rng):
    scenario = marc.load_scenario(info_bits=200, fading="awgn", source2_gain_db="-.inf", **keys)
    payloads, _, decisions = run_cycles(scenario.build(), 20, 48, rng)
    assert (decisions[:, :168] == payloads).all()
