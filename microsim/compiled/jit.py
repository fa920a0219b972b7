"""The three ways in which a function is compiled. None of them may allocate."""

import logging
from collections.abc import Callable
from typing import TypeVar, cast

import numba
from numba.core import event
from numba.core.compiler import Compiler
from numba.extending import register_jitable

from microsim.compiled.cache import Cache

Function = TypeVar("Function", bound=Callable[..., object])

_ALWAYS = {"error_model": "numpy", "no_cfunc_wrapper": True, "_nrt": False}


def rule(function: Function) -> Function:
    """Inlined into compiled callers, plain Python for others."""
    return cast(Function, register_jitable(forceinline=True, **_ALWAYS)(function))


class _WithoutAliases(Compiler):
    def define_pipelines(self) -> object:
        self.state.flags.noalias = True
        return super().define_pipelines()


def lanewise(function: Function) -> Function:
    """As `rule`, for a loop over lanes. What it writes may not overlap any other argument.

    Without that promise LLVM tests for overlaps as it runs, and on these loops falls back to scalar code.
    The promise covers records given as arguments, not those inside a view or a tuple.
    Read arrays outside any condition: only AVX-512 can load some 16-bit lanes and not others.
    """
    compiler = register_jitable(forceinline=True, pipeline_class=_WithoutAliases, **_ALWAYS)
    return cast(Function, compiler(function))


def stage(function: Function) -> Function:
    """A function that Python calls. It releases the GIL, and its machine code is cached."""
    compiled = numba.njit(nogil=True, **_ALWAYS)(function)
    compiled._cache = Cache(function)
    return cast(Function, compiled)


class _Announcer(event.Listener):
    """Logs the first of our functions that is not found in the cache."""

    announced = False

    def on_start(self, started: event.Event) -> None:
        if not self.announced and started.data["dispatcher"].py_func.__module__.startswith("microsim."):
            self.announced = True
            logging.getLogger(__name__).info(
                "Compiling the kernel: up to two minutes, once for each kind of job."
            )

    def on_end(self, ended: event.Event) -> None:
        pass


event.register("numba:compile", _Announcer())
