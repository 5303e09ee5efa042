"""From a burst's samples to its cells, each divided by its gain, and with the power of the noise on it."""

from typing import NamedTuple

import numpy as np

from ....arrays import Array, Reals, Samples
from ....kernels import scalar_kernel
from ...statistics import weighted_sum
from ..gain_tracking import GainTrack, track_gain
from ..noise_tracking import (
    LEAST_NOISE,
    MOST_NOISE,
    WORTH_A_REPAIR,
    damaged_share,
    equivalent_noise,
    is_steady,
    noise_by_stretch,
)
from ..waveform import Lock
from .demodulator import Cells, Demodulator, Window
from .layout import COLUMNS, FFT_SIZE, SUBCARRIERS, known_cells
from .pilots import LockSearch, Pilots
from .response import Misfit, ResponseFit

_WELL_TUNED = 1e-5  # cycles a sample, at which subcarriers disturb each other by -47 dB
_MOST_ROUNDS = 3
_SETTLED = 0.7  # a round that leaves this share of the error, or more, needs no other
_DEGREES_OF_A_DRIFT = 2  # along the burst; a channel that needs more may have slipped
_TERMS_OF_A_WOBBLE = 4  # in those further degrees; a slip of a whole sample needs more
_LEAST_COLUMN_NOISE = 0.01  # so that constant samples count as no signal, and not as a perfect one
_MEAN_OF_A_ROW = np.full(COLUMNS, 1 / COLUMNS)


class Grid(NamedTuple):
    values: Samples  # of unit gain, by place
    noise: Reals  # on each, relative to that
    mean_noise: float
    power: float  # of the burst's signal, in the units of the samples
    phase_drift: float  # radians RMS, beyond the carrier offset
    lock: Lock
    peak_noise: float
    damaged: float
    is_regular: bool  # whether its channel and its noise were as steady as they are without a slip


class Noise(NamedTuple):
    """A cell's noise power is the product of its row's and its column's."""

    rows: Reals
    columns: Reals

    @property
    def is_even(self) -> bool:
        return is_steady(self.rows) and is_steady(self.columns)


