"""The engines by name. Each is imported when it is asked for, since one of them needs GNU Radio."""

import importlib
from typing import Any, Literal

EngineName = Literal["batch", "flowgraph", "radio"]
DEFAULT_ENGINE: EngineName = "batch"


def engine_named(name: EngineName) -> Any:
    """An `Engine`. This module imports none, so that the command line can list them and still start at once."""
    return importlib.import_module(f".{name}", __package__).ENGINE
