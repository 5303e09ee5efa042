"""The OFDM symbols that several nodes send at once. Their frames add up, and each has pilots of its own.

The senders' carriers and timing agree so closely that one FFT serves them all. What remains of each one's offsets
only turns its cells, and so becomes a part of its gains.
"""

import math
from typing import NamedTuple

import numpy as np

from ....arrays import Reals, Samples
from ...statistics import powers_of
from ..waveform import Lock
from . import demodulator, layout, modulator
from .layout import COLUMNS, FFT_SIZE, GROUPS, SUBCARRIERS
from .pilots import LockSearch, Pilots
from .response import ResponseFit
from .synchroniser import Noise, cell_noise
from .waveform import TERMS_OF_A_CHANNEL

_SENDERS_ON_A_COMB = 4  # more would leave each too few pilots in a row
_COMB_SHIFT = 3  # columns
_REACH = 1.2e-4  # of the search for a sender's carrier, in cycles a sample: 3% of a subcarrier
_LEAST_EVIDENCE = 12  # of a sender: the energy in its pilots over the noise. The best of noise's tries has about 8
_LEAST_ROWS = 4  # so that a carrier can be measured


class Path(NamedTuple):
    """It is one sender's way to one antenna."""

    gains: Samples  # (symbols, frames); zeros if the sender was not heard
    snr: float
    power: float  # in the units of the samples
    lock: Lock


class Superposition(NamedTuple):
    """It holds what one antenna has received of all senders."""

    frames: Samples  # (symbols, frames)
    noise: Reals  # on each of those
    paths: list[Path]


class SharedSlot:
    """It lays out `frames` of `frame_symbols` for so many `senders`, which are told apart by their place among them."""

    def __init__(self, frame_symbols: int, frames: int, senders: int) -> None:
        combs = math.ceil(senders / _SENDERS_ON_A_COMB)
        rows = max(math.ceil(frame_symbols * frames / (COLUMNS - combs * GROUPS)), _LEAST_ROWS)
        columns = np.hstack([layout.pilot_columns(rows, _COMB_SHIFT * comb) for comb in range(combs)])
        row, self._known = np.arange(rows)[:, None], np.zeros((senders, rows, COLUMNS), np.float32)
        self._known[(np.arange(columns.shape[1]) + row) % senders, row, columns] = math.sqrt(senders / combs)
        self._all_pilots, self._signs = Pilots(self._known.sum(axis=0)), layout.cell_signs(rows)
        self._places = layout.frame_places(np.flatnonzero(~self._known.any(axis=0)), frame_symbols, frames)
        self._demodulator, self._senders = demodulator.Demodulator(rows), [_Sender(own) for own in self._known]
        self.length, self.window = modulator.burst_length(rows), demodulator.window_length(rows)
        self.pilots_per_frame = rows * GROUPS / TERMS_OF_A_CHANNEL

    def modulate(self, place: int, frames: Samples) -> Samples:
        cells = self._known[place].astype(np.complex64)
        cells.reshape(-1)[self._places] = frames
        return modulator.samples_of(cells * self._signs)

    def demodulate(self, samples: Samples, offset: float) -> Superposition:
        """Demodulates one antenna's samples, in which the first guard starts near sample MARGIN."""
        pilots = self._all_pilots
        window, cells = self._demodulator.first_cut(samples, offset, pilots)
        noise = Noise(1 / cells.weights, np.ones(COLUMNS))
        for _ in range(2):  # the second time without the cells that a pulse or a tone has struck
            fits = [sender.fit(cells.values, noise) for sender in self._senders]
            expected = sum(fit.channel * known for fit, known in zip(fits, self._known, strict=True))
            signal = sum(fit.powers for fit in fits)
            errors = powers_of(pilots.gains_in(cells.values - expected)).astype(float)
            noise = cell_noise(pilots, errors, cells, np.asarray(signal), noise)
            if noise.is_even:
                break

        # The fits have flattered the pilots, and each one's error adds to the noise on every frame.
        terms = sum(fit.terms for fit in fits)
        freedom, error = min(terms / len(errors), 0.5), terms / (len(noise.rows) * GROUPS)
        by_cell = np.outer(noise.rows * ((1 + error) / (1 - freedom)), noise.columns).astype(np.float32)
        paths = [self._path(fit, by_cell, window.level, offset) for fit in fits]
        return Superposition(cells.values.take(self._places), by_cell.take(self._places), paths)

    def _path(self, fit: "_Fit", noise: Reals, level: float, offset: float) -> Path:
        gains = fit.channel.take(self._places)
        power = float(np.vdot(gains, gains).real) / gains.size
        snr, lock = power * float(np.mean(1 / noise)), Lock(fit.lock.timing, offset + fit.lock.offset)
        if not snr * len(noise) * GROUPS > _LEAST_EVIDENCE:
            return Path(np.zeros_like(gains), 0, 0, lock)
        return Path(gains, snr, power * level**2, lock)


class _Fit(NamedTuple):
    channel: Samples  # by row and column
    powers: Reals  # of that
    lock: Lock  # relative to the FFT's
    terms: int  # of the response, and one for the lock


class _Sender:
    def __init__(self, known: Reals) -> None:
        self._pilots = Pilots(known)
        self._search, self._fit = LockSearch(self._pilots, _REACH), ResponseFit(self._pilots)

    def fit(self, cells: Samples, noise: Noise) -> _Fit:
        """Finds this sender's remaining offsets from its own pilots, and then its gain in every cell."""
        pilots, gains = self._pilots, self._pilots.gains_in(cells)
        weights = pilots.energies / pilots.products(*noise)
        lock = self._search.strongest_ray(gains, weights / weights.max())
        turns = np.exp(2j * np.pi * lock.offset * pilots.times)
        delays = np.exp(-2j * np.pi * lock.timing / FFT_SIZE * SUBCARRIERS)
        gains, steady = gains * pilots.products(turns, delays).conj(), np.ones_like(turns)
        response = self._fit(gains, steady, weights, self._fit(gains, steady, weights, None))
        return _Fit(*response.in_every_cell(turns, delays), lock, int(response.terms.sum()) + 1)
