"""Gray-coded constellations of unit mean power, and their mapper."""

from __future__ import annotations

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, TypeVar

import numpy as np

from ..arrays import Bits, Indices, Reals, Samples
from ..kernels import BitRows, Complex, ComplexRows, Index, Real, Table, empty, row_kernel

Modulation = Literal["bpsk", "qpsk", "16qam", "64qam", "256qam"]
Number = TypeVar("Number", float, Real)


@dataclass(frozen=True)
class Constellation:
    """A symbol's first `rail_bits` bits choose its real part and the rest its imaginary part."""

    rails: int
    rail_bits: int

    @property
    def bits(self) -> int:
        return self.rails * self.rail_bits

    @property
    def title(self) -> str:
        return {1: "BPSK", 2: "QPSK"}.get(self.bits, f"{2**self.bits}-QAM")

    @property
    def step(self) -> float:
        """It is half the distance between neighbouring points."""
        return math.sqrt(3 / (self.rails * (4**self.rail_bits - 1)))

    def level(self, signs: Sequence[Number]) -> Number:
        """Gives the amplitude of a rail (the real or the imaginary part), from its bits as -1 and +1."""
        level = signs[-1]
        for depth, sign in enumerate(reversed(signs[:-1]), start=1):
            level = sign * (2.0**depth - level)
        return level * self.step

    @property
    def levels(self) -> dict[tuple[int, ...], float]:
        labels = itertools.product((0, 1), repeat=self.rail_bits)
        return {label: self.level([2.0 * bit - 1 for bit in label]) for label in labels}

    @property
    def points(self) -> dict[tuple[int, ...], complex]:
        rails = itertools.product(self.levels.items(), repeat=self.rails)
        return {sum((label for label, _ in point), ()): complex(*(a for _, a in point)) for point in rails}

    def moments(self, ones: Reals) -> tuple[Samples, Reals]:
        """Gives each symbol's mean and mean power, when its bits are independent and 1 with the chances `ones`."""
        rails = ones.reshape(-1, self.rails, self.rail_bits, ones.shape[1])
        mean = power = np.zeros_like(rails[:, :, 0])
        for label, level in self.levels.items():
            chance = math.prod(rails[:, :, j] if bit else 1 - rails[:, :, j] for j, bit in enumerate(label))
            mean, power = mean + chance * level, power + chance * level**2
        return np.einsum("srf,r->sf", mean, np.array([1, 1j][: self.rails], np.complex64)), power.sum(axis=1)

    def nearest(self, samples: Samples) -> Samples:
        """Gives the point that lies nearest to each sample."""
        outermost = 2**self.rail_bits - 1
        real, imag = (
            (2 * np.floor(rail / (2 * self.step)) + 1).clip(-outermost, outermost) * self.step
            for rail in (samples.real, samples.imag)
        )
        return np.asarray(real + 1j * imag * (self.rails - 1), np.complex64)

    def places(self, symbol: Index, rail: int) -> list[Index]:
        """Lists where the bits of one rail of a symbol lie in the stream of all symbols' bits."""
        return [symbol * self.bits + (rail * self.rail_bits + j) for j in range(self.rail_bits)]

    def map(self, bits: Bits, order: Indices) -> Samples:
        """Gives the symbols that carry the rows of `bits` in the given order."""
        symbols = empty((len(order) // self.bits, bits.shape[1]), np.complex64)
        _map(bits, order, symbols, constellation=self)
        return symbols


CONSTELLATIONS: dict[Modulation, Constellation] = {
    "bpsk": Constellation(1, 1),
    "qpsk": Constellation(2, 1),
    "16qam": Constellation(2, 2),
    "64qam": Constellation(2, 3),
    "256qam": Constellation(2, 4),
}


@row_kernel("out")
def _map(symbol: Index, bits: BitRows, order: Table, out: ComplexRows, *, constellation: Constellation) -> None:
    rails = [Real.of(0), Real.of(0)]
    for rail in range(constellation.rails):
        signs = [bits[order[place]].signed_real() * 2 - 1 for place in constellation.places(symbol, rail)]
        rails[rail] = constellation.level(signs)
    out[symbol] = Complex(*rails)
