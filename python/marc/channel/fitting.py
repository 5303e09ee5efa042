"""Fits an importance proposal to the fades that caused errors in trial runs.

A kind of fade that the proposal seldom draws carries large weights. A run that happens to miss it reports too low a
rate with too narrow an interval, so the fit errs on the side of breadth in every way that it can.
"""

import numpy as np

from ..arrays import Array, Reals
from .importance import TRUE_SHARE, Proposal

_PARTS = 8
_EM_ROUNDS = 30
_BROAD_SHARE = 0.05
_EXACT_SHARE = 0.2  # of the parts as they were fitted; the rest goes to their milder copies
_MILDER_STEPS = 4


def fit_proposal(broad: Proposal, census: Array, evidence: Reals, rng: np.random.Generator) -> Proposal:
    """`census` is that of failed cycles, and `evidence` how much each matters. `broad` stays in, as a safeguard."""
    fit = _expectation_maximisation(broad, census, evidence, rng)
    shares = [
        np.array([TRUE_SHARE]),
        broad.shares[1:] / broad.shares[1:].sum() * _BROAD_SHARE,
        fit.shares * _EXACT_SHARE,
        fit.shares * (1 - TRUE_SHARE - _BROAD_SHARE - _EXACT_SHARE),
    ]
    halvings = broad.halvings, fit.halvings, milder(fit.halvings)
    return Proposal(broad.path_of_fade, np.concatenate(shares), np.concatenate(halvings))


def milder(halvings: Reals) -> Reals:
    """Each fade 0 to 12 dB less deep. Such fades seldom fail, but are so common that they cause many of the errors."""
    for _ in range(_MILDER_STEPS):
        one_fewer = np.concatenate([halvings[..., 1:], np.zeros_like(halvings[..., :1])], axis=2)
        one_fewer[..., 0] += halvings[..., 0]
        halvings = (halvings + one_fewer) / 2
    return halvings


def _expectation_maximisation(broad: Proposal, census: Array, evidence: Reals, rng: np.random.Generator) -> Proposal:
    _, paths, depths = broad.halvings.shape
    evidence = evidence * evidence.sum() / (evidence**2).sum()  # now in units of independent samples
    counts = census.astype(float)
    # Any number of halvings up to the broad proposal's most. Each estimate gets a little of it, so none collapses.
    deepest = (broad.halvings.any(axis=0) * np.arange(depths)).max(axis=1)
    vague = (np.arange(depths) <= deepest[:, None] + 1).astype(float)
    vague /= vague.sum(axis=1, keepdims=True)
    untouched = broad.halvings[0]
    suspicion = rng.uniform(0.05, 0.95, (_PARTS, paths, 1))
    fit = Proposal(broad.path_of_fade, np.full(_PARTS, 1 / _PARTS), suspicion * vague + (1 - suspicion) * untouched)
    for _ in range(_EM_ROUNDS):
        log_densities = fit.log_densities(counts)
        belongs = fit.shares[:, None] * np.exp(log_densities - log_densities.max(axis=0))
        belongs *= evidence / belongs.sum(axis=0)
        at_depth = (belongs @ counts.T).reshape(_PARTS, paths, depths)
        # A fade at some depth was halved at most that often; Bayes' rule shares it out.
        at_or_below = np.cumsum((at_depth / fit.densities)[..., ::-1], axis=2)[..., ::-1]
        halvings = np.ldexp(fit.halvings, np.arange(depths)) * at_or_below + (vague + untouched) / 2
        mass = belongs.sum(axis=1) + 1
        fit = Proposal(broad.path_of_fade, mass / mass.sum(), halvings / halvings.sum(axis=2, keepdims=True))
    return fit
