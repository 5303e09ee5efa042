import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from gnuradio.marc.channel.noise import complex_noise
from gnuradio.marc.coding.soft import decide
from gnuradio.marc.modem.constellation import CONSTELLATIONS
from gnuradio.marc.modem.demapper import demap
from gnuradio.marc.modem.estimation import estimate_gains
from gnuradio.marc.modem.frame import Frame


@given(st.integers(1, 300), st.sampled_from(list(CONSTELLATIONS)), st.integers(1, 7), st.integers(1, 5), st.booleans())
def test_any_frame_length_is_padded_and_comes_back(length, modulation, blocks, pilots, stratified):
    rng = np.random.default_rng(length)
    frame = Frame(
        "test",
        length,
        CONSTELLATIONS[modulation],
        blocks=blocks,
        pilots=pilots,
        header=pilots - 1,
        interleaver="dealt" if stratified else "random",
    )
    bits = rng.integers(0, 2, (length, 3), np.uint8)
    samples = frame.modulate(bits) * complex_noise(rng, (blocks, 3))[frame.gain_of_row]
    assert (decide(demap(frame, samples, estimate_gains(frame, samples), np.zeros(3, np.float32))) == bits).all()
