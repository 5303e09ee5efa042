"""The robust code of a burst's header and note, which a receiver reads before it knows anything else."""

from functools import cached_property, reduce
from operator import getitem, xor

import numpy as np

from ...arrays import Reals, Samples
from ...coding.convolutional import ConvolutionalCode
from ...coding.crc import append_crc, crc_passes
from ...coding.soft import decide
from ...kernels import LANES
from ...modem.constellation import CONSTELLATIONS
from ...modem.demapper import demap
from ...modem.frame import Frame
from ...sequences import random_bits

_RAILS = np.array([-1, 1], np.float32) * np.float32(CONSTELLATIONS["qpsk"].step)
_CRC_BITS = 16
_LEAST_NOISE = 0.02  # keeps one ruined symbol from outweighing all the others
_FEW_ERRORS = 7  # less than half of the header code's free distance, 16


class ControlCode:
    """It turns a message of `size` bytes into QPSK symbols and back. Its `name` seeds its scrambler and interleaver."""

    def __init__(self, name: str, size: int, code: str = "25,27,33,37") -> None:
        self._code = ConvolutionalCode.parse(code)
        self._frame = Frame(f"burst {name}", self._code.length(8 * size + _CRC_BITS), CONSTELLATIONS["qpsk"])
        self._scrambler = random_bits(f"{name} scrambler", 8 * size)
        self.size, self.length = size, self._frame.length

    def symbols(self, message: bytes) -> Samples:
        signs = np.unpackbits(np.frombuffer(self._signs(message).to_bytes(-(-self.length // 4), "big"), np.uint8))
        return _RAILS.take(signs[: 2 * self.length]).view(np.complex64)

    def is_plainly_in(self, message: bytes, symbols: Samples) -> bool:
        """Tells whether so few of the symbols' bits differ from a message's that decoding would give it too."""
        return (_signs_of(symbols) ^ self._signs(message)).bit_count() <= _FEW_ERRORS

    def read(self, symbols: Samples, noise: Reals | float) -> bytes | None:
        """Decodes unit-gain symbols, or gives None if the CRC fails. `noise` is given for all of them or for each."""
        return self.read_each(symbols, noise)[0]

    def read_each(self, symbols: Samples, noise: Reals | float) -> list[bytes | None]:
        """Decodes messages that follow one another, all at once."""
        weighted = (symbols / np.maximum(noise, _LEAST_NOISE)).astype(np.complex64).reshape(-1, self.length)
        lanes = np.ascontiguousarray(weighted[np.arange(-(-len(weighted) // LANES) * LANES) % len(weighted)].T)
        ones = np.ones(lanes.shape[1], np.float32)
        bits = decide(self._code.decode(demap(self._frame, lanes, ones[None].astype(np.complex64), ones)).info)
        messages = np.packbits(bits[:-_CRC_BITS, : len(weighted)].T ^ self._scrambler, axis=1)
        return [
            bytes(own) if passed else None for own, passed in zip(messages, crc_passes(bits, _CRC_BITS), strict=False)
        ]

    def _signs(self, message: bytes) -> int:
        of_zeros, flips = self._linear_encoder
        return reduce(xor, map(getitem, flips, message), of_zeros)

    @cached_property
    def _linear_encoder(self) -> tuple[int, list[list[int]]]:
        """It has the signs of a message of zeros, and those that each byte's values flip. All steps are linear."""
        messages = np.eye(len(self._scrambler), len(self._scrambler) + 1, 1, np.uint8) ^ self._scrambler[:, None]
        of_zeros, *by_bit = map(_signs_of, self._frame.map(self._code.encode(append_crc(messages, _CRC_BITS))).T.copy())
        flips = [[0] for _ in range(self.size)]
        for place, signs in reversed(list(enumerate(by_bit))):
            flips[place // 8] += [earlier ^ signs ^ of_zeros for earlier in flips[place // 8]]
        return of_zeros, flips


def _signs_of(symbols: Samples) -> int:
    """Gives a number with a bit for each rail of the symbols, which is 1 if that is positive."""
    return int.from_bytes(np.packbits(symbols.view(np.float32) > 0).tobytes(), "big")
