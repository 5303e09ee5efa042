"""New files in an output folder, which never replace those that are there."""

import contextlib
import itertools
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path

from ....output_files import patiently
from .names import plainest_name, safe_name, with_ending


def claim(folder: Path, name: str, suffix: str) -> Path:
    """Creates a new, empty file, numbered if the name is taken."""
    make = partial(Path.touch, exist_ok=False)
    try:
        return _create(folder, name, suffix, make)
    except OSError:
        return _create(folder, plainest_name(name), suffix, make)


def folder_below(folder: Path, names: Iterable[bytes]) -> Path:
    """Makes nested folders with names from the air. Where a link or a file is in the way, one is numbered."""

    def make(path: Path) -> None:
        if path.is_symlink():  # it could lead anywhere
            raise FileExistsError
        path.mkdir(exist_ok=True)

    folder.mkdir(parents=True, exist_ok=True)
    for name in map(safe_name, names):
        try:
            folder = _create(folder, name, "", make)
        except OSError:
            folder = _create(folder, plainest_name(name), "", make)
    return folder


def rename(file: Path, name: str, suffix: str, folder: Path | None = None) -> Path:
    """Renames a file, with a number if the name is taken. Whoever sees the new name finds the content there too."""
    try:
        renamed = _create(folder or file.parent, name, suffix, lambda path: path.hardlink_to(file))
    except OSError:  # such as FAT, which has no links: there the name is an empty file for a moment
        return patiently(partial(file.replace, claim(folder or file.parent, name, suffix)))
    patiently(file.unlink)
    return renamed


def _create(folder: Path, name: str, suffix: str, make: Callable[[Path], None]) -> Path:
    for attempt in itertools.count():
        ending = f".{attempt}{suffix}" if attempt else suffix
        path = folder / with_ending(name, ending)
        with contextlib.suppress(FileExistsError):
            make(path)
            break
    return path
