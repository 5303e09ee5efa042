import numpy as np
import pytest
from gnuradio import marc

from gnuradio.marc.channel.randomness import Draws
from gnuradio.marc.decoding import joint
from gnuradio.marc.schemes.drawing import carrier, random_channel, random_payloads


@pytest.mark.parametrize(
    ("ebn0_db", "keys"),
    [
        (10, {}),
        (9.5, {"fading": "fast"}),
        (6.5, {"fading": "awgn"}),
        (14, {"relay_position": 0.9, "header_bits": 3}),
        (12, {"relay": "selective", "crc_bits": 16, "stop_early": False, "relay_position": 0.8}),
        (14, {"sources": 3, "relays": 2}),
    ],
)
def test_frames_that_it_leaves_out_decode_as_after_all_iterations(ebn0_db, keys, monkeypatch):
    scenario, draws, shares = marc.load_scenario("paper", **keys), Draws(0, range(3000)), []
    scheme, first_look = scenario.build(), joint.first_look

    def decisions():
        channels = {link: random_channel(scheme, number, draws) for number, link in enumerate(scheme.links)}
        return scheme.run_cycles(random_payloads(scheme, draws), carrier(scheme, channels, scenario.snr_db(ebn0_db)))

    def watched(*arguments):
        found = first_look(*arguments)
        shares.append(found[1].mean())
        return found

    monkeypatch.setattr(joint, "first_look", watched)
    sooner = decisions()
    monkeypatch.setattr(joint, "can_tell", lambda *_: False)
    assert np.array_equal(sooner, decisions())
    assert len(shares) == 1 and 0.2 < shares[0] < 0.95
