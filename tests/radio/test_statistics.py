import numpy as np
import pytest

from gnuradio.marc.radio.statistics import quick_median, ranked, sizes_of


@pytest.mark.parametrize("length", [1, 2, 17, 1000])
def test_a_ranked_value_is_the_one_that_sorting_gives(length, rng):
    rows = np.float32(10.0 ** rng.integers(-30, 30, (20, 1)) * rng.exponential(size=(20, length)))
    rows[::2] = np.round(rng.exponential(size=(10, length)))  # with ties, and zeros
    rows[3, 0] = np.inf
    for rank in {0, length // 3, length - 1}:
        assert np.array_equal(ranked(rows, rank), np.sort(rows)[:, rank])
    assert quick_median(rows[1]) == np.sort(rows[1])[length // 2]


@pytest.mark.parametrize("level", [1e-30, 1, 1e30])
def test_magnitudes_are_right_where_their_squares_leave_single_precision(level, rng):
    values = np.complex64(level * rng.normal(size=(7, 66)).view(complex))
    assert sizes_of(values.T) == pytest.approx(abs(values.T.astype(complex)), rel=1e-6, abs=0)
