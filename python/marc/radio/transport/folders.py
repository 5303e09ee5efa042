"""Files in an output folder, whose names anyone in range may have chosen."""

import contextlib
import itertools
import os
import re
import tempfile
from collections.abc import Callable
from pathlib import Path

from ...errors import InputError


def safe_name(raw: bytes) -> str:
    """One path component, with no control characters."""
    name = re.sub("[\x00-\x1f\x7f-\x9f]", "_", os.fsdecode(raw.rpartition(b"/")[2]))
    return "unnamed" if name in ("", ".", "..") else name


def prepare_folder(folder: Path, option: str = "--out") -> None:
    """Fails now, not after the transmission, if nothing can be written there."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        raise InputError(f"{option} {folder}: {error.strerror}; allowed: a folder that can be written") from None


def check_new_file(option: str, path: Path) -> None:
    """Fails now if it could not be made, or would replace another."""
    if os.path.lexists(path):
        raise InputError(f"{option}: {path} exists, and a measurement is never replaced; allowed: a new name")
    prepare_folder(path.parent, option)


def claim(folder: Path, name: str, suffix: str) -> Path:
    """Creates a new, empty file, numbered if the name is taken."""
    return _create(folder, name, suffix, lambda path: path.touch(exist_ok=False))


def rename(file: Path, name: str, suffix: str) -> Path:
    """Numbered if the name is taken. Whoever watches the folder finds the content there as soon as the name."""
    try:
        renamed = _create(file.parent, name, suffix, lambda path: path.hardlink_to(file))
    except OSError:  # such as FAT, which has no links: there the name is an empty file for a moment
        return file.replace(claim(file.parent, name, suffix))
    file.unlink()
    return renamed


def _create(folder: Path, name: str, suffix: str, make: Callable[[Path], None]) -> Path:
    for attempt in itertools.count():
        ending = f".{attempt}{suffix}" if attempt else suffix
        path = folder / (os.fsdecode(os.fsencode(name)[: 255 - len(ending)]) + ending)
        with contextlib.suppress(FileExistsError):
            make(path)
            break
    return path
