import numpy as np
from gnuradio import marc

from gnuradio.marc.coding.crc import append_crc
from gnuradio.marc.coding.soft import LLRS
from gnuradio.marc.harq.mode import Mode
from gnuradio.marc.harq.soft_buffers import Pieces, SoftBuffers


def test_patience_saves_frames_at_the_margin_and_keeps_those_that_were_whole():
    scenario, rng, frames = marc.load_scenario("ldpc", feedback=True), np.random.default_rng(0), np.arange(400)
    mode = Mode(scenario)
    bits = append_crc(rng.integers(0, 2, (scenario.payload_bits, len(frames)), np.uint8), scenario.crc_bits)
    word, mean = marc.encode("nr-ldpc", bits), 2 * 10**0.07  # Eb/N0 is 0.7 dB, where about half of the frames fail
    llrs = mean * (2.0 * word - 1) + rng.normal(0, (2 * mean) ** 0.5, word.shape)
    buffers = SoftBuffers(mode, len(frames))
    buffers.add(frames, llrs.astype(LLRS), Pieces(*(np.full(len(frames), own) for own in (0, 0, len(word)))))
    buffers.decode(frames)
    before = buffers.holds.copy()
    buffers.decode_patiently()
    assert buffers.holds[before].all() and buffers.holds.sum() > before.sum() + 10
    assert (buffers.decisions(frames) == bits)[:, buffers.holds].all()
