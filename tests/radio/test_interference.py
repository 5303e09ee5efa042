import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal

from gnuradio.marc.channel.noise import complex_noise
from gnuradio.marc.radio.filters import advanced
from gnuradio.marc.radio.interference import excise, without_tone
from gnuradio.marc.radio.waveforms.single_carrier.matched_filter import MatchedFilter
from gnuradio.marc.radio.waveforms.single_carrier.pulse import PULSE


def tone(frequency, length=10_000):
    return np.exp(2j * np.pi * frequency * np.arange(length)).astype(np.complex64)


def power_db(samples):
    return 10 * np.log10(np.mean(np.abs(samples) ** 2))


def test_excision_leaves_noise_alone_and_takes_a_neighbour_out(rng):
    noise = complex_noise(rng, (10_000,))
    assert np.array_equal(excise(noise, 0.17), noise)
    assert power_db((excise(noise + 300 * tone(0.3123), 0.17) - noise)[1024:-1024]) < -10


@given(st.floats(-0.4, 0.4), st.floats(-0.9, 0.9))
def test_a_tone_goes_and_takes_next_to_nothing_with_it(frequency, bins_off):
    wanted = complex_noise(np.random.default_rng(0), (10_000,))
    assert power_db(without_tone(wanted + 3 * tone(frequency), frequency + bins_off / 10_000) - wanted) < -28


@given(st.floats(-0.168, 0.168), st.floats(-20, 20))
def test_a_delay_turns_a_tone_by_its_phase(frequency, delay):
    expected = tone(frequency, 100) * np.exp(2j * np.pi * frequency * delay)
    assert np.abs(advanced(tone(frequency, 100), delay) - expected)[25:-25].max() < 0.01


@pytest.mark.parametrize("offset", [0, 0.0123, -0.31])
def test_the_matched_filter_gives_the_symbols_back_beside_a_neighbour(offset, rng):
    symbols = 1j ** rng.integers(0, 4, 500)
    sent = np.pad(signal.upfirdn(PULSE, symbols, 4), 200)
    neighbour = 100 * tone(0.2, len(sent)) * np.hanning(len(sent))
    samples = (sent + neighbour) * tone(offset, len(sent))
    samples[0] -= samples.sum()  # so that there is no DC for the filter to take out
    filtered = MatchedFilter(len(sent))(samples.astype(np.complex64), offset)
    received = (filtered.samples * filtered.level * tone(filtered.offset - offset, len(filtered.samples)))[224::4]
    assert power_db(received[:500] - symbols) < -50
