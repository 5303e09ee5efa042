"""Files that gr-marc writes for its user. Each is checked before the work, and named if the disk fails."""

import contextlib
import io
import os
import secrets
import shutil
import tempfile
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import TypeVar

from .errors import InputError

T = TypeVar("T")

_TRIES, _SECONDS_BETWEEN_TRIES = 20, 0.1


def prepare_folder(folder: Path, option: str = "--out") -> None:
    """Fails now, not after the work, if nothing can be written there."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        cause = "it is a file" if isinstance(error, FileExistsError) else error.strerror
        raise InputError(f"{option} {folder}: {cause}; allowed: a folder that can be written") from None


def check_new_file(option: str, path: Path) -> None:
    """Fails now if it could not be made, or would replace another."""
    if os.path.lexists(path):
        raise InputError(f"{option}: {path} exists, and a measurement is never replaced; allowed: a new name")
    check_replaceable(option, path)


def check_replaceable(option: str, path: Path) -> None:
    """Fails now if `replacing` could not write it."""
    prepare_folder(path.resolve().parent if path.is_symlink() else path.parent, option)
    with contextlib.suppress(FileNotFoundError):
        path.stat()  # which refuses a name that is too long
        if path.is_dir() or not os.access(path, os.W_OK):
            raise InputError(
                f"{option} {path} is {'a folder' if path.is_dir() else 'read-only'}; allowed: a file to write"
            )


class naming(contextlib.AbstractContextManager[None]):
    """It puts a file's name into any error of writing it. The system names none when the disk is full."""

    def __init__(self, path: Path) -> None:
        self._path = path

    def __exit__(self, kind: object, error: BaseException | None, traceback: object) -> None:
        if isinstance(error, OSError):
            raise OSError(error.errno, error.strerror or str(error), str(self._path)) from None


@contextlib.contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Gives a path to write to. It takes the place of `path` in one step, and only once the block has succeeded."""
    target = path.resolve()
    with naming(path):
        if target.exists() and not target.is_file():  # a pipe or a device has nothing to lose
            yield path
            return
        draft = target.with_name(f".marc-{secrets.token_hex(4)}{path.suffix}")
        try:
            yield draft
            if target.exists():
                shutil.copymode(target, draft)
            patiently(partial(draft.replace, target))
        finally:
            draft.unlink(missing_ok=True)


def append(path: Path, data: bytes) -> None:
    with naming(path), path.open("ab", buffering=0) as file:
        append_to(file, data)


def append_to(file: io.FileIO, data: bytes) -> None:
    """Adds all of `data` to a file, or none of it if the disk is full. A buffer would write its rest on closing."""
    written = 0
    try:
        while written < len(data):
            written += file.write(data[written:])
    except OSError:
        if written:
            file.truncate(file.tell() - written)
        raise


def patiently(change: Callable[[], T]) -> T:
    """Windows neither removes nor replaces a file while a virus scanner or an indexer has it open."""
    for _ in range(_TRIES):
        with contextlib.suppress(PermissionError):
            return change()
        time.sleep(_SECONDS_BETWEEN_TRIES)
    return change()
