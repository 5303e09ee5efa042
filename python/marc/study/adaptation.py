"""Chooses a point's importance proposal by the cross-entropy method: trial runs show which fades cause errors."""

from functools import partial

import numpy as np

from ..arrays import Reals
from ..channel.fitting import fit_proposal
from ..channel.importance import Proposal
from ..channel.randomness import Draws
from ..engines.engine import Engine, Sample
from .point import Task
from .workers.base import Workers

_TRIAL_RUNS = (1 / 8, 1 / 4, 1 / 2, 1, 2)  # in full batches
_LEAST_CYCLES = 256
_PIECES = 2
_ENOUGH_ERRORS = 150  # effective ones, to fit a proposal to


def adapt(task: Task, engine: Engine, workers: Workers) -> Proposal:
    """Trial runs grow until they have seen enough errors. They are not counted, and no stopping limit changes them."""
    broad = proposal = Proposal.broad(engine.build(task.scenario).links, task.snr_db)
    full_batch = engine.batch_sizes(task.scenario)[1]
    runs: list[tuple[Proposal, int]] = []
    failures: list[Sample] = []
    for number, size in enumerate(_TRIAL_RUNS):
        piece = max(int(size * full_batch), _LEAST_CYCLES) // (16 * _PIECES) * 16
        draws = Draws(f"{task.seed}, trial run {number}", range(_PIECES * piece))
        pieces = (draws[first : first + piece] for first in range(0, len(draws), piece))
        failures += workers.in_order(partial(_failures, task, engine, proposal, part) for part in pieces)
        runs.append((proposal, len(draws)))
        wrong_bits, census = (np.concatenate(column, axis=1) for column in zip(*failures, strict=True))
        # Each failure is weighed against all the runs together, so that none is heavy merely for having come early.
        weights = 1 / sum(cycles / np.maximum(used.weights(census), 1e-300) for used, cycles in runs)
        if np.sum(weights) > 0:
            bits = wrong_bits.sum(axis=0)
            evidence = weights * (bits / np.sum(weights * bits) + 1 / np.sum(weights))  # BER and FER count equally
            proposal = fit_proposal(broad, census, _flattened(evidence), draws.generator("fit"))
            if number and _effective_count(evidence) >= _ENOUGH_ERRORS:
                break
    return proposal


def _failures(task: Task, engine: Engine, proposal: Proposal, draws: Draws) -> Sample:
    wrong_bits, census = engine.sample(task.scenario, task.snr_db, draws, proposal)
    failed = wrong_bits.any(axis=0)
    return Sample(wrong_bits[:, failed], census[:, failed])


def _flattened(evidence: Reals) -> Reals:
    """Raised to the highest power, up to one, at which a few heavy failures cannot decide the fit."""
    for power in np.linspace(1, 0.2, 17):
        flatter = np.asarray((evidence / evidence.max()) ** power)
        if _effective_count(flatter) >= _ENOUGH_ERRORS:
            break
    return flatter


def _effective_count(weights: Reals) -> float:
    return float(weights.sum() ** 2 / (weights**2).sum())
