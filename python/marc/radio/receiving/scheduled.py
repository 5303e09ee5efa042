"""The receiver of air format 3, whose bursts say themselves how long they are and what they hold."""

import math
from collections.abc import Callable, Iterator

import numpy as np

from ...arrays import Samples
from ..formats.air_format import ScheduledFormat
from ..formats.cells import MOST_ROWS, ROW, cells_in, cells_of_all, control_cells, data_places, rows_for, waveform_of
from ..formats.control import MOST_RAIL_BITS, Control, read_control
from ..formats.roles import role_of
from ..waveforms.header import HEADER_SYMBOLS, ScheduledHeader
from ..waveforms.waveform import Demodulated, Preamble
from .burst import Burst
from .finder import CLEAR_SNR, LONGEST_SEARCH, NEAR, BurstFinder

_NO_SYMBOLS, _NO_NOISE = np.empty(0, np.complex64), np.empty(0, np.float32)


class ScheduledReceiver(BurstFinder):
    """It gives a burst as soon as the control message is there, so that grants do not wait for a long burst's end.

    If its node `wants` the pieces, it later gives the burst again, with their symbols as its `frames`.
    """

    phy: ScheduledFormat

    def __init__(self, phy: ScheduledFormat, sample_rate: float, node: int, wants: Callable[[Control], bool]) -> None:
        self._node, self._wants = node, wants
        self._nodes = {role_of(phy.network, own): own for own in range(len(phy.names))}
        super().__init__(phy, sample_rate)

    @property
    def senders(self) -> list[int]:
        hops = self.phy.network.hops(self.phy.relays)
        return sorted({end for ends in hops if self._node in ends for end in ends} - {self._node})

    def _restart(self, time: int) -> None:
        super()._restart(time)
        self._receiving: Iterator[Burst | int] | None = None
        self._awaited = 0  # the time up to which that needs samples

    def _in_order_of_time(self, end: int) -> Iterator[Burst | None]:
        last = end - self.kind.preamble_window
        while True:
            drowned = self._next_drowned()
            if self._receiving:
                if self._awaited > end:
                    return
                step = next(self._receiving, None)
                if isinstance(step, Burst):
                    yield step
                else:
                    self._receiving, self._awaited = (None, 0) if step is None else (self._receiving, step)
            elif self._marks:
                self.settled = self._marks[0][0] - self.kind.mark_offset - NEAR
                self._receiving = self._receive(*self._marks.popleft())
            elif self._searched < last:
                self._search(math.ceil(min(last, drowned, self._searched + LONGEST_SEARCH)))
            else:
                self.settled = last - self.kind.mark_offset
                return

    def _receive(self, position: int, window: Samples) -> Iterator[Burst | int]:
        """Receives the burst at a mark. Before each part, it yields the time up to which it needs the samples."""
        if (found := self.kind.acquire(window)) is None:
            return
        header, position = found.header, position + round(found.lock.timing)
        self._skip_search(position + NEAR + self.kind.search_reach)  # echoes and other antennas mark it again
        if not (isinstance(header, ScheduledHeader) and self.phy.matches(header)):
            yield position + waveform_of(rows_for(1)).window
            self.note_stranger(header, self._note_at(header, position, found.lock._replace(timing=0)))
            return
        is_possible = (
            header.role in self._nodes
            and header.notes
            and rows_for(header.notes, header.is_brief) <= header.rows <= MOST_ROWS
        )
        if not is_possible or (header.role, header.run) == self.neighbours.itself:
            return
        if not self.neighbours.belongs(header, position, self.phy, may_join=True):
            return
        yield position + (waveform := waveform_of(rows_for(header.notes, header.is_brief))).window - waveform.margin
        symbols = self._demodulate(waveform, position, found.lock.offset, tracked=False)
        places = slice(HEADER_SYMBOLS, control_cells(header.notes, header.is_brief))
        notes = header.note_code.read_each(symbols.control[places], symbols.control_noise[places])
        self.neighbours.hear(header, notes[0], self.phy)
        yield (burst := self._burst(header, position, symbols, read_control(notes)))
        if burst.control or symbols.mean_noise < 1 / CLEAR_SNR:
            self._skip_search(position + header.rows * ROW)
        if burst.control and self._wants(burst.control):
            yield from self._receive_pieces(burst, position, found)

    def _receive_pieces(self, burst: Burst, position: int, found: Preamble) -> Iterator[Burst | int]:
        header, control = burst.header, burst.control
        assert isinstance(header, ScheduledHeader) and control is not None
        cells, room = cells_of_all(control.pieces), cells_in(header.rows) - control_cells(header.notes, header.is_brief)
        if all(piece.rail_bits <= MOST_RAIL_BITS for piece in control.pieces) and 0 < cells <= room:
            yield position + (waveform := waveform_of(header.rows)).window - waveform.margin
            whole, places = self._demodulate(waveform, position, found.lock.offset, tracked=False), data_places(header)
            yield burst._replace(
                time=burst.time + rows_for(header.notes, header.is_brief) * ROW,
                frames=whole.control[places[:cells]],
                noise=whole.control_noise[places[:cells]],
                mean_noise=whole.mean_noise,
            )

    def _burst(self, header: ScheduledHeader, position: int, symbols: Demodulated, control: Control | None) -> Burst:
        sender, time = self._nodes[header.role], position + symbols.lock.timing - self.kind.mark_offset
        report = self._report(self.phy.names[sender], header, {}, time, symbols, detected=True)
        return Burst(header, time, _NO_SYMBOLS, _NO_NOISE, symbols.mean_noise, report, sender, {}, control=control)
