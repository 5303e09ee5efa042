"""Counts each source's errors in each cycle, with the relay and without it."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from ...arrays import Bits, Flags
from ...coding.crc import crc_passes
from ..formats.air_format import AirFormat
from ..mac.source import load_of
from ..receiving.burst import Burst
from ..receiving.cycles import Cycle
from ..transport.packets import HEADER_BYTES, PacketFormat
from ..transport.pattern import pattern_payloads
from ..waveforms.noise_tracking import equivalent_noise
from .loss_detection import Answer, LossDetector
from .row import RELAY_SNR_COLUMNS, Row

_SIGMAS_OF_A_PATTERN = 6  # by which frames that all failed must be nearer to the pattern than chance would have them
_BEYOND_NOISE_DB = -8  # the Es/N0 that noise alone never seems to have


class Meter:
    """It turns decoded cycles into rows of a log, for some `sources`. Their times count samples at `sample_rate`."""

    def __init__(self, phy: AirFormat, sources: Sequence[int], sample_rate: float) -> None:
        self.phy, self._sources, self._rate = phy, sources, sample_rate
        self.packets = PacketFormat(phy.settings)
        self._runs: dict[int, int] = {}  # by source: the latest that a burst has named
        self._pattern_runs: dict[int, int | None] = {}  # by source: the run that sends one
        self._strides: dict[int, tuple[int | None, int, bool]] = {}  # by source: run, stride, and whether it said so
        self._losses = LossDetector(phy.period / sample_rate, self._lost, len(sources), pauses=not phy.has_beacon)

    def measure(self, cycles: Sequence[Cycle], decisions: Bits, direct: Bits) -> list[Row]:
        """Gives rows, some in later calls, from decisions with and without the relays, as (sources, bits, frames)."""
        crc_bits, rows = self.phy.settings.crc_bits, []
        both = np.array([decisions, direct]).swapaxes(0, 1)
        passed = np.array([[crc_passes(bits, crc_bits) for bits in own] for own in both])
        for index, cycle in enumerate(cycles):
            frames = slice(index * self.phy.frames, (index + 1) * self.phy.frames)
            own = [self._row(cycle, s, both[s, :, :-crc_bits, frames], passed[s, :, frames]) for s in self._sources]
            # A relay also answers cycles from before the first sample. Their loss is not the links' fault.
            if cycle.start > -self.phy.kind.margin:
                rows += self._losses.add([self._answer(row, cycle) for row in own])
        return rows

    def flush(self) -> list[Row]:
        return self._losses.flush()

    def _answer(self, row: Row, cycle: Cycle) -> Answer:
        """Adds in which cycles a source sends. One that is heard only through a relay shows it by their numbers."""
        source = row.source - 1
        if not _has_sent(cycle, source):
            return Answer(row)
        run, stride, is_said = self._strides.get(source, (None, 0, False))
        if (own := cycle.sent_by(source)) and own.report.detected:
            stride, is_said = own.header.rests + 1, True
        elif run != row.run or not is_said:
            stride, is_said = math.gcd(stride * (run == row.run), row.cycle), False
        self._strides[source] = row.run, stride, is_said
        return Answer(row, True, stride or 1)

    def _row(self, cycle: Cycle, source: int, payloads: Bits, passed: Flags) -> Row:
        """Makes a source's row for a cycle. The first axis of both arrays is for with the relay and without it."""
        own, row = cycle.sent_by(source), Row(round(cycle.start / self._rate, 6), cycle.number, source + 1)
        row = self._with_the_relays(row, cycle)
        if run := cycle.run_of(source):
            self._runs[source] = run
        if not cycle.has(source) or source not in self._runs:
            return row
        failed, failed_direct = np.count_nonzero(~passed, axis=1).tolist()
        row = row._replace(run=self._runs[source], frames=passed.shape[1], failed=failed)
        row, sent = row._replace(failed_direct=failed_direct), None if failed else payloads[0]
        pattern = self._pattern(row)
        if self._is_pattern(row, payloads[0] ^ pattern, passed[0]):
            row, sent = _with_bit_errors(row, payloads ^ pattern), pattern
        if own is None:
            return row
        snr_db = own.report.snr_db if sent is None or own.gains is not None else self._snr_db(own, source, sent)
        snr_db, offset, level = _figures(own, snr_db)
        return row._replace(snr_db=snr_db, offset_hz=offset, level_dbfs=level)

    def _with_the_relays(self, row: Row, cycle: Cycle) -> Row:
        """Notes in a source's row which relays included it, and how each was heard."""
        relayed = cycle.relayed(row.source - 1)
        for place, relay in reversed(list(enumerate(self.phy.network.relays))):
            including = [burst for burst in relayed if burst.sender == relay]
            others = [burst for burst in cycle.bursts.values() if burst.sender == relay]
            if burst := next(iter([own for own in including if own.frames.size] + others[::-1]), None):
                snr_db, offset, level = _figures(burst, burst.report.snr_db)
                figures: dict[str, Any] = {
                    RELAY_SNR_COLUMNS[place]: snr_db,
                    "relay_offset_hz": offset,
                    "relay_level_dbfs": level,
                }
                row = row._replace(relayed=row.relayed + (bool(including) << place), **figures)
        return row

    def _lost(self, row: Row) -> Row:
        """Fills in the row of a burst of which nothing arrived. Its frames count as if decoded to zeros."""
        frames = self.phy.frames
        row = row._replace(frames=frames, failed=frames, failed_direct=frames)
        is_pattern = self._pattern_runs.get(row.source - 1) == row.run
        return _with_bit_errors(row, np.array([self._pattern(row)] * 2)) if is_pattern else row

    def _pattern(self, row: Row) -> Bits:
        return pattern_payloads(self.packets, self.phy.frames, row.source - 1, row.cycle)

    def _is_pattern(self, row: Row, wrong: Bits, passed: Flags) -> bool:
        """Tells whether a row's frames carry the test pattern. If they are too spoilt, the run's past decides."""
        source, data = row.source - 1, wrong[8 * HEADER_BYTES :][: 8 * self.packets.capacity]
        if passed.any():
            self._pattern_runs[source] = None if wrong[:, passed].any() else row.run
        elif data.size - 2 * np.count_nonzero(data) > _SIGMAS_OF_A_PATTERN * math.sqrt(data.size):
            self._pattern_runs[source] = row.run
        return self._pattern_runs.get(source) == row.run

    def _snr_db(self, burst: Burst, source: int, payloads: Bits) -> float:
        """Measures a burst's Es/N0 from all its symbols, now that they are known. The receiver had only pilots."""
        sent = load_of(self.phy, source, payloads, 0).frames[self.phy.turns[burst.header.turn].slot or 0]
        received, noise = burst.frames[: len(sent)], burst.noise[: len(sent)]
        gain = np.sum(received * sent.conj() / noise) / np.sum(np.abs(sent) ** 2 / noise)
        excess = np.mean(np.abs(received - gain * sent) ** 2 / noise) / (abs(gain) ** 2 + 1e-6)
        return -10 * math.log10(equivalent_noise(noise.ravel() * np.float64(excess + 1e-6)))


def _has_sent(cycle: Cycle, source: int) -> bool:
    """Tells whether a source surely sent in a cycle, and in which run. A relay proves that only by naming the run."""
    naming = [burst for burst in cycle.bursts.values() if source in burst.runs and cycle.has(source)]
    return any(own.report.detected or (own.sender == source and own.report.snr_db > _BEYOND_NOISE_DB) for own in naming)


def _figures(burst: Burst, snr_db: float) -> tuple[float, float, float]:
    return round(snr_db, 2), round(burst.report.offset_hz, 1), round(burst.report.gain_db, 2)


def _with_bit_errors(row: Row, wrong: Bits) -> Row:
    """Counts a row's errors from the `wrong` bits. As in the simulations, errors in a frame's CRC do not count."""
    (errors, errors_direct), (failed, failed_direct) = wrong.sum(axis=(1, 2)).tolist(), wrong.any(axis=1).sum(axis=1)
    row = row._replace(bits=wrong[0].size, bit_errors=errors, bit_errors_direct=errors_direct)
    return row._replace(failed=int(failed), failed_direct=int(failed_direct))
