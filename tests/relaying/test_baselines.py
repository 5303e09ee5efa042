"""The selective, soft and amplifying relays, and relaying with no network code."""

import csv

import numpy as np
import pytest
from gnuradio import marc
from radio_support import Network
from scipy import stats
from support import marc_json, run_cycles

from gnuradio.marc.channel.noise import complex_noise
from gnuradio.marc.decoding.stopping import some_frames
from gnuradio.marc.radio.formats.air_format import air_format
from gnuradio.marc.study.curves import gather_curves

SEPARATE = {"network_coding": False}
SHORT = {"info_bits": 128}


@pytest.mark.parametrize("gains_db", [(0, 20), (10, 0)], ids=str)
def test_uncoded_af_has_the_error_rate_of_the_best_combiner(gains_db, rng):
    """The SNRs add as in equation 12 of Laneman, Tse and Wornell (2004)."""
    direct, into, out = 4 * 10 ** (np.array([0, *gains_db])[:, None] / 10) * rng.exponential(size=(3, 2_000_000))
    expected = stats.norm.sf(np.sqrt(2 * (direct + into * out / (into + out + 1)))).mean()
    links = {"source_relay_gain_db": gains_db[0], "relay_destination_gain_db": gains_db[1]}
    scenario = marc.load_scenario("paper", relay="af", code="none", modulation="bpsk", **SEPARATE, **links)
    value, low, high = marc.sweep(scenario, snr=10 * np.log10(4), cycles=60_000, jobs=1)[0].rate()
    assert abs(value - expected) < high - low < 0.1 * expected


@pytest.mark.parametrize("blocks", [1, 2])
@pytest.mark.parametrize("relay", ["af", "soft"])
def test_with_pilots_the_destination_measures_the_forwarded_noise(relay, blocks, rng):
    """The link from the relay is strong, so nearly all the noise is the relay's."""
    keys = {"relay": relay, "source_relay_gain_db": -3, "relay_destination_gain_db": 30, "fading_blocks": blocks}
    scheme = marc.load_scenario(**keys, **SEPARATE).build()
    payloads, received, _ = run_cycles(scheme, 6, 200, rng)
    samples, noise, gains, *_ = scheme.estimate(2, scheme._by_slot(received[scheme.links[-1]])[0])
    frame, word = scheme.frames[2], scheme.encode(0, payloads[0])
    sent = scheme.frames[0].map(word) if relay == "af" else frame.map(scheme._codes[2][0].encode([word]))
    errors = np.abs(samples[frame.data_rows] - gains[frame.gain_of_row[frame.data_rows]] * sent) ** 2
    assert np.median(errors.mean(axis=0) / noise) == pytest.approx(1, abs=0.2)
    assert np.median(noise / received[scheme.links[-1]].noise) > 30


@pytest.mark.parametrize("algorithm", [1, 2])
def test_a_strong_line_of_sight_gives_the_relay_the_pe_of_awgn(algorithm, rng):
    def pe(**keys):
        scheme = marc.load_scenario("paper", algorithm=algorithm, **keys).build()
        _, received, _ = run_cycles(scheme, -2, 32, rng)
        return scheme.relay(0, [received[link] for link in scheme.links_into(2)]).side[0].mean()

    assert 1e-5 < pe(fading="awgn") == pytest.approx(pe(fading="fast", rician_k_db=40), rel=0.05)


def test_a_soft_relay_sends_the_df_relays_symbols_when_sure_and_shrinks_them_when_not(rng):
    soft, hard = (marc.load_scenario(relay=relay, pilots=0, fading="awgn").build() for relay in ("soft", "df"))
    for snr_db, shares in (20, (0, 1e-3)), (-12, (0.5, 1)):
        _, received, _ = run_cycles(soft, snr_db, 16, rng)
        at_relay = [received[link] for link in soft.links_into(2)]
        sent = soft.relay(0, at_relay)
        assert (shares[0] <= sent.side).all() & (sent.side <= shares[1]).all()
        # 16-QAM's power has a variance of 0.32, so the mean of 16 frames of 512 symbols deviates by 0.6%.
        assert np.mean(np.abs(sent.symbols) ** 2) == pytest.approx(1, abs=0.025)
        assert np.allclose(sent.symbols, hard.relay(0, at_relay).symbols, atol=1e-3) == (snr_db == 20)


@pytest.mark.parametrize("name", ["default", "ldpc"])
def test_a_selective_relays_pilots_say_frame_by_frame_which_sources_passed(name, rng):
    scheme, passes = marc.load_scenario(name, relay="selective", fading="awgn").build(), rng.random((2, 64)) < 0.6

    def tamper(link, received):
        if link.receiver != 2:
            return received
        return received._replace(
            samples=np.where(passes[link.transmitters[0]], received.samples, complex_noise(rng, received.samples.shape))
        )

    payloads, received, decisions = run_cycles(scheme, 15, 64, rng, tamper)
    relayed = received[scheme.links[-1]]
    assert not len(relayed.side), "nothing is handed over"
    assert np.array_equal(scheme.estimate(2, relayed).side[1:] > 0, passes)
    assert np.array_equal(decisions[:, :-32], payloads)
    assert len({slot.symbols for slot in scheme.schedule}) == 1


@pytest.mark.slow
@pytest.mark.parametrize(
    "keys",
    [{"relay": "af", **SEPARATE}, {"relay": "selective", **SEPARATE}, {"relay": "selective"}, {"relay": "soft"}],
    ids=str,
)
def test_the_slope_is_2(keys):
    points = marc.sweep(marc.load_scenario(**SHORT, **keys), ebn0=[18, 22, 26, 30], importance=True, errors=300)
    assert gather_curves(points, "fer", "ebn0_db")[0].diversity().value == pytest.approx(2, abs=0.2)


