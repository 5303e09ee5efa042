"""The simplest file code: the file's own bytes, over and over."""

from collections.abc import Sequence
from typing import BinaryIO

import numpy as np

from .file_code import MAX_FILE_BYTES, FileCode, FileDecoder
from .packets import NUMBERS, Kind


class Repetition(FileCode):
    kind = Kind.FILE

    @property
    def largest_file(self) -> int:
        return min(MAX_FILE_BYTES, self.capacity * NUMBERS)

    def numbers(self, size: int, pass_number: int) -> Sequence[int]:
        return range(-(-size // self.capacity))

    def encode(self, file: BinaryIO, number: int) -> bytes:
        file.seek(number * self.capacity)
        return file.read(self.capacity)

    def decoder(self, file: BinaryIO) -> FileDecoder:
        return _RepetitionDecoder(self, file)


class _RepetitionDecoder(FileDecoder):
    """Pieces go straight to the file, so what arrived before a crash is kept."""

    def __init__(self, code: Repetition, file: BinaryIO) -> None:
        self.count = 0
        self._code, self.file = code, file
        self._have = np.zeros(len(code.numbers(code.largest_file, 0)), bool)  # untouched pages cost no memory
        self._size: int | None = None
        self._end = 0  # of the pieces that are known to exist

    def accept(self, number: int, data: bytes) -> None:
        if number < len(self._have) and not self._have[number]:
            self.file.seek(number * self._code.capacity)
            self.file.write(data)
            self._have[number] = True
            self.count += 1
            self._end = max(self._end, number + 1)

    def set_size(self, size: int) -> None:
        self._size, self._end = size, len(self._code.numbers(size, 0))
        self._have = self._have[: self._end]
        self.count = int(self._have.sum())

    @property
    def complete(self) -> bool:
        return self._size is not None and self.count == len(self._have)

    def missing_bytes(self) -> tuple[tuple[int, int], ...]:
        edges = np.flatnonzero(np.diff(self._have[: self._end], prepend=True, append=True)) * self._code.capacity
        return tuple((int(first), int(min(end, self._size or end))) for first, end in edges.reshape(-1, 2))

    def wanted(self, size: int) -> Sequence[int]:
        return list(map(int, np.flatnonzero(~self._have[: len(self._code.numbers(size, 0))])))