class Synchroniser:
    """It demodulates bursts of `rows` symbols, seeking the carrier within `reach` cycles a sample of that expected."""

    def __init__(self, rows: int, reach: float) -> None:
        self._demodulator, self._pilots = Demodulator(rows), Pilots(known_cells(rows))
        self._search, self._fit = LockSearch(self._pilots, reach), ResponseFit(self._pilots)

    def __call__(self, samples: Samples, offset: float) -> Grid:
        """Demodulates a burst whose first guard starts near sample MARGIN, at about `offset` cycles a sample."""
        window, cells = self._demodulator.first_cut(samples, offset, self._pilots)
        plain = self._locked(window, cells, offset, np.zeros(len(cells.values), int))
        if plain.is_regular or (slips := self._pilots.slips(self._pilots.gains_in(cells.values))) is None:
            return plain
        repaired = self._locked(window, self._demodulator(window, offset, slips), offset, slips)
        return repaired if repaired.mean_noise < WORTH_A_REPAIR * plain.mean_noise else plain

    def _locked(self, window: Window, cells: Cells, offset: float, lateness: Array) -> Grid:
        """Locks on to and equalises `cells` cut out at this `offset` and `lateness`, which may be a little off."""
        gains, weights = self._pilots_in(cells)
        (timing, carrier), later = self._search(gains, weights)
        # The next burst will be as late as this one's end.
        lock = Lock(timing + int(lateness[-1]), offset + carrier)
        if later or abs(carrier) > _WELL_TUNED:
            cells = self._demodulator(window, lock.offset, lateness + later)
            (gains, weights), timing, carrier = self._pilots_in(cells), timing - later, 0
        return self._equalised(cells, gains, weights, Lock(timing, carrier), lock, window.level)

    def _pilots_in(self, cells: Cells) -> tuple[Samples, Reals]:
        """Gives the gain that each pilot measures, and a first weight for it."""
        pilots = self._pilots
        return pilots.gains_in(cells.values), cells.weights.take(pilots.rows) * pilots.energies

    def _equalised(self, cells: Cells, gains: Array, weights: Reals, left: Lock, lock: Lock, level: float) -> Grid:
        """Divides each cell by its gain: the product of its row's, which may wander quickly, and a smooth response."""
        pilots, fit = self._pilots, self._fit
        turns = np.exp(2j * np.pi * left.offset * pilots.times)
        delays = np.exp(-2j * np.pi * left.timing / FFT_SIZE * SUBCARRIERS)
        gains, row_gains = gains * pilots.products(turns.conj(), delays.conj()), np.ones(len(turns), complex)
        noise = Noise(1 / cells.weights, np.ones(COLUMNS))
        response = fit(gains, row_gains, weights, None)
        for _ in range(_MOST_ROUNDS):
            before = response.misfit(pilots, gains, row_gains, weights)
            track, followed = self._row_gains(before)
            response = fit(gains, row_gains := track.gains, weights, response)
            after = response.misfit(pilots, gains, row_gains, weights)
            channel, signal = response.in_every_cell(row_gains * turns, delays)
            noise = cell_noise(pilots, after.errors, cells, signal, noise)
            if (is_even := noise.is_even) and after.total > _SETTLED * before.total:
                break
            weights = pilots.energies / pilots.products(*noise)

        # The fit has flattered the pilots, and its own error adds to the noise.
        freedom = min((sum(terms := response.terms.tolist()) + followed) / len(gains), 0.5)
        row_noise = (noise.rows * ((1 + freedom) / (1 - freedom))).astype(np.float32)
        values, relative = np.empty_like(channel), np.empty_like(signal)
        _divide(cells.values, channel, row_noise, noise.columns.astype(np.float32), values, relative)
        row_signal, trust = weighted_sum(signal, _MEAN_OF_A_ROW, 1), 1 / noise.rows
        return Grid(
            *(values.ravel(), relative.ravel(), equivalent_noise(relative.ravel()[::7])),  # a seventh of them will do
            *(float(row_signal @ trust / trust.sum()) * level**2, track.phase_drift(pilots.times), lock),
            peak_noise=float((row_noise / (row_signal + 1e-30)).max()),
            damaged=0.0 if is_even else 1 - (1 - damaged_share(noise.rows)) * (1 - damaged_share(noise.columns)),
            is_regular=(is_even or is_steady(noise.rows)) and sum(terms[_DEGREES_OF_A_DRIFT:]) <= _TERMS_OF_A_WOBBLE,
        )

    def _row_gains(self, misfit: Misfit) -> tuple[GainTrack, float]:
        """Tracks each row's gain, and counts the free parameters that this takes: none if steady, up to one a row."""
        seen, weights = misfit.row_gains, misfit.row_weights
        track = track_gain(seen, self._pilots.times, np.maximum(weights, 1e-12 * weights.max()))
        if track.is_steady:
            return track._replace(gains=np.ones_like(seen)), 0
        return track, float(np.sum(1 - np.abs(seen - track.gains) / np.sqrt(track.errors + 1e-200)))


def cell_noise(pilots: Pilots, errors: Reals, cells: Cells, signal: Reals, before: Noise) -> Noise:
    """Estimates the noise by row (pulses) and by column (tones, notches), each with the other's divided out.

    `errors` are the squared errors of the gains that the `pilots` measured, and `signal` is each cell's mean power.
    """
    errors, weights = errors * pilots.energies, 1 / before.columns
    received, own = [weighted_sum(powers, weights * _MEAN_OF_A_ROW, 1) for powers in (cells.powers, signal)]
    rows = noise_by_stretch(errors * weights.take(pilots.columns), pilots.rows, received, own, COLUMNS)
    weights = 1 / rows
    received, own = [weighted_sum(powers, weights / len(rows), 0) for powers in (cells.powers, signal)]
    columns = noise_by_stretch(errors * weights.take(pilots.rows), pilots.columns, received, own, len(rows))
    return Noise(rows, np.maximum(columns, _LEAST_COLUMN_NOISE))


@scalar_kernel
def _divide(
    cells: Samples, channel: Samples, row_noise: Reals, column_noise: Reals, out: Samples, out_noise: Reals
) -> None:
    for row in range(len(cells)):
        received, gains, values, noise = cells[row], channel[row], out[row], out_noise[row]
        for column in range(COLUMNS):
            gain = gains[column]
            inverse = np.float32(1) / (gain.real**2 + gain.imag**2 + np.float32(1e-24))
            values[column] = received[column] * complex(gain.real * inverse, -gain.imag * inverse)
            relative = row_noise[row] * column_noise[column] * inverse
            noise[column] = min(max(relative, np.float32(LEAST_NOISE)), np.float32(MOST_NOISE))
