"""A file of which some pieces have arrived."""

from typing import BinaryIO

import numpy as np


class PartialFile:
    """Pieces of `capacity` bytes go straight to the file, so what arrived before a crash is kept."""

    def __init__(self, file: BinaryIO, capacity: int, most_pieces: int) -> None:
        self.file = file
        self.capacity = capacity
        self.has = np.zeros(most_pieces, bool)  # by piece; untouched pages cost no memory
        self.count = 0  # of the pieces that it has
        self._size: int | None = None
        self._end = 0  # of the pieces that are known to exist

    def put(self, number: int, data: bytes) -> bool:
        """Writes a piece to the file. It gives False if the piece is not new, or lies beyond the file."""
        if number >= len(self.has) or self.has[number]:
            return False
        self.file.seek(number * self.capacity)
        while data:  # on a full disk a write is first cut short, and only the next one fails
            data = data[self.file.write(data) :]
        self.has[number] = True
        self.count += 1
        self._end = max(self._end, number + 1)
        return True

    def get(self, number: int) -> bytes:
        """Reads a piece, filled up with zeros. Beyond the file's last piece there are only zeros."""
        self.file.seek(number * self.capacity)
        return self.file.read(self.capacity if number < len(self.has) else 0).ljust(self.capacity, b"\0")

    def set_size(self, size: int) -> None:
        self._size, self._end = size, -(-size // self.capacity)
        self.has = self.has[: self._end]
        self.count = int(np.count_nonzero(self.has))

    @property
    def is_complete(self) -> bool:
        return self._size is not None and self.count == len(self.has)

    def missing_bytes(self) -> tuple[tuple[int, int], ...]:
        """Gives the ranges of bytes that have not arrived, each with its end excluded."""
        ends = ((run.start * self.capacity, run.stop * self.capacity) for run in self.missing_runs())
        return tuple((first, min(end, self._size or end)) for first, end in ends)

    def missing_runs(self) -> tuple[range, ...]:
        """Gives the numbers of the pieces that have not arrived, as runs."""
        edges = np.flatnonzero(np.diff(self.has[: self._end], prepend=True, append=True))
        return tuple(range(first, end) for first, end in edges.reshape(-1, 2).tolist())
