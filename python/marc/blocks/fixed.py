"""What GRC's programs call when a variable changes a parameter that a running block cannot follow."""

import functools
import logging
from typing import Any

from ..arguments import as_type
from ..errors import InputError


def needs_restart(block: Any, parameter: str, value: Any = None) -> None:
    """Warns, once, that a parameter keeps its first value. GRC calls this for each that has no setter.

    Args:
        block: The block that has it.
        parameter: Its label.
        value: What it was to become.

    >>> marc.needs_restart(marc.BurstsToStream(), "Sample rate", 2e6)
    """
    if not any(kind.__module__.startswith("gnuradio.") for kind in type(block).__mro__):
        raise InputError(f"block={block!r} is not allowed; allowed: a block, or a simulated air")
    _warn(type(block).__name__, as_type("parameter", parameter, str))


@functools.cache
def _warn(block: str, parameter: str) -> None:
    message = '%s: "%s" cannot change while the flowgraph runs, and keeps its first value.'
    logging.getLogger(__name__).warning(message, block, parameter)
