"""The channel's gain in every cell, as a polynomial across the band and along the burst: a basis expansion model.

It is fitted to the pilots by least squares. Every term adds noise, so it takes only those that earn their place: one
for a flat channel, a dozen for an urban one, and fifty for a strong echo at the end of the guard.
"""

import math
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
_ROUGHLY_ACROSS = _ACROSS.astype(np.float32)


class Misfit(NamedTuple):
    """It says how the pilots' gains differ from a response."""

    errors: Reals  # by pilot: the power of its difference, once each row's gain is allowed for
    total: float  # of those, weighted
    row_gains: Array  # that would fit each row best
    row_weights: Reals  # of those


class Response(NamedTuple):
    terms: Array  # for each degree along the burst, how many there are across the band
    along: Reals  # (degrees, rows)
    across: Array  # (degrees, columns). A cell's gain is the sum over the degrees of these two's product

    def misfit(self, pilots: Pilots, gains: Array, row_gains: Array, weights: Reals) -> Misfit:
        errors, best, energies = np.empty(len(gains)), np.zeros(len(row_gains), complex), np.zeros(len(row_gains))
        places = pilots.rows, pilots.columns
        total = _compare(self.along, self.across, *places, gains, row_gains, weights, errors, best, energies)
        return Misfit(errors, total, best, energies)

    def in_every_cell(self, row_gains: Array, column_gains: Array) -> tuple[Samples, Reals]:
        """Gives every cell's gain, multiplied by the gains of the cell's row and column, and the power of that."""
        shape, across = (len(row_gains), COLUMNS), (self.across * column_gains).astype(np.complex64)
        gains, powers = np.empty(shape, np.complex64), np.empty(shape, np.float32)
        _add_products(self.terms, self.along, row_gains, across, gains, powers)
        return gains, powers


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
        energy, count = _sum_pilots(gains, row_gains, weights, pilots.rows, pilots.columns, along, moments, matched)
        across, scratch, left = np.empty_like(matched), np.empty(COLUMNS), np.empty((2, COLUMNS), np.float32)
        for _ in range(_MOST_ROUNDS):
            fitted, size = terms.copy(), sum(terms.tolist())
            gram, wanted = np.empty((size, size)), np.empty((size, 2))
            _normal_equations(moments, matched, _ACROSS, terms, scratch, gram, wanted)
            coefficients = wanted.copy()
            _solve(gram, coefficients)
            explained = _expand(coefficients, wanted, _ACROSS, terms, across)
            noise = max(energy - explained, 1e-9 * energy) / max(count - size, 1) + 1e-300
            if not _grow(moments, matched, across, _ROUGHLY_ACROSS, noise, left, terms):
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
) -> tuple[float, float]:
    """Sums the weighted pilots over each column, which leaves the rest of the fit a sixth of the work.

    The `moments` are symmetric in their two degrees, so only those with the higher one first are kept. It gives the
    pilots' weighted energy, and how many of equal weight they are worth.
    """
    energy = total = squares = 0.0
    for pilot in range(len(gains)):
        row, column, gain, weight = rows[pilot], columns[pilot], gains[pilot], weights[pilot]
        energy, total, squares = energy + (gain.real**2 + gain.imag**2) * weight, total + weight, squares + weight**2
        matched = gain * row_gains[row].conjugate()
        power = row_gains[row].real ** 2 + row_gains[row].imag ** 2
        for degree in range(_MOST_ALONG):  # a loop of a fixed length is unrolled
            if degree < len(along):
                share = weight * along[degree, row]
                out[degree, column] += complex(matched.real * share, matched.imag * share)
                for other in range(degree + 1):
                    moments[degree, other, column] += power * share * along[other, row]
    return energy, total**2 / squares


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
def _expand(coefficients: Reals, wanted: Reals, basis: Reals, terms: Array, out: Array) -> float:
    """Finds each degree's polynomial across the band, and gives the energy of the pilots that they explain."""
    number, explained = 0, 0.0
    for degree in range(len(terms)):
        row = out[degree]
        for column in range(COLUMNS):
            row[column] = 0
        for term in range(terms[degree]):
            real, imag = coefficients[number, 0], coefficients[number, 1]
            for column in range(COLUMNS):
                row[column] += complex(real * basis[term, column], imag * basis[term, column])
            explained += real * wanted[number, 0] + imag * wanted[number, 1]
            number += 1
    return explained


@scalar_kernel
def _grow(
    moments: Reals, matched: Array, across: Array, basis: Reals, noise: float, scratch: Reals, terms: Array
) -> bool:
    """Adds to each degree the run of further terms that would explain the most of what is left, for their price.

    It tells whether it has added any.
    """
    real, imag, has_grown = scratch[0], scratch[1], False
    for degree in range(len(terms)):
        weight = 1e-200
        for column in range(COLUMNS):
            weight += moments[degree, degree, column] / COLUMNS
        scale = 1 / math.sqrt(weight * noise)
        for column in range(COLUMNS):
            real[column], imag[column] = matched[degree, column].real * scale, matched[degree, column].imag * scale
        for other in range(len(terms)):
            gains, shared = across[other], moments[max(degree, other), min(degree, other)]
            for column in range(COLUMNS):
                real[column] -= gains[column].real * shared[column] * scale
                imag[column] -= gains[column].imag * shared[column] * scale
        profit, most_profit = 0.0, _LEAST_PROFIT
        for term in range(terms[degree], len(basis)):
            sum_real = sum_imag = np.float32(0)
            for column in range(COLUMNS):
                sum_real += real[column] * basis[term, column]
                sum_imag += imag[column] * basis[term, column]
            profit += float(sum_real**2 + sum_imag**2) - _PRICE
            if profit > most_profit:
                most_profit, terms[degree], has_grown = profit, term + 1, True
    return has_grown


@scalar_kernel
def _compare(
    along: Reals,
    across: Array,
    rows: Array,
    columns: Array,
    gains: Array,
    row_gains: Array,
    weights: Reals,
    out_errors: Reals,
    out_gains: Array,
    out_weights: Reals,
) -> float:
    total = 0.0
    for pilot in range(len(gains)):
        row, gain, weight, real, imag = rows[pilot], gains[pilot], weights[pilot], 0.0, 0.0
        for degree in range(_MOST_ALONG):
            if degree < len(along):
                own = across[degree, columns[pilot]]
                real, imag = real + own.real * along[degree, row], imag + own.imag * along[degree, row]
        error = gain - complex(real, imag) * row_gains[row]
        out_errors[pilot] = error.real**2 + error.imag**2
        total += out_errors[pilot] * weight
        out_gains[row] += gain * complex(real * weight, -imag * weight)
        out_weights[row] += (real**2 + imag**2) * weight
    for row in range(len(out_gains)):
        out_weights[row] += 1e-200
        out_gains[row] *= 1 / out_weights[row]
    return total


@scalar_kernel
def _add_products(terms: Array, along: Reals, row_gains: Array, across: Samples, out: Samples, powers: Reals) -> None:
    for row in range(len(out)):
        gains, own_powers = out[row], powers[row]
        for column in range(COLUMNS):
            gains[column] = 0
        for degree in range(len(along)):
            if terms[degree]:
                factor, own = np.complex64(along[degree, row] * row_gains[row]), across[degree]
                for column in range(COLUMNS):
                    gains[column] += factor * own[column]
        for column in range(COLUMNS):
            own_powers[column] = gains[column].real ** 2 + gains[column].imag ** 2
