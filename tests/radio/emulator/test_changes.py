import numpy as np
import pytest
from gnuradio import marc

from gnuradio.marc.radio.mac.timed import TimedBurst


def snr_db(air):
    """Of a tone from source 1 at the destination."""
    start = air.receive(0, 100).time + 20_000
    air.transmit(0, TimedBurst(start, 0.3 * np.exp(0.5j * np.arange(10_000, dtype=np.float32)).astype(np.complex64)))
    air.receive(0, 40_000)
    samples = air.receive(3, 40_100).samples
    return 10 * np.log10(max(samples[22_000:28_000].var() / samples[:15_000].var() - 1, 1e-3))


def test_a_running_air_changes_its_level_and_its_links_or_else_nothing():
    shared = marc.simulated_air(marc.load_scenario(fading="awgn"), 20)
    for node in 0, 3:
        shared.switch_on(node)
    first = snr_db(shared.air)
    shared.change(ebn0="14 dB", **{"links.source1-destination.gain_db": -3})
    assert snr_db(shared.air) == pytest.approx(first - 9, abs=0.5)
    for wrong in {"sample_rate": 2e6}, {"modulation": "qpsk"}, {"blocked": "source3"}, {"ebn0": "loud"}:
        with pytest.raises(marc.InputError, match=next(iter(wrong))):
            shared.change(**{"ebn0": 30} | wrong)
    assert snr_db(shared.air) == pytest.approx(first - 9, abs=0.5)
    shared.change(blocked="source1")
    assert snr_db(shared.air) < -10
