import itertools

import numpy as np
import pytest
from gnuradio import marc
from support import assert_within_0_4_db, run_cycles

from gnuradio.marc.coding.crc import append_crc
from gnuradio.marc.schemes.multirelay.network_code import NetworkCode
from gnuradio.marc.theory.outage import outage

SETTINGS = [
    ("paper", {}),
    ("paper", {"relay_error": "blind", "info_bits": 50, "modulation": "64qam", "fading_blocks": 3}),
    ("default", {"info_bits": 150}),
    ("default", {"info_bits": 250, "relay": "dmf", "fading_blocks": 4, "crc_bits": 0}),
    ("compound", {"code": "5,7", "info_bits": 40, "pilots": 4}),
    ("compound", {"code": "5,7", "info_bits": 40, "metric": "optimal", "relay": "df", "fading": "fast"}),
    ("galois", {"source2_code": "23,35", "field_bits": 4, "crc_bits": 16, "source_relay_gain_db": 5}),
    *(("multirelay", {"access": access, "info_bits": 64}) for access in ("noma", "soma1", "soma2", "oma")),
    (
        "multirelay",
        {"sources": 3, "relays": 1, "antennas": 2, "relay_antennas": 2, "network_code": "xor", "info_bits": 50},
    ),
]


@pytest.mark.parametrize(("name", "keys"), SETTINGS)
def test_there_are_no_errors_at_100_db_or_with_no_noise_claimed(name, keys, rng):
    scheme = marc.load_scenario(name, **keys).build()
    for tamper in (lambda link, heard: heard), (lambda link, heard: heard._replace(noise=0 * heard.noise)):
        payloads, _, decisions = run_cycles(scheme, 100, 20, rng, tamper)
        assert (decisions[:, : payloads.shape[1]] == payloads).all()


@pytest.mark.parametrize(("name", "keys"), SETTINGS)
def test_a_frames_decisions_do_not_depend_on_its_batch(name, keys, rng):
    scheme = marc.load_scenario(name, **keys).build()
    _, heard, together = run_cycles(scheme, 4, 96, rng)
    for part in slice(0, 1), slice(5, 42):
        receptions = [
            marc.Reception(*(a[..., part] for a in heard[k])) for k in scheme.links_into(scheme.destination_node)
        ]
        assert (scheme.destination(receptions) == together[..., part]).all()


@pytest.mark.parametrize(("name", "keys"), SETTINGS)
@pytest.mark.filterwarnings("error")
def test_zero_gain_gives_finite_values_and_chance_decisions(name, keys, rng):
    scheme = marc.load_scenario(name, **keys).build()
    payloads, _, decisions = run_cycles(
        scheme, 10, 64, rng, lambda link, h: h._replace(samples=0 * h.samples, gains=0 * h.gains)
    )
    assert np.mean(decisions[:, : payloads.shape[1]] != payloads) == pytest.approx(0.5, abs=2 / payloads.size**0.5)


@pytest.mark.parametrize("metric", ["cmrc", "optimal"])
@pytest.mark.parametrize(("ebn0", "ber"), [(10, 2.3e-3), (15, 2.3e-4)])
def test_compound_matches_an_independent_simulation(metric, ebn0, ber):
    scenario = marc.load_scenario("compound", info_bits=128, metric=metric)
    assert_within_0_4_db(marc.sweep(scenario, ebn0=ebn0, errors=2000, importance=True, jobs=1)[0], ber, 0.2)


@pytest.mark.parametrize(
    ("gain", "snr", "best", "xor"), [(0, 8, 1.2e-2, 1.7e-2), (4.4, 6, 1.1e-2, 1.5e-2), (10, 3, 1.3e-2, 1.5e-2)]
)
def test_galois_matches_an_independent_simulation(gain, snr, best, xor):
    scenario, grid = marc.load_scenario("galois", relay_destination_gain_db=gain), {"coefficients": [(6, 6), (1, 1)]}
    for point, per in zip(
        marc.sweep(scenario, snr=snr, grid=grid, errors=1500, importance=True, jobs=1), (best, xor), strict=True
    ):
        assert_within_0_4_db(point, per, 0.2, "per")


def test_a_galois_relay_that_drops_failed_sources_restores_diversity():
    scenario = marc.load_scenario("galois", info_bits=48, crc_bits=16, source_relay_gain_db=0)
    dropping, trusting = marc.sweep(
        scenario, snr=22, grid={"drop_failed": [True, False]}, errors=200, importance=True, jobs=1
    )
    assert dropping.rate("per").high < trusting.rate("per").low / 3


@pytest.mark.parametrize(("sources", "relays", "bits"), [(2, 2, 256), (2, 4, 256), (3, 3, 96), (4, 2, 100)])
def test_any_m_of_the_packets_recover_the_sources_under_gf(sources, relays, bits, rng):
    network = NetworkCode(
        marc.load_scenario("multirelay", sources=sources, relays=relays, info_bits=bits, access="soma1")
    )
    packets = np.array([append_crc(rng.integers(0, 2, (bits - 16, 2), np.uint8), 16) for _ in range(sources)])
    carried = np.ones((relays, sources, 2), bool)
    everything = np.concatenate([packets, [network.mix(r, packets, carried[r]) for r in range(relays)]])
    for kept in itertools.combinations(range(sources + relays), sources):
        received = rng.integers(0, 2, everything.shape, np.uint8)
        received[list(kept)] = everything[list(kept)]
        assert (network.recover(received[:sources], received[sources:], carried) == packets).all()


@pytest.mark.parametrize("network_code", ["gf", "bixor", "xor"])
def test_one_multirelay_relay_alone_carries_a_blocked_source(network_code, rng):
    scenario = marc.load_scenario("multirelay", relays=1, source2_gain_db="-.inf", network_code=network_code)
    payloads, _, decisions = run_cycles(scenario.build(), 70, 32, rng)
    assert (decisions[:, :240] == payloads).all()


def test_multirelay_with_four_antennas_is_within_2_5_db_of_outage():
    scenario = marc.load_scenario("multirelay", antennas=4, source_relay_gain_db=20)
    fer = marc.sweep(scenario, snr=-3.7, cycles=5000, jobs=1)[0].rate("fer")
    assert outage(scenario, -3.7, 50_000).individual < fer.low < fer.high < outage(scenario, -6.2, 50_000).individual
