import pytest

from gnuradio.marc.radio.front_end.search import Candidate, best_candidate
from gnuradio.marc.radio.front_end.tuner import Band, Tuning
from gnuradio.marc.radio.waveforms.header import BurstHeader

HEADER = BurstHeader._make([1] * len(BurstHeader._fields))


@pytest.mark.parametrize("is_swapped", [False, True])
@pytest.mark.parametrize(("images", "power"), [(1, 1.01), (5, 0.01)])
def test_neither_an_image_nor_one_mirrored_burst_outweighs_the_signal(is_swapped, images, power):
    signal = [Candidate(Tuning(3e3, is_swapped), 1.0, HEADER)] * 5
    mirrored = [Candidate(Tuning(-3e3, not is_swapped), power, HEADER)] * images
    assert best_candidate(mirrored + signal, Band(1e6, 250e3)).tuning == signal[0].tuning


def test_one_candidate_is_chosen_even_if_each_passes_for_a_copy_of_another():
    signal, loud_image = Candidate(Tuning(300e3), 1.0, HEADER), Candidate(Tuning(-300e3, True), 4.5, HEADER)
    assert best_candidate([loud_image, *[signal] * 5], Band(2e6, 250e3, centre=250e3)) == signal
