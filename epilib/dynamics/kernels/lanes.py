"""Teach numba to hold a kernel's variables in SIMD vectors, and compile kernels with a cache."""

import functools
import hashlib
import inspect
import itertools
import operator
import os
import shutil
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba
from llvmlite import ir
from numba.core import cgutils, types
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import cpu_target
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import lower_builtin, models, register_jitable, register_model
from numba.misc.appdirs import user_cache_dir

from epilib.dynamics import kernels
from epilib.dynamics.kernels import WIDTH

VECTOR = ir.VectorType(ir.DoubleType(), WIDTH)
MODEL = ir.FunctionType(ir.VoidType(), [VECTOR.as_pointer()] * 4)  # f(t, x, p, out)
FUSED = ("contract",)  # allow a*b + c in one rounding, and no other liberty


class Vector(types.Type):
    """``WIDTH`` numbers, or as many truth values."""


LANES, MASK, NUMBER = Vector("Lanes"), Vector("Mask"), types.float64
ROWS = types.misc.CPointer(LANES)


@register_model(Vector)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Vector) -> None:
        mask = ir.VectorType(ir.IntType(1), WIDTH)
        super().__init__(manager, kind, VECTOR if kind == LANES else mask)


def broadcast(builder: Any, value: Any) -> Any:
    """Emit a vector with ``value`` in every lane."""
    empty = ir.VectorType(value.type, WIDTH)(ir.Undefined)
    first = builder.insert_element(empty, value, ir.IntType(32)(0))
    return builder.shuffle_vector(first, empty, ir.VectorType(ir.IntType(32), WIDTH)(None))


def elementwise(builder: Any, name: str, *args: Any) -> Any:
    """Emit one of LLVM's own functions of vectors, such as ``sqrt``."""
    vector = args[0].type
    kind, name = ir.FunctionType(vector, [vector] * len(args)), f"llvm.{name}.v{vector.count}f64"
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), args)


def _define(function: Any, result: Any, takes: list[Any], emit: Callable[..., Any]) -> None:
    """Compile ``function`` as ``emit(builder, *args)``. A number may stand in for Lanes."""

    def generic(self: Any, args: tuple[Any, ...], keywords: Any) -> Any:
        if len(args) != len(takes):
            return None
        given = [
            NUMBER if wanted == LANES and isinstance(arg, types.Number) else wanted
            for arg, wanted in zip(args, takes, strict=True)
        ]
        ours = function.__module__ == kernels.__name__ or LANES in args or MASK in args
        fits = all(self.context.can_convert(a, b) for a, b in zip(args, given, strict=True))
        return result(*given) if ours and fits else None

    def lower(context: Any, builder: Any, signature: Any, args: list[Any]) -> Any:
        args = [
            broadcast(builder, arg) if given != wanted else arg
            for arg, given, wanted in zip(args, signature.args, takes, strict=True)
        ]
        return emit(builder, *args) or context.get_dummy_value()

    infer_global(function)(type("Template", (AbstractTemplate,), {"generic": generic}))
    for given in itertools.product(*[(t, NUMBER) if t == LANES else (t,) for t in takes]):
        if function.__module__ == kernels.__name__ or LANES in given or MASK in given:
            lower_builtin(function, *given)(lower)


def _call(builder: Any, address: Any, t: Any, *rows: Any) -> None:
    function = builder.inttoptr(address, MODEL.as_pointer())
    builder.call(function, [cgutils.alloca_once_value(builder, t), *rows])


def _rows(builder: Any, work: Any, first: Any) -> Any:
    data = builder.extract_value(work, 4)  # the field of numba's array that points to the numbers
    return builder.gep(builder.bitcast(data, VECTOR.as_pointer()), [first])


def _rough_power(builder: Any, x: Any, exponent: Any) -> Any:
    """The upper bits of a float, read as an integer, are nearly linear in its logarithm."""
    wide, narrow = (ir.VectorType(ir.IntType(bits), WIDTH) for bits in (64, 32))
    shift, one = wide(32), narrow(0x3FF00000)
    upper = builder.trunc(builder.lshr(builder.bitcast(x, wide), shift), narrow)
    log = builder.fmul(builder.sitofp(builder.sub(upper, one), VECTOR), exponent)
    upper = builder.add(builder.fptosi(log, narrow), one)
    return builder.bitcast(builder.shl(builder.zext(upper, wide), shift), VECTOR)


