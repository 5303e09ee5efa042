"""Likelihoods held as they are or as logarithms. Code that adds and multiplies them works on either."""

from __future__ import annotations

import math
import operator
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import TypeVar

from typing_extensions import Self

from .values import Real, Word

CLIP_NATS = 14.0
T = TypeVar("T")


@dataclass(frozen=True)
class Likelihood(ABC):
    held: Real

    @classmethod
    @abstractmethod
    def exp(cls, nats: Real | float) -> Self: ...

    @classmethod
    def below_one(cls, nats: Real) -> Self:
        """Gives what `exp` does, but sooner, for `nats` that are known not to be positive."""
        return cls.exp(nats)

    @classmethod
    @abstractmethod
    def of(cls, probability: Real) -> Self: ...

    @classmethod
    @abstractmethod
    def floor(cls, nats: float) -> Self:
        """Gives a likelihood small enough to stand for zero: e^nats as a ratio, far less as a logarithm."""

    @abstractmethod
    def __add__(self, other: Self) -> Self: ...

    @abstractmethod
    def __mul__(self, other: Self) -> Self: ...

    @abstractmethod
    def __truediv__(self, other: Self) -> Self: ...

    @abstractmethod
    def over(self, other: Self) -> Self:
        """Divides this by `other` to give a soft bit, which is clipped however far apart the two are."""

    @abstractmethod
    def rough_inverse(self, nats: float = 0.0) -> Self:
        """Gives e^nats divided by this likelihood, within 13%, which is enough for a scale that cancels."""

    @abstractmethod
    def clipped(self) -> Self: ...

    @abstractmethod
    def rough_sum(self, other: Self) -> Self:
        """Gives the sum of two likelihoods within a factor of two, which is enough for a scale that cancels."""

    @abstractmethod
    def ratio(self) -> Real:
        """Gives a soft bit's P(1)/P(0), as far as single precision holds it."""

    @classmethod
    @abstractmethod
    def in_proportion(cls, likelihoods: Sequence[Self]) -> list[Real]:
        """Turns likelihoods into ordinary numbers that are in the same proportion to one another."""

    @abstractmethod
    def nats(self) -> Real:
        """Gives the natural logarithm of the likelihood, in the precision that its form uses."""

    @staticmethod
    @abstractmethod
    def precise(number: Real) -> Real:
        """Converts a number to the precision that this form uses: single for ratios, double for logarithms."""

    @classmethod
    def one(cls) -> Self:
        return cls.exp(0.0)

    def at_least(self, other: Self) -> Self:
        return type(self)(self.held.at_least(other.held))

    def larger(self, other: Self) -> Self:
        """Gives the larger of two likelihoods, as `at_least` does, but with the least delay in a chain of calls."""
        return self.at_least(other)

    def xor(self, other: Self) -> Self:
        """Gives the XOR of two soft bits. It needs no clip: it is never surer than the less sure of the two."""
        return (self + other) / (self * other + self.one())

    def decision(self) -> Word:
        return self.held.exceeds(self.one().held)

    def weights(self) -> tuple[Self, Self]:
        """Gives a soft bit's weights for 0 and for 1, scaled so that the larger of them is close to one."""
        scale = self.at_least(self.one()).rough_inverse()
        return scale, self * scale


class Ratio(Likelihood):
    @classmethod
    def exp(cls, nats: Real | float) -> Self:
        if isinstance(nats, Real):
            return cls(nats.narrowed().at_least(-40.0).at_most(40.0).exp())
        return cls(Real.of(math.exp(nats)))

    @classmethod
    def below_one(cls, nats: Real) -> Self:
        return cls(nats.narrowed().at_least(-40.0).exp())

    @classmethod
    def of(cls, probability: Real) -> Self:
        return cls(probability.at_least(1e-20))

    @classmethod
    def floor(cls, nats: float) -> Self:
        return cls.exp(nats)

    def __add__(self, other: Self) -> Self:
        return type(self)(self.held + other.held)

    def __mul__(self, other: Self) -> Self:
        return type(self)(self.held * other.held)

    def __truediv__(self, other: Self) -> Self:
        return type(self)(self.held / other.held)

    def over(self, other: Self) -> Self:
        # Clipping from below before dividing keeps the quotient out of the slow denormal range.
        numerator = self.held.at_least(other.held * math.exp(-CLIP_NATS))
        return type(self)((numerator / other.held).at_most(math.exp(CLIP_NATS)))

    def rough_inverse(self, nats: float = 0.0) -> Self:
        # A float's bits are nearly its logarithm, so an integer subtraction divides.
        numerator = 0x7F000000 + round(nats / math.log(2) * 2**23)
        return type(self)((Word.of(numerator) - self.held.as_word()).as_real())

    def clipped(self) -> Self:
        return type(self)(self.held.at_least(math.exp(-CLIP_NATS)).at_most(math.exp(CLIP_NATS)))

    def rough_sum(self, other: Self) -> Self:
        return self + other

    def larger(self, other: Self) -> Self:
        # Positive floats are in the order of their bits, and integers are compared sooner.
        return type(self)(self.held.as_word().at_least(other.held.as_word()).as_real())

    def ratio(self) -> Real:
        return self.held

    @classmethod
    def in_proportion(cls, likelihoods: Sequence[Self]) -> list[Real]:
        return [likelihood.held for likelihood in likelihoods]

    def nats(self) -> Real:
        return self.held.log()

    @staticmethod
    def precise(number: Real) -> Real:
        return number.narrowed()


