import numpy as np
import pytest

from gnuradio.marc.channel.noise import complex_noise
from gnuradio.marc.modem.constellation import CONSTELLATIONS
from gnuradio.marc.modem.estimation import estimate_gains, refine_gains
from gnuradio.marc.modem.frame import Frame

EVERY_CONSTELLATION = pytest.mark.parametrize("constellation", CONSTELLATIONS.values(), ids=CONSTELLATIONS)


@EVERY_CONSTELLATION
def test_gain_estimates_reach_the_cramer_rao_bound_with_pilots_and_with_known_data(constellation, rng):
    frame = Frame("test", 200 * constellation.bits, constellation, blocks=2, pilots=5)
    bits, gains = rng.integers(0, 2, (frame.code_bits, 2000), np.uint8), complex_noise(rng, (2, 2000))
    samples = frame.modulate(bits) * gains[frame.gain_of_row] + complex_noise(rng, (frame.length, 2000))
    first, known = estimate_gains(frame, samples), np.where(bits, 1e6, 1e-6).astype("f")
    refined = refine_gains(frame, samples, np.ones(2000, "f"), first, known, first, np.full((2, 2000), 5, "f"))
    for estimate, symbols in (first, 5), (refined, 105):
        assert np.mean(abs(estimate - gains) ** 2) == pytest.approx(1 / symbols, rel=4 / 4000**0.5)


@EVERY_CONSTELLATION
def test_with_unknown_data_the_true_gain_is_a_fixed_point_of_refinement(constellation, rng):
    frame, gains = Frame("test", 600 * constellation.bits, constellation, pilots=1), np.ones((1, 500), np.complex64)
    samples = frame.modulate(rng.integers(0, 2, (frame.code_bits, 500), np.uint8))
    samples += complex_noise(rng, samples.shape) / 2
    refined = refine_gains(frame, samples, np.full(500, 0.25, "f"), gains, None, gains, gains.real.copy())
    assert abs(refined.mean() - 1) < 4 * refined.std() / 500**0.5