@pytest.mark.slow
@pytest.mark.long
def test_ldpc_reaches_its_target_and_beats_default_wherever_the_relay_is():
    assert marc.sweep("ldpc", ebn0=9.3, cycles=30_000)[0].rate("fer").high < 1e-2
    for position in 0.1, 0.9:
        scenarios = (marc.load_scenario(name, relay_position=position) for name in ("ldpc", "default"))
        ours, usual = (marc.sweep(scenario, ebn0=9, cycles=5000)[0].rate("fer") for scenario in scenarios)
        assert ours.high < usual.low


def test_results_say_that_four_slots_carry_less_than_three(tmp_path):
    results = tmp_path / "r.csv"
    command = "ber", "paper", "--ebn0", 5, "--cycles", 1, "--results", results
    rows = [marc_json(*command, "--set", f"network_coding={value}")[0] for value in (True, False)]
    assert [row["throughput"] for row in rows] == pytest.approx([394 / 300, 394 / 400])
    assert [row["throughput"] for row in csv.DictReader(results.read_text().splitlines())] == ["1.3133", "0.985"]
    legend = marc.plot(marc.read_results(results)).legends[0]
    assert [text.get_text().partition("(")[2] for text in legend.texts] == ["1.31 bit/symbol)", "0.98 bit/symbol)"]


@pytest.mark.parametrize(
    ("name", "keys", "cause"),
    [
        ("default", {"relay": "af"}, "network_coding: false"),
        ("paper", {"relay": "soft"}, "algorithm: 2"),
        ("paper", {"relay": "selective"}, "crc_bits"),
        ("default", {"relay": "selective", "pilots": 2}, "4 and more"),
        ("galois", {"relay": "soft"}, "jncd"),
    ],
)
def test_a_relay_that_cannot_work_is_refused(name, keys, cause):
    with pytest.raises(marc.InputError, match=cause):
        marc.load_scenario(name, **keys)


ON_THE_AIR = [
    ("ldpc", {}),
    ("default", {"relay": "selective"}),
    ("default", {"relay": "soft"}),
    ("default", {"code_rate": "3/4"}),
    ("default", {"code": "none"}),
    *(("default", {"relay": relay, **SEPARATE}) for relay in ("af", "df", "selective")),
    ("paper", {"relay": "af", **SEPARATE}),
]


@pytest.mark.parametrize(("name", "keys"), ON_THE_AIR, ids=str)
def test_on_the_air_the_relay_alone_carries_a_source(name, keys):
    network = Network(scenario=marc.load_scenario(name, fading="awgn", **keys), blocked="source1")
    assert min(network.run(26)) >= 14
    assert network.phy.period == (3 if network.phy.scheme.settings.network_coding else 4) * network.phy.turns[1].start


def test_each_change_to_what_is_sent_has_a_digest_of_its_own():
    links = [air_format(marc.load_scenario(name, **keys)) for name, keys in ON_THE_AIR]
    assert len({link.digest for link in links}) == len(links)
    assert {link.profile for link in links} == {0}
    assert air_format(marc.load_scenario().derive(code_rate="1/2", rician_k_db=3, relay_redundancy=True)).profile == 1


def test_on_the_air_one_frame_that_fails_leaves_the_bursts_others_in():
    network = Network(scenario=marc.load_scenario(relay="selective"))
    link, first, second = network.phy, network.burst(0), network.burst(1)
    first[2500:3800] = 0  # in source 1's first frame
    at_relay = np.zeros(2 * link.period, np.complex64)
    at_relay[: len(first)], at_relay[link.turns[1].start :][: len(second)] = first, second
    ((time, answer, _),) = network.nodes[2].feed(0, at_relay)
    samples = np.zeros(time + link.period, np.complex64)
    samples[link.turns[1].start :][: len(second)], samples[time:][: len(answer)] = second, answer
    delivered = []
    network.destination.sink._deliver = lambda cycles, decisions: delivered.append(decisions)
    network.hear(samples)
    assert (delivered[0][0, :-32] == network.payload(0, 5)).all(axis=0).tolist() == [False, True, True, True]


@pytest.mark.parametrize(
    ("name", "keys"),
    [("ldpc", {}), ("default", {}), ("paper", {"crc_bits": 16}), ("paper", {"crc_bits": 16, "algorithm": 2})],
    ids=str,
)
def test_frames_that_the_relay_left_out_decode_alike_whatever_their_neighbours_are(name, keys, rng):
    scheme = marc.load_scenario(name, relay="selective", source_relay_gain_db=0, **keys).build()
    _, received, decisions = run_cycles(scheme, 6, 200, rng)
    heard = [received[link] for link in scheme.links_into(3)]
    left_out = np.flatnonzero(~scheme.estimate(2, heard[2]).side[1:].any(axis=0))
    assert 20 < len(left_out) < 180
    assert np.array_equal(scheme.destination(some_frames(heard, left_out)), decisions[..., left_out])


@pytest.mark.parametrize("pilots", [0, 5])
@pytest.mark.parametrize("relay", ["soft", "af"])
def test_an_analog_relay_gives_short_frames_of_64_qam_no_floor(relay, pilots):
    """The power of 15 such symbols is often a tenth off 1, which once passed for a gain."""
    keys = {"code": "5,7", "code_rate": "3/4", "info_bits": 64, "modulation": "64qam", "fading": "awgn"}
    keys |= {"relay": relay, "pilots": pilots, "algorithm": 2, "network_coding": False, "source2_gain_db": "-.inf"}
    assert marc.sweep(marc.load_scenario("paper", **keys), snr=50, cycles=4000, jobs=1)[0].errors == 0
