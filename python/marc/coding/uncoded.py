"""`code: none`: the information bits as they are."""

from dataclasses import dataclass
from typing import ClassVar

from ..arrays import Bits, Soft
from ..config.registry import register
from ..errors import InputError
from .code import Code, Extrinsic
from .soft import neutral


@register("none")
@dataclass(frozen=True)
class Uncoded(Code):
    takes_ratios: ClassVar[bool] = True

    @property
    def rate(self) -> float:
        return 1.0

    def length(self, info_bits: int) -> int:
        return info_bits

    def encode(self, bits: Bits) -> Bits:
        return bits.copy()

    def decode(self, channel: Soft, prior: Soft | None = None, *, code_bits: bool = False) -> Extrinsic:
        if prior is not None and len(prior) != len(channel):
            raise InputError(f"{len(channel)} uncoded bits need as many priors, not {len(prior)}")
        return Extrinsic(channel.copy(), neutral(channel.shape, channel.dtype.type) if prior is None else prior.copy())
