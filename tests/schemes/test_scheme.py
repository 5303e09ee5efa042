"""What every `Scheme` must do."""

import numpy as np
import pytest
from gnuradio import marc
from support import load_examples, run_cycles

from gnuradio.marc.config import registry

SETTINGS = [
    ("paper", {}),
    ("paper", {"relay_error": "blind", "info_bits": 50, "modulation": "64qam", "fading_blocks": 3}),
    ("default", {"info_bits": 150}),
    ("default", {"info_bits": 250, "relay": "dmf", "fading_blocks": 4, "crc_bits": 0}),
    ("default", {"info_bits": 150, "scheme": "cautious", "relay": "threshold", "code": "twice"}),
    ("compound", {"code": "5,7", "info_bits": 40, "pilots": 4}),
    ("compound", {"code": "5,7", "info_bits": 40, "metric": "optimal", "relay": "df", "fading": "fast"}),
    ("galois", {"source2_code": "23,35", "field_bits": 4, "crc_bits": 16, "source_relay_gain_db": 5}),
    *(("multirelay", {"access": access, "info_bits": 64}) for access in ("noma", "soma1", "soma2", "oma")),
    (
        "multirelay",
        {"sources": 3, "relays": 1, "antennas": 2, "relay_antennas": 2, "network_code": "xor", "info_bits": 50},
    ),
]


@pytest.fixture(autouse=True)
def examples():
    load_examples()


def test_every_shipped_scheme_is_in_this_suite():
    assert {marc.load_scenario(name, **keys).scheme for name, keys in SETTINGS} == set(registry.names("scheme"))


@pytest.mark.parametrize(("name", "keys"), SETTINGS)
def test_the_schedule_has_room_for_every_frame_and_fills_the_cycle(name, keys):
    scheme = marc.load_scenario(name, **keys).build()
    assert sum(slot.symbols for slot in scheme.schedule) == scheme.channel_uses
    for node, transmitter in enumerate(scheme.transmitters):
        assert sum(slot.symbols for slot in scheme.schedule if node in slot.transmitters) >= round(transmitter.energy)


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
            marc.Reception(*(a[..., part] for a in heard[k])) for k in scheme.links_into(scheme.network.destination)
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
