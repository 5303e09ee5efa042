import numpy as np
import pytest
from scipy import stats
from support import ROOT, marc, marc_json

from gnuradio.marc.study.counts import Rate
from gnuradio.marc.study.curves import Curve

LEVELS = [0, 5, 10, 15, 20]
TRUTH = 0.1 * 10 ** (-0.2 * np.array(LEVELS))


def curve_of(errors, trials):
    rates = [
        Rate(k / n, stats.gamma.ppf(0.025, k) / n if k else 0, stats.gamma.ppf(0.975, k + 1) / n)
        for k, n in zip(errors, trials, strict=True)
    ]
    return Curve("", None, None, LEVELS, LEVELS, rates)


def test_crossings_and_slopes_of_a_straight_line():
    curve = Curve("", None, None, LEVELS, LEVELS, [Rate(rate, rate / 10**0.1, rate * 10**0.1) for rate in TRUTH])
    assert curve.crossing(1e-3 / 10**0.5) == pytest.approx((12.5, 12, 13))
    assert curve.diversity().value == pytest.approx(2)
    assert curve.crossing(1e-9) is None


def test_a_point_with_two_errors_gives_no_slope_and_no_crossing():
    trials = np.round(1000 / TRUTH)
    curve = curve_of([1000, 1000, 1000, 1000, 2], trials)
    assert curve.diversity().value == pytest.approx(2, abs=0.01)
    assert curve.crossing(1e-5) is None
    assert curve_of([1000, 2, 2, 0, 0], trials).diversity() is None


@pytest.mark.parametrize("same_fades", [False, True])
def test_the_intervals_of_slopes_and_crossings_cover_the_truth(same_fades, rng):
    trials, held = np.minimum(np.round(60 / TRUTH), 2e6).astype(int), []
    for _ in range(100):
        if same_fades:  # a cycle that fails at one SNR fails at all lower ones
            cells = rng.poisson(np.outer(-np.diff(TRUTH, append=0), np.diff(trials, prepend=0)))
            errors = [cells[point:, : point + 1].sum() for point in range(len(LEVELS))]
        else:
            errors = rng.binomial(trials, TRUTH)
        curve = curve_of(errors, trials)
        slope, crossing = curve.diversity(), curve.crossing(1e-3 / 10**0.5)
        held.append([slope.low < 2 < slope.high < slope.low + 1.2, crossing.low < 12.5 < crossing.high < 14.5])
    assert (np.mean(held, axis=0) >= 0.9).all()


def test_the_table_gives_each_figure_its_margin(tmp_path):
    marc("ber", "paper", "--ebn0", "5,10,15", "--errors", 100, "--results", tmp_path / "r.csv")
    (row,) = marc_json("plot", tmp_path / "r.csv", "--target", "1e-3")
    assert row["ebn0_db_low"][0] < row["ebn0_db"][0] < row["ebn0_db_high"][0]
    assert row["diversity_low"] < row["diversity"] < row["diversity_high"]
    assert marc("plot", tmp_path / "r.csv", "--target", "1e-3").stdout.count("+-") == 2
    assert marc_json("plot", ROOT / "tests/data/results-v1.csv")[0]["diversity"] is None
