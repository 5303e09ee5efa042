"""A file as packets: its manifest, and the pieces that a file code makes of its content."""

import hashlib
import io
import itertools
import os
import random
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import BinaryIO

from ....config.data_files import sha256_of
from ....errors import InputError
from ..packets import Kind, Packet
from .erasure.code import ErasureCode
from .manifest import LONGEST_PATH, MOST_FOLDERS, Manifest, Progress
from .names import LONGEST_NAME, shortened
from .questions import Answer

_PACKETS_BETWEEN_MANIFESTS = 256
_MOST_EXTRA_PACKETS = 2


class FileSender:
    """It sends the file at `path`, under its own name or the path `name`. One that ends in / is an empty folder."""

    def __init__(self, path: Path, capacity: int, name: str = "") -> None:
        if not (path.is_file() or name.endswith("/")):
            raise InputError(f"{path}: {'not a regular file' if path.exists() else 'no such file'}")
        self.path, self.name, self._code = path, name or path.name, ErasureCode(capacity)
        size, self._modified = path.stat().st_size * path.is_file(), path.stat().st_mtime_ns
        if size > self._code.largest_file:
            raise InputError(f"{path} has {size} bytes; the limit with these frames is {self._code.largest_file}")
        if len(sent_name := os.fsencode(name or shortened(path.name, LONGEST_NAME))) > LONGEST_PATH:
            raise InputError(f"{path}: its path takes {len(sent_name)} bytes on the air; the limit is {LONGEST_PATH}")
        if name.count("/") > MOST_FOLDERS:
            raise InputError(f"{path} lies {name.count('/')} folders deep; the limit is {MOST_FOLDERS}")
        digest = sha256_of(path) if path.is_file() else hashlib.sha256().digest()
        self.manifest = Manifest(size, digest, sent_name, 1 + bool(name))
        encoded, self.tag, self.pieces = self.manifest.encode(), self.manifest.tag, self._code.own_pieces(size)
        self.manifest_packets = [
            Packet(Kind.MANIFEST, self.tag, number, encoded[start : start + capacity])
            for number, start in enumerate(range(0, len(encoded), capacity))
        ]
        self._bytes_sent = 0
        self._stride = _PACKETS_BETWEEN_MANIFESTS * len(self.manifest_packets)

    def content(self, numbers: Iterable[int]) -> Iterator[Packet]:
        """Gives a packet for each of the file's own pieces with these numbers."""
        with self._opened() as file:
            self._check_unchanged(file)
            for number in numbers:
                yield Packet(Kind.FILE, self.tag, number, self._code.read(file, number))

    def lacking(self, answer: Answer) -> Iterator[Packet]:
        """Gives the manifest, and the pieces that a receiver's answer asks for."""
        yield from self.manifest_packets
        yield from self.content(itertools.chain(*(self.pieces[run.start : run.stop] for run in answer.lacking)))

    def one_pass(self, pass_number: int = 0) -> Iterator[Packet]:
        """Gives enough packets for the whole file, and now and then its manifest, without which it has no name."""
        with self._opened() as file:
            for count, (piece, data) in enumerate(self._code.one_pass(file, self.manifest.size, pass_number)):
                if count % self._stride == 0:
                    self._check_unchanged(file)
                    yield from self.manifest_packets
                yield Packet(piece.kind, self.tag, piece.number, data)
        yield from self.manifest_packets
        # Later passes differ in length, so that no periodic loss strikes the same packets for ever.
        extra = random.Random(pass_number).randrange(_MOST_EXTRA_PACKETS + 1) if pass_number else 0
        yield from itertools.islice(itertools.cycle(self.manifest_packets), extra)

    def length_of(self, passes: int) -> int:
        """Counts the packets in the first so many passes."""
        return sum(1 for pass_number in range(passes) for _ in self.one_pass(pass_number))

    def passing(self, pass_number: int) -> Iterator[Packet]:
        """Gives `one_pass`, and counts it for `progress`."""
        for packet in self.one_pass(pass_number):
            self._bytes_sent += self._code.capacity * (packet.kind != Kind.MANIFEST)
            yield packet

    def progress(self) -> Progress:
        """Tells how much of the file a `carousel` has sent."""
        return Progress(self.name, self._bytes_sent / max(self.manifest.size, 1), self._bytes_sent)

    def _opened(self) -> BinaryIO:
        return io.BytesIO() if self.manifest.is_a_folder else self.path.open("rb")

    def _check_unchanged(self, file: BinaryIO) -> None:
        if not self.manifest.is_a_folder and os.fstat(file.fileno()).st_mtime_ns != self._modified:
            raise InputError(f"{self.path} changed while it was being sent; start again")


def carousel(senders: Sequence[FileSender]) -> Iterator[Packet]:
    """Gives each file in turn, and then pass after pass of their repairs, for a link with no way back."""
    for pass_number in itertools.count():
        for sender in senders:
            yield from sender.passing(pass_number)


def file_senders(paths: Iterable[Path], capacity: int) -> list[FileSender]:
    """Makes a sender for each file, and for all that lies in each folder."""
    senders = []
    for path in paths:
        if path.is_dir():
            top = Path(os.path.abspath(path))  # noqa: PTH100  (a link keeps its own name)
            found = _below(path, top.resolve(), top.name or "root")
            senders += [FileSender(own, capacity, name) for own, name in found]
        else:
            senders.append(FileSender(path, capacity))
    return senders


def _below(folder: Path, top: Path, name: str) -> Iterator[tuple[Path, str]]:
    """Lists a folder's files and empty folders with their names on the air. Nothing from outside `top` is sent."""
    entries = sorted(folder.iterdir())
    for path in entries:
        if path.is_dir() and not path.is_symlink():
            yield from _below(path, top, f"{name}/{path.name}")
        elif path.is_file() and path.resolve().is_relative_to(top):
            yield path, f"{name}/{path.name}"
        else:
            raise InputError(
                f"{path} cannot be sent with its folder; allowed: files, folders, and links to files in it"
            )
    if not entries:
        yield folder, f"{name}/"
