import pytest
from gnuradio import marc
from support import assert_within_0_4_db


@pytest.mark.slow
@pytest.mark.parametrize("metric", ["cmrc", "optimal"])
@pytest.mark.parametrize(("ebn0", "ber"), [(10, 2.3e-3), (15, 2.3e-4)])
def test_compound_matches_an_independent_simulation(metric, ebn0, ber):
    scenario = marc.load_scenario("compound", info_bits=128, metric=metric)
    assert_within_0_4_db(marc.sweep(scenario, ebn0=ebn0, errors=2000, importance=True, jobs=1)[0], ber, 0.2)
