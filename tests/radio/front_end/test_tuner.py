import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gnuradio.marc.radio.front_end.clipping import is_clipped
from gnuradio.marc.radio.front_end.tuner import Band, Tuner


@given(st.floats(0.5e6, 3.2e6), st.floats(-0.1, 0.1), st.lists(st.integers(1, 3000), min_size=3, max_size=8))
def test_a_tone_comes_out_at_its_place_however_the_samples_are_cut(rate, offset_share, sizes):
    offset, tuner, first, parts = offset_share * rate, Tuner(Band(rate, 250e3, offset_share * rate)), 0, []
    for size in [*sizes, 1000]:
        tone = np.exp(2j * np.pi * (offset + 40e3) / rate * np.arange(first, first + size)).astype(np.complex64)
        time, samples = tuner(10**15 + first, tone)
        assert time == sum(map(len, parts))
        first, parts = first + size, [*parts, samples]
    out = np.concatenate(parts)
    assert np.abs(out - np.exp(2j * np.pi * 0.04 * np.arange(len(out))))[20:].max() < 0.01


def test_lost_samples_move_the_time_on():
    tuner, silence = Tuner(Band(2.4e6, 250e3)), np.zeros(2400, np.complex64)
    assert [tuner(time, silence)[0] for time in (7, 7 + 24_000, 7 - 2400)] == [0, 10_000, -1000]


@pytest.mark.parametrize(("steps", "zero"), [(128, 127.4), (128, 128), (2048, 2048), (32767, 32767)])
def test_clipping_shows_in_each_converters_scale_and_a_loud_signal_is_none(steps, zero, rng):
    def converted(level):
        codes = np.round(rng.normal(size=8192) * level * steps + zero).clip(0, 2 * steps - 1)
        return ((codes - zero) / steps).astype(np.float32).view(np.complex64)

    assert is_clipped(converted(0.5))
    assert not is_clipped(converted(0.2))
    loud = rng.normal(size=8192).astype(np.float32)
    assert not is_clipped((loud / np.abs(loud).max()).view(np.complex64))
