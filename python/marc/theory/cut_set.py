"""The cut-set bound: what no relay can better with the same slots and powers (Cover and El Gamal, 1979).

A cut parts some sources and relays from the rest. All that those sources send has to cross it, even if the receivers
beyond it pool their antennas and know every other signal. Transmitters that share a slot send independent signals.
"""

from collections import Counter, defaultdict

import numpy as np

from ..arrays import Array, Flags, Reals
from ..schemes.scheme import Phase
from .fades import Fades, covariances, subsets


def within_the_cut_set_bound(fades: Fades) -> tuple[Flags, Flags]:
    """By draw, for all sources together; and by source and draw, for each if all others were known."""
    scheme = fades.scheme
    relays = [node for node in range(scheme.sources, scheme.destination_node) if scheme.transmitters[node].energy]
    slots, receivers = _slots(fades), {*relays, scheme.destination_node}

    def across(senders: tuple[int, ...]) -> Reals:
        total = np.zeros(fades.draws)
        for (phase, _), by_receiver in slots.items():
            sending = [place for place, node in enumerate(phase.transmitters) if node in senders]
            beyond = [gains[sending] for node, gains in by_receiver.items() if node in receivers - set(senders)]
            if sending and beyond:
                antennas = np.concatenate(beyond, axis=1)
                # One transmitter's antennas add up to one link, whatever its inputs.
                antennas = np.linalg.norm(antennas, axis=1, keepdims=True) if len(sending) == 1 else antennas
                total += fades.information(phase, covariances(antennas).sum(axis=0))
        return total

    fits = {
        sources: np.all([across(sources + near) >= len(sources) for near in subsets(relays, least=0)], axis=0)
        for sources in subsets(range(scheme.sources))
    }
    return np.all(list(fits.values()), axis=0), np.array([fits[source,] for source in range(scheme.sources)])


def _slots(fades: Fades) -> dict[tuple[Phase, int], dict[int, Array]]:
    """For each stretch of time, the gains into each node that listens."""
    slots: dict[tuple[Phase, int], dict[int, Array]] = defaultdict(dict)
    for link in fades.scheme.links:
        seen: Counter[Phase] = Counter()
        for phase, gains in fades.phases(link):
            slots[phase, seen[phase]][link.receiver] = gains
            seen[phase] += 1
    return slots
