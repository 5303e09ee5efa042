"""A file on its way in."""

import itertools
import os
from functools import partial
from pathlib import Path
from typing import NamedTuple

from ....config.data_files import sha256_of
from ....output_files import naming, patiently
from ..packets import Kind, Piece
from .erasure.code import ErasureCode
from .folders import claim, folder_below, rename
from .journal import Journal
from .manifest import Manifest, Progress
from .names import safe_name, with_ending

WRONG_HASH = "its hash does not match"
_NAMELESS = "incoming-{:04x}"


class Delivery(NamedTuple):
    path: Path
    size: int | None  # unknown if the manifest never came
    problem: str = ""  # empty if the file is whole and its hash matches
    missing: tuple[tuple[int, int], ...] = ()  # byte ranges, the end excluded; with no problem, the file was there


class Incoming:
    """It fills the partial file at `path`. `begin` makes a new one, and `take_up` goes on with one that was left."""

    def __init__(self, path: Path, tag: int, code: ErasureCode) -> None:
        self.path, self._tag, self._journal = path, tag, Journal.of(path)
        self.decoder = code.decoder(path.open("r+b", buffering=0), path.parent)
        self.content = self.decoder.content
        self.manifest: Manifest | None = None

    @staticmethod
    def begin(folder: Path, tag: int, code: ErasureCode) -> "Incoming":
        folder.mkdir(parents=True, exist_ok=True)
        incoming = Incoming(claim(folder, _NAMELESS.format(tag), ".partial"), tag, code)
        incoming._journal.begin(tag, code.capacity)
        return incoming

    @staticmethod
    def take_up(path: Path, tag: int, code: ErasureCode) -> "Incoming":
        incoming = Incoming(path, tag, code)
        incoming._journal.open()
        with naming(path):
            for piece, data in incoming._journal.packets():
                if piece.kind == Kind.MANIFEST and (manifest := Manifest.decode(data)):
                    incoming._take_manifest(manifest)
                elif piece.kind in code.kinds:
                    incoming.decoder.accept(
                        piece, incoming.content.get(piece.number) if piece.kind == Kind.FILE else data
                    )
        return incoming

    def describe(self, manifest: Manifest) -> None:
        self._journal.add(Piece(Kind.MANIFEST, 0), manifest.encode())
        with naming(self.path):
            self._take_manifest(manifest)

    def accept(self, piece: Piece, data: bytes) -> None:
        with naming(self.path):
            is_of_use = self.decoder.accept(piece, data)
        if is_of_use:
            self._journal.add(piece, b"" if piece.kind == Kind.FILE else data)

    def progress(self) -> Progress:
        held = self.decoder.progress * self.content.capacity
        if self.manifest is None:
            return Progress(None, None, held)
        return Progress(safe_name(self.manifest.name), min(held / max(self.manifest.size, 1), 0.99), held)

    def discard(self) -> None:
        self.content.file.close()
        patiently(partial(self.path.unlink, missing_ok=True))
        self._journal.remove()

    def close(self) -> Delivery:
        """Gives the file its name if it is whole and right. One with parts missing keeps its journal."""
        size, missing = self.manifest.size if self.manifest else None, self.content.missing_bytes()
        with self.content.file as file:
            if size is not None and os.fstat(file.fileno()).st_size > size:
                file.truncate(size)
            if not missing:  # its sender may delete its own copy once this is acknowledged
                os.fsync(file.fileno())
        if self.manifest is None:
            self._journal.close(self.path)
            return Delivery(self.path, None, "its name and size never arrived", missing)
        name = safe_name(self.manifest.name)
        if not missing and sha256_of(self.path) != self.manifest.sha256:
            delivery = Delivery(self._named_as_partial(name), size, WRONG_HASH)
        elif copy := stored_copy(self.path.parent, self.manifest):
            patiently(self.path.unlink)
            delivery = Delivery(copy, size, "", missing)
        elif missing:
            self._journal.close(self._named_as_partial(name))
            return Delivery(self.path, size, "parts are missing", missing)
        else:
            delivery = Delivery(
                rename(self.path, name, "", folder_below(self.path.parent, self.manifest.folders)), size
            )
        self._journal.remove()
        return delivery

    def _take_manifest(self, manifest: Manifest) -> None:
        self.manifest = manifest
        self.decoder.set_size(manifest.size)

    def _named_as_partial(self, name: str) -> Path:
        if self.path.name.startswith(_NAMELESS.format(self._tag)):
            self.path = rename(self.path, name, ".partial")
        return self.path


def stored_copy(folder: Path, manifest: Manifest) -> Path | None:
    """Finds a file that an earlier run has received, under its name or with a number because that was taken."""
    folder, name = folder.joinpath(*map(safe_name, manifest.folders)), safe_name(manifest.name)
    paths = (folder / with_ending(name, f".{number}" * bool(number)) for number in itertools.count())
    for path in itertools.takewhile(os.path.lexists, paths):  # Path's own checks raise if a name is too long
        if path.is_file() and path.stat().st_size == manifest.size and sha256_of(path) == manifest.sha256:
            return path
    return None


def remove_partial(path: Path) -> None:
    patiently(partial(path.unlink, missing_ok=True))
    Journal.of(path).remove()
