import itertools

from gnuradio.marc.coding.interleaver import Interleaver


def test_spread_interleavers_keep_neighbours_apart():
    order = Interleaver.spread("test", 102, 3).order
    assert sorted(order) == list(range(102))
    assert all(abs(order[i] - order[i + gap]) >= 3 for i, gap in itertools.product(range(95), (1, 2)))
