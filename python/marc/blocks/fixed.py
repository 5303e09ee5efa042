"""What GRC's programs call when a variable changes a parameter that a running block cannot follow."""

import functools
import logging
from typing import Any


def needs_restart(block: Any, parameter: str, value: Any = None) -> None:
    """Warns, once, that a parameter keeps its first value. GRC calls this for each that has no setter.

    Args:
        block: The block that has it.
        parameter: Its label.
        value: What it was to become.

    >>> marc.needs_restart(marc.BurstsToStream(), "Sample rate", 2e6)
    """
    _warn(type(block).__name__, parameter)


@functools.cache
def _warn(block: str, parameter: str) -> None:
    message = '%s: "%s" cannot change while the flowgraph runs, and keeps its first value.'
    logging.getLogger(__name__).warning(message, block, parameter)
