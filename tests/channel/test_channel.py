import numpy as np
import pytest
from gnuradio import marc
from scipy import stats
from support import run_cycles

from gnuradio.marc.channel.fitting import fit_proposal
from gnuradio.marc.channel.importance import Proposal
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


def test_importance_weights_restore_the_true_law(rng):
    links = marc.load_scenario("paper").build().links
    fades, weights = Proposal.broad(links, 40).draw(links, rng, 200_000)
    first, second = (abs(fades[link].ravel()) ** 2 for link in links[2:4])
    weighted = weights * (first < 1e-4) * (second < 1e-4)
    assert abs(weighted.mean() - 1e-8) < 4 * weighted.std() / 200_000**0.5 < 2e-9
    assert abs(weights.mean() - 1) < 4 * weights.std() / 200_000**0.5


def test_a_fitted_proposal_finds_two_kinds_of_fade_and_stays_unbiased(rng):
    """Either one block of path 0 is very deep, or both blocks of path 2 are fairly deep."""
    links = marc.load_scenario("paper", fading_blocks=2).build().links
    broad = proposal = Proposal.broad(links, 30)
    for _ in range(3):
        fades = [complex_noise(rng, (*link.gain_shape, 20_000)) for link in links]
        census = proposal.deepen(fades, rng.random((11, 20_000)))
        powers = [abs(fade.reshape(2, -1)) ** 2 for fade in fades]
        kinds = np.array([powers[0].min(axis=0) < 5e-6, powers[2].max(axis=0) < 3e-3]) * proposal.weights(census)
        failed = kinds.any(axis=0)
        proposal = fit_proposal(broad, census[:, failed], kinds.max(axis=0)[failed] ** 0.7, rng)
    for kind, chance in zip(kinds, (1e-5, (1 - np.exp(-3e-3)) ** 2), strict=True):
        assert abs(kind.mean() - chance) < 4 * kind.std() / 20_000**0.5 < 0.3 * chance


@pytest.mark.parametrize("snr_db", [130, 5000, np.inf])
def test_a_channel_with_no_noise_loses_nothing(snr_db, rng):
    for name, keys in ("default", {}), ("paper", {"llr_clip": "none"}), ("galois", {}), ("multirelay", {}):
        payloads, _, decisions = run_cycles(marc.load_scenario(name, **keys).build(), snr_db, 16, rng)
        assert (decisions[:, : payloads.shape[1]] == payloads).all()
