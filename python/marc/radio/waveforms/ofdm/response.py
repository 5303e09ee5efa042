"""The channel's gain in every cell, as a polynomial across the band and along the burst: a basis expansion model.

It is fitted to the pilots by least squares. Every term adds noise, so it takes only those that earn their place: one
for a flat channel, a dozen for an urban one, and fifty for a strong echo at the end of the guard.
"""

from typing import NamedTuple

import numpy as np

from ....arrays import Array, Reals, Samples
from ....kernels import scalar_kernel
from .layout import COLUMNS, SUBCARRIERS
from .pilots import Pilots

_MOST_ACROSS, _MOST_ALONG = 96, 4  # terms
_ROWS_FOR_A_TERM = 12  # along the burst, at the least: each subcarrier has a pilot in every eleventh row
_PRICE = 2.0  # by how many times the noise power a term must lower the squared error
_LEAST_PROFIT = 2.0  # likewise, for a run of new terms, after their price
_MOST_ROUNDS = 6


def _orthonormal_polynomials(points: Array, count: int) -> Reals:
    """Gives orthonormal polynomials, a row a degree. Arnoldi's method stays exact at high degrees, unlike powers."""
    points, rows = points / max(np.abs(points).max(), 1), np.zeros((count, len(points)))
    rows[0] = len(points) ** -0.5
    for degree in range(1, count):
        row = points * rows[degree - 1]
        row -= rows.T @ (rows @ row)
        rows[degree] = row / np.linalg.norm(row)
    return rows


_ACROSS = _orthonormal_polynomials(SUBCARRIERS, _MOST_ACROSS)


class Response(NamedTuple):
    terms: Array  # for each degree along the burst, how many there are across the band
    along: Reals  # (degrees, rows)
    across: Array  # (degrees, columns). A cell's gain is the sum over the degrees of these two's product

    def at(self, pilots: Pilots) -> Array:
        gains = np.empty(len(pilots.rows), complex)
        _evaluate(self.along, self.across, pilots.rows, pilots.columns, gains)
        return gains

    def in_every_cell(self, row_gains: Array, column_gains: Array) -> Samples:
        """Gives the channel's gain in every cell, multiplied by the gains of the cell's row and column."""
        degrees, gains = np.flatnonzero(self.terms), np.zeros((len(row_gains), COLUMNS), np.complex64)
        along, across = self.along[degrees] * row_gains, self.across[degrees] * column_gains
        _add_products(along.astype(np.complex64), across.astype(np.complex64), gains)
        return gains


