"""Filtering and mixing of sample streams."""

import numpy as np

from ..arrays import Reals, Samples
from ..kernels import scalar_kernel

MIXING_BLOCK = 64


def correlate(samples: Samples, taps: Reals, spacing: int = 1) -> Samples:
    """Output n is the sum over k of `taps[k] * samples[n + k * spacing]`, wherever all of those exist."""
    out = np.zeros(max(len(samples) - (len(taps) - 1) * spacing, 0), np.complex64)
    _correlate(samples.view(np.float32), taps, 2 * spacing, out.view(np.float32))
    return out


def oscillator(cycles_per_sample: float, length: int, envelope: Samples | complex = 1) -> Samples:
    """A complex tone. `envelope` has a factor for each block of MIXING_BLOCK samples."""
    turn = 2j * np.pi * cycles_per_sample
    blocks = np.exp(turn * np.arange(0, length, MIXING_BLOCK)) * envelope
    within = np.exp(turn * np.arange(MIXING_BLOCK))
    return np.multiply.outer(blocks.astype(np.complex64), within.astype(np.complex64)).reshape(-1)[:length]


@scalar_kernel
def _correlate(floats: Reals, taps: Reals, step: int, out: Reals) -> None:
    # Blocks that fit the first-level cache, and four taps to each pass over one.
    for start in range(0, len(out), 2048):
        block = out[start : start + 2048]
        for k in range(0, len(taps) - 3, 4):
            at = start + k * step
            a, b, c, d = floats[at:], floats[at + step :], floats[at + 2 * step :], floats[at + 3 * step :]
            p, q, r, s = taps[k], taps[k + 1], taps[k + 2], taps[k + 3]
            for i in range(len(block)):
                block[i] += p * a[i] + q * b[i] + r * c[i] + s * d[i]
        for k in range(len(taps) // 4 * 4, len(taps)):
            a, p = floats[start + k * step :], taps[k]
            for i in range(len(block)):
                block[i] += p * a[i]
