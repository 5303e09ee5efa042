"""A relay that sends h1 V1 + h2 V2 + ... over groups of q bits, and the network node that undoes it."""

import itertools
from collections.abc import Sequence

import numpy as np

from ..arrays import Bits, Soft
from ..coding.galois import binary_matrix, multiply, transform
from ..kernels import LANES, FixedTable, Scratch, SoftRows, empty, empty_like, kernel, loop, marginalise

_SCALE = 40.0  # nats; keeps a product of nine clipped weights inside float32's normal range


class FieldCode:
    """A group's first bit is its least significant."""

    def __init__(self, field_bits: int, coefficients: Sequence[int]) -> None:
        self.field_bits = field_bits
        self.matrices = [binary_matrix(h, field_bits) for h in coefficients]
        # The relay's symbol is one more term of a sum that is zero.
        elements, terms = np.arange(2**field_bits), [*coefficients, 1]
        self._products = np.array([[multiply(h, int(v), field_bits) for v in elements] for h in terms], np.int32)
        steps = self._products[:, 2 ** np.arange(field_bits), None]
        self._neighbours = np.ascontiguousarray(steps ^ elements, np.int32)

    def term(self, source: int, bits: Bits) -> Bits:
        return transform(self.matrices[source], bits.reshape(-1, self.field_bits, bits.shape[1])).reshape(bits.shape)

    def encode(self, sources: Sequence[Bits]) -> Bits:
        return np.asarray(np.bitwise_xor.reduce([self.term(index, bits) for index, bits in enumerate(sources)]))

    def check(self, sources: Sequence[Soft], relayed: Soft, *, to_relay: bool = False) -> Soft:
        """The extrinsic message to each source's bits and, if asked, to the relay's."""
        terms = np.stack([*sources, relayed])
        messages = empty_like(terms[: len(sources) + to_relay])
        scratch = empty((2**self.field_bits, LANES), relayed.dtype)
        _check(terms, self._products, self._neighbours, scratch, messages, terms=len(terms), bits=self.field_bits)
        return messages


@kernel
def _check(
    soft: SoftRows, products: FixedTable, neighbours: FixedTable, sums: Scratch, out: SoftRows, *, terms: int, bits: int
) -> None:
    """`sums` is the distribution of the other terms' sum, which takes in one of their bits at a time.

    That costs what a Walsh-Hadamard transform does, but never subtracts, so unlikely values keep their precision.
    """
    size, length, form = 2**bits, soft.length // terms, soft.form
    for term in loop(out.length // length):
        for group in loop(length // bits):
            for value in range(size):
                sums[value] = form.floor(-72) if value else form.exp(_SCALE)
            for turn in loop(terms - 1):
                other = (term + turn + 1) % terms
                for bit in loop(bits):
                    stay, move = soft[other * length + group * bits + bit].weights()
                    row = (other * bits + bit) * size
                    convolved = [sums[v] * stay + sums[neighbours[row + v]] * move for v in range(size)]
                    for value, weight in enumerate(convolved):
                        sums[value] = weight
            first = term * length + group * bits
            labels = (label[::-1] for label in itertools.product((0, 1), repeat=bits))
            likelihoods = {label: sums[products[term * size + v]] for v, label in enumerate(labels)}
            for j, message in enumerate(marginalise(likelihoods, [soft[first + j] for j in range(bits)])):
                out[first + j] = message
