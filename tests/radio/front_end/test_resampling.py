import numpy as np

from gnuradio.marc.radio.front_end.resampling import Resampler


def test_the_resampler_gives_a_tone_however_its_input_is_cut():
    resample, tone = Resampler(2.048), np.exp(0.3j * np.arange(5000)).astype(np.complex64)
    out = np.concatenate([resample(part) for part in np.split(tone, [1, 2, 700, 3333])])
    np.testing.assert_allclose(out[20:], np.exp(0.3j * 2.048 * np.arange(20, len(out))), atol=3e-3)


def test_it_passes_a_wide_signal_and_stops_what_would_fold_into_it():
    def level(frequency):
        tone = np.exp(2j * np.pi * frequency / 2.4 * np.arange(5000)).astype(np.complex64)
        return 20 * np.log10(np.abs(Resampler(2.4, half_band=0.354)(tone)[100:]).mean())

    assert abs(level(0.354)) < 0.01
    assert level(1 - 0.354) < -80
