"""Which sources a network of decoding relays can deliver, for any scheme.

A source is decodable if it belongs to a set that is jointly decodable while the other sources, and the relays
that carry any of them, count as noise. A set is jointly decodable if the rate of each of its subsets fits the
capacity of that subset's own signals and of the relays that carry one of its members. Each relay carries the
sources that it can decode by the same rule.
"""

from collections.abc import Sequence

import numpy as np

from ..arrays import Flags, Reals
from .fades import Fades, covariances, subsets


def delivered_by_decoding_relays(fades: Fades) -> Flags:
    """By source and draw."""
    scheme = fades.scheme
    nobody = np.zeros((scheme.relays, scheme.sources, fades.draws), bool)
    included = nobody.copy()
    for relay in range(scheme.relays):
        included[relay] = _decodable(fades, scheme.sources + relay, nobody)
    return _decodable(fades, scheme.destination_node, included)


def _decodable(fades: Fades, node: int, included: Flags) -> Flags:
    """`included` is by relay, source and draw."""
    sources = range(fades.scheme.sources)
    phases = [(phase, covariances(h)) for link in fades.scheme.links_into(node) for phase, h in fades.phases(link)]

    def touching(members: Sequence[int]) -> Flags:
        """For each transmitter and draw, whether its signal depends on any of these sources."""
        own = np.repeat(np.isin(sources, members)[:, None], fades.draws, axis=1)
        return np.vstack([own, included[:, list(members)].any(axis=1)])

    def capacity(active: Flags) -> Reals:
        heard = ((phase, np.einsum("t...n,tn->...n", each, active[list(phase.transmitters)])) for phase, each in phases)
        return np.asarray(sum(fades.information(phase, covariance) for phase, covariance in heard))

    decodable = np.zeros((len(sources), fades.draws), bool)
    for wanted in subsets(sources):
        noise = touching([s for s in sources if s not in wanted])
        floor = capacity(noise)
        fits = [capacity(noise | touching(part)) - floor >= len(part) for part in subsets(wanted)]
        decodable[list(wanted)] |= np.all(fits, axis=0)
    return decodable
