"""Arrays laid out for the kernels."""

import ctypes
import math

import numpy as np
from numpy.typing import DTypeLike

from ..arrays import Array
from .processor import CACHE_LINE, LANES

# glibc gives freed memory back to the system, and faults it in again for the next batch, unless it has seen
# a larger block freed. This one raises that threshold; it is never touched, so it costs nothing.
np.empty(30 << 20, np.uint8)


def empty(shape: tuple[int, ...], dtype: DTypeLike) -> Array:
    """Makes an array as numpy.empty does, but starting on a cache line, so that no vector load straddles two."""
    raw = np.empty(math.prod(shape) * np.dtype(dtype).itemsize + CACHE_LINE, np.uint8)
    offset = -ctypes.addressof(ctypes.c_char.from_buffer(raw)) % CACHE_LINE  # type: ignore[arg-type]
    return np.ndarray(shape, dtype, raw, offset)


def empty_like(array: Array) -> Array:
    return empty(array.shape, array.dtype)


def in_whole_lanes(frames: Array) -> Array:
    """Repeats a list of frame numbers until it fills its last group of lanes."""
    return np.resize(frames, -(-len(frames) // LANES) * LANES)


def odd_lane_groups(groups: int) -> int:
    """Gives the number of frames in that many groups of lanes, with one group more if `groups` is even.

    Rows whose length is an even number of cache lines would compete for the same few sets of the cache.
    """
    return LANES * (groups | 1)