class Logarithm(Likelihood):
    _LIMIT = 1e12  # keeps a sum with a small term exact to 1e-4 in double precision
    # A minimax fit whose eighth power is within 1.4e-6 of log(1 + e^-gap), and vanishes at the widest gap.
    _WIDEST_GAP = 14.0
    _EIGHTH_ROOT = (
        *(0.955219266, -0.0861315924, -0.0056183128, 0.00122267251, 0.000409566284),
        *(-0.000187292135, 3.31567482e-05, -3.14183565e-06, 1.56188582e-07, -3.19241497e-09),
    )

    @classmethod
    def exp(cls, nats: Real | float) -> Self:
        return cls((nats if isinstance(nats, Real) else Real.of(nats)).widened())

    @classmethod
    def of(cls, probability: Real) -> Self:
        impossible = (probability.exceeds(0.0) ^ 1).signed_real()
        return cls.exp(probability.at_least(1e-37).log() - impossible * 1e15)

    @classmethod
    def floor(cls, nats: float) -> Self:
        return cls.exp(-1e15)

    def __add__(self, other: Self) -> Self:
        """Adds two likelihoods by the Jacobian logarithm: the larger, plus log(1 + e^-gap)."""
        gap = abs((self.held - other.held).narrowed()).at_most(self._WIDEST_GAP)
        correction = gap.polynomial(self._EIGHTH_ROOT)
        for _ in range(3):
            correction = correction * correction
        return type(self)(self.held.at_least(other.held) + correction.widened())

    def __mul__(self, other: Self) -> Self:
        return type(self)(self.held + other.held)

    def __truediv__(self, other: Self) -> Self:
        return type(self)(self.held - other.held)

    def over(self, other: Self) -> Self:
        return (self / other).clipped()

    def rough_inverse(self, nats: float = 0.0) -> Self:
        return type(self)(nats - self.held)

    def clipped(self) -> Self:
        return type(self)(self.held.at_least(-self._LIMIT).at_most(self._LIMIT))

    def rough_sum(self, other: Self) -> Self:
        return self.at_least(other)

    def ratio(self) -> Real:
        return self.held.narrowed().at_least(-80.0).at_most(80.0).exp()

    @classmethod
    def in_proportion(cls, likelihoods: Sequence[Self]) -> list[Real]:
        largest = fold(cls.at_least, likelihoods)
        return [Ratio.exp((likelihood / largest).nats()).held for likelihood in likelihoods]

    def nats(self) -> Real:
        return self.held

    @staticmethod
    def precise(number: Real) -> Real:
        return number.widened()


def fold(combine: Callable[[T, T], T], terms: Iterable[T]) -> T:
    """Reduces the terms to one by combining them in pairs, so that the processor can work on several at once."""
    items = list(terms)
    if len(items) == 1:
        return items[0]
    half = len(items) // 2
    return combine(fold(combine, items[:half]), fold(combine, items[half:]))


def total(terms: Iterable[T]) -> T:
    return fold(operator.add, terms)


def product(factors: Iterable[T]) -> T:
    return fold(operator.mul, factors)


def marginalise(
    likelihoods: dict[tuple[int, ...], Likelihood], priors: Sequence[Likelihood] | None
) -> list[Likelihood]:
    """Gives the extrinsic soft value of each bit of a label, from the likelihood of each label."""
    weights = [prior.weights() for prior in priors or []]
    soft = []
    for place in range(len(next(iter(likelihoods)))):
        sides: tuple[list[Likelihood], list[Likelihood]] = [], []
        for label, likelihood in likelihoods.items():
            others = [weight[label[j]] for j, weight in enumerate(weights) if j != place]
            sides[label[place]].append(likelihood * product(others) if others else likelihood)
        soft.append(total(sides[1]).over(total(sides[0])))
    return soft
