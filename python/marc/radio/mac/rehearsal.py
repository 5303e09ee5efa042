"""Runs every kernel and builds every decoder that a node with feedback may need, before it goes on the air."""

import numpy as np

from ...coding.crc import append_crc
from ...coding.soft import inverted
from ..formats.air_format import ScheduledFormat
from ..formats.cells import (
    cells_of,
    labels_of,
    modulated,
    rail_bits_of,
    rows_for,
    soft_bits_of,
    soft_labels,
    symbols_of,
)
from ..formats.control import ALL, Control, Piece, control_notes
from ..formats.roles import role_of
from ..on_demand.jobs import bits_of_piece
from ..on_demand.rounds import Listener, new_round
from ..waveforms.antennas import side_by_side
from ..waveforms.header import FORMAT_3, ScheduledHeader
from .node import Node


def rehearse(phy: ScheduledFormat, antennas: int) -> None:
    """Receives a burst, and decodes a round of each mode from each length of its buffer."""
    notes, rng, clip = control_notes(Control((), (), ())), np.random.default_rng(0), phy.settings.clip
    for is_brief in 0, 1:
        header = ScheduledHeader(FORMAT_3, phy.digest, 1, role_of(phy.network, 0), 1, 0, 0, rows_for(1), 1, is_brief, 0)
        burst = np.pad(modulated(header, notes, np.empty(0, np.complex64)), 4096)
        Node(phy).feed(0, side_by_side([burst] * antennas))
    for place, mode in enumerate(phy.modes):
        for bits in mode.buffer.sizes:
            own = new_round(phy, place, 1)
            own.buffers.accept(
                np.arange(1),
                append_crc(rng.integers(0, 2, (phy.settings.payload_bits, 1), np.uint8), phy.settings.crc_bits),
            )
            piece = Piece(0, 0, 0, place, 1, ALL, 0, bits, rail_bits_of(mode.first.constellation), 0, 1, 1)
            labels = labels_of(piece, bits_of_piece(piece, own), cells_of(piece))
            symbols = symbols_of(piece.rail_bits, labels)
            soft = clip.limit(soft_labels(piece.rail_bits, symbols, np.full(len(symbols), 1e-3, np.float32), clip.form))
            if (listener := Listener(phy, 0, 0)).lacks(piece):
                listener.add(piece, soft_bits_of(piece, inverted(soft, np.zeros_like(labels))))
        mode.best_constellations(np.ones(1))
