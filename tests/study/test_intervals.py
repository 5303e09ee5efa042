import numpy as np
import pytest
from gnuradio import marc
from known_rates import bpsk_ber, combining, rare_ber
from scipy import integrate, special, stats

from gnuradio.marc.channel.link import Link
from gnuradio.marc.modem.constellation import CONSTELLATIONS
from gnuradio.marc.schemes.outcome import Outcome
from gnuradio.marc.schemes.scheme import Transmitter
from gnuradio.marc.study.counts import BITS, CYCLES, ErrorCounts
from gnuradio.marc.study.point import Point, Task


class Uncoded(marc.Scheme):
    """BPSK over one quasi-static Rayleigh link: errors come in bursts, and their rate is known."""

    sources = 1

    def __init__(self, settings):
        self.settings, self.transmitters = settings, [Transmitter(64, 0, 64)]
        self.links = [Link(1, (0,), (0.0,), np.zeros(64, np.int32))]

    def source(self, index, payload):
        return marc.Transmission.of(CONSTELLATIONS["bpsk"].map(payload, np.arange(64, dtype=np.int32)))

    def destination(self, heard):
        return ((heard[0].samples * heard[0].gains.conj()).real > 0).astype(np.uint8)[None]

    relay = phases = None


@pytest.mark.slow
@pytest.mark.parametrize(("importance", "snr_db", "cycles"), [(False, 15, 2000), (False, 25, 2000), (True, 55, 1000)])
def test_intervals_cover_a_closed_form_about_95_percent_of_the_time(importance, snr_db, cycles):
    """Over 300 seeds, a true 95% gives 91% to 99%. With few errors an exact interval is wider than that."""
    snr, scenario = 10 ** (snr_db / 10), marc.load_scenario("paper", info_bits=64)
    fer = integrate.quad(lambda g: (1 - (1 - special.erfc(g**0.5) / 2) ** 64) * np.exp(-g / snr) / snr, 0, 40)[0]
    options = {"snr": snr_db, "cycles": cycles, "importance": importance, "scheme": Uncoded, "jobs": 1}
    points = [marc.sweep(scenario, seed=seed, **options)[0] for seed in range(300)]
    for measure, truth in ("ber", (1 - (snr / (1 + snr)) ** 0.5) / 2), ("fer", fer):
        coverage = np.mean([p.rate(measure).low <= truth <= p.rate(measure).high for p in points])
        assert 0.91 <= coverage <= 0.99


@pytest.mark.parametrize("errors", [0, 1, 7, 1000])
def test_a_count_of_failed_cycles_gets_the_clopper_pearson_interval(errors):
    rate = ErrorCounts.of(Outcome((np.arange(1000) < errors)[None].astype(int))).rate(CYCLES, 1)
    assert rate[1:] == pytest.approx(stats.binomtest(errors, 1000).proportion_ci())


def test_frames_that_share_a_burst_count_as_one_observation():
    wrong = np.repeat(np.arange(500) < 50, 4)[None] * 9
    alone, shared = (ErrorCounts.of(Outcome(wrong, size)).rate(BITS, 100) for size in (1, 4))
    assert (shared.high - shared.low) / (alone.high - alone.low) == pytest.approx(2, rel=0.05)


@pytest.mark.slow
@pytest.mark.parametrize(("blocks", "ebn0"), [(1, 12), (4, 6)])
def test_importance_and_plain_sampling_agree(blocks, ebn0):
    scenario = marc.load_scenario("paper", relay="dmf", algorithm=2, fading_blocks=blocks)
    a, b = (marc.sweep(scenario, ebn0=ebn0, errors=1500, importance=flag, jobs=1)[0].rate() for flag in (False, True))
    assert abs(a.value - b.value) < 3.3 * np.hypot(a.high - a.low, b.high - b.low) / 3.92 < 0.2 * a.value


@pytest.mark.slow
def test_an_estimate_that_rests_on_a_few_weights_says_so():
    scenario = marc.load_scenario("paper", fading_blocks=4)
    assert "few weights" in marc.sweep(scenario, ebn0=12, cycles=256, importance=True, jobs=1)[0].warning


