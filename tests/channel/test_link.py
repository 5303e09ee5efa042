import numpy as np
import pytest
from gnuradio import marc
from scipy import stats
from support import run_cycles

from gnuradio.marc.channel.noise import complex_noise


def test_noise_is_circular_gaussian_out_to_both_tails(rng):
    noise = complex_noise(rng, (8_000_000,))
    power = abs(noise) ** 2
    assert stats.kstest(power[:200_000], "expon").pvalue > 1e-3
    assert stats.kstest(np.angle(noise[:200_000]), "uniform", (-np.pi, 2 * np.pi)).pvalue > 1e-3
    for count, chance in ((power > 10).sum(), np.exp(-10)), ((power < 1e-4).sum(), 1e-4):
        assert abs(count - chance * len(power)) < 4 * count**0.5


def test_links_have_the_stated_snr_and_path_loss(rng):
    scheme = marc.load_scenario("paper", relay_position=0.3, source2_gain_db=-6).build()
    payloads, heard, _ = run_cycles(scheme, 7, 10_000, rng)
    for link, gain in zip(scheme.links, [0.3**-3.5] * 2 + [1, 10**-0.6, 0.7**-3.5], strict=True):
        assert np.mean(abs(heard[link].gains) ** 2) == pytest.approx(gain, rel=0.04)
    direct = heard[scheme.links[2]]
    noise = direct.samples - direct.gains * scheme.source(0, payloads[0]).symbols
    assert np.mean(abs(noise) ** 2) == pytest.approx(10**-0.7, rel=0.004)


@pytest.mark.parametrize("snr_db", [130, 5000, np.inf])
def test_a_channel_with_no_noise_loses_nothing(snr_db, rng):
    for name, keys in ("default", {}), ("paper", {"llr_clip": "none"}), ("galois", {}), ("multirelay", {}):
        payloads, _, decisions = run_cycles(marc.load_scenario(name, **keys).build(), snr_db, 16, rng)
        assert (decisions[:, : payloads.shape[1]] == payloads).all()
