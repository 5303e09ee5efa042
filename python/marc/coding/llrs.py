"""A channel code on its own, for users: bits and LLRs, log P(1)/P(0), with frames in the last axis."""

import numbers

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import LLRS, Array, Bits, Reals, Soft
from ..checking import checked
from ..errors import InputError
from ..kernels import LANES
from .clipping import FAST, UNCLIPPED, Clip
from .codes import Code, parse_code
from .convolutional import ConvolutionalCode
from .fused import bcjr_of_llrs
from .soft import convert

_LLRS_AT_ONCE = 100_000  # so that they stay in the cache from one pass of a decoder to the next


def encode(code: str, bits: ArrayLike) -> Bits:
    """Terminated codewords of one frame (bits,) or of many (bits, frames).

    >>> encode("5,7", [1, 0]).tolist()
    [1, 1, 0, 1, 1, 1, 0, 0]
    """
    codewords = parse_code(code).encode(checked("bits", _as_batch("bits", bits), np.uint8, (None, None)))
    return codewords.reshape(-1, *np.shape(bits)[1:])


def decode(
    code: str, llrs: ArrayLike, prior: ArrayLike | None = None, *, clip: bool | float = True
) -> tuple[Reals, Reals]:
    """Extrinsic LLRs of the information bits and of the code bits; add the inputs to get posteriors.

    The fast decoder clips every LLR at 14. `clip=False` runs it in the log domain instead, and a number clips there.

    >>> (decode("5,7", 4.0 * encode("5,7", [1, 0]) - 2)[0] > 0).tolist()
    [True, False]
    """
    decoder, limit = parse_code(code), _clip_of(clip)
    channel, before = _as_llrs("llrs", llrs), None if prior is None else _as_llrs("prior", prior)
    if before is not None and before.shape[1] != channel.shape[1]:
        raise InputError(f"prior has {before.shape[1]} frames, and llrs {channel.shape[1]}")
    if isinstance(decoder, ConvolutionalCode) and limit == FAST:
        info, coded = bcjr_of_llrs(decoder.trellis, channel, before)
    else:
        info, coded = _decode_in_pieces(decoder, limit, channel, before)
    return info.reshape(-1, *np.shape(llrs)[1:]), coded.reshape(-1, *np.shape(llrs)[1:])


def _decode_in_pieces(code: Code, clip: Clip, channel: Array, prior: Array | None) -> list[Reals]:
    def soft(llrs: Array) -> Soft:
        if np.isnan(llrs).any():
            raise InputError("LLRs must be numbers, and these hold NaN")
        return convert(llrs.astype(LLRS).clip(-1e12, 1e12), clip.form)

    pieces, width = [], LANES * (_LLRS_AT_ONCE // len(channel) // LANES | 1)
    for first in range(0, channel.shape[1], width):
        part = slice(first, first + width)
        extrinsic = clip.decode(
            code, soft(channel[:, part]), None if prior is None else soft(prior[:, part]), code_bits=True
        )
        pieces.append([convert(values, LLRS) for values in extrinsic])
    return [np.hstack(columns) for columns in zip(*pieces, strict=True)]


def _clip_of(clip: bool | float) -> Clip:
    if not isinstance(clip, numbers.Real | np.bool_) or not clip >= 0:
        raise InputError(f"clip={clip!r} is not allowed; allowed: True, False, or nats")
    if isinstance(clip, numbers.Integral | np.bool_) and clip in (0, 1):
        return FAST if clip else UNCLIPPED
    return Clip(float(clip))


def _as_batch(name: str, values: ArrayLike) -> Array:
    try:
        array = np.asarray(values)
    except ValueError:
        array = np.empty(0)
    if array.ndim not in (1, 2) or not array.size or array.dtype.kind not in "biuf":
        raise InputError(f"{name} must be real numbers, of shape (bits,) or (bits, frames)")
    return array.reshape(len(array), -1)


def _as_llrs(name: str, values: ArrayLike) -> Array:
    batch = _as_batch(name, values)
    return batch if batch.dtype in (np.float32, np.float64) else batch.astype(np.float64)
