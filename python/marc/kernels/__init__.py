"""Kernels written for one frame that run on many at once, one frame to each SIMD lane.

A kernel is a plain Python function. It runs once, on stand-ins that record its arithmetic as vector
instructions, and Numba compiles the record. Python loops therefore unroll, which specialises a kernel to its
trellis or constellation; `loop` is the loop that remains at run time.
"""

from ..errors import InputError

try:
    import numba  # noqa: F401
except (ImportError, OSError) as error:
    raise InputError(f"kernels cannot be compiled, since Numba does not load ({error}); reinstall it") from None

from .cache import cache_folder
from .control import Cell, Index, loop, when
from .frames import put_frames, take_frames
from .likelihood import CLIP_NATS, Likelihood, Ratio, fold, marginalise, product, total
from .memory import empty, empty_like, in_whole_lanes, odd_lane_groups
from .processor import LANES, available_cores, register_lanes, target_features
from .rows import (
    BitRows,
    ComplexRows,
    FixedSoftRows,
    FixedTable,
    NumberRows,
    RealRows,
    Scratch,
    ShortRows,
    ShortRun,
    SoftRows,
    Table,
    WordRows,
)
from .shorts import Short
from .trace import kernel, row_kernel, scalar_kernel
from .transposing import copy_across
from .values import Complex, Real, Word, transposed

__all__ = [
    "CLIP_NATS",
    "LANES",
    "BitRows",
    "Cell",
    "Complex",
    "ComplexRows",
    "FixedSoftRows",
    "FixedTable",
    "Index",
    "Likelihood",
    "NumberRows",
    "Ratio",
    "Real",
    "RealRows",
    "Scratch",
    "Short",
    "ShortRows",
    "ShortRun",
    "SoftRows",
    "Table",
    "Word",
    "WordRows",
    "available_cores",
    "cache_folder",
    "copy_across",
    "empty",
    "empty_like",
    "fold",
    "in_whole_lanes",
    "kernel",
    "loop",
    "marginalise",
    "odd_lane_groups",
    "product",
    "put_frames",
    "register_lanes",
    "row_kernel",
    "scalar_kernel",
    "take_frames",
    "target_features",
    "total",
    "transposed",
    "when",
]
