"""Payloads that a receiver can make for itself, and so count its bit errors."""

import itertools
from collections.abc import Iterator

import numpy as np

from ...arrays import Bits
from ...sequences import random_bits
from .packets import LONG_CAPACITY, Kind, Packet, PacketFormat


def pattern_payloads(packets: PacketFormat, frames: int, source: int, cycle: int) -> Bits:
    """Gives the test pattern of a source's burst in one cycle, as (payload bits, frames). Sources count from 0."""
    number, size = source + 1, packets.capacity
    data = np.packbits(random_bits(f"pattern {number} {cycle}", 8 * size * frames)).tobytes()
    return packets.pack([Packet(Kind.PATTERN, number, cycle, data[n * size :][:size]) for n in range(frames)])


def filler() -> Iterator[Packet]:
    """Gives the pattern of a link with feedback. That delivers no bit errors, so it only has to keep the link busy."""
    return itertools.repeat(Packet(Kind.PATTERN, data=bytes(LONG_CAPACITY)))
