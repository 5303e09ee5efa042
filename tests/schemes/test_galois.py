import pytest
from gnuradio import marc
from support import assert_within_0_4_db


@pytest.mark.slow
@pytest.mark.parametrize(
    ("gain", "snr", "best", "xor"), [(0, 8, 1.2e-2, 1.7e-2), (4.4, 6, 1.1e-2, 1.5e-2), (10, 3, 1.3e-2, 1.5e-2)]
)
def test_galois_matches_an_independent_simulation(gain, snr, best, xor):
    scenario, grid = marc.load_scenario("galois", relay_destination_gain_db=gain), {"coefficients": [(6, 6), (1, 1)]}
    for point, per in zip(
        marc.sweep(scenario, snr=snr, grid=grid, errors=1500, importance=True, jobs=1), (best, xor), strict=True
    ):
        assert_within_0_4_db(point, per, 0.2, "per")


@pytest.mark.slow
def test_a_galois_relay_that_drops_failed_sources_restores_diversity():
    scenario = marc.load_scenario("galois", info_bits=48, crc_bits=16, source_relay_gain_db=0)
    dropping, trusting = marc.sweep(
        scenario, snr=22, grid={"drop_failed": [True, False]}, errors=200, importance=True, jobs=1
    )
    assert dropping.rate("per").high < trusting.rate("per").low / 3


def test_code_rate_punctures_both_sources(caplog):
    scenario = marc.load_scenario("galois", code="5,7", source2_code="5,7,7", code_rate="1/2")
    assert [code.rate for code in scenario.codes] == [0.5, 0.5]
    assert "no effect" not in caplog.text
