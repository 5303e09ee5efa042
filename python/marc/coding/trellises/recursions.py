"""The BCJR's forward and backward steps, laid out for small trellises and for large ones.

A label is a branch's code bits followed by its information bits. `forward` keeps each step's alphas in the
scratch array; `backward` gives the posterior weight of each label.
"""

from collections.abc import Iterator
from functools import cache

import numpy as np

from ...arrays import Indices
from ...kernels import Cell, Index, Likelihood, Scratch, Table, fold, loop, total
from .trellis import Trellis

_STATE_SUM = 30.0  # nats
_STATE_FLOOR = -8.0

Label = tuple[int, ...]
ByLabel = dict[Label, Likelihood]


@cache
def labels_of(trellis: Trellis) -> list[Label]:
    return sorted({branch.outputs + branch.inputs for branch in trellis.branches})


@cache
def branch_table(trellis: Trellis) -> Indices:
    """(far state, label) of the branches into each state, then of the branches out of each."""
    number = {label: index for index, label in enumerate(labels_of(trellis))}
    into = sorted((b.end, b.start, number[b.outputs + b.inputs]) for b in trellis.branches)
    out_of = sorted((b.start, b.end, number[b.outputs + b.inputs]) for b in trellis.branches)
    return np.array([row[1:] for row in into + out_of], np.int32)


def scratch_rows(trellis: Trellis, steps: int) -> int:
    return (steps + 2) * trellis.states + 2 * len(labels_of(trellis))


class UnrolledRecursion:
    """Every state metric is a variable of its own, and stays in a register."""

    def __init__(self, trellis: Trellis, alphas: Scratch) -> None:
        self._trellis, self._alphas, self._form = trellis, alphas, alphas.form
        self._floor = self._form.floor(_STATE_FLOOR)
        self._cells = [Cell(self._floor.held) for _ in range(trellis.states)]

    def start(self) -> None:
        for state, cell in enumerate(self._cells):
            cell.value = (self._floor if state else self._form.exp(_STATE_SUM)).held

    def forward(self, step: Index, gamma: ByLabel) -> None:
        alpha = [self._form(cell.value) for cell in self._cells]
        for state, metric in enumerate(alpha):
            self._alphas[step * len(alpha) + state] = metric
        arriving: list[list[Likelihood]] = [[] for _ in alpha]
        for start, end, inputs, outputs in self._trellis.branches:
            arriving[end].append(alpha[start] * gamma[outputs + inputs])
        self._update([total(terms) for terms in arriving])

    def backward(self, step: Index, gamma: ByLabel) -> ByLabel:
        beta = [self._form(cell.value) for cell in self._cells]
        leaving: list[list[Likelihood]] = [[] for _ in beta]
        through: dict[Label, list[Likelihood]] = {label: [] for label in gamma}
        for start, end, inputs, outputs in self._trellis.branches:
            leaving[start].append(beta[end] * gamma[outputs + inputs])
            through[outputs + inputs].append(self._alphas[step * len(beta) + start] * beta[end])
        posterior = {label: total(terms) * gamma[label] for label, terms in through.items()}
        self._update([total(terms) for terms in leaving])
        return posterior

    def _update(self, metrics: list[Likelihood]) -> None:
        scale = fold(self._form.rough_sum, metrics).rough_inverse(_STATE_SUM)
        for cell, metric in zip(self._cells, metrics, strict=True):
            cell.value = (metric * scale).at_least(self._floor).held


class LoopedRecursion:
    """State metrics stay in memory and a table gives the branches, so the code is short for any trellis."""

    def __init__(self, trellis: Trellis, scratch: Scratch, branches: Table) -> None:
        self._scratch, self._branches, self._form = scratch, branches, scratch.form
        self._states, self._degree = trellis.states, 1 << trellis.inputs
        # Where each part of the scratch array begins; the latest metrics come first.
        self._unscaled = self._states
        self._gamma = 2 * self._states
        self._through = self._gamma + len(labels_of(trellis))
        self._alphas = self._through + len(labels_of(trellis))

    def start(self) -> None:
        for state in loop(self._states):
            self._scratch[state] = self._form.floor(_STATE_FLOOR)
        self._scratch[0] = self._form.exp(_STATE_SUM)

    def forward(self, step: Index, gamma: ByLabel) -> None:
        scratch = self._scratch
        for state in self._advance(gamma, 0):
            scratch[step * self._states + state + self._alphas] = scratch[state]

    def backward(self, step: Index, gamma: ByLabel) -> ByLabel:
        scratch = self._scratch
        for label in loop(len(gamma)):
            scratch[label + self._through] = self._form.floor(2 * _STATE_FLOOR)
        for state in self._advance(gamma, self._states):
            alpha = scratch[step * self._states + state + self._alphas]
            for end, label in self._branches_of(state + self._states):
                scratch[label + self._through] += alpha * scratch[end]
        return {label: scratch[self._through + i] * metric for i, (label, metric) in enumerate(gamma.items())}

    def _branches_of(self, row: Index) -> list[tuple[Index, Index]]:
        entries = ((row * self._degree + j) * 2 for j in range(self._degree))
        return [(self._branches[entry], self._branches[entry + 1]) for entry in entries]

    def _advance(self, gamma: ByLabel, first_row: int) -> Iterator[Index]:
        """One step of either recursion. It yields each state while the old metrics are still there."""
        scratch, form = self._scratch, self._form
        for index, metric in enumerate(gamma.values()):
            scratch[self._gamma + index] = metric
        running = Cell(form.floor(-80).held)
        for state in loop(self._states):
            metric = total(
                scratch[far] * scratch[label + self._gamma] for far, label in self._branches_of(state + first_row)
            )
            scratch[state + self._unscaled] = metric
            running.value = form(running.value).rough_sum(metric).held
            yield state
        scale = form(running.value).rough_inverse(_STATE_SUM)
        for state in loop(self._states):
            scratch[state] = (scratch[state + self._unscaled] * scale).at_least(form.floor(_STATE_FLOOR))
