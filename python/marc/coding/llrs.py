"""A channel code on its own, for users: bits and LLRs, log P(1)/P(0), with frames in the last axis."""

import numbers
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from ..arguments import as_type, check_range
from ..arrays import LLRS, Array, Bits, Reals
from ..checking import checked
from ..errors import InputError
from ..kernels import LANES, odd_lane_groups
from .clip import FAST, UNCLIPPED, Clip
from .code import Code
from .codec import Codec
from .codes import parse_code, rate_text
from .convolutional import ConvolutionalCode
from .ldpc.block import CodeBlock
from .ldpc.code import NrLdpcCode
from .soft import convert, from_llrs
from .trellises.fused import bcjr_of_llrs

_LLRS_AT_ONCE = 100_000  # so that they stay in the cache from one pass of a decoder to the next


def encode(code: str, bits: ArrayLike, *, code_rate: str | float | None = None, redundancy_version: int = 0) -> Bits:
    """Encodes information bits into codewords, with the tail that ends each.

    Args:
        code: As the scenario key: "1,15/13", "23,35", "turbo:1,15/13", "nr-ldpc", "alist:FILE", or a registered name.
        bits: Zeros and ones, of shape (bits,) for one frame or (bits, frames).
        code_rate: As the scenario key, such as "2/3"; None for the code's own.
        redundancy_version: For nr-ldpc, 0 to 3: where in 5G's circular buffer the codeword starts.

    Returns:
        (code bits,) or (code bits, frames), as uint8.

    >>> marc.encode("5,7", [1, 0]).tolist()
    [1, 1, 0, 1, 1, 1, 0, 0]
    """
    batch = checked("bits", _as_batch("bits", bits), np.uint8, (None, None))
    codewords = Codec(_code_of(code, code_rate, redundancy_version), UNCLIPPED).encode(batch)
    return codewords.reshape(-1, *np.shape(bits)[1:])


def decode(
    code: str,
    llrs: ArrayLike,
    prior: ArrayLike | None = None,
    *,
    clip: bool | float = True,
    code_rate: str | float | None = None,
    redundancy_version: int = 0,
) -> tuple[Reals, Reals]:
    """Gives extrinsic LLRs of the information bits and of the code bits; add the inputs to get posteriors.

    Args:
        code: As for `encode`.
        llrs: The channel's, log P(1)/P(0) in nats, of shape (code bits,) or (code bits, frames).
        prior: LLRs of the information bits, (bits,) or (bits, frames); None if nothing is known of them.
        clip: True limits every LLR at 14 nats, which is fastest; False sets no limit; a number limits there.
            An LDPC code takes at most 250 nats, and works in steps of 1/32.
            The whole numbers 1 and 0 stand for True and False.
        code_rate: As for `encode`.
        redundancy_version: Likewise.

    Returns:
        Two float64 arrays, shaped like `prior` and like `llrs`.

    >>> info, _ = marc.decode("5,7", 4.0 * marc.encode("5,7", [1, 0]) - 2)
    >>> (info > 0).tolist()
    [True, False]
    """
    decoder, limit = _code_of(code, code_rate, redundancy_version), _clip_of(clip)
    channel, before = _as_llrs("llrs", llrs), None if prior is None else _as_llrs("prior", prior)
    if before is not None and before.shape[1] != channel.shape[1]:
        raise InputError(f"prior has {before.shape[1]} frames, and llrs {channel.shape[1]}")
    if isinstance(decoder, ConvolutionalCode) and limit == FAST:
        info, coded = bcjr_of_llrs(decoder.trellis, channel, before)
    elif isinstance(block := decoder.block_of(channel) if isinstance(decoder, NrLdpcCode) else decoder, CodeBlock):
        info, coded = block.decode_llrs(channel, before, limit.nats)
    else:
        info, coded = _decode_in_pieces(Codec(decoder, limit), channel, before)
    return info.reshape(-1, *np.shape(llrs)[1:]), coded.reshape(-1, *np.shape(llrs)[1:])


def _code_of(code: str, code_rate: str | float | None, redundancy_version: int) -> Code:
    parsed = parse_code(as_type("code", code, str), None if code_rate is None else rate_text(code_rate))
    version = as_type("redundancy_version", redundancy_version, int)
    check_range("redundancy_version", version, 0, 3)
    if version and not isinstance(parsed, NrLdpcCode):
        raise InputError(f"redundancy_version: {version} is not allowed with the code {code}; allowed: nr-ldpc")
    return replace(parsed, redundancy_version=version) if isinstance(parsed, NrLdpcCode) else parsed


def _decode_in_pieces(codec: Codec, channel: Array, prior: Array | None) -> list[Reals]:
    pieces, width = [], odd_lane_groups(_LLRS_AT_ONCE // len(channel) // LANES)
    for first in range(0, channel.shape[1], width):
        part, form = slice(first, first + width), codec.clip.form
        soft_prior = None if prior is None else from_llrs("prior", prior[:, part], form)
        extrinsic = codec.decode(from_llrs("llrs", channel[:, part], form), soft_prior, code_bits=True)
        pieces.append([convert(soft, LLRS) for soft in extrinsic])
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
