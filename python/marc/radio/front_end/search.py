"""Finds bursts anywhere in a band, with I and Q either way round.

Power alone cannot tell a signal from its neighbours. So wherever the spectrum shows anything, a channel is cut out
of it, and counts only if a header can be read there.
"""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from scipy import fft

from ...arrays import Array, Reals, Samples
from ..interference import EXCISION_REACH, excise
from ..waveforms.header import BurstHeader, Header
from ..waveforms.kinds import USUAL_WAVEFORM
from ..waveforms.waveform import Waveform
from .tuner import Band, Tuning, largest_offset

BLOCK = 1 << 15  # tuned samples, about, that are examined at once
WIDEST_BAND = 256  # symbol rates; in a wider one, only the expected place is examined
MOST_NOISE = 1.0  # relative to a burst; one that is read a whole symbol rate beside its carrier has more
_CHANNEL_SPACING = 0.4  # symbol rates
_BESIDE_A_CHANNEL = 0.08  # of the tuned rate: what is cut out beyond a signal that lies in its middle
_MOST_CHANNELS = 6  # in one block for one waveform, which bounds its time; the others take their turns
_LARGEST_TRANSFORM = 1 << 21
_WEAKER_THAN_A_SIGNAL = 4  # a replica is, at least
_OCCUPIED = 1.3  # times the noise


class Candidate(NamedTuple):
    tuning: Tuning
    power: float
    header: Header
    note: bytes | None = None


