import math

import pytest
from gnuradio import marc

from gnuradio.marc.theory.bound import compound_bound, compound_spectrum, pairwise_error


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


def test_the_bound_counts_each_of_the_relays_three_links():
    """Two hops are as one link whose inverse SNRs add: 1/3 + 1/3 + 1/3 = 1/1."""
    three_links, one_link = (
        compound_bound(marc.load_scenario("compound", source_relay_gain_db=into, relay_destination_gain_db=out), 15)
        for into, out in ((10 * math.log10(3),) * 2, (math.inf, 0))
    )
    assert three_links.exact == pytest.approx(one_link.exact)
