"""Keeps a kernel inside its arrays. No branch is taken, so the check runs beside the vector arithmetic."""

from collections.abc import Callable
from typing import Any

from llvmlite import ir

from .control import Index
from .numba_internals import stack_slot_holding
from .values import DOUBLE, builder, vector

Guard = Callable[[Any, Index | int, Index], Any]  # an address, its row and the array's length give a safe address


class Bounds:
    def __init__(self) -> None:
        self._culprit = stack_slot_holding(builder.get(), Index.of(0).value)
        self._spare = stack_slot_holding(builder.get(), ir.Constant(vector(DOUBLE), None))  # holds a row of any type

    def guard(self, array_number: int, address: Any, row: Index | int, length: Index) -> Any:
        """Gives the address if its row exists. Otherwise it gives spare memory, and notes the array as the culprit."""
        emit = builder.get()
        exists = emit.icmp_unsigned("<", Index.of(row).value, length.value)
        emit.store(emit.select(exists, self.culprit(), Index.of(array_number).value), self._culprit)
        return emit.select(exists, address, emit.bitcast(self._spare, address.type))

    def culprit(self) -> Any:
        return builder.get().load(self._culprit)