class BandSearch:
    def __init__(self, band: Band, kinds: Sequence[type[Waveform]]) -> None:
        self.probes = self.marks = 0  # channels examined, and the marks in them
        self._band, self._channels = band, {kind: _channels(band, kind) for kind in kinds}
        self._tuned_size, self._size = _transform_sizes(band.step)
        self._overlap = round((max(kind.preamble_window for kind in kinds) + 2 * EXCISION_REACH) * band.step)
        self._blocks = 0
        self._pieces: list[Samples] = []
        self._gathered = 0

    def feed(self, samples: Samples) -> list[Candidate]:
        self._pieces.append(samples)
        self._gathered += len(samples)
        candidates = []
        while self._gathered >= self._size:
            joined = np.concatenate(self._pieces) if len(self._pieces) > 1 else self._pieces[0]
            candidates += self._examine(joined[: self._size], _MOST_CHANNELS)
            self._pieces = [joined[self._size - self._overlap :]]
            self._gathered = len(self._pieces[0])
        return candidates

    def flush(self) -> list[Candidate]:
        all_channels = max(map(len, self._channels.values()))
        candidates = self._examine(np.concatenate(self._pieces), all_channels) if self._gathered else []
        self.forget()
        return candidates

    def forget(self) -> None:
        self._pieces, self._gathered = [], 0

    def _examine(self, block: Samples, most_channels: int) -> list[Candidate]:
        spectrum = fft.fft(block, self._size) * np.float32(1 / self._size)
        candidates = [
            candidate
            for kind, channels in self._channels.items()
            for centre in self._occupied(spectrum, channels, most_channels)
            for candidate in self._probe(spectrum, centre, kind)
        ]
        self._blocks += 1
        return candidates

    def _occupied(self, spectrum: Samples, channels: Reals, most_channels: int) -> list[int]:
        """Gives the middle bins of the channels that hold some power, and whose turn it is to be examined."""
        centres, levels, powers = self._levels(spectrum, channels)
        # A radio's filter lowers the band's edges, and then all the rest is above the lowest. So most turns go to the
        # channels that are above the median too.
        is_prominent = levels > _OCCUPIED * np.median(powers)
        prominent, others = centres[is_prominent], centres[~is_prominent & (levels > _OCCUPIED * powers.min())]
        share = min(len(prominent), max(most_channels - len(others), 2 * most_channels // 3))
        return [*self._in_turn(prominent, share), *self._in_turn(others, most_channels - share)]

    def _in_turn(self, centres: Array, most: int) -> Array:
        return np.roll(centres, -most * self._blocks)[:most]

    def _levels(self, spectrum: Samples, channels: Reals) -> tuple[Array, Reals, Reals]:
        """Gives each channel's middle bin, the lesser power of the two cells beside it, and every cell's power."""
        cell = round(self._size * self._band.symbol_rate / self._band.sample_rate / 8)
        count = self._size // 2 // cell  # on each side of the centre
        halves = spectrum[-count * cell :], spectrum[: count * cell]
        rails = (half.view(np.float32).reshape(count, -1) for half in halves)
        powers = np.concatenate([np.einsum("ij,ij->i", cells, cells, dtype=float) for cells in rails])
        centres = np.round(channels * self._size / self._band.sample_rate).astype(int)
        above = (np.round(centres / cell).astype(int) + count).clip(1, 2 * count - 1)
        return centres, np.minimum(powers[above - 1], powers[above]), powers

    def _probe(self, spectrum: Samples, centre: int, kind: type[Waveform]) -> Iterator[Candidate]:
        reach = min(round(self._tuned_size * (kind.half_band + _BESIDE_A_CHANNEL)), (self._size - 1) // 2)
        bins, cut = np.arange(-reach, reach + 1), np.zeros(self._tuned_size, np.complex64)
        cut[bins] = spectrum.take(centre + bins, mode="wrap")
        samples = excise(fft.ifft(cut, norm="forward", overwrite_x=True), kind.half_band)
        samples = np.pad(samples, (kind.margin, 0))
        is_counted = kind is USUAL_WAVEFORM  # any narrow signal now and then looks like the sync symbols of OFDM
        self.probes += is_counted
        for is_swapped in False, True:
            oriented = samples.conj() if is_swapped else samples
            for mark in kind.find_marks(oriented):
                window = (rest := oriented[max(mark - kind.margin, 0) :])[: kind.preamble_window]
                self.marks += is_counted and not is_swapped
                found = kind.acquire(window) if len(window) == kind.preamble_window else None
                if found and found.mean_noise < MOST_NOISE:
                    beside = found.lock.offset * self._band.tuned_rate * (-1 if is_swapped else 1)
                    frequency = centre / self._size * self._band.sample_rate + beside
                    note = kind.read_note(rest, found.lock) if not isinstance(found.header, BurstHeader) else None
                    yield Candidate(Tuning(frequency, is_swapped), found.power, found.header, note)


def is_a_copy(weaker: Candidate, candidates: Sequence[Candidate], band: Band) -> bool:
    """Tells whether a candidate is only a weak copy of another, which lies elsewhere in the band.

    Unequal rails mirror a signal, with I and Q swapped. All bursts together decide which side is the image, so that
    one odd burst cannot. Converters and mixers leave replicas at any distance, and those are known by their run ids.
    """
    (frequency, is_swapped), power, header, _ = weaker

    def power_at(place: Tuning) -> float:
        same_way = (other for other in candidates if other.tuning.is_swapped == place.is_swapped)
        return sum(own.power for own in same_way if abs(own.tuning.frequency - place.frequency) < band.symbol_rate)

    return power_at(Tuning(-frequency, not is_swapped)) > power_at(weaker.tuning) or any(
        other.power > _WEAKER_THAN_A_SIGNAL * power
        and abs(other.tuning.frequency - frequency) > band.symbol_rate
        and not header.identity.isdisjoint(other.header.identity)
        for other in candidates
    )


def best_candidate(candidates: list[Candidate], band: Band) -> Candidate:
    """Picks a candidate of the network nearest to where one is expected, tuned midway between its nodes' carriers."""
    # One loud burst may be the image of many weak ones, which in turn pass for its replicas.
    real = [candidate for candidate in candidates if not is_a_copy(candidate, candidates, band)] or candidates
    nearest = min(real, key=lambda candidate: abs(candidate.tuning.frequency - band.expected))
    frequencies = [candidate.tuning.frequency for candidate in real]
    carriers = [carrier for carrier in frequencies if abs(carrier - nearest.tuning.frequency) < band.symbol_rate]
    return nearest._replace(tuning=nearest.tuning._replace(frequency=(min(carriers) + max(carriers)) / 2))


def _channels(band: Band, kind: type[Waveform]) -> Reals:
    """Lists the frequencies to examine, the likeliest first. With I and Q swapped, a signal is at minus its offset."""
    if band.offset is not None or band.sample_rate > WIDEST_BAND * band.symbol_rate:
        return np.array(list(dict.fromkeys([band.expected, -band.expected])))
    spacing = _CHANNEL_SPACING * band.symbol_rate
    count = max(math.ceil(largest_offset(band.sample_rate, band.symbol_rate, kind) / spacing), 0)
    channels = [*np.arange(-count, count + 1) * spacing]
    if abs(band.expected) > (count + 0.5) * spacing:  # where a radio that was tuned for a narrower signal has it
        channels.append(band.expected)
    return np.array(sorted(channels, key=lambda channel: abs(channel - band.expected)))


def _transform_sizes(step: float) -> tuple[int, int]:
    """Gives two sizes for which the FFT is quick, and whose ratio is as near to `step` as may be."""
    longest = min(BLOCK, max(int(_LARGEST_TRANSFORM / step), BLOCK // 4))
    tuned = {fft.next_fast_len(size) for size in range(longest * 3 // 4, longest, 16)}
    pairs = [(size, fft.next_fast_len(round(size * step * (1 - 1e-4)))) for size in sorted(tuned, reverse=True)]
    return min(pairs, key=lambda pair: abs(pair[1] / pair[0] - step))
