"""The `kernel` decorator: records a function, has Numba compile it, and calls it on NumPy arrays."""

import gc
import inspect
from collections.abc import Callable
from functools import partial
from typing import Any, NoReturn, TypeVar, cast, get_args, get_type_hints

import numba
import numpy as np
from numba import types
from numba.extending import intrinsic

from ..arrays import Array
from ..errors import InputError
from .bounds import Bounds, Guard
from .cache import KernelCache
from .control import Index, loop
from .numba_internals import array_fields, dispatcher_of, unpacked_tuple
from .processor import CACHE_LINE, LANES
from .rows import ScratchRows, Table
from .values import builder, lanes

Function = TypeVar("Function", bound=Callable[..., object])


def _compile(function: Any, name: str, ingredients: tuple[object, ...], **options: Any) -> Any:
    if numba.config.DISABLE_JIT:
        return _refuse_without_a_compiler
    return dispatcher_of(function, KernelCache(function, name, ingredients), _with_plain_errors, **options)


def _refuse_without_a_compiler(*arguments: Any) -> NoReturn:
    raise InputError("kernels cannot be compiled, since Numba's compiler is switched off; unset NUMBA_DISABLE_JIT")


def _with_plain_errors(compile_for: Callable[[Any], Any], signature: Any) -> Any:
    """Compiles, and raises InputError if the system forbids executable memory or Numba or LLVM rejects a kernel."""
    was_collecting = gc.isenabled()
    gc.disable()  # the collector would go through the compiler's many objects again and again
    try:
        return compile_for(signature)
    except InputError:
        raise
    except Exception as error:
        cause = f"{type(error).__name__}: {str(error).strip().partition(chr(10))[0]}"
        raise InputError(f"kernels cannot be compiled with Numba {numba.__version__} here ({cause})") from error
    finally:
        if was_collecting:
            gc.enable()


