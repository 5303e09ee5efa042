import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gnuradio.marc.channel.noise import complex_noise
from gnuradio.marc.modem.cyclic_prefix import EARLIEST, LATEST, SampleFormat


def through(taps, symbols, noise_power, rng, offset=0.0, delay=0, given_noise=None):
    layout = SampleFormat(len(symbols))
    stream = np.roll(np.convolve(layout.to_samples(symbols).ravel(), taps)[: layout.length * symbols.shape[1]], delay)
    stream = stream * np.exp(2j * np.pi * offset * np.arange(len(stream)))
    stream += np.sqrt(noise_power) * complex_noise(rng, stream.shape)
    return layout.to_frames(stream.reshape(-1, layout.length), given_noise)


@given(st.integers(1, 300), st.integers(-EARLIEST, LATEST - 2), st.floats(-0.45, 0.45))
def test_with_no_noise_any_frame_comes_back_from_any_delay_echo_and_offset(length, delay, turns):
    rng = np.random.default_rng(length)
    symbols = complex_noise(rng, (length, 3))
    samples, gain, _, is_found = through([0.5j, 0, 0.2], symbols, 0, rng, turns / (length + 126), delay)
    assert samples / gain == pytest.approx(symbols, abs=1e-3)
    assert is_found.all()


@pytest.mark.parametrize("taps", [[0.7j], [1, 0, 0.9], [0.3, 1, -0.5j, 0.2]])
@pytest.mark.parametrize("given_noise", [None, 0.05])
def test_the_reported_snr_is_the_true_one_and_that_of_an_mmse_equaliser(taps, given_noise, rng):
    symbols, noise = complex_noise(rng, (400, 300)), 0.05
    samples, gain, reported, _ = through(taps, symbols, noise, rng, given_noise=given_noise)
    best = 1 / np.mean(noise / (np.abs(np.fft.fft(taps, 400)) ** 2 + noise)) - 1
    measured = 1 / np.mean(np.abs(samples / gain - symbols) ** 2)
    assert reported.mean() == pytest.approx(noise, rel=0.03)  # four standard errors of 19,200 samples
    assert 10 * np.log10([measured / best, np.mean(gain**2 / reported) / best]) == pytest.approx([0, 0], abs=0.25)


def test_noise_and_silence_are_not_taken_for_frames(rng):
    symbols = complex_noise(rng, (100, 200))
    assert through([0], symbols, 1, rng).is_found.sum() <= 1
    assert np.isfinite(through([0], symbols, 0, rng).samples).all()
