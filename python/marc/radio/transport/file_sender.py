"""A file as packets: its manifest, and the pieces that a file code makes of its content."""

import hashlib
import itertools
import os
from collections.abc import Iterable, Iterator
from pathlib import Path

from ...errors import InputError
from .file_code import FileCode
from .manifest import Manifest
from .packets import Kind, Packet
from .repetition import Repetition

_PACKETS_BETWEEN_MANIFESTS = 256


class FileSender:
    def __init__(self, path: Path, capacity: int, code: type[FileCode] = Repetition) -> None:
        if not path.is_file():
            raise InputError(f"{path}: {'not a regular file' if path.exists() else 'no such file'}")
        self._path, self._code = path, code(capacity)
        size, self._modified = path.stat().st_size, path.stat().st_mtime_ns
        if size > self._code.largest_file:
            raise InputError(f"{path} has {size} bytes; the limit with these frames is {self._code.largest_file}")
        with path.open("rb") as file:
            self.manifest = Manifest(size, hashlib.file_digest(file, "sha256").digest(), os.fsencode(path.name)[:255])
        encoded = self.manifest.encode()
        self.tag = int.from_bytes(hashlib.sha256(encoded).digest()[:2])
        self.manifest_packets = [
            Packet(Kind.MANIFEST, self.tag, number, encoded[start : start + capacity])
            for number, start in enumerate(range(0, len(encoded), capacity))
        ]
        self._stride = _PACKETS_BETWEEN_MANIFESTS * len(self.manifest_packets)

    def content(self, numbers: Iterable[int]) -> Iterator[Packet]:
        with self._path.open("rb") as file:
            if os.fstat(file.fileno()).st_mtime_ns != self._modified:
                raise InputError(f"{self._path} changed while it was being sent; start again")
            for number in numbers:
                yield Packet(self._code.kind, self.tag, number, self._code.encode(file, number))

    def one_pass(self, pass_number: int = 0) -> Iterator[Packet]:
        """Enough for the whole file, and the manifest now and then, since nothing can be named without it."""
        numbers = self._code.numbers(self.manifest.size, pass_number)
        for first in range(0, len(numbers), self._stride):
            yield from self.manifest_packets
            yield from self.content(numbers[first : first + self._stride])
        yield from self.manifest_packets

    @property
    def pass_length(self) -> int:
        pieces = len(self._code.numbers(self.manifest.size, 0))
        return pieces + (-(-pieces // self._stride) + 1) * len(self.manifest_packets)

    def carousel(self) -> Iterator[Packet]:
        for pass_number in itertools.count():
            yield from self.one_pass(pass_number)
