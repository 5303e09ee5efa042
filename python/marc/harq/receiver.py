"""A node's reception of the slots of a batch of rounds, with the joint decoding of those that hold an XOR."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..arrays import Bits, Flags, Indices, Soft
from ..coding.codec import Codec
from ..coding.soft import inverted
from ..decoding.joint import Demapped, JointDecoder, Trust
from ..network_coding.xor import XorCode
from .mode import Mode
from .slot_bits import piece_bits
from .soft_buffers import Pieces, SoftBuffers


class _Xor(NamedTuple):
    """It is one round's slot with the XOR of several frames that the node lacks."""

    starts: tuple[tuple[int, int], ...]  # each of those frames' source, and where its bits start
    soft: Soft  # as one column


class HarqReceiver:
    def __init__(self, mode: Mode, sources: int, rounds: int) -> None:
        self._mode, self._sources, self._rounds = mode, sources, rounds
        self.buffers = SoftBuffers(mode, sources * rounds)
        self._xors: dict[int, list[_Xor]] = defaultdict(list)  # by round

    def frames(self, source: int, rounds: Indices) -> Indices:
        """Gives the numbers that a source's frames in some rounds have in its `buffers`."""
        return source * self._rounds + rounds

    def receive(self, rounds: Indices, soft: Soft, pieces: Sequence[Pieces], xor: Flags) -> None:
        """Takes a slot's soft bits, with a column for each of the `rounds`. `pieces` has each source's."""
        lacks = np.array([(own.counts > 0) & ~self._holds(source, rounds) for source, own in enumerate(pieces)])
        for source, own in enumerate(pieces):
            if (known := xor & (own.counts > 0) & ~lacks[source] & lacks.any(axis=0)).any():
                decided = self.buffers.decisions(self.frames(source, rounds[known]))
                soft[:, known] = inverted(soft[:, known], piece_bits(self._mode, decided, own.of(known), len(soft)))
        is_mixed = xor & (lacks.sum(axis=0) > 1)
        for source, own in enumerate(pieces):
            if (alone := lacks[source] & ~is_mixed).any():
                self.buffers.add(self.frames(source, rounds[alone]), soft.compress(alone, axis=1), own.of(alone))
        for column in np.flatnonzero(is_mixed):
            starts = tuple((int(own), int(pieces[own].starts[column])) for own in np.flatnonzero(lacks[:, column]))
            self._xors[rounds[column]].append(_Xor(starts, soft[:, column, None].copy()))

    def decode(self, served: Flags) -> None:
        """Tries the frames, by source and round, that a slot has `served`, and then those that XORs tie to them."""
        self.buffers.decode(np.flatnonzero(served))
        alike = defaultdict(list)
        for number in filter(served.any(axis=0).__getitem__, self._xors):
            if not self.buffers.holds[number :: self._rounds].all():
                alike[tuple((own.starts, len(own.soft)) for own in self._xors[number])].append(number)
        for rounds in alike.values():
            self._decode_jointly(np.array(rounds))
        if self._mode.combining == "none":
            self._xors.clear()

    def decisions(self, source: int) -> Bits:
        """Gives its last word on a source's frames. Those that were lost fail their CRC."""
        frames = self.frames(source, np.arange(self._rounds))
        self.buffers.guess(frames)
        return self.buffers.decisions(frames)

    def _holds(self, source: int, rounds: Indices) -> Flags:
        return np.asarray(self.buffers.holds[self.frames(source, rounds)])

    def _decode_jointly(self, rounds: Indices) -> None:
        """Runs the joint decoder on rounds whose XORs have the same bits of the same sources."""
        settings, length, xors = self._mode.settings, self._mode.buffer.length, [self._xors[own] for own in rounds]
        sources = sorted({source for own in xors[0] for source, _ in own.starts})
        codec, codes = Codec(self._mode.buffer.code_of(length), settings.clip), []
        for starts, soft in xors[0]:
            rows = [place * length + (start + np.arange(len(soft))) % length for place, (_, start) in enumerate(starts)]
            codes.append(
                XorCode([sources.index(source) for source, _ in starts], [np.stack(rows, axis=1)[:length]], length)
            )
        received = [self.buffers.soft(self.frames(source, rounds), length) for source in sources]
        received += [np.hstack([own.soft[:length] for own in slot]) for slot in zip(*xors, strict=True)]
        decoder = JointDecoder(
            Demapped(), [codec] * len(sources), codes, None, settings.iterations, True, settings.crc_bits
        )
        trust = [Trust(np.ones((len(code.members), len(rounds)), bool)) for code in codes]
        for source, decisions in zip(sources, decoder.decode(received, trust), strict=True):
            self.buffers.accept(self.frames(source, rounds), decisions)
