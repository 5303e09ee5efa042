"""Stand-ins for a kernel's arrays. Each is indexed by row alone: the frame is implied."""

from __future__ import annotations

from typing import Any

from llvmlite import ir

from .bounds import Guard
from .control import Index
from .likelihood import Likelihood, Logarithm, Ratio
from .shorts import SHORT, Short
from .values import DOUBLE, FLOAT, WORD, Complex, Real, Word, builder, lanes, vector

_BYTE = ir.IntType(8)


def _shuffled(order: list[int]) -> Any:
    return ir.Constant(ir.VectorType(ir.IntType(32), len(order)), order)


class Rows:
    """It stands for an array with frames last; all other axes count as rows, which start `pitch` elements apart."""

    dtypes: tuple[str, ...] = ()

    def __init__(self, data: Any, dtype: str, length: Index, pitch: Index, column: Index, guard: Guard) -> None:
        self._data = data
        self._dtype = dtype
        self._pitch = pitch
        self.first_frame = column
        self._guard = guard
        self.length = length

    def _address(self, row: Index | int, kind: Any) -> Any:
        offset = self._pitch * row + self.first_frame
        address = builder.get().bitcast(builder.get().gep(self._data, [offset.value]), kind.as_pointer())
        return self._guard(address, row, self.length)

    def _load(self, row: Index | int, kind: Any) -> Any:
        return builder.get().load(self._address(row, kind), align=1, typ=kind)

    def _store(self, row: Index | int, value: Any) -> None:
        builder.get().store(value, self._address(row, value.type), align=1)


class RealRows(Rows):
    dtypes = ("float32",)

    def __getitem__(self, row: Index | int) -> Real:
        return Real(self._load(row, vector(FLOAT)))

    def __setitem__(self, row: Index | int, real: Real) -> None:
        self._store(row, real.value)


class NumberRows(Rows):
    """It stands for a user's array of floats, in either single or double precision."""

    dtypes = ("float32", "float64")

    def __getitem__(self, row: Index | int) -> Real:
        return Real(self._load(row, vector(FLOAT if self._dtype == "float32" else DOUBLE)))

    def __setitem__(self, row: Index | int, real: Real) -> None:
        self._store(row, (real.narrowed() if self._dtype == "float32" else real.widened()).value)

    def prefetch(self, row: Index) -> None:
        """Asks for a row early, which the processor does not do by itself for rows that are pages apart."""
        emit, byte, integer = builder.get(), ir.IntType(8).as_pointer(), ir.IntType(32)
        kind = ir.FunctionType(ir.VoidType(), [byte, integer, integer, integer])
        function = emit.module.declare_intrinsic("llvm.prefetch.p0", fnty=kind)
        for lane in 0, lanes.get() // 2, lanes.get() - 1:
            address = emit.gep(self._data, [(self._pitch * row + self.first_frame + lane).value])
            emit.call(function, [emit.bitcast(address, byte), integer(0), integer(2), integer(1)])


class WordRows(Rows):
    dtypes = ("uint32",)

    def __getitem__(self, row: Index | int) -> Word:
        return Word(self._load(row, vector(WORD)))

    def __setitem__(self, row: Index | int, word: Word) -> None:
        self._store(row, word.value)


class ShortRows(Rows):
    dtypes = ("int16",)

    def __getitem__(self, row: Index | int) -> Short:
        return Short(self._load(row, vector(SHORT)))

    def __setitem__(self, row: Index | int, short: Short) -> None:
        self._store(row, short.value)


class BitRows(Rows):
    dtypes = ("uint8",)

    def __getitem__(self, row: Index | int) -> Word:
        return Word(builder.get().zext(self._load(row, vector(_BYTE)), vector(WORD)))

    def __setitem__(self, row: Index | int, bit: Word) -> None:
        self._store(row, builder.get().trunc(bit.value, vector(_BYTE)))


class ComplexRows(Rows):
    dtypes = ("complex64",)

    def __getitem__(self, row: Index | int) -> Complex:
        pairs = self._load(row, vector(FLOAT, 2))
        real, imag = (
            Real(builder.get().shuffle_vector(pairs, pairs, _shuffled(list(range(first, 2 * lanes.get(), 2)))))
            for first in (0, 1)
        )
        return Complex(real, imag)

    def __setitem__(self, row: Index | int, number: Complex) -> None:
        order = _shuffled([lane + half for lane in range(lanes.get()) for half in (0, lanes.get())])
        self._store(row, builder.get().shuffle_vector(number.real.value, number.imag.value, order))


class SoftRows(Rows):
    """It stands for an array of soft bits: ratios if the array is float32, and logarithms if it is float64."""

    dtypes = ("float32", "float64")

    @property
    def form(self) -> type[Likelihood]:
        return Ratio if self._dtype == "float32" else Logarithm

    def __getitem__(self, row: Index | int) -> Likelihood:
        return self.form(Real(self._load(row, vector(FLOAT if self.form is Ratio else DOUBLE))))

    def __setitem__(self, row: Index | int, soft: Likelihood) -> None:
        self._store(row, soft.held.value)


class FixedRows(Rows):
    """It stands for an array whose shape the kernel's caller has checked, so that inner loops need no check."""

    def __init__(self, data: Any, dtype: str, length: Index, pitch: Index, column: Index, guard: Guard) -> None:
        super().__init__(data, dtype, length, pitch, column, _unguarded)


class FixedSoftRows(FixedRows, SoftRows):
    """It stands for an array of soft bits whose shape the kernel's caller has checked."""


class ScratchRows(Rows):
    """It stands for working memory of shape (rows, lanes), which every group of frames uses in turn.

    Its rows are not checked: the function that calls the kernel makes it, and no user.
    """

    def __init__(self, data: Any, dtype: str, length: Index, pitch: Index, column: Index, guard: Guard) -> None:
        super().__init__(data, dtype, length, Index.of(lanes.get()), Index.of(0), _unguarded)


class Scratch(ScratchRows, SoftRows):
    """It stands for working memory that holds soft bits."""


class ShortRun(ScratchRows, ShortRows):
    """It stands for 16-bit integers of any shape, and an index for an element: each lane takes the next from there on.

    With it a kernel's lanes need not be frames. Its caller has to keep every index a vector short of the end.
    """

    def __init__(self, data: Any, dtype: str, length: Index, pitch: Index, column: Index, guard: Guard) -> None:
        Rows.__init__(self, data, dtype, length, Index.of(1), Index.of(0), _unguarded)


class Table:
    """A table is an int32 array that all frames share, such as an interleaver."""

    dtypes = ("int32",)

    def __init__(self, data: Any, size: Index, guard: Guard) -> None:
        self._data = data
        self._guard = guard
        self.length = size

    def __getitem__(self, position: Index | int) -> Index:
        address = self._guard(builder.get().gep(self._data, [Index.of(position).value]), position, self.length)
        return Index(builder.get().sext(builder.get().load(address), ir.IntType(64)))


class FixedTable(Table):
    """A fixed table follows from the kernel's constants alone, and so needs no check in an inner loop."""

    def __init__(self, data: Any, size: Index, guard: Guard) -> None:
        super().__init__(data, size, _unguarded)


def _unguarded(address: Any, row: Index | int, length: Index) -> Any:
    return address
