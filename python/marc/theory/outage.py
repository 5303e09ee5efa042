"""Outage probability with Gaussian inputs, for any scheme, by importance-sampled Monte Carlo.

A source is decodable if it belongs to a set that is jointly decodable while the other sources, and the relays
that carry any of them, count as noise. A set is jointly decodable if the rate of each of its subsets fits the
capacity of that subset's own signals and of the relays that carry one of its members. Each relay carries the
sources that it can decode by the same rule.
"""

import itertools
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ..arrays import Array, Flags, Reals
from ..channel.importance import Proposal
from ..channel.link import Link
from ..errors import InputError
from ..schemes.scenario import LINK_KEYS, Scenario
from ..schemes.scheme import Scheme, built

OUTAGE_KEYS = {
    *("scheme", "code", "source2_code", "info_bits", "modulation", "fading", "fading_blocks", "relay", *LINK_KEYS),
    *("field_bits", "sources", "relays", "antennas", "relay_antennas", "access"),
}
_DRAWS_AT_ONCE = 10_000


class Outage(NamedTuple):
    any_source: float
    by_source: list[float]

    @property
    def individual(self) -> float:
        return float(np.mean(self.by_source))


def outage(scenario: Scenario, snr_db: float, draws: int = 200_000, seed: int = 0, *, tail: bool = True) -> Outage:
    """With the data symbols that the simulation sends; or, without their `tail`, at the code's nominal rate."""
    if scenario.fading == "fast":
        raise InputError("fading: fast has no outage; allowed: block, awgn")
    scheme, rng = built(scenario), np.random.Generator(np.random.SFC64(seed))
    proposal, sums = Proposal.broad(scheme.links, snr_db), np.zeros(scheme.sources + 1)
    rounds = -(-draws // _DRAWS_AT_ONCE) if scenario.fading == "block" else 1
    for _ in range(rounds):
        fades, weights = proposal.draw(scheme.links, rng, _DRAWS_AT_ONCE)
        gains = {
            link: np.sqrt(link.mean_snrs(snr_db))[:, None, None, None]
            * (fades[link] if link.fades else 0 * fades[link] + 1)
            for link in scheme.links
        }
        nobody = np.zeros((scheme.relays, scheme.sources, _DRAWS_AT_ONCE), bool)
        included = nobody.copy()
        for relay in range(scheme.relays):
            included[relay] = _decodable(scheme, scheme.sources + relay, gains, nobody, tail)
        lost = ~_decodable(scheme, scheme.destination_node, gains, included, tail)
        sums += np.vstack([lost.any(axis=0), lost]) @ (weights if scenario.fading == "block" else np.ones(len(weights)))
    any_source, *by_source = np.minimum(sums / (rounds * _DRAWS_AT_ONCE), 1).tolist()
    return Outage(any_source, by_source)


def _decodable(scheme: Scheme, node: int, gains: dict[Link, Array], included: Flags, tail: bool) -> Flags:
    """By source and draw. `included` is by relay, source and draw."""
    sources, draws = range(scheme.sources), included.shape[-1]
    phases = []
    for link in scheme.links_into(node):
        for sent in scheme.phases(link):
            phase = sent if tail else sent._replace(uses=sent.nominal_uses or sent.uses)
            h = gains[link][[link.transmitters.index(t) for t in phase.transmitters]]
            phases.append((phase, h.real**2 + h.imag**2 if link.antennas == 1 else h[:, :, None] * h[:, None].conj()))

    def touching(members: Sequence[int]) -> Flags:
        """For each transmitter and draw, whether its signal depends on any of these sources."""
        own = np.repeat(np.isin(sources, members)[:, None], draws, axis=1)
        return np.vstack([own, included[:, list(members)].any(axis=1)])

    def capacity(active: Flags) -> Reals:
        covariances = (np.einsum("t...n,tn->...n", outer, active[list(p.transmitters)]) for p, outer in phases)
        return np.asarray(sum(p.uses * _log_det(c) for (p, _), c in zip(phases, covariances, strict=True)))

    decodable = np.zeros((len(sources), draws), bool)
    for wanted in _subsets(sources):
        noise = touching([s for s in sources if s not in wanted])
        floor = capacity(noise)
        fits = [capacity(noise | touching(part)) - floor >= len(part) for part in _subsets(wanted)]
        decodable[list(wanted)] |= np.all(fits, axis=0)
    return decodable


def _subsets(members: Sequence[int]) -> Iterator[tuple[int, ...]]:
    return (subset for size in range(1, len(members) + 1) for subset in itertools.combinations(members, size))


def _log_det(covariance: Array) -> Reals:
    """log2 det(I + C), averaged over blocks. Elimination across all draws at once is far quicker than LAPACK's."""
    rest = covariance.reshape(len(covariance), len(covariance), -1, covariance.shape[-1])
    bits = np.zeros(rest.shape[2:])
    while len(rest):
        pivot = 1 + np.maximum(rest[0, 0].real, 0)
        bits += np.log2(pivot)
        rest = rest[1:, 1:] - rest[1:, :1] * (rest[:1, 1:] / pivot)
    return np.asarray(bits.mean(axis=0))
