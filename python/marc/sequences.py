"""Pseudo-random sequences that are part of the air format, and so never come from NumPy's generators."""

import hashlib

import numpy as np

from .arrays import Bits, Indices, Samples


def _stream(label: str, size: int) -> bytes:
    return hashlib.shake_128(f"gr-marc {label}".encode()).digest(size)


def random_bits(label: str, count: int) -> Bits:
    return np.unpackbits(np.frombuffer(_stream(label, -(-count // 8)), np.uint8), count=count)


def random_signs(label: str, count: int) -> Samples:
    """The `random_bits` as BPSK symbols."""
    return (2.0 * random_bits(label, count) - 1).astype(np.complex64)


def stratified_permutation(label: str, classes: Indices) -> Indices:
    """A random permutation that sends successive inputs to each class in turn; position i is in `classes[i]`.

    It is the `dealt` of docs/air-format.md, which calls a class a hand.
    """
    shuffled = random_permutation(label, len(classes))
    by_class = shuffled[np.argsort(classes[shuffled], kind="stable")]
    sorted_classes = classes[by_class]
    place_in_class = np.arange(len(classes)) - np.searchsorted(sorted_classes, sorted_classes)
    return np.argsort(by_class[np.lexsort((sorted_classes, place_in_class))]).astype(np.int32)


def ranked_permutation(label: str, ranks: Indices) -> Indices:
    """A random permutation that sends the first inputs to the positions of the lowest rank, and so on up."""
    shuffled = random_permutation(label, len(ranks))
    return np.argsort(shuffled[np.argsort(ranks[shuffled], kind="stable")]).astype(np.int32)


def random_permutation(label: str, length: int) -> Indices:
    keys = np.frombuffer(_stream(label, 8 * length), ">u8")
    return np.argsort(keys, kind="stable").astype(np.int32)
