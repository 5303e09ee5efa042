"""Streams have one frame after another, and kernels want frames side by side."""

from ...arrays import Array
from ...kernels import scalar_kernel

_TILE = 8


def copy_across(source: Array, target: Array) -> None:
    """`target[...] = source` where one of them is a transposed view, in tiles that stay in the cache."""
    if source.ndim != 2 or source.shape != target.shape or source.dtype != target.dtype or len(source) < 4 * _TILE:
        target[...] = source
    else:
        whole = f"u{source.itemsize}"
        _copy_in_tiles(source.view(whole), target.view(whole))


@scalar_kernel
def _copy_in_tiles(source: Array, target: Array) -> None:
    rows, frames = source.shape
    for tile in range(frames // _TILE):
        for row in range(rows):
            for frame in range(_TILE):
                target[row, tile * _TILE + frame] = source[row, tile * _TILE + frame]
    for frame in range(frames // _TILE * _TILE, frames):
        for row in range(rows):
            target[row, frame] = source[row, frame]
