import math

import numpy as np
import pytest
from gnuradio import marc
from scipy import special, stats

from gnuradio.marc.modem.capacity import constellation_capacity
from gnuradio.marc.modem.constellation import CONSTELLATIONS
from gnuradio.marc.theory.outage import outage, outages


@pytest.mark.parametrize(("snr_db", "antennas"), [(5, 1), (40, 1), (5, 3)])
def test_outage_reduces_to_the_closed_form_for_one_link(snr_db, antennas):
    scenario = marc.load_scenario("multirelay", sources=1, relays=0, antennas=antennas)
    expected = stats.gamma.cdf((2 ** (2 / 3) - 1) / 10 ** (snr_db / 10), antennas)
    assert outage(scenario, snr_db).individual == pytest.approx(expected, rel=0.03 * antennas)


@pytest.mark.parametrize("into_relay_db", [math.inf, 0])
@pytest.mark.parametrize(("tail", "symbols"), [(True, 51), (False, 48)])
def test_two_source_outage_equals_its_inequalities(into_relay_db, tail, symbols, rng):
    """32 bits take 48 symbols, and the tail that the simulation sends takes 3 more."""
    means = 10 ** (np.array([0, 0, 4.4, min(into_relay_db, 99), min(into_relay_db, 99)]) / 10)
    c1, c2, cr, h1, h2 = np.log2(1 + 2 * means[:, None] * rng.exponential(size=(5, 1_000_000))) / (32 / symbols)
    both = (c1 + cr < 1) | (c2 + cr < 1) | (c1 + c2 + cr < 2)
    expected = np.where((h1 > 1) & (h2 > 1), both, (c1 + cr * (h1 > 1) < 1) | (c2 + cr * (h2 > 1) < 1)).mean()
    scenario = marc.load_scenario("galois", relay_destination_gain_db=4.4, source_relay_gain_db=into_relay_db)
    assert outage(scenario, 10 * np.log10(2), tail=tail).any_source == pytest.approx(expected, rel=0.04)


SEPARATE = {"code": "nr-ldpc", "network_coding": False, "source_relay_gain_db": 3, "relay_destination_gain_db": 6}
INTO, OUT = 10**0.3, 10**0.6


def test_af_has_the_high_snr_form_of_laneman_tse_and_wornell():
    """Their equation 14, at two bits a symbol."""
    expected = (INTO + OUT) / (2 * INTO * OUT) * (3 / 1e4) ** 2
    assert outage(marc.load_scenario("ldpc", relay="af", **SEPARATE), 40).individual == pytest.approx(
        expected, rel=0.04
    )


@pytest.mark.parametrize("snr_db", [5, 15, 35])
def test_selective_has_the_closed_form_of_a_relay_that_repeats_or_stays_silent(snr_db):
    needed = 3 / 10 ** (snr_db / 10)
    relay_fails, direct_fails = -math.expm1(-needed / INTO), -math.expm1(-needed)
    both_fail = (math.expm1(-needed) - OUT * math.expm1(-needed / OUT)) / (OUT - 1)
    expected = relay_fails * direct_fails + (1 - relay_fails) * both_fail
    assert outage(marc.load_scenario("ldpc", **SEPARATE), snr_db).individual == pytest.approx(expected, rel=0.04)


def test_the_cut_set_bound_equals_its_inequalities(rng):
    d1, d2, r1, r2, rd = 5 * np.array([1, 1, INTO, INTO, OUT])[:, None] * rng.exponential(size=(5, 1_000_000))
    c1, c2, cr, b1, b2 = np.log2(1 + np.array([d1, d2, rd, d1 + r1, d2 + r2])) / 2
    first, second = np.minimum(b1, c1 + cr) < 1, np.minimum(b2, c2 + cr) < 1
    _, found = outages(marc.load_scenario("ldpc", **SEPARATE | {"network_coding": True}), 10 * np.log10(5))
    assert found.individual == pytest.approx(first.mean(), rel=0.03)
    assert found.any_source == pytest.approx((first | second | (c1 + c2 + cr < 2)).mean(), rel=0.03)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "keys"),
    [
        *(("ldpc", {"relay": relay}) for relay in ("selective", "dmf", "soft", "none")),
        *(("ldpc", {"relay": relay, "network_coding": False}) for relay in ("selective", "dmf", "soft", "af")),
        *(("multirelay", {"access": access}) for access in ("noma", "soma1", "oma")),
    ],
    ids=str,
)
def test_no_relay_beats_the_cut_set_bound_and_no_code_beats_outage(name, keys):
    scenario = marc.load_scenario(name, **keys)
    own, least = (found.individual for found in outages(scenario, 5, draws=20_000))
    assert 0 < least <= own * (1 + 1e-9)
    assert own < marc.sweep(scenario, snr=5, cycles=300, jobs=1)[0].rate("fer").high


@pytest.mark.parametrize("network_coding", [True, False])
@pytest.mark.parametrize("relay", ["dmf", "soft"])
def test_a_relay_that_hears_badly_passes_on_no_more_than_was_heard(relay, network_coding):
    scenario = marc.load_scenario("ldpc", relay=relay, network_coding=network_coding, relay_position=0.9)
    own, least = outages(scenario, 10, 20_000, inputs="constellation")
    assert least.individual <= own.individual * (1 + 1e-9)


def test_an_uncoded_constellation_has_no_outage():
    with pytest.raises(marc.InputError, match="a rate of 1"):
        outage(marc.load_scenario(code="none"), 20, inputs="constellation")


@pytest.mark.parametrize(
    ("modulation", "bits", "snr_db"), [("bpsk", 0.5, -2.82), ("qpsk", 1, 0.19), ("16qam", 2, 5.12)]
)
def test_a_constellation_has_its_known_capacity_at_half_rate(modulation, bits, snr_db):
    assert constellation_capacity(CONSTELLATIONS[modulation], np.array(10 ** (snr_db / 10))) == pytest.approx(
        bits, rel=2e-3
    )


def test_the_outage_of_eight_antennas_is_the_gamma_law():
    scenario = marc.load_scenario("multirelay", sources=1, relays=0, antennas=8)
    threshold = 2 ** (256 / 384) - 1
    assert outage(scenario, 10, 20_000).individual == pytest.approx(special.gammainc(8, threshold / 10), rel=0.1, abs=0)


@pytest.mark.parametrize("relay", ["df", "dmf"])
def test_a_key_that_has_no_effect_leaves_outage_alone(relay):
    paper = marc.load_scenario("paper", sources=1, relay=relay, algorithm=2)
    assert outage(paper.derive(network_coding=False), 5, 2000) == outage(paper, 5, 2000)
