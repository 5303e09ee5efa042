"""What one node keeps of the frames that it has not decoded yet, and its tries to decode them."""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..arrays import LLRS, Array, Bits, Flags, Indices, Reals, Soft
from ..coding.codec import Codec
from ..coding.crc import crc_passes
from ..coding.soft import decide
from ..kernels import CLIP_NATS, LANES, copy_across, empty, in_whole_lanes, odd_lane_groups, scalar_kernel
from .mode import Mode

_STEPS = 8  # for each nat, in the table of what an LLR says about its bit
_DOUBTS = 1 / (1 + np.exp((np.arange(16 * _STEPS) + 0.5) / _STEPS))
_INFORMATION = (1 + _DOUBTS * np.log2(_DOUBTS) + (1 - _DOUBTS) * np.log2(1 - _DOUBTS)).astype(np.float32)
_INFORMATION[0] = 0
_BITS_AT_ONCE = 400_000
_PATIENCE = 8  # times the usual iterations
_FEWEST = 1.04  # frames of information with which a long LDPC code ever decodes; a short one may be lucky
_STRETCHES = 64  # into which a buffer is divided, to tell which of its bits are lacking
_LEAST_KNOWN = 0.25  # bits of information for each code bit of a stretch, under which it is worth sending again


class Pieces(NamedTuple):
    """It says which run of one source's circular buffer a slot has in each round, and in which of its rows."""

    starts: Indices
    firsts: Indices
    counts: Indices

    def of(self, kept: Array) -> Pieces:
        return Pieces._make(own[kept] for own in self)


