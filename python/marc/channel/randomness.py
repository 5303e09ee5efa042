"""Random numbers that depend on a seed, the name of a stream and the number of a cycle, and on nothing else.

A link therefore meets the same fades whatever else a scenario has, and however cycles are cut into batches. NumPy's
generators run along one sequence; here each frame of a batch needs its own, so a kernel computes them by counter,
with Threefry-2x32 (Salmon, Moraes, Dror and Shaw, "Parallel random numbers: as easy as 1, 2, 3", SC 2011).
"""

import hashlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from ..arrays import Array, Bits, Reals, Samples
from ..kernels import LANES, BitRows, Cell, ComplexRows, Word, WordRows, empty, kernel, loop, register_lanes
from .noise import box_muller

_ROTATIONS = (13, 15, 26, 6), (17, 29, 16, 24)
_KEY_PARITY = 0x1BD11BDA
_BITS_PER_DRAW = 64

Pair = tuple[Word, Word]


@dataclass(frozen=True)
class Draws:
    """It gives the random numbers of some cycles, in arrays that have a column for each cycle."""

    seed: int | str
    cycles: range

    def __len__(self) -> int:
        return len(self.cycles)

    def __getitem__(self, part: slice) -> "Draws":
        return Draws(self.seed, self.cycles[part])

    def fill_gaussian(self, stream: str, out: Samples, columns: Array | None = None) -> None:
        """Fills `out` with complex Gaussian numbers of unit power. A row does not depend on how many follow it.

        If `columns` lists the places of some cycles, `out` has only theirs.
        """
        words, has_spare_registers = self._keys_and_counters(stream), register_lanes() == LANES
        _gaussian(words if columns is None else words.take(columns, 1), out, at_once=3 if has_spare_registers else 1)

    def uniform(self, stream: str, rows: int) -> Reals:
        words = empty((rows, len(self)), np.uint32)
        _words(self._keys_and_counters(stream), words)
        return np.asarray((words + 0.5) * 2.0**-32)

    def bits(self, stream: str, rows: int) -> Bits:
        bits = empty((rows + -rows % _BITS_PER_DRAW, len(self)), np.uint8)
        _bits(self._keys_and_counters(stream), bits)
        return bits[:rows]

    def generator(self, stream: str) -> np.random.Generator:
        """Gives a NumPy generator for what is not drawn cycle by cycle. Its numbers differ with the first cycle."""
        return np.random.Generator(np.random.SFC64([*_key(self.seed, stream), self.cycles.start]))

    def _keys_and_counters(self, stream: str) -> Array:
        """Gives each cycle's key and counter. The counter holds the low half of its number, and the key the rest."""
        words = self._counters.copy()
        words[:2] ^= _key(self.seed, stream)[:, None]
        return words

    @cached_property
    def _counters(self) -> Array:
        cycles = np.arange(self.cycles.start, self.cycles.stop, dtype=np.uint64)
        return np.array([0 * cycles, cycles >> np.uint64(32), cycles]).astype(np.uint32)


@lru_cache(maxsize=1024)
def _key(seed: int | str, stream: str) -> Array:
    return np.frombuffer(hashlib.blake2b(f"{seed} {stream}".encode(), digest_size=8).digest(), "<u4")


def generators(seed: int) -> Callable[[str], np.random.Generator]:
    """Gives a function that makes a NumPy generator for the name of a stream."""
    return Draws(seed, range(0)).generator


def threefry(key: Pair, counters: Sequence[Pair]) -> list[Pair]:
    """Gives 64 random bits for each counter, after twenty rounds inside a kernel. Each round waits for the one before,
    so the processor has time for several counters."""
    schedule = *key, key[0] ^ key[1] ^ _KEY_PARITY
    pairs = [(first + schedule[0], second + schedule[1]) for first, second in counters]
    for injection in range(1, 6):
        for places in _ROTATIONS[(injection - 1) % 2]:
            pairs = [(both := first + second, second.rotated_left(places) ^ both) for first, second in pairs]
        added = schedule[injection % 3], schedule[(injection + 1) % 3] + injection
        pairs = [(first + added[0], second + added[1]) for first, second in pairs]
    return pairs


class _Stream:
    """A stream gives one cycle's draws, one after another, inside a kernel."""

    def __init__(self, keys_and_counters: WordRows) -> None:
        self._key, self._cycle = (keys_and_counters[0], keys_and_counters[1]), keys_and_counters[2]
        self._row = Cell(Word.of(0))

    def draw(self, count: int = 1) -> list[Pair]:
        pairs = threefry(self._key, [(self._cycle, self._row.value + later) for later in range(count)])
        self._row.value += count
        return pairs


@kernel
def _gaussian(keys_and_counters: WordRows, out: ComplexRows, *, at_once: int) -> None:
    stream, rounds = _Stream(keys_and_counters), out.length // at_once
    for number in loop(rounds):
        for later, pair in enumerate(stream.draw(at_once)):
            out[number * at_once + later] = box_muller(*pair)
    for rest in loop(out.length % at_once):
        out[rounds * at_once + rest] = box_muller(*stream.draw()[0])


@kernel
def _words(keys_and_counters: WordRows, out: WordRows) -> None:
    stream = _Stream(keys_and_counters)
    for row in loop(out.length):
        out[row] = stream.draw()[0][0]


@kernel
def _bits(keys_and_counters: WordRows, out: BitRows) -> None:
    stream = _Stream(keys_and_counters)
    for draw in loop(out.length // _BITS_PER_DRAW):
        for half, word in enumerate(stream.draw()[0]):
            rest = Cell(word)
            for place in loop(32):
                out[draw * _BITS_PER_DRAW + 32 * half + place] = rest.value & 1
                rest.value >>= 1
