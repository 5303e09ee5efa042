import numpy as np
import pytest
from gnuradio import marc

from gnuradio.marc.coding.codes import parse_code


@pytest.mark.parametrize(
    ("rate", "rows"),
    [("2/3", ["11", "10"]), ("3/4", ["110", "101"]), ("5/6", ["11010", "10101"]), ("7/8", ["1111010", "1000101"])],
)
def test_the_patterns_of_the_64_state_code_are_the_published_ones(rate, rows):
    """Yasuda, Kashiki and Hirata, IEEE Transactions on Communications 32(3), 1984."""
    assert [
        "".join(str(int(sent)) for sent in row) for row in zip(*parse_code("133,171", rate).pattern, strict=True)
    ] == rows


@pytest.mark.parametrize("rate", ["2/3", "3/4"])
def test_decoding_is_the_mother_codes_with_the_unsent_bits_erased(rate, rng):
    is_sent, llrs = np.resize(parse_code("5,7", rate).pattern, 104), rng.normal(size=104)
    bits = rng.integers(0, 2, 50)
    assert np.array_equal(marc.encode("5,7", bits, code_rate=rate), marc.encode("5,7", bits)[is_sent])
    (info, code), whole = marc.decode("5,7", llrs[is_sent], code_rate=rate), marc.decode("5,7", llrs * is_sent)
    np.testing.assert_allclose([*info, *code], [*whole[0], *whole[1][is_sent]], atol=1e-3)


@pytest.mark.parametrize("code", ["1,15/13", "turbo:1,15/13", "nr-ldpc"])
def test_a_higher_rate_costs_errors_and_gains_throughput(code):
    scenarios = [
        marc.load_scenario("paper", code=code, code_rate=rate, relay="none", fading="awgn") for rate in ("1/2", "3/4")
    ]
    low, high = (marc.sweep(scenario, snr=9.5, cycles=300, jobs=1)[0] for scenario in scenarios)
    assert low.rate("fer").high < high.rate("fer").low
    assert high.task.throughput / low.task.throughput == pytest.approx(1.5, rel=0.03)
    assert high.task.ebn0_db == pytest.approx(9.5 - 10 * np.log10(3))


@pytest.mark.parametrize("typed", ["3/4", "6/8", " 3 / 4", 0.75, "0.75"])
def test_a_rate_is_kept_as_a_reduced_fraction_and_reads_as_a_number(typed):
    scenario = marc.load_scenario(code_rate=typed)
    assert (scenario.as_dict()["code_rate"], scenario.code_rate) == ("3/4", 0.75)
    assert (marc.load_scenario().as_dict()["code_rate"], marc.load_scenario().code_rate) == (None, 0.5)


@pytest.mark.parametrize(
    ("name", "keys"),
    [
        *(
            ("default", {"code_rate": rate})
            for rate in ("0.6667", "1/0", "4/3", "1/3", "1", "11/12", "fast", True, "1e999")
        ),
        ("default", {"code": "none", "code_rate": "1/2"}),
        ("compound", {"code_rate": "2/3"}),
        ("multirelay", {"code_rate": "2/3"}),
    ],
)
def test_a_rate_that_cannot_be_had_is_refused_by_name(name, keys):
    with pytest.raises(marc.InputError, match="code_rate"):
        marc.load_scenario(name, **keys)
