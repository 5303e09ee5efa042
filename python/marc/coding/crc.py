"""Frame checks: CRC-16/GENIBUS and CRC-32/BZIP2, most significant bit first.

Both start from ones and invert their result, so a frame of zeros, which is what silence decodes to, fails.
"""

from functools import lru_cache

import numpy as np

from ..arrays import Bits, Flags, Indices
from ..kernels import BitRows, Cell, Table, Word, kernel, loop

_POLYNOMIALS = {16: 0x1021, 32: 0x04C11DB7}


def append_crc(payload: Bits, crc_bits: int) -> Bits:
    return np.concatenate([payload, _crc(payload, crc_bits)]) if crc_bits else payload


def crc_passes(frames: Bits, crc_bits: int) -> Flags:
    """Tells for each frame whether its last bits are the CRC of the rest. With no CRC, every frame passes."""
    if not crc_bits:
        return np.ones(frames.shape[1], bool)
    return np.asarray((_crc(frames[:-crc_bits], crc_bits) == frames[-crc_bits:]).all(axis=0))


def _crc(payload: Bits, crc_bits: int) -> Bits:
    check = np.empty((crc_bits, payload.shape[1]), np.uint8)
    _divide(payload, _remainders(len(payload), crc_bits), check, width=crc_bits)
    return check


@lru_cache(maxsize=64)
def _remainders(length: int, width: int) -> Indices:
    """Gives what each payload bit adds to the CRC, and last the CRC of zeros. The CRC is linear, so their XOR is it."""
    remainders, polynomial, ones = [], _POLYNOMIALS[width], 2**width - 1
    of_a_bit, of_the_start = polynomial, ones
    for _ in range(length):
        remainders.append(of_a_bit)
        of_a_bit, of_the_start = (own << 1 & ones ^ polynomial * (own >> width - 1) for own in (of_a_bit, of_the_start))
    return np.array([*remainders[::-1], of_the_start ^ ones], np.uint32).view(np.int32)


@kernel
def _divide(payload: BitRows, remainders: Table, out: BitRows, *, width: int) -> None:
    check = Cell(remainders[payload.length].as_word())
    for row in loop(payload.length):
        check.value ^= (Word.of(0) - payload[row]) & remainders[row].as_word()
    for place in range(width):
        out[place] = (check.value >> width - 1 - place) & 1
