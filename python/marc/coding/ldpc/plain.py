"""The textbook sum-product decoder: the one to read first, and the tests' oracle."""

import numpy as np

from ...arrays import Reals
from .graph import LiftedGraph

_SUREST = 1 - 1e-15


def plain_sum_product(graph: LiftedGraph, llrs: Reals, iterations: int) -> Reals:
    """The posterior LLRs of a word's bits. It goes through the base graph's rows in turn, which is called layered."""
    rows = (len(llrs) - graph.first_parity) // graph.lifting
    layers, posterior = [graph.checks(row) for row in range(rows)], llrs.copy()
    messages = [np.zeros((*checks.shape, llrs.shape[1])) for checks in layers]
    for _ in range(iterations):
        for checks, to_bits in zip(layers, messages, strict=True):
            to_check = posterior[checks] - to_bits
            signs = -np.tanh(to_check / 2)  # the expectation of a bit as +1 for 0 and -1 for 1
            for edge in range(checks.shape[1]):
                others = np.delete(signs, edge, axis=1).prod(axis=1)
                to_bits[:, edge] = -2 * np.arctanh(others.clip(-_SUREST, _SUREST))
            posterior[checks] = to_check + to_bits
    return posterior
