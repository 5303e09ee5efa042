"""Streams have one frame after another, and kernels want frames side by side."""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from ..arrays import Array
from .trace import scalar_kernel
from .values import transposed_vectors

_TILE_BY_ITEM_BYTES = {1: 16, 4: 8, 8: 4}  # a tile's rows then fit the registers of any processor with vectors


def copy_across(source: Array, target: Array) -> None:
    """Copies as `target[...] = source` does, but is fast even if one of the two is a transposed view."""
    if _are_crosswise(source.T, target.T):
        source, target = source.T, target.T
    if not _are_crosswise(source, target):
        target[...] = source
        return
    tile, whole = _TILE_BY_ITEM_BYTES[source.itemsize], np.dtype(f"u{source.itemsize}")
    rows, columns = source.shape
    addresses = source.ctypes.data, source.strides[0], target.ctypes.data, target.strides[1]
    _transpose(whole.type(0), tile, rows, columns, *addresses)


def _are_crosswise(source: Array, target: Array) -> bool:
    """Tells whether the source's rows and the target's columns are contiguous, and hold a tile at least."""
    if source.ndim != 2 or (source.shape, source.dtype) != (target.shape, target.dtype) or not target.flags.writeable:
        return False
    tile = _TILE_BY_ITEM_BYTES.get(source.itemsize)
    return tile is not None and min(source.shape) >= tile and source.strides[1] == target.strides[0] == source.itemsize


@scalar_kernel
def _transpose(
    item: Any, tile: int, rows: int, columns: int, source: int, source_pitch: int, target: int, target_pitch: int
) -> None:
    """Transposes an array tile by tile. The last tiles overlap their neighbours, so that none is partial.

    Addresses and pitches are in bytes. It goes along the array with shorter lines, a cache line of the other at a time.
    """
    size = 1 if tile == 16 else 32 // tile
    band = 64 // size
    height, width = (band, columns) if source_pitch <= target_pitch else (rows, band)
    for top in range(0, rows, height):
        for left in range(0, columns, width):
            for next_row in range(top, min(top + height, rows), tile):
                row = min(next_row, rows - tile)
                for next_column in range(left, min(left + width, columns), tile):
                    column = min(next_column, columns - tile)
                    read, written = row * source_pitch + column * size, column * target_pitch + row * size
                    _transpose_tile(item, source + read, source_pitch, target + written, target_pitch)


@intrinsic  # type: ignore[untyped-decorator]
def _transpose_tile(context: Any, item: Any, source: Any, source_pitch: Any, target: Any, target_pitch: Any) -> Any:
    """Transposes one tile, in the registers."""
    tile = _TILE_BY_ITEM_BYTES[item.bitwidth // 8]
    vector = ir.VectorType(ir.IntType(item.bitwidth), tile)

    def generate(context: Any, emit: Any, signature: Any, values: Any) -> None:
        def addresses(first: Any, pitch: Any) -> list[Any]:
            starts = (emit.add(first, emit.mul(pitch, pitch.type(row))) for row in range(tile))
            return [emit.inttoptr(start, vector.as_pointer()) for start in starts]

        rows = [emit.load(address, align=1, typ=vector) for address in addresses(*values[1:3])]
        for row, address in zip(transposed_vectors(emit, rows), addresses(*values[3:5]), strict=True):
            emit.store(row, address, align=1)

    return types.void(item, *[types.int64] * 4), generate
