import hashlib
import tracemalloc

import numpy as np
import pytest
from gnuradio import marc
from hypothesis import given
from hypothesis import strategies as st
from radio_support import Network
from support import ROOT, marc_json

from gnuradio.marc.channel.noise import complex_noise
from gnuradio.marc.radio.burst_header import BurstHeader
from gnuradio.marc.radio.filters import PULSE, SAMPLES_PER_SYMBOL
from gnuradio.marc.radio.profiles import PROFILES

HEADERS = st.builds(BurstHeader, *(st.integers(0, top) for top in (255, 65535, 2, 63, 2**24 - 1, 2**24 - 1, 2**24 - 1)))


def test_the_pulse_is_free_of_intersymbol_interference():
    peaks = np.correlate(PULSE, PULSE, "full")[len(PULSE) - 1 :: SAMPLES_PER_SYMBOL]
    assert 2 * np.sum(peaks[1:] ** 2) < 1e-4 * peaks[0] ** 2


def test_the_default_burst_is_mostly_payload_and_stays_under_0_7():
    network = Network()
    burst, link = network.burst(), network.link
    assert link.profile == 1
    assert link.layout.frames * len(link.scheme.frames[0].data_rows) * SAMPLES_PER_SYMBOL > 0.7 * len(burst)
    assert abs(burst.view(np.float32)).max() < 0.7


@pytest.mark.parametrize("profile", PROFILES)
def test_the_stored_recording_of_each_profile_decodes(profile, tmp_path):
    marc_json("decode", ROOT / f"tests/data/profile{profile}.sigmf-meta", "--out", tmp_path)
    assert (tmp_path / "source1/first.txt").read_text() == "Source 1 is heard directly.\n"
    assert (tmp_path / "source2/second.txt").read_text() == "Source 2 is heard only through the relay.\n"


def test_the_sync_word_is_what_the_specification_says():
    bits = np.unpackbits(np.frombuffer(hashlib.shake_128(b"gr-marc sync").digest(16), np.uint8))
    filtered = np.convolve(Network().burst(), PULSE, "same")
    assert ((filtered[88::4][:128].real > 0) == bits).all()


@given(HEADERS)
def test_any_header_comes_back(header):
    assert BurstHeader.read(header.symbols(), 0.1) == header


@pytest.mark.parametrize("offset_hz", [-25_000, 0, 9_137, 30_000])
@pytest.mark.parametrize("piece", [1009, 1 << 16])
def test_one_burst_alone_arrives_and_is_measured(offset_hz, piece, rng):
    network = Network()
    samples = np.pad(network.burst(), (3001, 500)) * 0.1
    samples = samples * np.exp(2j * np.pi * offset_hz * 1e-6 * np.arange(len(samples)))
    (burst,) = network.hear(samples + complex_noise(rng, samples.shape) * 0.012, piece)
    assert network.good == ({5}, set())
    assert burst.report.seconds == pytest.approx(3001e-6, abs=3e-7)
    assert burst.report.offset_hz == pytest.approx(offset_hz, abs=3)
    assert burst.report.gain_db == pytest.approx(20 * np.log10(0.03), abs=0.4)
    assert burst.report.snr_db == pytest.approx(10 * np.log10(4 * 0.03**2 / 0.012**2), abs=1)  # from 290 symbols


def test_a_burst_with_its_first_samples_ruined_decodes(rng):
    network = Network()
    samples = network.burst()
    samples[:120] = complex_noise(rng, (120,))
    network.hear(samples)
    assert network.good[0] == {5}


def test_a_wandering_carrier_is_followed():
    network = Network()
    samples = network.burst()
    (burst,) = network.hear(samples * np.exp(1j * np.sin(np.arange(len(samples)) * 2 * np.pi / 9000)))
    assert network.good[0] == {5}
    assert burst.report.phase_drift_degrees > 20


@pytest.mark.parametrize("keys", [{"info_bits": 88}, {"info_bits": 16_800, "modulation": "64qam", "code": "5,7,7"}])
def test_the_shortest_and_the_longest_frames_pass(keys):
    network = Network(30, scenario=marc.load_scenario(fading="awgn", **keys))
    assert min(network.run(20)) >= 5


def test_noise_alone_delivers_nothing_in_flat_memory(rng):
    network, sizes = Network(), []
    tracemalloc.start()
    for block in range(80):
        network.destination.feed(block << 18, complex_noise(rng, (1 << 18,)))
        sizes.append(tracemalloc.get_traced_memory()[0])
    tracemalloc.stop()
    assert not network.cycles
    assert sizes[-1] - sizes[20] < 200_000


@given(
    st.lists(
        st.tuples(
            st.integers(0, 40_000), st.integers(1, 9000), st.sampled_from([np.nan, np.inf, 0, 1, 3e38, 1e24, 1e-44])
        )
    )
)
@pytest.mark.filterwarnings("error")
def test_ruined_samples_cost_only_the_bursts_that_they_touch(damage):
    network = Network()
    samples = np.concatenate(
        [np.pad(network.burst(0, c), (0, network.link.layout.period - network.link.layout.length)) for c in range(5)]
    )
    for start, length, value in damage:
        samples[start : start + length] = value
    network.hear(samples, 8192)
    assert {2, 3, 4} <= network.good[0]


@given(st.lists(HEADERS, max_size=8))
def test_forged_headers_neither_stop_a_node_nor_stay_in_it(headers):
    network = Network()
    link, frames = network.link, np.zeros((517, 4), np.complex64)
    forged = [link.layout.modulate(h._replace(profile=link.profile, digest=link.digest), frames) for h in headers]
    samples = np.concatenate([*forged, network.burst(1, 77), np.zeros(link.layout.period, np.complex64)])
    network.nodes[1].feed(0, samples)
    assert len(network.nodes[2].feed(0, samples)) <= len(headers) + 1
    network.hear(samples)
    assert 77 in network.good[1]
    assert network.destination.receiver.tracks
    for gap in 1, 2:  # neither is so long that the receiver starts afresh
        network.destination.feed(gap * 7_000_000, complex_noise(np.random.default_rng(0), (3 * link.layout.period,)))
    assert not network.destination.receiver.tracks
    delivered = len(network.cycles)
    network.destination.flush()
    assert len(network.cycles) == delivered
