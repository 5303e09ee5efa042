import numpy as np
from gnuradio import marc

from gnuradio.marc.channel.fitting import fit_proposal
from gnuradio.marc.channel.importance import Proposal, ladder
from gnuradio.marc.channel.noise import complex_noise


def test_importance_weights_restore_the_true_law(rng):
    links = marc.load_scenario("paper").build().links
    proposal = Proposal.broad(links, 40)
    fades, depth_counts = proposal.draw(links, rng, 300_000)
    weights = proposal.weights(depth_counts)
    first, second = (abs(fades[link].ravel()) ** 2 for link in links[2:4])
    weighted = weights * (first < 1e-4) * (second < 1e-4)
    assert abs(weighted.mean() - 1e-8) < 4 * weighted.std() / 300_000**0.5 < 2e-9
    assert abs(weights.mean() - 1) < 4 * weights.std() / 300_000**0.5


def test_a_fitted_proposal_finds_two_kinds_of_fade_and_stays_unbiased(rng):
    """Either one block of path 0 is very deep, or both blocks of path 2 are fairly deep."""
    links = marc.load_scenario("paper", fading_blocks=2).build().links
    broad = proposal = Proposal.broad(links, 30)
    for _ in range(3):
        fades = [complex_noise(rng, (sum(link.fade_counts), 20_000)) for link in links]
        depth_counts = proposal.deepen(fades, rng.random((11, 20_000)))
        powers = [abs(fade) ** 2 for fade in fades]
        kinds = np.array([powers[0].min(axis=0) < 5e-6, powers[2].max(axis=0) < 3e-3]) * proposal.weights(depth_counts)
        failed = kinds.any(axis=0)
        weights = kinds.max(axis=0)[failed]
        proposal = fit_proposal(broad, depth_counts[:, failed], weights, weights, rng)
    for kind, chance in zip(kinds, (1e-5, (1 - np.exp(-3e-3)) ** 2), strict=True):
        assert abs(kind.mean() - chance) < 4 * kind.std() / 20_000**0.5 < 0.3 * chance


def test_a_ladder_has_finer_steps_for_more_branches_and_ends_near_the_true_law():
    deep = np.eye(12)[[10]]
    one, many = (ladder(deep, np.zeros(branches, int)) @ np.arange(12) for branches in (1, 16))
    assert len(many) > 2 * len(one) > 6
    for depths in one[:, 0], many[:, 0]:
        assert depths[0] == 10 and (np.diff(depths) < 0).all() and depths[-1] < 1.5
