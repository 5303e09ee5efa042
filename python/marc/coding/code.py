"""What the schemes need of a channel code."""

from __future__ import annotations

from abc import abstractmethod
from typing import Any, ClassVar, NamedTuple

from ..arrays import Bits, Soft
from ..config.registry import Pluggable
from ..errors import InputError


class Extrinsic(NamedTuple):
    """It holds what a decoder learnt about each bit from everything but that bit's own soft value."""

    info: Soft  # leaves out the prior only; a systematic code's channel values are in it
    code: Soft  # may have no rows unless it was asked for


class Code(Pluggable):
    """A code has an encoder and a soft-in soft-out decoder. Register a subclass to use it as the key `code`.

    Arrays have a row for each bit and a column for each frame. Soft bits are LLRs, log P(1)/P(0), as float64. A code
    keeps no state, and no frame affects another. `examples/repetition_code.py` is a whole one.

    Attributes:
        rate: Information bits for each code bit, with no tail. Set it in the class's body, as `rate = 1 / 2`, or
            make it a property.
        passes: Roughly how often `decode` goes over a frame. With `states`, it sizes the batches of a study.
        stops_early: Whether `resume` does one of the `passes`, and less for a frame that is done. Only then does
            `jncd` call it, and spread the passes over its joint iterations.

    >>> code = marc.load_scenario("paper").channel_code
    >>> isinstance(code, marc.Code), code.rate, code.length(197)
    (True, 0.5, 400)
    """

    key = "code"
    takes_ratios: ClassVar[bool] = False  # whether `decode` also takes the fast form, float32 ratios P(1)/P(0)
    stops_early: ClassVar[bool] = False
    passes: ClassVar[int] = 1

    @classmethod
    def parse(cls, argument: str) -> Code:
        """Makes the code that `code: NAME:argument` stands for. Override it to take an `argument`, which may be ""."""
        if argument:
            raise InputError(f"{cls.__name__} takes nothing after its name")
        return cls()

    @property
    @abstractmethod
    def rate(self) -> float: ...

    @property
    def states(self) -> int:
        """It is the number of states in the code's trellis, or 1 if it has none."""
        return 1

    @abstractmethod
    def length(self, info_bits: int) -> int:
        """Gives the number of code bits in a frame of `info_bits` information bits."""

    @abstractmethod
    def encode(self, bits: Bits) -> Bits:
        """Encodes `bits` of shape (information bits, frames) into codewords of shape (code bits, frames)."""

    @abstractmethod
    def decode(self, channel: Soft, prior: Soft | None = None, *, code_bits: bool = False) -> tuple[Soft, Soft]:
        """Gives the extrinsic soft values of the information bits, and those of the code bits.

        Args:
            channel: (code bits, frames).
            prior: (information bits, frames), or None if nothing is known of them.
            code_bits: Whether the second result is needed. If not, it may be anything.
        """

    def resume(
        self, channel: Soft, prior: Soft | None, state: Any, *, code_bits: bool = False
    ) -> tuple[tuple[Soft, Soft], Any]:
        """Decodes as `decode` does, within an outer loop, for a decoder that iterates and need not start afresh.

        `state` is None at first, and then what the last call returned second: arrays with frames last, or None.
        """
        return self.decode(channel, prior, code_bits=code_bits), None
