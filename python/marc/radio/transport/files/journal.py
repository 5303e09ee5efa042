"""What a destination notes about a partial file, so that it can go on with it after a restart.

A journal lists the packets that were of use, in order. The file's own pieces are in the partial file, so it has only
their numbers; repairs and the manifest stand in it whole. It is only appended to, and so is valid after a kill.
"""

import contextlib
import glob
import hashlib
import io
import json
import os
import struct
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import psutil

from ....output_files import append_to, naming, patiently
from ..packets import Piece

JOURNAL_VERSION = 1

_RECORD = struct.Struct("!BIH")  # a kind of packet, its number, and the length of the data that follows
_OWNER = 255  # a kind of record that names the process that is writing, or that is empty once it has stopped


class Journal:
    """A journal is a hidden file beside its partial file's folder, where no name from the air can reach it."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._file: io.FileIO | None = None  # from `open` on

    @staticmethod
    def of(partial_file: Path) -> "Journal":
        folder, digest = partial_file.parent, hashlib.sha256(os.fsencode(partial_file.name)).hexdigest()[:12]
        return Journal(folder.with_name(f".{folder.name}-{digest}.resume"))

    @staticmethod
    def partial_files(folder: Path, tag: int, capacity: int) -> list[Path]:
        """Lists the partial files with that tag and size of packet which no living process is writing.

        It also removes the journals of partial files that their user has deleted.
        """
        files, found = {Journal.of(file)._path: file for file in folder.glob("*.partial")}, []
        for path in sorted(folder.parent.glob(f".{glob.escape(folder.name)}-*.resume")):
            with contextlib.suppress(OSError):
                with path.open("rb") as stream:
                    is_wanted = stream.readline(100) == _heading(tag, capacity)
                if path not in files:
                    if not Journal(path)._is_in_use():
                        Journal(path).remove()
                elif is_wanted and not Journal(path)._is_in_use():
                    found.append(files[path])
        return found

    def begin(self, tag: int, capacity: int) -> None:
        with naming(self._path):
            self._path.write_bytes(_heading(tag, capacity))
        self.open()

    def open(self) -> None:
        """Marks the journal as this process's. A record that a kill has cut short is dropped first."""
        os.truncate(self._path, max((end for *_, end in self._records()), default=self._path.stat().st_size))
        self._file = self._path.open("ab", buffering=0)
        self.add(Piece(_OWNER, os.getpid()), _start_of(os.getpid()))

    def add(self, piece: Piece, data: bytes) -> None:
        assert self._file is not None
        with naming(self._path):
            append_to(self._file, _RECORD.pack(*piece, len(data)) + data)

    def packets(self) -> Iterator[tuple[Piece, bytes]]:
        return ((piece, data) for piece, data, _ in self._records() if piece.kind != _OWNER)

    def close(self, partial_file: Path) -> None:
        """Leaves the journal for a later run, and renames it to match the partial file's present name."""
        with contextlib.suppress(OSError):  # on a full disk it is free once this process has ended
            self.add(Piece(_OWNER, 0), b"")
        self._release()
        patiently(partial(self._path.replace, Journal.of(partial_file)._path))

    def remove(self) -> None:
        self._release()
        patiently(partial(self._path.unlink, missing_ok=True))

    def _release(self) -> None:
        if self._file:
            self._file.close()

    def _records(self) -> Iterator[tuple[Piece, bytes, int]]:
        """Reads each whole record of the journal: its piece, its data, and the position at which it ends."""
        with self._path.open("rb") as file:
            end = len(file.readline(100))
            while len(head := file.read(_RECORD.size)) == _RECORD.size:
                kind, number, length = _RECORD.unpack(head)
                if len(data := file.read(length)) < length:
                    return
                end += _RECORD.size + length
                yield Piece(kind, number), data, end

    def _is_in_use(self) -> bool:
        owners = [(piece.number, data) for piece, data, _ in self._records() if piece.kind == _OWNER]
        return bool(owners and owners[-1][1] and owners[-1][1] == _start_of(owners[-1][0]))


def _heading(tag: int, capacity: int) -> bytes:
    return json.dumps({"version": JOURNAL_VERSION, "tag": tag, "capacity": capacity}).encode() + b"\n"


def _start_of(pid: int) -> bytes:
    """Gives a process's start time, to tell it from an earlier one with its number; empty if it is not alive."""
    with contextlib.suppress(psutil.Error, OverflowError):
        if (process := psutil.Process(pid)).status() != psutil.STATUS_ZOMBIE:
            return f"{process.create_time():.0f}".encode()
    return b""
