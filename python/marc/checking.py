"""Arrays from a user's code, as the kernels need them. What does not fit is refused by name."""

import numpy as np
from numpy.typing import ArrayLike

from .arrays import Array
from .errors import InputError

_KINDS_THAT_FIT = {"u": "biuf", "f": "biuf", "c": "biufc"}


def checked(name: str, given: ArrayLike, dtype: type, shape: tuple[int | None, ...]) -> Array:
    """`given` as an array of this type and shape. None stands for any number of frames, and uint8 for bits."""
    try:
        array = np.asarray(given)
    except ValueError:
        raise InputError(f"{name} is not an array: its rows differ in length") from None
    if array.ndim != len(shape) or any(size not in (None, has) for size, has in zip(shape, array.shape, strict=True)):
        wanted = ", ".join("frames" if size is None else str(size) for size in shape) + "," * (len(shape) == 1)
        raise InputError(f"{name} has the shape {array.shape}; allowed: ({wanted}), with frames in the last axis")
    if array.dtype.kind not in _KINDS_THAT_FIT[np.dtype(dtype).kind]:
        raise InputError(f"{name} holds {array.dtype}; allowed: numbers that fit {np.dtype(dtype)}")
    if dtype is np.uint8 and not _holds_bits(array):
        raise InputError(f"{name} must be zeros and ones, a bit in each element")
    return np.ascontiguousarray(array, dtype)


def _holds_bits(array: Array) -> bool:
    return bool(array.max(initial=0) <= 1 if array.dtype.kind in "bu" else ((array == 0) | (array == 1)).all())
