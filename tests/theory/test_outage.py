import math

import numpy as np
import pytest
from gnuradio import marc
from scipy import stats

from gnuradio.marc.theory.outage import outage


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
