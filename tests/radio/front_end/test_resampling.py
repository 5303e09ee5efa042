import numpy as np

from gnuradio.marc.radio.front_end.resampling import Resampler


def test_the_resampler_gives_a_tone_however_its_input_is_cut():
    resample, tone = Resampler(2.048), np.exp(0.3j * np.arange(5000)).astype(np.complex64)
    out = np.concatenate([resample(part) for part in np.split(tone, [1, 2, 700, 3333])])
    np.testing.assert_allclose(out[20:], np.exp(0.3j * 2.048 * np.arange(20, len(out))), atol=3e-3)