def test_with_no_errors_the_upper_limit_allows_for_the_heaviest_weight():
    """Errors could hide where the proposal draws a twentieth as often as the truth."""
    tally = ErrorCounts.of(Outcome(np.zeros((2, 10_000), int)))
    plain, weighted = (
        Point(Task(marc.load_scenario(), 5, importance=flag), tally).rate("per") for flag in (False, True)
    )
    assert weighted.high == pytest.approx(20 * plain.high) == pytest.approx(20 * 3.69e-4, rel=1e-3)


def test_a_longer_run_under_importance_sampling_continues_a_shorter_one(tmp_path):
    options = {"ebn0": 20, "importance": True, "jobs": 1}
    marc.sweep("paper", cycles=256, results=tmp_path / "r.csv", **options)
    resumed, fresh = (
        marc.sweep("paper", cycles=3000, results=path, **options)[0] for path in (tmp_path / "r.csv", None)
    )
    assert resumed.rate() == pytest.approx(fresh.rate(), rel=1e-12)


class SelectionOfFour(Uncoded):
    """Each bit goes through all of four blocks, and the strongest decides: diversity 4, with a known rate."""

    def __init__(self, settings):
        self.settings, self.transmitters = settings, [Transmitter(64, 0, 64)]
        self.links = [Link(1, (0,), (0.0,), np.repeat(np.arange(4, dtype=np.int32), 16))]

    def source(self, index, payload):
        return super().source(index, np.tile(payload, (4, 1)))

    def destination(self, heard):
        matched = (heard[0].samples.reshape(4, 16, -1) * heard[0].gains.conj()[:, None]).real > 0
        return np.take_along_axis(matched, abs(heard[0].gains).argmax(axis=0)[None, None], axis=0)


@pytest.mark.slow
@pytest.mark.long
def test_intervals_cover_a_closed_form_with_four_blocks_at_ber_1e_7():
    """Over 100 seeds, a true 95% gives at least 90%."""
    snr, scenario = 10**1.9, marc.load_scenario("paper", info_bits=16)
    truth = integrate.quad(lambda g: (1 - np.exp(-g / snr)) ** 4 * np.exp(-g) / np.sqrt(4 * np.pi * g), 0, 60)[0]
    options = {"snr": 19, "errors": 100, "importance": True, "scheme": SelectionOfFour, "jobs": 1}
    rates = [marc.sweep(scenario, seed=seed, **options)[0].rate() for seed in range(100)]
    assert truth < 1e-7
    assert np.mean([low <= truth <= high < 2 * low for _, low, high in rates]) >= 0.9


def test_no_rate_has_a_higher_limit_than_the_share_of_failed_cycles():
    wrong_bits = np.zeros((2, 1000), int)
    wrong_bits[0, 0] = 3
    counts = ErrorCounts.of(Outcome(wrong_bits))
    ber, fer, per = counts.rate(0, 400), counts.rate(1, 2), counts.rate(2, 1)
    assert ber.high <= fer.high <= per.high == pytest.approx(5.56e-3, rel=0.01)


@pytest.mark.slow
@pytest.mark.parametrize(("snr_db", "branches", "k_db"), [(11, 1, 16), (26, 1, 16), (8, 8, None)])
@pytest.mark.long
def test_intervals_cover_a_closed_form_under_a_line_of_sight_and_with_many_antennas(snr_db, branches, k_db):
    """Of 20 true 95% intervals, four or more miss in one set of 60."""
    truth, rates = bpsk_ber(snr_db, branches, k_db), [rare_ber(snr_db, branches, k_db, seed) for seed in range(20)]
    assert truth < 1e-5
    assert sum(low <= truth <= high < 3 * low for _, low, high in rates) >= 17


@pytest.mark.slow
def test_a_point_whose_errors_come_from_noise_on_good_links_is_refused():
    scenario = marc.load_scenario("paper", info_bits=64, rician_k_db=25)
    with pytest.raises(marc.InputError, match=r"Es/N0 16 dB.*rician_k_db.*plain sampling"):
        marc.sweep(scenario, snr=16, scheme=combining(), importance=True, cycles=1, jobs=1)


def test_the_interval_of_a_very_rare_error_is_as_wide_as_that_of_a_common_one():
    wrong = (np.arange(1000) < 400)[None].astype(int)
    common, rare = (
        ErrorCounts.of(Outcome(wrong, weights=np.full(1000, weight))).rate(CYCLES, 1, importance=True)
        for weight in (1e-5, 1e-25)
    )
    assert list(rare) == pytest.approx([limit * 1e-20 for limit in common], rel=1e-3, abs=0)
