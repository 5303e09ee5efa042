import math

import numpy as np
import pytest
from gnuradio import marc
from scipy import stats

from gnuradio.marc.theory.bound import compound_bound, compound_spectrum, pairwise_error
from gnuradio.marc.theory.exit import PRIOR_INFORMATION, ExitAnalysis
from gnuradio.marc.theory.outage import outage


def test_the_extended_spectrum_gives_the_papers_table():
    table = (
        [((0, w), (0, 7, 7)) for w in (1, 3)]
        + [((w, 0), (7, 0, 7)) for w in (1, 3)]
        + [((w, w), (7, 7, 0)) for w in (1, 3)]
    )
    assert compound_spectrum("23,35", 1) == dict.fromkeys(table, 1)


@pytest.mark.parametrize("snr", [0.5, 30, 1e4])
def test_pairwise_errors_hold_at_equal_snrs(snr):
    mu = math.sqrt(snr / (1 + snr))
    assert pairwise_error([snr, snr]) == pytest.approx(((1 - mu) / 2) ** 2 * (2 + mu), rel=1e-6)


def test_the_bound_meets_its_high_snr_form_and_favours_the_stronger_source():
    exact, high_snr = compound_bound(marc.load_scenario("compound", source2_gain_db=9), 40)
    assert exact == pytest.approx(high_snr, rel=1e-3)
    assert exact[1] < exact[0]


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


def test_the_bound_counts_each_of_the_relays_three_links():
    """Two hops are as one link whose inverse SNRs add: 1/3 + 1/3 + 1/3 = 1/1."""
    three_links, one_link = (
        compound_bound(marc.load_scenario("compound", source_relay_gain_db=into, relay_destination_gain_db=out), 15)
        for into, out in ((10 * math.log10(3),) * 2, (math.inf, 0))
    )
    assert three_links.exact == pytest.approx(one_link.exact)


def test_the_area_over_a_codes_exit_chart_is_its_rate():
    """Exact for erasures, and within a few hundredths for Gaussian priors."""
    chart = ExitAnalysis(marc.load_scenario("galois", info_bits=600), 0, 16).code_chart()
    assert 1 - np.mean(np.interp(np.linspace(0, 1, 500), PRIOR_INFORMATION, chart.extrinsic)) == pytest.approx(
        1 / 3, abs=0.03
    )


def test_the_ranking_finds_the_papers_coefficients():
    ranking = ExitAnalysis(marc.load_scenario("galois"), 6, 2048).ranking()
    by_pair = {candidate.coefficients: candidate for candidate in ranking}
    assert by_pair[1, 1].start == max(candidate.start for candidate in ranking)
    assert by_pair[1, 1].end == pytest.approx(min(candidate.end for candidate in ranking), abs=1e-4)
    assert by_pair[6, 6].failure < by_pair[1, 1].failure
