"""A burst of air format 3 as OFDM cells: the header, the notes, and the pieces' bits spread over all the rest."""

import math
from collections.abc import Iterator, Sequence
from functools import cache, lru_cache

import numpy as np

from ...arrays import Array, Bits, Flags, Reals, Samples, Soft, SoftForm
from ...modem.constellation import Constellation
from ...modem.demapper import demap
from ...modem.frame import Frame
from ..waveforms.header import BRIEF_NOTE_CODE, HEADER_SYMBOLS, NOTE_CODE, ScheduledHeader, header_symbols
from ..waveforms.ofdm import layout
from ..waveforms.ofdm.waveform import Ofdm
from ..waveforms.waveform import Waveform, without_frames
from .control import Piece

ROW = layout.SYMBOL_LENGTH  # samples
CYCLE_ROWS, MOST_ROWS = 456, 255  # the latter in a burst: with more, clocks 20 ppm apart outrun the equaliser
CELLS_IN_A_ROW = layout.COLUMNS - layout.GROUPS
SYMBOLS_IN_A_SAMPLE = layout.COLUMNS / ROW  # of air, as the batch engine counts them
_GOLDEN = 0.618


def control_cells(notes: int, is_brief: int = 0) -> int:
    return HEADER_SYMBOLS + notes * (BRIEF_NOTE_CODE if is_brief else NOTE_CODE).length


def cells_in(rows: int) -> int:
    return (rows - layout.SYNC_ROWS) * CELLS_IN_A_ROW


def rows_for(notes: int, is_brief: int = 0, cells: int = 0) -> int:
    """Counts the rows of a burst with so many notes, and so many cells of pieces."""
    return layout.rows_for(control_cells(notes, is_brief) + cells)


def waveform_of(rows: int) -> Waveform:
    """Gives the waveform of so many rows, all of whose cells are taken as control symbols."""
    return without_frames(Ofdm, cells_in(rows))


def constellation_of(rail_bits: int) -> Constellation:
    return Constellation(2, rail_bits) if rail_bits else Constellation(1, 1)


def rail_bits_of(constellation: Constellation) -> int:
    return constellation.rail_bits * (constellation.rails == 2)


def frames_in(frames: int, size: int) -> Array:
    """Lists the members of a set of frames, in a round of that `size`."""
    return np.array([frame for frame in range(size) if frames >> frame & 1], int)


def set_of(flags: Flags) -> int:
    return -1 if flags.all() else sum(1 << int(frame) for frame in np.flatnonzero(flags))


def frames_of(piece: Piece) -> int:
    """Counts a piece's frames."""
    return (piece.frames & (1 << piece.size) - 1).bit_count()


def cells_of(piece: Piece) -> int:
    return -(-frames_of(piece) * piece.bits // constellation_of(piece.rail_bits).bits)


def slots_of(pieces: Sequence[Piece]) -> Iterator[tuple[slice, list[Piece]]]:
    """Gives each run of a burst's symbols, with the piece in it or the two whose XOR it is."""
    starts, end = [number for number, piece in enumerate(pieces) if not (number and piece.xor)], 0
    for first, last in zip(starts, [*starts[1:], len(pieces)], strict=False):
        yield slice(end, end := end + max(map(cells_of, pieces[first:last]))), list(pieces[first:last])


def cells_of_all(pieces: Sequence[Piece]) -> int:
    return max((symbols.stop for symbols, _ in slots_of(pieces)), default=0)


def labels_of(piece: Piece, bits: Bits, symbols: int) -> Bits:
    """Deals a piece's (bits, frames) out to the labels of so many symbols, as (bits of a label, symbols).

    In a first transmission the earliest bits take the strongest bit of every symbol, as in 5G. Later ones fill symbol
    after symbol, so that all parts of a run are known equally well, and the next can go on where it ends.
    """
    labels = np.zeros(constellation_of(piece.rail_bits).bits * cells_of(piece), np.uint8)
    labels[: bits.size] = (bits.T if piece.grant else bits).ravel()
    labels = labels.reshape(cells_of(piece), -1).T if piece.grant else labels.reshape(-1, cells_of(piece))
    return np.ascontiguousarray(np.pad(labels, ((0, 0), (0, symbols - cells_of(piece)))))


def soft_bits_of(piece: Piece, labels: Soft) -> Soft:
    """Undoes `labels_of` for soft bits."""
    own, count = labels[:, : cells_of(piece)], piece.bits * frames_of(piece)
    if piece.grant:
        return np.ascontiguousarray(own.T.ravel()[:count].reshape(-1, piece.bits).T)
    return own.ravel()[:count].reshape(piece.bits, -1)


def symbols_of(rail_bits: int, labels: Bits) -> Samples:
    return np.asarray(_symbol(rail_bits).map(labels)[0])


def soft_labels(rail_bits: int, symbols: Samples, noise: Reals, form: SoftForm) -> Soft:
    return demap(_symbol(rail_bits), symbols[None], np.ones((1, len(symbols)), np.complex64), noise, form)


def modulated(header: ScheduledHeader, notes: Sequence[bytes], symbols: Samples) -> Samples:
    """Makes a burst. Cells that the `symbols` leave over are 1."""
    control = np.concatenate([header_symbols(header), *map(header.note_code.symbols, notes)])
    cells = np.ones(cells_in(header.rows), np.complex64)
    cells[: len(control)], cells[data_places(header)[: len(symbols)]] = control, symbols
    return waveform_of(header.rows).modulate(cells, np.empty((0, 0), np.complex64))


def data_places(header: ScheduledHeader) -> Array:
    """Gives the cell of each symbol of the pieces. Neighbours lie far apart, so that no fade or pulse hits a run."""
    first = control_cells(header.notes, header.is_brief)
    return first + _spread(cells_in(header.rows) - first)


@lru_cache(maxsize=8)
def _spread(cells: int) -> Array:
    step = next((own for own in range(math.floor(_GOLDEN * cells), cells) if math.gcd(own, cells) == 1), 1)
    return np.arange(cells, dtype=np.int64) * step % max(cells, 1)


@cache
def _symbol(rail_bits: int) -> Frame:
    """Gives a frame of one symbol, whose code bits are its label's by strength, and of two equals that of I first."""
    constellation = constellation_of(rail_bits)
    frame, bits = Frame("label", constellation.bits, constellation), np.arange(constellation.bits, dtype=np.int32)
    frame.order = frame.padded_order = (
        bits % constellation.rail_bits * constellation.rails + bits // constellation.rail_bits
    )
    return frame
