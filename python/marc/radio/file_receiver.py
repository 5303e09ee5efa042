"""Packets back into files. Anyone can transmit, so no size, number or name is trusted."""

import contextlib
import hashlib
import itertools
import os
import re
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..arrays import Array
from ..errors import InputError
from .file_sender import MAX_MANIFEST_BYTES, Manifest, largest_file
from .packets import Kind, Packet

_MOST_TRANSFERS = 8
_MOST_PARTIALS = 32
_MOST_MANIFESTS = 256


class Delivery(NamedTuple):
    path: Path
    size: int | None  # unknown if the manifest never came
    problem: str = ""  # empty if the file is whole and its hash matches
    missing: tuple[tuple[int, int], ...] = ()  # byte ranges, the end excluded


class _Transfer:
    """Content goes straight to disk, so what arrived before a crash is kept."""

    def __init__(self, folder: Path, tag: int, capacity: int) -> None:
        folder.mkdir(parents=True, exist_ok=True)
        self.path = _claim(folder, f"incoming-{tag:04x}", ".partial")
        self.file = self.path.open("r+b", buffering=0)
        self.manifest: Manifest | None = None
        self.count = 0
        self._capacity = capacity
        self._have = np.zeros(-(-largest_file(capacity) // capacity), bool)  # untouched pages cost no memory
        self._end = 0

    def accept(self, packet: Packet) -> None:
        if packet.number < len(self._have) and not self._have[packet.number]:
            self.file.seek(packet.number * self._capacity)
            self.file.write(packet.data)
            self._have[packet.number] = True
            self.count += 1
            self._end = max(self._end, packet.number + 1)

    def describe(self, manifest: Manifest) -> None:
        self.manifest, self._end = manifest, -(-manifest.size // self._capacity)
        self._have = self._have[: self._end]
        self.count = int(self._have.sum())

    @property
    def complete(self) -> bool:
        return self.manifest is not None and self.count == len(self._have)

    def missing_pieces(self, pieces: int) -> Array:
        return np.flatnonzero(~self._have[:pieces])

    def discard(self) -> None:
        self.file.close()
        self.path.unlink()

    def close(self) -> Delivery:
        size = self.manifest.size if self.manifest else None
        with self.file:
            if size is not None and os.fstat(self.file.fileno()).st_size > size:
                self.file.truncate(size)
        edges = np.flatnonzero(np.diff(self._have[: self._end], prepend=True, append=True)) * self._capacity
        missing = tuple((int(a), int(min(b, size or b))) for a, b in edges.reshape(-1, 2))
        if self.manifest is None:
            return Delivery(self.path, None, "its name and size never arrived", missing)
        name, folder = safe_name(self.manifest.name), self.path.parent
        if missing or _sha256(self.path) != self.manifest.sha256:
            problem = "parts are missing" if missing else "its hash does not match"
            return Delivery(self.path.replace(_claim(folder, name, ".partial")), size, problem, missing)
        if (folder / name).is_file() and _sha256(folder / name) == self.manifest.sha256:
            self.path.unlink()
            return Delivery(folder / name, size)
        return Delivery(self.path.replace(_claim(folder, name, "")), size)


class _ManifestReader:
    """Collects the pieces of each tag's manifest. A piece that contradicts them belongs to another file's."""

    def __init__(self, capacity: int) -> None:
        self._capacity = capacity
        self._pieces: dict[int, dict[int, bytes]] = {}  # by tag, the latest last

    def accept(self, packet: Packet) -> Manifest | None:
        """The manifest, once it is whole."""
        if packet.number * self._capacity >= MAX_MANIFEST_BYTES:
            return None
        pieces = self._pieces.pop(packet.tag, {})
        if pieces.setdefault(packet.number, packet.data) != packet.data:
            pieces = {packet.number: packet.data}
        self._pieces[packet.tag] = pieces
        if len(self._pieces) > _MOST_MANIFESTS:
            del self._pieces[next(iter(self._pieces))]
        in_order = itertools.takewhile(pieces.__contains__, itertools.count())
        manifest = Manifest.decode(b"".join(pieces[number] for number in in_order))
        return manifest if manifest and manifest.size <= largest_file(self._capacity) else None


class _FileId(NamedTuple):
    tag: int
    manifest: Manifest | None


class FileReceiver:
    """Writes one source's files into `folder`. A file gets its name only when its hash matches.

    A tag has only 16 bits, so two files may share one. Content belongs to the latest manifest with its tag.
    """

    def __init__(self, folder: Path, capacity: int) -> None:
        self._folder = folder
        self._capacity = capacity
        self._manifests = _ManifestReader(capacity)
        self._latest: dict[int, Manifest] = {}  # by tag
        self._transfers: dict[_FileId, _Transfer] = {}
        self._deliveries: dict[_FileId, Delivery] = {}
        self._partials: dict[_FileId, int] = {}  # the pieces in each partial file
        self.whole_files = 0

    def accept(self, packet: Packet) -> None:
        if packet.kind == Kind.MANIFEST and (manifest := self._manifests.accept(packet)):
            self._announce(_FileId(packet.tag, manifest))
        elif packet.kind == Kind.FILE:
            if self.has(packet.tag) and self._contradicts_delivered_file(packet):
                del self._latest[packet.tag]  # another file has begun, and its manifest was lost
            if not self.has(packet.tag):
                self._open(self._on_air(packet.tag)).accept(packet)
                self._close_if_complete(self._on_air(packet.tag))

    def has(self, tag: int) -> bool:
        """Whether the latest file with this tag has arrived whole."""
        delivery = self._deliveries.get(self._on_air(tag))
        return delivery is not None and not delivery.problem

    def lacks(self, tag: int, pieces: int) -> tuple[bool, Sequence[int]]:
        """Whether a file's manifest is still needed, and which of its pieces are."""
        transfer = self._transfers.get(self._on_air(tag))
        if transfer is None:
            return (False, ()) if self.has(tag) else (True, range(pieces))
        return transfer.manifest is None, transfer.missing_pieces(pieces).tolist()

    def finish(self) -> list[Delivery]:
        """Keeps what is unfinished as partial files."""
        for file in list(self._transfers):
            self._close(file)
        return list(self._deliveries.values())

    def _on_air(self, tag: int) -> _FileId:
        return _FileId(tag, self._latest.get(tag))

    def _announce(self, file: _FileId) -> None:
        """Content that came with no manifest is taken to be this file's, unless that has its own already."""
        assert file.manifest is not None
        self._latest[file.tag] = file.manifest
        nameless = self._transfers.pop(_FileId(file.tag, None), None)
        if nameless and (file in self._transfers or self.has(file.tag)):
            nameless.discard()
        elif nameless:
            nameless.describe(file.manifest)
            self._transfers[file] = nameless
        if not self.has(file.tag):
            self._open(file)
            self._close_if_complete(file)

    def _contradicts_delivered_file(self, packet: Packet) -> bool:
        try:
            with self._deliveries[self._on_air(packet.tag)].path.open("rb") as file:
                file.seek(packet.number * self._capacity)
                piece = file.read(self._capacity)
        except OSError:
            return False  # its user has moved it
        return not piece or piece.ljust(self._capacity, b"\0") != packet.data.ljust(self._capacity, b"\0")

    def _open(self, file: _FileId) -> _Transfer:
        if file not in self._transfers:
            if len(self._transfers) >= _MOST_TRANSFERS:
                self._close(min(self._transfers, key=lambda other: self._transfers[other].count))
            self._transfers[file] = _Transfer(self._folder, file.tag, self._capacity)
            if file.manifest is not None:
                self._transfers[file].describe(file.manifest)
        return self._transfers[file]

    def _close_if_complete(self, file: _FileId) -> None:
        if self._transfers[file].complete:
            self._close(file)

    def _close(self, file: _FileId) -> None:
        """Only the fullest partial files are kept, one for each file, so that they cannot fill the disk."""
        transfer = self._transfers.pop(file)
        earlier = next((own for own in (file, _FileId(file.tag, None)) if own in self._partials), None)
        crowded = len(self._partials) >= _MOST_PARTIALS
        rival = earlier or (min(self._partials, key=self._partials.__getitem__) if crowded else None)
        if rival and not transfer.complete and transfer.count <= self._partials[rival]:
            transfer.discard()
            return
        delivery = transfer.close()
        if rival and (earlier or delivery.problem):
            del self._partials[rival]
            self._deliveries.pop(rival).path.unlink(missing_ok=True)
        self._deliveries[file] = delivery
        if delivery.problem:
            self._partials[file] = transfer.count
        else:
            self.whole_files += 1


def safe_name(raw: bytes) -> str:
    """One path component, with no control characters."""
    name = re.sub("[\x00-\x1f\x7f-\x9f]", "_", os.fsdecode(raw.rpartition(b"/")[2]))
    return "unnamed" if name in ("", ".", "..") else name


def prepare_folder(folder: Path) -> None:
    """Fails now, not after the transmission, if nothing can be written there."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        raise InputError(f"--out {folder}: {error.strerror}; allowed: a folder that can be written") from None


def _claim(folder: Path, name: str, suffix: str) -> Path:
    """Creates a new, empty file, numbered if the name is taken."""
    for attempt in itertools.count():
        ending = f".{attempt}{suffix}" if attempt else suffix
        path = folder / (os.fsdecode(os.fsencode(name)[: 255 - len(ending)]) + ending)
        with contextlib.suppress(FileExistsError):
            path.touch(exist_ok=False)
            break
    return path


def _sha256(path: Path) -> bytes:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").digest()
