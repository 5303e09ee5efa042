"""A burst's known cells, and what they say of its timing and carrier."""

import math

import numpy as np
from scipy import fft

from ....arrays import Array, Reals, Samples
from ....kernels import scalar_kernel
from ...statistics import powers_of, quick_median, vertex
from ..trellis_path import cheapest_path
from ..waveform import Lock
from .layout import BINS, COLUMNS, FFT_SIZE, MOST_EARLY, MOST_LATE, SYMBOL_LENGTH, SYNC_ROWS

_DELAYS = np.arange(-40, 41)  # samples: where rays are sought
_SLIPS = np.arange(-48, 49)  # samples by which a row may have moved against the sync symbols
_CARRIERS_IN_A_BIN = 3
_RAY_OVER_NOISE = 4  # times the median power of the delays
# By the lateness of the FFT and the delay of a ray: how many of the ray's samples are another symbol's.
_LATENESS = _DELAYS - _DELAYS[:, None].astype(float)
_SPILL = np.maximum(np.maximum(_LATENESS - MOST_LATE, -_LATENESS - MOST_EARLY), 0)
_NEGLIGIBLE_SPILL = 0.01  # samples, which is -44 dB of a symbol
_EVIDENCE_OF_A_SLIP = 12.0  # nats
_LEAST_COHERENCE = 0.3  # of the rows with the sync symbols; below it, noise would pass for slips


class Pilots:
    """It lists the cells that are not zero in a grid of `known` ones, such as sync symbols, in order of place."""

    def __init__(self, known: Reals) -> None:
        rows, known = len(known), known.ravel()
        self.places = np.flatnonzero(known)
        self.rows, self.columns = np.divmod(self.places, COLUMNS)
        self.energies = known[self.places].astype(float) ** 2
        self.times = SYMBOL_LENGTH * np.arange(rows)  # of each row
        self._inverses = (1 / known[self.places]).astype(np.complex64)
        self._row_starts = np.searchsorted(self.rows, np.arange(rows))
        self.bins = BINS[self.columns]

    def gains_in(self, cells: Samples) -> Samples:
        """Gives the channel's gain as each pilot measures it."""
        return np.asarray(cells.take(self.places) * self._inverses)

    def products(self, of_rows: Array, of_columns: Array) -> Array:
        """Gives for each pilot the product of its row's value and its column's."""
        return np.asarray(of_rows.take(self.rows) * of_columns.take(self.columns))

    def sums_by_row(self, values: Array) -> Array:
        return np.asarray(np.add.reduceat(values, self._row_starts))

    def slips(self, gains: Samples) -> Array | None:
        """Finds how many samples late each row is if a driver has silently lost or repeated some; otherwise None."""
        sync = np.empty(COLUMNS, np.complex64)
        sync[self.columns[:COLUMNS]] = gains[:COLUMNS]
        reference, spectra = sync[self.columns], np.zeros((len(self.times), FFT_SIZE), np.complex64)
        spectra[self.rows, self.bins] = gains * reference.conj()
        matches = powers_of(fft.ifft(spectra[SYNC_ROWS:], norm="forward", overwrite_x=True).take(_SLIPS, axis=1))
        most = (self.sums_by_row(powers_of(gains)) * self.sums_by_row(powers_of(reference)))[SYNC_ROWS:, None]
        coherence, count = matches / (most + 1e-30), np.count_nonzero(self.rows == SYNC_ROWS)
        path = cheapest_path(count * np.log(1.05 - coherence), _EVIDENCE_OF_A_SLIP)
        if not _SLIPS[path].any() or not coherence[np.arange(len(path)), path].mean() > _LEAST_COHERENCE:
            return None
        return np.pad(_SLIPS[path], (SYNC_ROWS, 0))


class LockSearch:
    """It searches the pilots' periodogram for a burst's delay, and for its carrier within `reach` cycles a sample."""

    def __init__(self, pilots: Pilots, reach: float) -> None:
        self._pilots, self._step = pilots, 1 / (_CARRIERS_IN_A_BIN * len(pilots.times) * SYMBOL_LENGTH)
        count = math.ceil(reach / self._step) + 1
        self._carriers = np.arange(-count, count + 1) * self._step
        self._derotations = np.exp(-2j * np.pi * np.outer(pilots.times, self._carriers)).astype(np.complex64)

    def __call__(self, gains: Samples, weights: Reals) -> tuple[Lock, int]:
        """Finds the lock, and how many samples later the FFT should start for every ray to lie inside the guard.

        The timing is the middle of the rays' power, which moves less from fade to fade than the strongest ray.
        """
        sizes = self._periodogram(gains, weights)
        strongest, carrier = divmod(int(sizes.argmax()), len(self._carriers))
        powers = sizes.max(axis=1).astype(float) ** 2  # each ray has a Doppler shift of its own
        rays = np.maximum(powers - _RAY_OVER_NOISE * quick_median(powers), 0)
        rays[strongest] += 1e-300
        offset = self._carriers[carrier] + vertex(sizes[strongest], carrier) * self._step
        rays /= rays.sum()
        timing = float(rays @ _DELAYS)
        spill = _SPILL @ rays + 1e-4 * np.abs(_DELAYS - timing)
        is_well_placed = spill[len(spill) // 2] < spill.min() + _NEGLIGIBLE_SPILL
        return Lock(timing, float(offset)), 0 if is_well_placed else int(_DELAYS[spill.argmin()])

    def strongest_ray(self, gains: Samples, weights: Reals) -> Lock:
        """Finds the lock of the strongest ray alone. Sparse pilots have side lobes that would pass for others."""
        sizes = self._periodogram(gains, weights)
        delay, carrier = divmod(int(sizes.argmax()), len(self._carriers))
        offset = self._carriers[carrier] + vertex(sizes[delay], carrier) * self._step
        return Lock(float(_DELAYS[delay] + vertex(sizes[:, carrier], delay)), float(offset))

    def _periodogram(self, gains: Samples, weights: Reals) -> Reals:
        """Gives the size of the pilots' sum, by delay and carrier."""
        spectra, pilots = np.zeros((FFT_SIZE, len(self._carriers)), np.complex64), self._pilots
        _add_up((gains * weights).astype(np.complex64), pilots.rows, pilots.bins, self._derotations, spectra)
        return np.sqrt(powers_of(fft.ifft(spectra, axis=0, overwrite_x=True).take(_DELAYS, axis=0)))


@scalar_kernel
def _add_up(gains: Samples, rows: Array, bins: Array, derotations: Samples, out: Samples) -> None:
    for pilot in range(len(gains)):
        gain, turns, sums = gains[pilot], derotations[rows[pilot]], out[bins[pilot]]
        for carrier in range(len(sums)):
            sums[carrier] += gain * turns[carrier]
