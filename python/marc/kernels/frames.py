"""Copies some frames of a batch out of it, and back."""

import numpy as np

from ..arrays import Array
from .memory import empty
from .trace import scalar_kernel


def take_frames(array: Array, frames: Array) -> Array:
    """Copies some frames of an array. With `wrap`, NumPy spares itself a buffer and takes the quickest of its loops."""
    return array.take(frames, -1, empty((*array.shape[:-1], len(frames)), array.dtype), "wrap")


def put_frames(target: Array, frames: Array, source: Array) -> None:
    """Does `target[..., frames] = source` on a contiguous array, but row by row, which suits the cache."""
    assert target.flags.c_contiguous and source.shape == (*target.shape[:-1], len(frames))
    if len(frames):
        places = np.arange(target.shape[-1], dtype=np.uint32)[frames]
        _scatter(
            target.reshape(-1, target.shape[-1]),
            places,
            np.ascontiguousarray(source, target.dtype).reshape(-1, len(frames)),
        )


@scalar_kernel
def _scatter(target: Array, places: Array, source: Array) -> None:
    for row in range(len(target)):
        into, values = target[row], source[row]
        for frame in range(len(places)):
            into[places[frame]] = values[frame]
