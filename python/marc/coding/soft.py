"""Arithmetic on soft bits in either form, and conversion between the forms."""

import functools
import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from ..arrays import LLRS, RATIOS, Array, Bits, Reals, Soft, SoftForm
from ..errors import InputError
from ..kernels import CLIP_NATS, BitRows, Cell, Real, RealRows, SoftRows, empty, empty_like, kernel, loop

Opinions = Sequence[Soft | None]  # on the same bits; None stands for knowing nothing

_CERTAIN_NATS = 1e9


def neutral(shape: tuple[int, ...], form: SoftForm) -> Soft:
    """Makes soft bits for which 0 and 1 are equally likely."""
    soft = empty(shape, form)
    soft.fill(0 if form is LLRS else 1)
    return soft


def certain(bits: Bits, form: SoftForm) -> Soft:
    """Turns known bits into soft bits that are as sure as their form allows."""
    soft = empty(bits.shape, form)
    _certain(*_flat(bits, soft))
    return soft


def surely_zero(form: SoftForm) -> Soft:
    """Gives one soft bit that is as sure of 0 as its form allows, and which broadcasts to any rows and frames."""
    return np.full((1, 1), -_CERTAIN_NATS if form is LLRS else math.exp(-CLIP_NATS), form)


def convert(soft: Soft, form: SoftForm) -> Soft:
    if soft.dtype == form:
        return soft
    converted = empty(soft.shape, form)
    _convert(*_flat(soft, converted))
    return converted


def from_llrs(name: str, llrs: Reals, form: SoftForm) -> Soft:
    """Converts a user's LLRs, which may be infinite but not NaN, to soft bits of the given form."""
    if np.isnan(llrs).any():
        raise InputError(f"{name} must be numbers, and holds NaN")
    return convert(llrs.astype(LLRS).clip(-1e12, 1e12), form)


def combine(first: Soft, second: Soft, out: Soft | None = None) -> Soft:
    """Combines two independent soft values of each bit into one, in a new array or a contiguous `out`."""
    both = empty_like(first) if out is None else out
    _combine(*_flat(first, second, both))
    return both


def combine_all(opinions: Opinions, out: Soft | None = None) -> Any:
    """Combines independent opinions on the same bits, into `out` if that is given. With none, it gives None."""
    given = [soft for soft in opinions if soft is not None]
    if len(given) > 1:
        return combine(functools.reduce(combine, given[:-1]), given[-1], out)
    if given and out is not None:
        out[:] = given[0]
        return out
    return given[0] if given else None


def decide(soft: Soft, out: Bits | None = None) -> Bits:
    """Gives the likelier value of each bit, in a new array or a contiguous `out`."""
    bits = empty(soft.shape, np.uint8) if out is None else out
    _decide(*_flat(soft, bits))
    return bits


def inverted(soft: Soft, where: Bits) -> Soft:
    """Gives the soft bits of the XOR with bits that are known."""
    return np.where(where, -soft if soft.dtype == LLRS else 1 / soft, soft)


def chances_of_one(soft: Soft) -> Reals:
    ratios = convert(soft, RATIOS)
    return np.asarray(ratios / (1 + ratios))


def error_probability(soft: Soft) -> Reals:
    """Gives for each frame the share of its decisions that is expected to be wrong."""
    mean = np.empty(soft.shape[-1], np.float32)
    _expected_errors(soft, mean)
    return mean / np.float32(len(soft))


def least_confidence(soft: Soft) -> Reals:
    """Gives for each frame the smallest magnitude among its LLRs."""
    least = np.empty(soft.shape[-1], np.float32)
    _least_confidence(soft, least)
    return least


def _flat(*arrays: Array) -> list[Array]:
    """Reshapes each array into a single row, which a kernel then reads in memory order."""
    return [array.reshape(-1) for array in arrays]


@kernel
def _certain(bits: BitRows, out: SoftRows) -> None:
    out[0] = out.form.exp((bits[0].signed_real() * 2 - 1) * _CERTAIN_NATS).clipped()


@kernel
def _convert(soft: SoftRows, out: SoftRows) -> None:
    out[0] = out.form.exp(soft[0].nats()).clipped()


@kernel
def _combine(first: SoftRows, second: SoftRows, out: SoftRows) -> None:
    out[0] = (first[0] * second[0]).clipped()


@kernel
def _decide(soft: SoftRows, out: BitRows) -> None:
    out[0] = soft[0].decision()


@kernel
def _expected_errors(soft: SoftRows, out: RealRows) -> None:
    errors = Cell(Real.of(0))
    for row in loop(soft.length):
        ratio = soft[row].ratio()
        errors.value += ratio.at_most(1) / (ratio + 1)
    out[0] = errors.value


@kernel
def _least_confidence(soft: SoftRows, out: RealRows) -> None:
    least = Cell(soft.form.precise(Real.of(1e30)))
    for row in loop(soft.length):
        least.value = soft[row].at_least(soft.form.one() / soft[row]).held.at_most(least.value)
    out[0] = soft.form(least.value).nats().narrowed()
