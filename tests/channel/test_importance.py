import numpy as np
from gnuradio import marc

from gnuradio.marc.channel.fitting import fit_proposal
from gnuradio.marc.channel.importance import Proposal
from gnuradio.marc.channel.noise import complex_noise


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
