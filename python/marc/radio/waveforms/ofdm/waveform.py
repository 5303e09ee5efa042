"""OFDM bursts."""

import numpy as np

from ....arrays import Samples
from ..header import HEADER_SYMBOLS, read_header
from ..waveform import Demodulated, Preamble, Waveform
from . import demodulator, detector, layout, modulator
from .layout import HEADER_PLACES
from .synchroniser import Synchroniser

TERMS_OF_A_CHANNEL = 4  # roughly; every frame spans the whole burst, whose known cells these share
_MOST_PAYLOAD = 8448  # cells
# Of the search for the carrier, in cycles a sample: after the sync symbols, after the header, and after earlier bursts.
_DETECTED_REACH, _ACQUIRED_REACH, _TRACKED_REACH = 1e-3, 4e-4, 1.5e-4
_PREAMBLE = Synchroniser(layout.PREAMBLE_ROWS, _DETECTED_REACH)


class Ofdm(Waveform):
    """It is the OFDM waveform. A burst's mark is the start of the first sync symbol's guard."""

    mark_offset = modulator.PADDING
    margin = demodulator.MARGIN
    preamble_window = demodulator.window_length(layout.PREAMBLE_ROWS)
    half_band = layout.HALF_BAND
    uses_dc = False
    oversampling = layout.FFT_SIZE / layout.COLUMNS
    search_reach = detector.LOOK_AHEAD + 2 * detector.LOOK_BEHIND

    def __init__(self, frame_symbols: int, frames: int | None = None, control_symbols: int = HEADER_SYMBOLS) -> None:
        self.frames = self.frames_for(frame_symbols) if frames is None else frames
        rows = layout.rows_for(control_symbols + self.frames * frame_symbols)
        self._control_places, free = np.split(layout.data_places(rows), [control_symbols])
        self._frame_places, self._signs = layout.frame_places(free, frame_symbols, self.frames), layout.cell_signs(rows)
        self._known = layout.known_cells(rows).astype(np.complex64).ravel()
        self.pilots_per_frame = np.count_nonzero(self._known) / TERMS_OF_A_CHANNEL
        self._known[layout.data_places(rows)] = 1  # stays in the cells that are left over
        self._known[self._frame_places] = 0
        self.length = modulator.burst_length(rows)
        self.window = demodulator.window_length(rows)
        self._after_acquiring = Synchroniser(rows, _ACQUIRED_REACH)
        self._while_tracking = Synchroniser(rows, _TRACKED_REACH)

    @staticmethod
    def frames_for(frame_symbols: int) -> int:
        return max(_MOST_PAYLOAD // frame_symbols, 1)

    def modulate(self, control: Samples, frames: Samples) -> Samples:
        cells = self._known.copy()
        cells[self._control_places] = control
        cells[self._frame_places[: len(frames)]] = frames
        return modulator.samples_of(cells.reshape(self._signs.shape) * self._signs)

    @staticmethod
    def find_marks(samples: Samples) -> list[int]:
        return detector.find_sync_symbols(samples)

    @staticmethod
    def acquire(window: Samples) -> Preamble | None:
        offset = detector.carrier_of_sync_symbols(window[demodulator.MARGIN :])
        if offset is None:
            return None
        grid = _PREAMBLE(window, offset)
        header = read_header(grid.values[HEADER_PLACES], grid.noise[HEADER_PLACES])
        return None if header is None else Preamble(header, grid.lock, grid.mean_noise, grid.power)

    def demodulate(self, window: Samples, offset: float, *, tracked: bool) -> Demodulated:
        synchronise = self._while_tracking if tracked else self._after_acquiring
        grid, places, control = synchronise(window, offset), self._frame_places, self._control_places
        return Demodulated(
            *(
                grid.values.take(places, mode="wrap"),
                grid.noise.take(places, mode="wrap"),
                grid.values[control],
                grid.noise[control],
            ),
            *(grid.mean_noise, grid.power, grid.phase_drift, grid.lock),
            peak_noise=grid.peak_noise,
            damaged=grid.damaged,
        )