class SoftBuffers:
    """It has an LLR for each bit of each frame's circular buffer. Frames are numbered by source, and then by round."""

    def __init__(self, mode: Mode, frames: int) -> None:
        self._mode, self._buffer, self._stretch = mode, mode.buffer, -(-mode.buffer.length // _STRETCHES)
        self._known = np.zeros((frames, -(-mode.buffer.length // self._stretch)), np.float32)  # in bits, by stretch
        self._reach, self._next = np.zeros((2, frames), np.int64)  # the end of the furthest piece, and of the latest
        self.holds = np.zeros(frames, bool)
        self._decisions = np.zeros((frames, mode.info_bits), np.uint8)

    @cached_property
    def _llrs(self) -> Reals:
        """Each frame is a row, since frames come and go one by one. A node that only sends never needs them."""
        return np.zeros((len(self.holds), self._buffer.length), np.float32)

    def decisions(self, frames: Indices) -> Bits:
        """Gives its latest decisions on some frames, by bit and frame."""
        return _transposed(self._decisions[frames])

    def information(self, frames: Indices) -> Reals:
        """Gives the mutual information that it has gathered of some frames, as a share of their bits."""
        return np.asarray(self._known[frames].sum(axis=1) / self._mode.info_bits)

    def wanted(self, frames: Indices) -> Indices:
        """Gives where each frame's next bits should start: at the first that are still nearly unknown.

        New parity is best, but no decoder gets started on it if a deep fade has erased the bits before it.
        """
        if self._mode.combining != "incremental":
            return np.asarray(self._next[frames] % self._buffer.length * (self._mode.combining == "chase"))
        sizes = np.diff(np.minimum(np.arange(self._known.shape[1] + 1) * self._stretch, self._buffer.length))
        shares = self._known[frames] / sizes
        is_weak = shares <= np.maximum(shares.min(axis=1, keepdims=True) * 1.2, _LEAST_KNOWN)
        starts, reach = is_weak.argmax(axis=1) * self._stretch, self._reach[frames]
        return np.where((abs(starts - reach) < self._stretch) & (reach < self._buffer.length), reach, starts)

    def add(self, frames: Indices, soft: Soft, pieces: Pieces, is_a_new_try: bool = True) -> None:
        """Adds what a slot's `soft` bits, with a column for each of the `frames`, say of them."""
        if self._mode.combining == "none" and is_a_new_try:
            self._llrs[frames] = self._known[frames] = 0
        llrs = _transposed(soft.astype(np.float32) if soft.dtype == LLRS else np.log(soft))
        table = np.array([frames, *pieces], np.int64)
        _add(llrs, table, _INFORMATION, self._stretch, self._llrs, self._known)
        self._next[frames] = pieces.starts + pieces.counts
        self._reach[frames] = np.clip(self._next[frames], self._reach[frames], self._buffer.length)

    def soft(self, frames: Indices, bits: int) -> Soft:
        """Gives the soft values of some frames' leading `bits`, as a decoder takes them."""
        llrs = _transposed(self._llrs[frames, :bits])
        if self._mode.clip.form is LLRS:
            return llrs.astype(LLRS)
        return np.asarray(np.exp(llrs.clip(-CLIP_NATS, CLIP_NATS, out=llrs), out=llrs))

    def decode(self, frames: Indices) -> None:
        """Tries to decode some frames, each with the smallest decoder that covers what has arrived of it."""
        frames = frames[~self.holds[frames] & self._is_worth_a_try(frames)]
        for bits, own in self._by_size(frames):
            codec = Codec(self._buffer.code_of(bits), self._mode.clip)
            self.accept(own, decide(codec.decode(self.soft(own, bits)).info))

    def decode_patiently(self) -> None:
        """Gives the frames that it lacks several times the usual iterations, for a listener that cannot ask again."""
        lacking = np.flatnonzero(~self.holds & self._mode.stops_early)
        for bits, own in self._by_size(lacking[self._is_worth_a_try(lacking)]):
            codec, soft, state = Codec(self._buffer.code_of(bits), self._mode.clip), self.soft(own, bits), None
            for _ in range(_PATIENCE * codec.code.passes):
                found, state = codec.resume(soft, None, state)
                self.accept(own, decide(found.info))
                if self.holds[own].all():
                    break

    def accept(self, frames: Indices, decisions: Bits) -> None:
        """Keeps decisions on frames that it does not hold yet. It holds those that pass their CRC."""
        is_new = ~self.holds[frames]
        self._decisions[frames[is_new]] = _transposed(decisions)[is_new]
        self.holds[frames] |= crc_passes(decisions, self._mode.settings.crc_bits)
        if self.holds.all():
            vars(self).pop("_llrs", None)  # a radio keeps the frames for a while, and they are far smaller

    def guess(self, frames: Indices) -> None:
        """Decides the bits of frames that are lost, and that `decode` may have passed over."""
        for bits, own in self._by_size(frames[~self.holds[frames] & ~self._is_worth_a_try(frames)]):
            codec = Codec(self._buffer.code_of(bits), self._mode.clip)
            self._decisions[own] = decide(codec.resume(self.soft(own, bits), None, None)[0].info).T

    def _is_worth_a_try(self, frames: Indices) -> Flags:
        """An iterative decoder takes longest to fail, and no code succeeds with far too little information."""
        if not self._mode.stops_early:
            return np.ones(len(frames), bool)
        least, bits = _FEWEST - 2 / math.sqrt(self._mode.info_bits), self._reach[frames] / self._mode.info_bits
        return np.asarray(self.information(frames) > np.minimum(least, 0.9 * bits))

    def _by_size(self, frames: Indices) -> Iterator[tuple[int, Indices]]:
        """Gathers frames that take the same decoder into batches that stay in the cache."""
        places = np.searchsorted(self._buffer.sizes, self._reach[frames])
        for place in np.unique(places):
            bits, own = self._buffer.sizes[place], frames[places == place]
            most = odd_lane_groups(_BITS_AT_ONCE // bits // LANES)
            yield from ((bits, in_whole_lanes(own[first : first + most])) for first in range(0, len(own), most))


def _transposed(array: Array) -> Array:
    result = empty(array.shape[::-1], array.dtype)
    copy_across(array.T, result)
    return result


@scalar_kernel
def _add(llrs: Reals, table: Array, information: Reals, stretch: int, buffers: Reals, known: Reals) -> None:
    frames, starts, firsts, counts, last = table[0], table[1], table[2], table[3], np.float32(len(information) - 1)
    steps = np.float32(_STEPS)
    for column in range(len(frames)):
        buffer, place, row = buffers[frames[column]], starts[column], firsts[column]
        while row < firsts[column] + counts[column]:
            run = min(firsts[column] + counts[column] - row, stretch - place % stretch, len(buffer) - place)
            gained, held, new = np.float32(0), buffer[place : place + run], llrs[column, row : row + run]
            for step in range(run):
                gained -= information[np.uint32(min(abs(held[step]) * steps, last))]
                held[step] += new[step]
                gained += information[np.uint32(min(abs(held[step]) * steps, last))]
            known[frames[column], place // stretch] += gained
            row, place = row + run, (place + run) % len(buffer)
