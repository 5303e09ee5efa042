"""The batch engine: a scheme's nodes and links, run directly on arrays."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..arrays import Array
from ..channel.importance import Proposal
from ..channel.randomness import Draws
from ..fingerprint import fingerprint
from ..kernels import LANES
from ..schemes.drawing import random_channel, random_payloads
from ..schemes.outcome import Outcome, built
from ..schemes.scenario import Scenario
from ..schemes.scheme import Scheme
from .engine import Engine

_BITS_AT_ONCE = 64_000
_PACKAGE = str(__package__).rpartition(".")[0]


class Sample(NamedTuple):
    """Cycles whose fades a proposal drew."""

    wrong_bits: Array  # by source and cycle
    census: Array  # of each cycle's fades


class BatchEngine(Engine):
    """`scheme` is a class of the user's own, which takes the place of the scenario's."""

    def __init__(self, scheme: Callable[[Scenario], Scheme] | None = None) -> None:
        self.build, self.name = scheme or built, "batch"
        if scheme is not None:
            self.name = f"batch:{getattr(scheme, '__name__', 'custom')}@{fingerprint(scheme, by_name=_PACKAGE)}"

    def run(self, scenario: Scenario, snr_db: float, draws: Draws) -> Outcome:
        return Outcome(self.sample(scenario, snr_db, draws, None).wrong_bits)

    def warm_up(self, scenario: Scenario, snr_db: float) -> None:
        for level in -10.0, snr_db:  # frames that fail take every path through a decoder
            super().warm_up(scenario, level)

    def sample(self, scenario: Scenario, snr_db: float, draws: Draws, proposal: Proposal | None) -> Sample:
        scheme = self.build(scenario)
        # An odd number of lane groups keeps successive rows from competing for the same cache sets.
        width = LANES * (min(_BITS_AT_ONCE // scenario.info_bits, 512) // LANES | 1)
        pieces = [_run(scheme, snr_db, draws[first : first + width], proposal) for first in range(0, len(draws), width)]
        return Sample(*(np.concatenate(column, axis=1) for column in zip(*pieces, strict=True)))


def _run(scheme: Scheme, snr_db: float, draws: Draws, proposal: Proposal | None) -> Sample:
    payloads = random_payloads(scheme, draws)
    channels = {link: random_channel(scheme, link, draws) for link in scheme.links}
    census: Array = np.empty((0, len(draws)), np.int16)
    if proposal is not None:
        fades = [link.fades_in(channel) for link, channel in channels.items()]
        census = proposal.deepen(fades, draws.uniform("importance", len(proposal.path_of_fade) + 1))
    decisions = scheme.run_cycles(payloads, lambda link, sent: link.carry(sent, channels[link], snr_db))
    return Sample(Outcome.compare(payloads, decisions).wrong_bits, census)
