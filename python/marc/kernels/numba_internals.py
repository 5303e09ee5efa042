"""All that the kernels use of Numba beyond its documented interface. If a new Numba breaks them, look here."""

import pickle
from collections.abc import Callable
from functools import partial
from typing import Any

import numba
from numba.core import cgutils, codegen, compiler, serialize

# These emit LLVM instructions.
counted_loop, unpacked_tuple = cgutils.for_range, cgutils.unpack_tuple
stack_slot, stack_slot_holding = cgutils.alloca_once, cgutils.alloca_once_value


def host_features() -> str:
    """Lists this processor's instruction sets as LLVM does, such as "+avx2,-avx512f"."""
    return str(codegen.get_host_cpu_features())


def array_fields(context: Any, emitter: Any, array_type: Any, value: Any) -> Any:
    """Gives the `data`, `nitems`, `itemsize` and `strides` of an array that is being compiled for."""
    return context.make_array(array_type)(context, emitter, value)


def dispatcher_of(function: Any, cache: Any, compile_with: Callable[[Any, Any], Any], **options: Any) -> Any:
    """Makes a Numba function that has its own `cache`, and counts no references, which is quicker to compile.

    For each new signature it calls `compile_with`, on Numba's own method and that signature.
    """
    dispatcher = numba.njit(nogil=True, _nrt=False, no_cfunc_wrapper=True, pipeline_class=_Compiler, **options)(
        function
    )
    dispatcher._cache = _CacheAdapter(cache)
    dispatcher.compile = partial(compile_with, dispatcher.compile)
    return dispatcher


class _Library(codegen.JITCodeLibrary):  # type: ignore[misc]
    """It holds one kernel's code, and optimises that once. Numba's own first optimises each function by itself."""

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout


class _Compiler(compiler.Compiler):  # type: ignore[misc]
    def compile_extra(self, function: Any) -> Any:
        self.state.library = _Library(self.state.targetctx.codegen(), function.__qualname__)
        self.state.library.enable_object_caching()
        return super().compile_extra(function)


class _CacheAdapter:
    """It takes the place of a dispatcher's cache, and stores its machine code in one that knows only keys and bytes."""

    cache_path = None

    def __init__(self, cache: Any) -> None:
        self._cache = cache

    def load_overload(self, signature: Any, context: Any) -> Any:
        key = signature, context.codegen().magic_tuple()
        return self._cache.load(key, lambda body: compiler.CompileResult._rebuild(context, *pickle.loads(body)))

    def save_overload(self, signature: Any, result: Any) -> None:
        self._cache.save((signature, result.codegen.magic_tuple()), serialize.dumps(result._reduce()))
