"""How functions are compiled, and where the machine code is cached.

numba's own cache watches only a function's file, so a caller would keep an edited rule's old
code. Each function is cached instead under a hash of its module and of all that it imports.
"""

import hashlib
import logging
import os
import re
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from llvmlite import ir
from numba.core import cgutils, event
from numba.core.compiler import Compiler
from numba.extending import intrinsic, register_jitable

Function = TypeVar("Function", bound=Callable[..., Any])
Record = Any  # one element of a structured array, whose fields compiled code reads as attributes
Array = Any

_ALWAYS: dict[str, Any] = {"error_model": "numpy", "no_cfunc_wrapper": True}
_ROOT = Path(__file__).parent.parent.parent
_CALENDAR = _ROOT / "microsim" / "law" / "legislations.toml"  # its first year and cohort are compiled in
_IMPORT = re.compile(r"^from (microsim[\w.]*) import ", re.MULTILINE)


def rule(function: Function) -> Function:
    """A small function: inlined into compiled callers, plain Python for others. It may not allocate."""
    return cast(Function, register_jitable(_nrt=False, forceinline=True, **_ALWAYS)(function))


def shared_rule(function: Function) -> Function:
    """As `rule`, but compiled once and called, for a long function with several callers."""
    return cast(Function, register_jitable(_nrt=False, **_ALWAYS)(function))


class _WithoutAliases(Compiler):
    def define_pipelines(self) -> Any:
        self.state.flags.noalias = True
        return super().define_pipelines()


def lanewise(function: Function) -> Function:
    """As `rule`, for a loop over lanes. What it writes may not overlap any other argument.

    Without that promise LLVM tests for overlaps as it runs, and on these loops falls back to scalar code.
    Read arrays outside any condition: only AVX-512 can load some 16-bit lanes and not others.
    """
    options = {"_nrt": False, "forceinline": True, "pipeline_class": _WithoutAliases}
    return cast(Function, register_jitable(**options, **_ALWAYS)(function))


def expanded(function: Function) -> Function:
    """As `rule`, but pasted in before typing: numba cannot return a tuple that holds a record."""
    return cast(Function, numba.njit(inline="always")(function))


def stage(function: Function) -> Function:
    """Compile a larger function, which releases the GIL. It may not allocate."""
    return _compile(function, _nrt=False, nogil=True)


def kernel(function: Function) -> Function:
    """Compile a function that may allocate, and releases the GIL."""
    return _compile(function, nogil=True)


@intrinsic
def prefetch(_: Any, record: Any, offset: Any) -> Any:
    """`prefetch(record, offset)` asks the cache for the memory `offset` bytes from a record's start.

    It is only a hint: any address is safe.
    """

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        byte, word = ir.IntType(8).as_pointer(), ir.IntType(32)
        address = builder.gep(builder.bitcast(arguments[0], byte), [arguments[1]])
        kind = ir.FunctionType(ir.VoidType(), [byte, word, word, word])
        hint = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        builder.call(hint, [address, word(0), word(2), word(1)])  # to read, in the second level, data
        return context.get_dummy_value()

    return numba.void(record, numba.int64), emit


class _Announcer(event.Listener):
    """Logs the first of our functions that numba does not find in its cache."""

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


def _compile(function: Function, **options: Any) -> Function:
    folder = _cache_folder(function.__module__)
    usual_folder = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(folder or "")
    try:
        compiler = numba.njit(cache=folder is not None, **_ALWAYS, **options)
        return cast(Function, compiler(function))
    finally:
        numba.config.CACHE_DIR = usual_folder


@cache
def _source(module: str) -> str:
    path = _ROOT.joinpath(*module.split(".")).with_suffix(".py")
    return path.read_text(encoding="utf-8") if path.is_file() else ""


@cache
def _cache_folder(module: str) -> Path | None:
    """None when nothing is writable: the function then compiles at each start."""
    modules = [module]
    for importer in modules:
        modules += sorted(set(_IMPORT.findall(_source(importer))) - set(modules))
    digest = hashlib.sha256("".join(map(_source, modules)).encode())
    digest.update(_CALENDAR.read_bytes())
    digest.update(os.environ.get("NUMBA_BOUNDSCHECK", "").encode())
    try:
        user_cache = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "microsim"
        folder = Path(os.environ.get("NUMBA_CACHE_DIR") or user_cache) / digest.hexdigest()[:16]
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except (OSError, RuntimeError):
        return None
    return folder
