"""Compiled kernels on disk. A cache that is damaged, full or unwritable costs time and nothing else."""

import contextlib
import functools
import hashlib
import logging
import os
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba
import platformdirs

from ..fingerprint import fingerprint

# Every kernel is built from this folder's stand-ins, which it reaches through its arguments and never names.
_OWN_SOURCE = hashlib.sha256(b"".join(map(Path.read_bytes, sorted(Path(__file__).parent.glob("*.py"))))).digest()

log = logging.getLogger(__name__)


def cache_folder() -> Path:
    return Path(os.environ.get("MARC_CACHE_DIR") or platformdirs.user_cache_dir("gr-marc"))


class KernelCache:
    """It stores compiled kernels on disk, in the place of a Numba dispatcher's cache.

    Numba's own is keyed on one source file, trusts what it reads, and shares an index that two first runs
    can corrupt. Here each entry is one checksummed file, written atomically, and named after all that the
    `ingredients` of the compiled `function` do.
    """

    def __init__(self, function: Any, name: str, ingredients: tuple[object, ...]) -> None:
        self._function, self._stem, self._ingredients = function, name.strip("_"), ingredients

    @functools.cached_property
    def _name(self) -> str:
        """It is the kernel's name and digest, found at the first call, when helpers defined after it exist too."""
        name = f"{self._stem}_{fingerprint(*self._ingredients, _OWN_SOURCE, by_name=str(__package__))}"
        self._function.__qualname__ = name  # Numba names the machine code after it, and no two may share a name
        return name

    def _path(self, key: tuple[Any, ...]) -> Path:
        digest = hashlib.sha256(repr((*key, numba.__version__, sys.version)).encode()).hexdigest()
        return cache_folder() / f"{self._name}-{digest[:16]}.kernel"

    def load(self, key: tuple[Any, ...], rebuild: Callable[[bytes], Any]) -> Any:
        """Gives what `rebuild` makes of the entry for a signature and a processor, or None."""
        with contextlib.suppress(OSError, ImportError):  # an entry names its module, which an upgrade may move
            stored = self._path(key).read_bytes()
            if hashlib.sha256(stored[32:]).digest() == stored[:32]:
                return rebuild(stored[32:])
        log.info("Compiling kernels for these settings; later runs start at once.")
        return None

    def save(self, key: tuple[Any, ...], body: bytes) -> None:
        path = self._path(key)
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            with tempfile.TemporaryDirectory(dir=path.parent) as staging:
                staged = Path(staging, path.name)
                staged.write_bytes(hashlib.sha256(body).digest() + body)
                staged.replace(path)
        except OSError as error:
            log.warning("Kernels cannot be kept in %s (%s); set MARC_CACHE_DIR.", path.parent, error.strerror)