class Kernel:
    """A kernel takes arrays, or None, as positional arguments, and writes those whose names start with `out`.

    Keyword arguments are constants, and each set of them gets its own machine code. The first array sets the
    number of frames. A kernel that asks for a row which an array lacks touches no memory, and raises InputError.
    `Fixed...` and scratch arrays are spared that check, so their caller has to size them.
    It works on LANES frames at a time, or on as many as its scratch arrays have columns.
    """

    def __init__(self, body: Callable[..., None], for_each_row_of: str | None = None) -> None:
        self.__wrapped__, self._rows_of = body, for_each_row_of
        hints = get_type_hints(body)
        self._names = inspect.getfullargspec(body).args[for_each_row_of is not None :]
        self._kinds = [(get_args(hints[name]) or [hints[name]])[0] for name in self._names]
        self._per_frame = [i for i, kind in enumerate(self._kinds) if not issubclass(kind, Table | ScratchRows)]
        self._scratch = [i for i, kind in enumerate(self._kinds) if issubclass(kind, ScratchRows)]
        self._compiled: dict[tuple[Any, ...], Any] = {}

    def __call__(self, *arrays: Array | None, **constants: Any) -> None:
        group = arrays[self._scratch[0]].shape[-1] if self._scratch else LANES  # type: ignore[union-attr]
        key = group, *constants.items()
        run = self._compiled.get(key) or self._compiled.setdefault(key, self._specialise(group, constants))
        frames = arrays[0].shape[-1]  # type: ignore[union-attr]
        padding = -frames % group
        given = list(arrays)
        copied = []
        for i in self._per_frame:
            array = arrays[i]
            if array is None:
                continue
            if array.shape[-1] != frames:
                raise InputError(f"{self._names[i]} has {array.shape[-1]} frames, not {frames}")
            if padding or not (array.flags.carray or _is_some_frames_of_a_batch(array)):
                given[i] = padded = np.ones((*array.shape[:-1], frames + padding), array.dtype)
                padded[..., :frames] = array
                copied.append((self._names[i], array, padded))
        if frames and (short := run(frames + padding, *given)):
            shape = arrays[short - 1].shape
            raise InputError(f"{self._names[short - 1]} of shape {shape} is too short for the arrays beside it")
        for name, array, padded in copied:
            if name.startswith("out"):
                array[...] = padded[..., :frames]

    def _specialise(self, group: int, constants: dict[str, Any]) -> Any:
        """Makes machine code for these constants, which returns 0, or the number from 1 of an array too short."""
        body = self.__wrapped__

        def declare(typing_context: Any, frames: Any, arrays: Any) -> Any:
            for name, kind, array_type in zip(self._names, self._kinds, arrays, strict=True):
                if array_type != types.none and str(array_type.dtype) not in kind.dtypes:
                    raise InputError(f"{name} holds {array_type.dtype}; allowed: {', '.join(kind.dtypes)}")
                if issubclass(kind, Table | ScratchRows) and array_type != types.none and array_type.layout != "C":
                    raise InputError(f"{name} must be contiguous")

            def generate(context: Any, emitter: Any, signature: Any, values: Any) -> Any:
                builder.set(emitter)
                lanes.set(group)
                _align_the_stack(emitter.function)
                width, bounds = Index(values[0]), Bounds()
                arguments = zip(self._kinds, arrays, unpacked_tuple(emitter, values[1]), strict=True)
                makers = [
                    _stand_in_maker(context, *argument, width, partial(bounds.guard, number))
                    for number, argument in enumerate(arguments, 1)
                ]
                self._record(makers, width // group, constants)
                return bounds.culprit()

            return types.int64(frames, arrays), generate

        recorded = intrinsic(declare)

        def run(frames: int, *arrays: Any) -> Any:
            return recorded(frames, arrays)

        return _compile(run, body.__name__, (body, self._kinds, self._rows_of, group, constants))

    def _record(self, makers: list[Callable[[Index], Any]], groups: Index, constants: dict[str, Any]) -> None:
        def for_each_group(*row: Index) -> None:
            for number in loop(groups):
                self.__wrapped__(*row, *(make(number * lanes.get()) for make in makers), **constants)

        if self._rows_of is None:
            for_each_group()
        else:
            for row in loop(makers[self._names.index(self._rows_of)](Index.of(0)).length):
                for_each_group(row)


def _align_the_stack(function: Any) -> None:
    """Aligns the stack, or vectors that overflow the registers would straddle cache lines in some processes."""
    function.attributes.alignstack = CACHE_LINE
    function.attributes.add("noinline")


def _stand_in_maker(
    context: Any, kind: Any, array_type: Any, value: Any, width: Index, guard: Guard
) -> Callable[[Index], Any]:
    """Gives an array's stand-in for the group of frames that starts at a column."""
    if array_type == types.none:
        return lambda column: None
    array = array_fields(context, builder.get(), array_type, value)
    if issubclass(kind, Table):
        return lambda column: kind(array.data, Index(array.nitems), guard)
    length, pitch = Index(array.nitems) // (lanes.get() if issubclass(kind, ScratchRows) else width), width
    if array_type.layout != "C":
        pitch = Index(builder.get().extract_value(array.strides, 0)) // Index(array.itemsize)
    return lambda column: kind(array.data, str(array_type.dtype), length, pitch, column, guard)


def _is_some_frames_of_a_batch(array: Array) -> bool:
    """Tells whether an array is a slice such as `batch[:, 16:64]`, which a kernel can use without a copy."""
    return array.ndim == 2 and array.flags.behaved and array.strides[0] > 0 and array.strides[1] == array.itemsize


def kernel(body: Callable[..., None]) -> Kernel:
    return Kernel(body)


def row_kernel(for_each_row_of: str) -> Callable[[Callable[..., None]], Kernel]:
    """Decorates a kernel whose rows are independent. Its first parameter is the number of a row of the array named.

    All frames of a row come before the next row, so memory is read in long runs even through an interleaver.
    """
    return partial(Kernel, for_each_row_of=for_each_row_of)


def scalar_kernel(function: Function) -> Function:
    """Compiles an ordinary Numba function that allocates nothing, for loops along a stream of samples."""
    fused = {"contract", "reassoc", "nsz", "arcp"}
    return cast(Function, _compile(function, function.__name__, (function,), fastmath=fused, error_model="numpy"))
