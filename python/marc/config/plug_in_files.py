"""Plug-ins that are a single file."""

import ast
import hashlib
import re
import sys
import traceback
from importlib.util import find_spec
from pathlib import Path
from types import ModuleType

import cloudpickle

from ..arguments import typed
from ..errors import InputError
from .settings import suggest

_loaded: dict[Path, bytes] = {}  # each file's text when it last ran


@typed
def load_plugin(path: str | Path) -> None:
    """Runs a Python file, so that what it registers can be used. It runs again only once it has changed.

    Args:
        path: The file. It may import modules that lie beside it.

    >>> marc.load_plugin(EXAMPLES / "threshold_relay.py")
    >>> marc.load_scenario(relay="threshold").relay
    'threshold'
    """
    file = Path(path).resolve()
    try:
        text = file.read_bytes()
    except FileNotFoundError as error:
        cure = suggest(file.name, (other.name for other in file.parent.glob("*.py")), "the path of a Python file")
        raise InputError(f"plug-in {path}: {error.strerror} in {file.parent}; {cure}") from None
    except OSError as error:
        raise InputError(f"plug-in {path}: {error.strerror}; allowed: a Python file") from None
    if _loaded.get(file) == text:
        return
    module = ModuleType(f"{file.stem}_{hashlib.sha256(bytes(file)).hexdigest()[:8]}")  # hides no module of that name
    module.__file__ = str(file)
    sys.modules[module.__name__] = module
    if str(file.parent) not in sys.path:
        sys.path.append(str(file.parent))
    try:
        _check_neighbours(file, text)
        exec(compile(text, file, "exec"), vars(module))
    except (Exception, SystemExit) as error:
        lines = [frame.lineno for frame in traceback.extract_tb(error.__traceback__) if frame.filename == str(file)]
        where = f", line {lines[-1]}" if lines else ""  # a SyntaxError says so itself
        raise InputError(f"plug-in {path}{where} failed to load: {type(error).__name__}: {error}") from error
    cloudpickle.register_pickle_by_value(module)  # workers need not have the file
    _loaded[file] = text


def place_in_a_plug_in(error: Exception) -> str | None:
    """The last line of a loaded file that an error passed through. A worker's traceback arrives only as text."""
    frames = re.findall(r'File "(.+)", line (\d+), in (.+)', "".join(traceback.format_exception(error)))
    places = [f"{file}, line {line}, in {function}" for file, line, function in frames if Path(file) in _loaded]
    return places[-1] if places else None


def _check_neighbours(file: Path, text: bytes) -> None:
    """Python has one module of each name, so a helper beside this file may be hidden by another's."""
    nodes = list(ast.walk(ast.parse(text, file)))
    names = {alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names}
    names |= {node.module for node in nodes if isinstance(node, ast.ImportFrom) and node.module}
    for name in names:
        beside = file.with_name(f"{name}.py")
        if beside.exists() and (found := find_spec(name)) and Path(found.origin or "").resolve() != beside.resolve():
            raise InputError(f"`import {name}` would give {found.origin}, not {beside}; rename one of them")
