"""Chooses a point's importance proposal from trial runs, which show which fades cause errors.

Each trial run is twice as long as the last. There are two to five, or up to ten with a strong line of sight or many
branches. A mixture is fitted to the fades that failed. Most draws come from ever milder copies of it, since mild fades
fail seldom but are common. One draw in 20 is an ordinary fade, which keeps every weight under 20.
"""

from functools import partial

import numpy as np

from ..channel.cross_entropy import Failures, adapted
from ..channel.importance import Proposal
from ..channel.randomness import Draws
from ..engines.engine import Engine
from .point import Task
from .workers.base import Workers

_FIRST_RUN = 1 / 8  # of a full batch
_LEAST_CYCLES = 256
_LEAST_PIECES = 2


def adapt(task: Task, engine: Engine, workers: Workers) -> Proposal:
    """Trial runs grow until they have seen enough errors. They are not counted, and no stopping limit changes them."""
    full_batch = engine.batch_sizes(task.scenario)[1]

    def trial(proposal: Proposal, number: int) -> tuple[int, Failures]:
        cycles = max(int(_FIRST_RUN * full_batch), _LEAST_CYCLES) * 2**number
        pieces = max(cycles // max(full_batch, _LEAST_CYCLES), _LEAST_PIECES)
        piece = cycles // (16 * pieces) * 16
        draws = Draws(f"{task.seed}, trial run {number}", range(pieces * piece))
        parts = (draws[first : first + piece] for first in range(0, len(draws), piece))
        found = list(workers.in_order(partial(_failures, task, engine, proposal, part) for part in parts))
        return len(draws), Failures.joined(found)

    return adapted(engine.build(task.scenario).links, task.snr_db, trial)


def _failures(task: Task, engine: Engine, proposal: Proposal, draws: Draws) -> Failures:
    outcome, depth_counts = engine.sample(task.scenario, task.snr_db, draws, proposal)
    return Failures.among(np.maximum(outcome.wrong_bits, outcome.lost), depth_counts)
