"""Indices, loops, branches and variables that exist when a kernel runs, not only while it is recorded."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import AbstractContextManager
from dataclasses import dataclass
from typing import Any, Generic, TypeVar, cast

from llvmlite import ir

from .numba_internals import counted_loop, stack_slot
from .shorts import SHORT, Short
from .values import WORD, Real, Word, builder, vector

V = TypeVar("V", Real, Word, Short)


@dataclass(frozen=True)
class Index:
    """An index is an integer that all frames share."""

    value: Any

    @staticmethod
    def of(number: Index | int) -> Index:
        return number if isinstance(number, Index) else Index(ir.Constant(ir.IntType(64), int(number)))

    def __add__(self, other: Index | int) -> Index:
        return Index(builder.get().add(self.value, Index.of(other).value))

    def __sub__(self, other: Index | int) -> Index:
        return Index(builder.get().sub(self.value, Index.of(other).value))

    def __mul__(self, other: Index | int) -> Index:
        return Index(builder.get().mul(self.value, Index.of(other).value))

    def __floordiv__(self, other: Index | int) -> Index:
        return Index(builder.get().udiv(self.value, Index.of(other).value))

    def __mod__(self, other: Index | int) -> Index:
        return Index(builder.get().urem(self.value, Index.of(other).value))

    def as_word(self) -> Word:
        """Gives every frame this integer."""
        emit, empty = builder.get(), ir.Constant(vector(WORD), None)
        first = emit.insert_element(empty, emit.trunc(self.value, WORD), WORD(0))
        return Word(emit.shuffle_vector(first, empty, empty))

    def as_short(self) -> Short:
        return Short(builder.get().trunc(self.as_word().value, vector(SHORT)))

    def equals(self, other: Index | int) -> Any:
        return builder.get().icmp_signed("==", self.value, Index.of(other).value)

    def __lt__(self, other: Index | int) -> Any:
        return builder.get().icmp_signed("<", self.value, Index.of(other).value)


def loop(count: Index | int, *, backwards: bool = False) -> Iterator[Index]:
    """Makes a loop that remains at run time: `for row in loop(n)` records its body once, to run n times."""
    end = Index.of(count)
    with counted_loop(builder.get(), end.value) as running:
        yield end - Index(running.index) - 1 if backwards else Index(running.index)


def when(condition: Any) -> AbstractContextManager[None]:
    return cast(AbstractContextManager[None], builder.get().if_then(condition))


class Cell(Generic[V]):
    """A cell is a variable that keeps its value from one round of a `loop` to the next, and beyond a `when`."""

    def __init__(self, initial: V) -> None:
        self._kind: type[V] = type(initial)
        self._slot = stack_slot(builder.get(), initial.value.type)
        self.value = initial

    @property
    def value(self) -> V:
        return self._kind(builder.get().load(self._slot))

    @value.setter
    def value(self, new: V) -> None:
        builder.get().store(new.value, self._slot)
