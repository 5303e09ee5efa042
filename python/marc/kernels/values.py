"""Stand-ins for one value of each frame. Their operators emit vector instructions."""

from __future__ import annotations

import math
from collections.abc import Sequence
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any, TypeVar

from llvmlite import ir

# Of the kernel that is being recorded: where its instructions go, and how many frames each one works on.
builder: ContextVar[Any] = ContextVar("builder")
lanes: ContextVar[int] = ContextVar("lanes")

FLOAT, DOUBLE, WORD = ir.FloatType(), ir.DoubleType(), ir.IntType(32)
Value = TypeVar("Value", bound=Any)  # any stand-in that holds one vector
ROUNDER = 1.5 * 2**23  # adding this to a float leaves the nearest integer in its low bits
_FUSE = ("contract", "nsz")


def vector(element: Any, per_frame: int = 1) -> Any:
    return ir.VectorType(element, per_frame * lanes.get())


@dataclass(frozen=True)
class Word:
    """A word stands for one 32-bit unsigned integer of each frame."""

    value: Any

    @staticmethod
    def of(number: Word | int) -> Word:
        return number if isinstance(number, Word) else Word(ir.Constant(vector(WORD), [int(number)] * lanes.get()))

    def _apply(self, operation: str, other: Word | int) -> Word:
        return Word(getattr(builder.get(), operation)(self.value, Word.of(other).value))

    def __xor__(self, other: Word | int) -> Word:
        return self._apply("xor", other)

    def __and__(self, other: Word | int) -> Word:
        return self._apply("and_", other)

    def __or__(self, other: Word | int) -> Word:
        return self._apply("or_", other)

    def __add__(self, other: Word | int) -> Word:
        return self._apply("add", other)

    def __sub__(self, other: Word | int) -> Word:
        return self._apply("sub", other)

    def __lshift__(self, other: int) -> Word:
        return self._apply("shl", other)

    def __rshift__(self, other: int) -> Word:
        return self._apply("lshr", other)

    def at_least(self, other: Word) -> Word:
        """Gives the larger of two words, which must both be below 2^31."""
        emit = builder.get()
        return Word(emit.select(emit.icmp_signed(">", self.value, other.value), self.value, other.value))

    def rotated_left(self, places: int) -> Word:
        return (self << places) | (self >> 32 - places)

    def signed_real(self) -> Real:
        return Real(builder.get().sitofp(self.value, vector(FLOAT)))

    def as_real(self) -> Real:
        return Real(builder.get().bitcast(self.value, vector(FLOAT)))


