"""What the processor offers: how many kernels can run at once, and how many frames its registers hold."""

import functools

import numba

from .numba_internals import host_features

CACHE_LINE = 64  # bytes
LANES = 16  # frames that most kernels take at once: a cache line of floats. A batch is best a multiple of it


def available_cores() -> int:
    """Counts the cores that this process may use, within its container's CPU quota."""
    import loky  # slow to import, and not every command asks

    return int(loky.cpu_count())


@functools.cache
def target_features() -> frozenset[str]:
    """Lists the instruction sets that kernels are compiled for: this processor's, unless Numba is told otherwise."""
    told = numba.config.CPU_FEATURES
    listed = host_features() if told is None else told
    return frozenset(feature[1:] for feature in listed.split(",") if feature.startswith("+"))


@functools.cache
def register_lanes() -> int:
    """Gives how many frames one register holds, for kernels that would run out of registers at 16 frames on AVX2."""
    return LANES if "avx512f" in target_features() else LANES // 2
