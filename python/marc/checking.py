"""Arrays from a user's code, as the kernels need them. What does not fit is refused by name."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from .arrays import Array
from .errors import InputError

_KINDS_THAT_FIT = {"b": "biuf", "u": "biuf", "f": "biuf", "c": "biufc"}


def checked(name: str | Callable[[], str], given: ArrayLike, dtype: type, shape: tuple[int | None, ...]) -> Array:
    """`given` as an array of this type and shape. None stands for any size, and uint8 for bits."""
    try:
        array = np.asarray(given)
    except ValueError:
        problem = "is not an array: its rows differ in length"
    else:
        problem = _problem(array, np.dtype(dtype), shape)
    if problem:
        raise InputError(f"{name if isinstance(name, str) else name()} {problem}")
    return np.ascontiguousarray(array, dtype)


def _problem(array: Array, dtype: np.dtype[np.generic], shape: tuple[int | None, ...]) -> str:
    if array.shape != shape and (
        array.ndim != len(shape) or any(size not in (None, has) for size, has in zip(shape, array.shape, strict=True))
    ):
        wanted = ", ".join("any" if size is None else str(size) for size in shape) + "," * (len(shape) == 1)
        return f"has the shape {array.shape}; allowed: ({wanted}), with frames in the last axis"
    if array.dtype.kind not in _KINDS_THAT_FIT[dtype.kind]:
        return f"holds {array.dtype}; allowed: numbers that fit {dtype}"
    if dtype.kind in "bu" and not _holds_bits(array):
        return "must be zeros and ones, a bit in each element"
    return ""


def _holds_bits(array: Array) -> bool:
    return bool(array.max(initial=0) <= 1 if array.dtype.kind in "bu" else ((array == 0) | (array == 1)).all())