class ResponseFit:
    def __init__(self, pilots: Pilots) -> None:
        rows = len(pilots.times)
        degrees = min(max(rows // _ROWS_FOR_A_TERM, 1), _MOST_ALONG)
        self._pilots, self._along = pilots, _orthonormal_polynomials(np.arange(rows) - (rows - 1) / 2, degrees)

    def __call__(self, gains: Array, row_gains: Array, weights: Reals, start: Response | None) -> Response:
        """Fits the response that gives the pilots' `gains` when each row is multiplied by its `row_gains`.

        It has at least the terms of the one to `start` from. Without one, it is the same in every row.
        """
        pilots, along = self._pilots, self._along[: None if start else 1]
        terms = np.zeros(len(along), np.int64)
        terms[: len(start.terms) if start else 1] = start.terms if start else 1
        moments, matched = np.zeros((len(along), len(along), COLUMNS)), np.zeros((len(along), COLUMNS), complex)
        _sum_pilots(gains, row_gains, weights, pilots.rows, pilots.columns, along, moments, matched)
        energy = np.vdot(gains, gains * weights).real
        across, count = np.empty_like(matched), weights.sum() ** 2 / (weights @ weights)
        for _ in range(_MOST_ROUNDS):
            fitted = terms.copy()
            gram, wanted = np.empty((terms.sum(),) * 2), np.empty((terms.sum(), 2))
            _normal_equations(moments, matched, _ACROSS, terms, np.empty(COLUMNS), gram, wanted)
            coefficients = wanted.copy()
            _solve(gram, coefficients)
            noise = max(energy - np.vdot(coefficients, wanted), 1e-9 * energy) / max(count - len(gram), 1) + 1e-300
            _expand(coefficients, _ACROSS, terms, across)
            _grow(moments, matched, across, _ACROSS, noise, np.empty((2, COLUMNS)), terms)
            if (terms == fitted).all():
                break
        return Response(fitted, along, across)


@scalar_kernel
def _sum_pilots(
    gains: Array,
    row_gains: Array,
    weights: Reals,
    rows: Array,
    columns: Array,
    along: Reals,
    moments: Reals,
    out: Array,
) -> None:
    """Sums the weighted pilots over each column, which leaves the rest of the fit a sixth of the work.

    The `moments` are symmetric in their two degrees, so only those with the higher one first are kept.
    """
    for pilot in range(len(gains)):
        row, column, row_gain = rows[pilot], columns[pilot], row_gains[rows[pilot]]
        matched = gains[pilot] * row_gain.conjugate() * weights[pilot]
        weight = (row_gain.real**2 + row_gain.imag**2) * weights[pilot]
        for degree in range(len(along)):
            out[degree, column] += matched * along[degree, row]
            for other in range(degree + 1):
                moments[degree, other, column] += weight * along[degree, row] * along[other, row]


@scalar_kernel
def _normal_equations(
    moments: Reals, matched: Array, basis: Reals, terms: Array, scratch: Reals, gram: Reals, wanted: Reals
) -> None:
    """Builds the normal equations. The basis is real, so the gains' real and imaginary parts are two real columns."""
    first = 0
    for degree in range(len(terms)):
        for term in range(terms[degree]):
            total, second = 0j, 0
            for column in range(COLUMNS):
                total += matched[degree, column] * basis[term, column]
            wanted[first, 0], wanted[first, 1] = total.real, total.imag
            for other_degree in range(degree + 1):
                for column in range(COLUMNS):
                    scratch[column] = moments[degree, other_degree, column] * basis[term, column]
                for other_term in range(min(terms[other_degree], first + 1 - second)):
                    product = 0.0
                    for column in range(COLUMNS):
                        product += scratch[column] * basis[other_term, column]
                    gram[first, second] = gram[second, first] = product
                    second += 1
            gram[first, first] += 1e-7 * gram[0, 0] + 1e-200  # damage may leave a term with no pilots to go by
            first += 1


@scalar_kernel
def _solve(gram: Reals, columns: Reals) -> None:
    """Solves the equations in place by Gauss's elimination. LAPACK would wake threads that spin on the other cores."""
    for pivot in range(len(gram)):
        for row in range(pivot + 1, len(gram)):
            share, upper, lower = gram[pivot, row] / gram[pivot, pivot], gram[pivot, row:], gram[row, row:]
            for column in range(len(lower)):
                lower[column] -= share * upper[column]
            for part in range(2):
                columns[row, part] -= share * columns[pivot, part]
    for pivot in range(len(gram) - 1, -1, -1):
        for part in range(2):
            for column in range(pivot + 1, len(gram)):
                columns[pivot, part] -= gram[pivot, column] * columns[column, part]
            columns[pivot, part] /= gram[pivot, pivot]


@scalar_kernel
def _expand(coefficients: Reals, basis: Reals, terms: Array, out: Array) -> None:
    number = 0
    for degree in range(len(terms)):
        row = out[degree]
        for column in range(COLUMNS):
            row[column] = 0
        for term in range(terms[degree]):
            real, imag = coefficients[number, 0], coefficients[number, 1]
            for column in range(COLUMNS):
                row[column] += complex(real * basis[term, column], imag * basis[term, column])
            number += 1


@scalar_kernel
def _grow(
    moments: Reals, matched: Array, across: Array, basis: Reals, noise: float, scratch: Reals, terms: Array
) -> None:
    """Adds to each degree the run of further terms that would explain the most of what is left, for their price."""
    real, imag = scratch[0], scratch[1]
    for degree in range(len(terms)):
        weight = 1e-200
        for column in range(COLUMNS):
            left = matched[degree, column]
            for other in range(len(terms)):
                left -= across[other, column] * moments[max(degree, other), min(degree, other), column]
            real[column], imag[column] = left.real, left.imag
            weight += moments[degree, degree, column] / COLUMNS
        profit, most_profit = 0.0, _LEAST_PROFIT
        for term in range(terms[degree], len(basis)):
            sum_real = sum_imag = 0.0
            for column in range(COLUMNS):
                sum_real += real[column] * basis[term, column]
                sum_imag += imag[column] * basis[term, column]
            profit += (sum_real**2 + sum_imag**2) / (weight * noise) - _PRICE
            if profit > most_profit:
                most_profit, terms[degree] = profit, term + 1


@scalar_kernel
def _evaluate(along: Reals, across: Array, rows: Array, columns: Array, out: Array) -> None:
    for pilot in range(len(out)):
        gain = 0j
        for degree in range(len(along)):
            gain += across[degree, columns[pilot]] * along[degree, rows[pilot]]
        out[pilot] = gain


@scalar_kernel
def _add_products(along: Samples, across: Samples, out: Samples) -> None:
    for degree in range(len(along)):
        for row in range(len(out)):
            factor, own, gains = along[degree, row], across[degree], out[row]
            for column in range(COLUMNS):
                gains[column] += factor * own[column]