@dataclass(frozen=True)
class Real:
    """A real stands for one float of each frame, in single precision unless it has been widened."""

    value: Any

    @staticmethod
    def of(number: float) -> Real:
        return Real(ir.Constant(vector(FLOAT), [float(number)] * lanes.get()))

    def _operand(self, other: Real | float) -> Any:
        return other.value if isinstance(other, Real) else ir.Constant(self.value.type, [float(other)] * lanes.get())

    def __add__(self, other: Real | float) -> Real:
        return Real(builder.get().fadd(self.value, self._operand(other), flags=_FUSE))

    def __sub__(self, other: Real | float) -> Real:
        return Real(builder.get().fsub(self.value, self._operand(other), flags=_FUSE))

    def __mul__(self, other: Real | float) -> Real:
        return Real(builder.get().fmul(self.value, self._operand(other), flags=_FUSE))

    def __truediv__(self, other: Real | float) -> Real:
        return Real(builder.get().fdiv(self.value, self._operand(other)))

    def __rsub__(self, other: float) -> Real:
        return Real(self._operand(other)) - self

    def __rtruediv__(self, other: float) -> Real:
        return Real(self._operand(other)) / self

    def __neg__(self) -> Real:
        return Real(builder.get().fneg(self.value))

    def __abs__(self) -> Real:
        """Gives the magnitude of a number, which must be in single precision."""
        return (self.as_word() & 0x7FFFFFFF).as_real()

    __radd__ = __add__
    __rmul__ = __mul__

    def _choose(self, comparison: str, other: Real | float) -> Real:
        operand = self._operand(other)
        keep = builder.get().fcmp_ordered(comparison, self.value, operand)
        return Real(builder.get().select(keep, self.value, operand))

    def at_least(self, other: Real | float) -> Real:
        """Gives the larger of two numbers. If this one is NaN it gives `other`, so clipping also removes NaNs."""
        return self._choose(">", other)

    def at_most(self, other: Real | float) -> Real:
        return self._choose("<", other)

    def exceeds(self, other: Real | float) -> Word:
        return Word(builder.get().zext(builder.get().fcmp_ordered(">", self.value, self._operand(other)), vector(WORD)))

    def is_nan(self) -> Word:
        return Word(builder.get().zext(builder.get().fcmp_unordered("uno", self.value, self.value), vector(WORD)))

    def as_word(self) -> Word:
        return Word(builder.get().bitcast(self.value, vector(WORD)))

    def widened(self) -> Real:
        return self if self.value.type.element == DOUBLE else Real(builder.get().fpext(self.value, vector(DOUBLE)))

    def narrowed(self) -> Real:
        return self if self.value.type.element == FLOAT else Real(builder.get().fptrunc(self.value, vector(FLOAT)))

    def sqrt(self) -> Real:
        function = builder.get().module.declare_intrinsic(
            f"llvm.sqrt.v{lanes.get()}f32", fnty=ir.FunctionType(vector(FLOAT), [vector(FLOAT)])
        )
        return Real(builder.get().call(function, [self.value]))

    def polynomial(self, coefficients: Sequence[float]) -> Real:
        """Evaluates a polynomial at this number. Its coefficients run from the constant term up."""
        result = Real.of(coefficients[-1])
        for coefficient in reversed(coefficients[:-1]):
            result = result * self + coefficient
        return result

    def exp(self) -> Real:
        """Gives e^x, good to single precision for |x| < 87. LLVM's own exp would call libm once per lane."""
        shifted = self * (1 / math.log(2)) + ROUNDER
        rest = self - (shifted - ROUNDER) * math.log(2)
        series = rest.polynomial([1 / math.factorial(k) for k in range(7)])
        return (series.as_word() + (shifted.as_word() << 23)).as_real()

    def rough_exp(self) -> Real:
        """Gives e^x within 0.3%, for |x| < 87, and exactly 1 for 0."""
        shifted = self * (1 / math.log(2)) + ROUNDER
        series = (self * (1 / math.log(2)) - (shifted - ROUNDER)).polynomial([1, 0.70294, 0.23986])
        return (series.as_word() + (shifted.as_word() << 23)).as_real()

    def rough_log(self) -> Real:
        """Gives the natural logarithm within 0.002, and exactly 0 for 1, without a division."""
        exponent, mantissa = self._parts()
        return exponent * math.log(2) + (mantissa - 1) * (mantissa - 1).polynomial([1.00071, -0.52069, 0.30512])

    def _parts(self) -> tuple[Real, Real]:
        """Splits a number into a power of two and a mantissa that is within a factor of the root of 2 from 1."""
        root_half = 0x3F3504F3
        offset = self.as_word() - root_half
        return (offset & 0xFF800000).signed_real() * 2.0**-23, ((offset & 0x007FFFFF) + root_half).as_real()

    def log(self) -> Real:
        """Gives the natural logarithm of a number, which must be positive and not denormal."""
        exponent, mantissa = self._parts()
        tangent = (mantissa - 1) / (mantissa + 1)
        return exponent * math.log(2) + tangent * (tangent * tangent).polynomial([2, 2 / 3, 2 / 5, 2 / 7])


def transposed(rows: Sequence[Value]) -> list[Value]:
    """Swaps rows and lanes in a square of numbers, by interleaving each row with the one half the square below it."""
    return [type(rows[0])(own) for own in transposed_vectors(builder.get(), [own.value for own in rows])]


def transposed_vectors(emit: Any, rows: list[Any]) -> list[Any]:
    size, half = len(rows), len(rows) // 2
    pairs = [place for lane in range(size) for place in (lane, lane + size)]
    orders = [ir.Constant(ir.VectorType(WORD, size), part) for part in (pairs[:size], pairs[size:])]
    for _ in range(half.bit_length()):
        rows = [emit.shuffle_vector(rows[row], rows[row + half], order) for row in range(half) for order in orders]
    return rows


@dataclass(frozen=True)
class Complex:
    real: Real
    imag: Real

    def __add__(self, other: Complex) -> Complex:
        return Complex(self.real + other.real, self.imag + other.imag)

    def __sub__(self, other: Complex) -> Complex:
        return Complex(self.real - other.real, self.imag - other.imag)

    def __mul__(self, other: Complex | Real | float) -> Complex:
        if not isinstance(other, Complex):
            return Complex(self.real * other, self.imag * other)
        return Complex(self.real * other.real - self.imag * other.imag, self.real * other.imag + self.imag * other.real)

    def conjugate(self) -> Complex:
        return Complex(self.real, -self.imag)

    def power(self) -> Real:
        return self.real * self.real + self.imag * self.imag
