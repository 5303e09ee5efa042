"""A file's manifest: its size, hash and name."""

from __future__ import annotations

import hashlib
import itertools
from typing import NamedTuple

from ..packets import Packet

_LENGTH_BYTES = {1: 1, 2: 2}  # of the name, by version
_FIXED_BYTES, LONGEST_PATH, MOST_FOLDERS = 38, 1024, 64  # the last in a path
_MAX_BYTES = _FIXED_BYTES + 2 + LONGEST_PATH
_MOST_MANIFESTS = 256


class Manifest(NamedTuple):
    """In version 2 the name is a path below the sender's folder, with a slash after each folder's name."""

    size: int
    sha256: bytes
    name: bytes
    version: int = 1

    def encode(self) -> bytes:
        length = len(self.name).to_bytes(_LENGTH_BYTES[self.version], "big")
        return bytes([self.version]) + self.size.to_bytes(5, "big") + self.sha256 + length + self.name

    @staticmethod
    def decode(raw: bytes) -> Manifest | None:
        """Reads a manifest. It gives None if the bytes are too few, or are not one that this version reads."""
        if len(raw) <= _FIXED_BYTES or raw[0] not in _LENGTH_BYTES:
            return None
        start = _FIXED_BYTES + _LENGTH_BYTES[raw[0]]
        end = start + int.from_bytes(raw[_FIXED_BYTES:start], "big")
        if end > min(len(raw), _MAX_BYTES) or (raw[0] > 1 and raw.count(b"/", start, end) > MOST_FOLDERS):
            return None
        return Manifest(int.from_bytes(raw[1:6], "big"), raw[6:_FIXED_BYTES], raw[start:end], raw[0])

    @property
    def tag(self) -> int:
        return int.from_bytes(hashlib.sha256(self.encode()).digest()[:2], "big")

    @property
    def folders(self) -> list[bytes]:
        """It lists the folders in which the file lies, the outermost first."""
        return self.name.split(b"/")[:-1] if self.version > 1 else []

    @property
    def is_a_folder(self) -> bool:
        """It tells whether the manifest stands for an empty folder."""
        return self.version > 1 and self.name.endswith(b"/")


class Progress(NamedTuple):
    """It tells how far a file has come on its way."""

    name: str | None
    share: float | None  # None if the size is not known; over 1 while a sender is at its repairs
    bytes: int


class ManifestReader:
    """Collects the pieces of each tag's manifest. A piece that contradicts them belongs to another file's."""

    def __init__(self, capacity: int) -> None:
        self._capacity = capacity
        self._pieces: dict[int, dict[int, bytes]] = {}  # by tag, the latest last

    def accept(self, packet: Packet) -> Manifest | None:
        """Takes a packet of a manifest, and gives that manifest once it is whole."""
        if packet.number * self._capacity >= _MAX_BYTES:
            return None
        pieces = self._pieces.pop(packet.tag, {})
        if pieces.setdefault(packet.number, packet.data) != packet.data:
            pieces = {packet.number: packet.data}
        self._pieces[packet.tag] = pieces
        if len(self._pieces) > _MOST_MANIFESTS:
            del self._pieces[next(iter(self._pieces))]
        in_order = itertools.takewhile(pieces.__contains__, itertools.count())
        return Manifest.decode(b"".join(pieces[number] for number in in_order))