def _arithmetic(name: str, builder: Any, a: Any, b: Any) -> Any:
    return getattr(builder, name)(a, b, flags=FUSED)


def _compare(sign: str, builder: Any, a: Any, b: Any) -> Any:
    return builder.fcmp_ordered(sign, a, b)


def _extreme(sign: str, builder: Any, a: Any, b: Any) -> Any:
    return builder.select(builder.fcmp_ordered(sign, a, b), a, b)


def _some(builder: Any, mask: Any) -> Any:
    return cgutils.is_not_null(builder, builder.bitcast(mask, ir.IntType(WIDTH)))


PAIR = [LANES, LANES]
for _name, _code in {"add": "fadd", "sub": "fsub", "mul": "fmul", "truediv": "fdiv"}.items():
    _define(getattr(operator, _name), LANES, PAIR, functools.partial(_arithmetic, _code))
    _define(getattr(operator, f"i{_name}"), LANES, PAIR, functools.partial(_arithmetic, _code))
for _name, _code in {"lt": "<", "le": "<=", "eq": "==", "ge": ">=", "gt": ">"}.items():
    _define(getattr(operator, _name), MASK, PAIR, functools.partial(_compare, _code))
_define(operator.and_, MASK, [MASK, MASK], ir.IRBuilder.and_)
_define(operator.or_, MASK, [MASK, MASK], ir.IRBuilder.or_)
_define(operator.invert, MASK, [MASK], ir.IRBuilder.not_)
_define(abs, LANES, [LANES], lambda builder, x: elementwise(builder, "fabs", x))
_define(kernels.rows, ROWS, [NUMBER[:, ::1], types.intp], _rows)
_define(kernels.call, types.none, [types.intp, LANES, ROWS, ROWS, ROWS], _call)
_define(kernels.spread, LANES, [LANES], lambda builder, x: x)
_define(kernels.where, LANES, [MASK, *PAIR], ir.IRBuilder.select)
_define(kernels.some, types.boolean, [MASK], _some)
_define(kernels.maximum, LANES, PAIR, functools.partial(_extreme, ">"))
_define(kernels.minimum, LANES, PAIR, functools.partial(_extreme, "<"))
_define(kernels.rough_power, LANES, PAIR, _rough_power)


def cache_folder() -> Path:
    """Where compiled kernels are kept: a folder for each version of the sources and each CPU.

    Numba replaces its files atomically, so processes that compile at once write the same thing.
    """
    sources = b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py")))
    sources += repr((numba.__version__, cpu_target.target_context.codegen().magic_tuple())).encode()
    root = os.environ.get("NUMBA_CACHE_DIR") or user_cache_dir("epilib", False)
    return Path(root, "kernels-" + hashlib.sha256(sources).hexdigest()[:12])


def run(kernel: Callable[..., Any], *args: Any) -> Any:
    """Call the compiled form of ``kernel``, which releases the GIL."""
    with global_compiler_lock:
        if kernel not in COMPILED:
            COMPILED[kernel] = _compile(kernel, tuple(map(numba.typeof, args)))
    return COMPILED[kernel](*args)


COMPILED: dict[Callable[..., Any], Any] = {}


def _compile(kernel: Callable[..., Any], signature: tuple[Any, ...]) -> Any:
    for helper in vars(sys.modules[kernel.__module__]).values():
        if inspect.isfunction(helper) and helper.__module__ == kernel.__module__:
            register_jitable(error_model="numpy", forceinline=True, _nrt=False)(helper)
    jit = functools.partial(numba.njit, [signature], nogil=True, error_model="numpy", _nrt=False)
    folder, usual = cache_folder(), numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(folder)
    try:
        folder.mkdir(parents=True, exist_ok=True)  # or numba would turn to the install folder
        return jit(cache=True)(kernel)
    except Exception:  # an unwritable, full or damaged cache only costs time
        shutil.rmtree(folder, ignore_errors=True)
        return jit()(kernel)
    finally:
        numba.config.CACHE_DIR = usual
