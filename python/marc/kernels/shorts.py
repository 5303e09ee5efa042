"""A stand-in for 16-bit integers, of which a register holds twice as many as of floats."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from llvmlite import ir

from .values import FLOAT, ROUNDER, WORD, Real, builder, lanes, vector

SHORT, _FLAG = ir.IntType(16), ir.IntType(1)


@dataclass(frozen=True)
class Short:
    """A short stands for one signed 16-bit integer in each lane. Its sums and differences stop at the range's ends."""

    value: Any

    @staticmethod
    def of(number: Short | int) -> Short:
        return number if isinstance(number, Short) else Short(ir.Constant(vector(SHORT), [int(number)] * lanes.get()))

    @staticmethod
    def nearest(real: Real) -> Short:
        """Rounds a float, which must be within the range."""
        return Short(builder.get().trunc((real + ROUNDER).as_word().value, vector(SHORT)))

    def real(self) -> Real:
        return Real(builder.get().sitofp(self.value, vector(FLOAT)))

    def _call(self, name: str, other: Any) -> Short:
        emit, kind = builder.get(), ir.FunctionType(self.value.type, [self.value.type, other.type])
        function = emit.module.declare_intrinsic(f"llvm.{name}.v{lanes.get()}i16", fnty=kind)
        return Short(emit.call(function, [self.value, other]))

    def __add__(self, other: Short) -> Short:
        return self._call("sadd.sat", other.value)

    def __sub__(self, other: Short) -> Short:
        return self._call("ssub.sat", other.value)

    def __abs__(self) -> Short:
        return self._call("abs", _FLAG(0))

    def __xor__(self, other: Short | int) -> Short:
        return Short(builder.get().xor(self.value, Short.of(other).value))

    def __and__(self, other: Short) -> Short:
        return Short(builder.get().and_(self.value, other.value))

    def __or__(self, other: Short) -> Short:
        return Short(builder.get().or_(self.value, other.value))

    def within(self, limit: Short) -> Short:
        return self._call("smin", limit.value)._call("smax", builder.get().neg(limit.value))

    def smaller(self, other: Short) -> Short:
        """Gives the smaller of two magnitudes. This and the next two methods take no negative numbers."""
        return self._call("umin", other.value)

    def beyond(self, other: int) -> Short:
        """Gives by how much a magnitude exceeds a number, or zero if it does not."""
        return self._call("usub.sat", Short.of(other).value)

    def mean(self, other: Short) -> Short:
        """Gives the mean of two magnitudes, rounded up, which is a single instruction."""
        emit = builder.get()
        first, second, one = (emit.zext(own.value, vector(WORD)) for own in (self, other, Short.of(1)))
        return Short(emit.trunc(emit.lshr(emit.add(emit.add(first, second), one), one), vector(SHORT)))

    def _is_negative(self) -> Any:
        return builder.get().icmp_signed("<", self.value, Short.of(0).value)

    def where_negative(self, then: Short, otherwise: Short) -> Short:
        return Short(builder.get().select(self._is_negative(), then.value, otherwise.value))

    def with_sign_of(self, other: Short) -> Short:
        """Negates this magnitude in the lanes in which the `other` is negative."""
        return other.where_negative(Short(builder.get().neg(self.value)), self)

    def is_negative_in_any_lane(self) -> Any:
        """Gives a condition for `when`."""
        emit, flags = builder.get(), ir.IntType(lanes.get())
        return emit.icmp_unsigned("!=", emit.bitcast(self._is_negative(), flags), flags(0))

    def spread(self) -> Short:
        """Gives -1 in all lanes if any is negative, and else 0."""
        return Short(builder.get().select(self.is_negative_in_any_lane(), Short.of(-1).value, Short.of(0).value))
