"""SymPy expressions to machine code, through numba's LLVM binding.

The tree is translated node by node and symbols become positions, so no source text is ever
made and a model's names cannot become code.
"""

import functools
import itertools
from dataclasses import dataclass, field
from typing import Any

import sympy as sp
from llvmlite import ir
from numba.core import cgutils
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import cpu_target

from epilib.dynamics.kernels import WIDTH
from epilib.dynamics.kernels.lanes import FUSED, elementwise
from epilib.dynamics.steps import Steps
from epilib.errors import ModelError
from epilib.model.expressions import TIME

INTRINSIC = {sp.Abs: "fabs", sp.floor: "floor", sp.ceiling: "ceil"}
LIBM = "exp expm1 log log1p erf erfc"
LIBM += " sin cos tan asin acos atan atan2 sinh cosh tanh asinh acosh atanh"
LOGIC = {sp.And: "and_", sp.Or: "or_", sp.Xor: "xor"}
PARTS = WIDTH // 8  # lanes are taken eight at a time, so that a model's terms fit in registers
VECTOR, TRUTH = ir.VectorType(ir.DoubleType(), 8), ir.VectorType(ir.IntType(1), 8)
SIGNATURE = ir.FunctionType(ir.VoidType(), [VECTOR.as_pointer()] * 4)
CHUNK = 48  # expressions in one loop, since LLVM's time grows far faster than a loop's length
_SERIAL = itertools.count()


@functools.cache
def native(expressions: tuple[Any, ...], x: tuple[Any, ...], p: tuple[Any, ...]) -> int:
    """The address of a function ``f(t, x, p, out)`` that evaluates ``expressions`` on lanes."""
    with global_compiler_lock:
        name = f"epilib_model_{next(_SERIAL)}"
        library = cpu_target.target_context.codegen().create_library(name)
        module = library.create_ir_module(name)
        function = ir.Function(module, SIGNATURE, name)
        function.args[-1].add_attribute("noalias")
        builder = ir.IRBuilder(function.append_basic_block())
        places = {s: (k, i) for k, row in enumerate([[TIME], x, p]) for i, s in enumerate(row)}
        entries = [(i, f) for i, f in enumerate(expressions) if f != 0]
        if len(entries) < len(expressions):  # a Jacobian is mostly zeros
            size = cgutils.intp_t(8 * WIDTH * len(expressions))
            cgutils.memset(builder, function.args[-1], size, 0)
        for first in range(0, len(entries), CHUNK):
            with cgutils.for_range(builder, cgutils.intp_t(PARTS)) as loop:
                rows = [builder.gep(row, [loop.index]) for row in function.args]
                translator = _Translator(builder, rows, places)
                for i, expression in entries[first : first + CHUNK]:
                    builder.store(translator.value(expression), translator.address(-1, i))
        builder.ret_void()
        library.add_ir_module(module)
        return int(library.get_pointer_to_function(name))


@dataclass
class _Translator:
    builder: Any
    rows: list[Any]  # the function's arguments
    places: dict[sp.Symbol, tuple[int, int]]  # each symbol's argument, and its row in that
    known: dict[Any, Any] = field(default_factory=dict)

    def address(self, argument: int, row: int) -> Any:
        return cgutils.gep(self.builder, self.rows[argument], row * PARTS)

    def value(self, node: Any) -> Any:
        """Each distinct subexpression is computed once."""
        if node not in self.known:
            self.known[node] = self._translate(node)
        return self.known[node]

    def _fold(self, operation: Any, nodes: Any, **options: Any) -> Any:
        return functools.reduce(functools.partial(operation, **options), map(self.value, nodes))

    def _extreme(self, a: Any, b: Any, order: str) -> Any:
        """NaN if either is, as in NumPy. LLVM's own minimum aborts the process on older numba."""
        undefined = self.builder.fcmp_unordered("uno", a, a)
        wins = self.builder.or_(self.builder.fcmp_ordered(order, a, b), undefined)
        return self.builder.select(wins, a, b)

    def _libm(self, name: str, *nodes: Any) -> Any:
        """The C library's function, called on one lane after another."""
        builder, double = self.builder, VECTOR.element
        kind = ir.FunctionType(double, [double] * len(nodes))
        function = cgutils.get_or_insert_function(builder.module, kind, name)
        args, result = [self.value(node) for node in nodes], VECTOR(ir.Undefined)
        for lane in map(ir.IntType(32), range(VECTOR.count)):
            value = builder.call(function, [builder.extract_element(a, lane) for a in args])
            result = builder.insert_element(result, value, lane)
        return result

    def _look_up(self, node: Steps) -> Any:
        """A table's height, by a search without branches in each lane."""
        builder, (jumps, heights), t = self.builder, node.columns, self.value(node.args[0])
        strides = [2**i for i in reversed(range(len(jumps).bit_length()))]
        padded = [*jumps.tolist(), *[float("inf")] * (2 * strides[0] - len(jumps))]
        data = cgutils.create_constant_array(VECTOR.element, padded + heights.tolist())
        table = cgutils.global_constant(builder.module, f"table{next(_SERIAL)}", data)

        def entry(row: Any, offset: int) -> Any:
            return builder.load(
                builder.gep(table, [row.type(0), builder.add(row, row.type(offset))])
            )

        result = VECTOR(ir.Undefined)
        for lane in map(ir.IntType(32), range(VECTOR.count)):
            row, time = cgutils.intp_t(0), builder.extract_element(t, lane)
            for stride in strides:
                passed = builder.fcmp_ordered("<=", entry(row, stride - 1), time)
                row = builder.select(passed, builder.add(row, row.type(stride)), row)
            result = builder.insert_element(result, entry(row, len(padded)), lane)
        return result

    def _translate(self, node: Any) -> Any:
        builder, value, args = self.builder, self.value, node.args
        if node.is_Symbol:
            return builder.load(self.address(*self.places[node]))
        if node in (sp.true, sp.false):
            return TRUTH(int(bool(node)))
        if node.is_number:
            return VECTOR(float(node) if node.is_extended_real else float("nan"))
        if isinstance(node, Steps):
            return self._look_up(node)
        if node.is_Add:
            return self._fold(builder.fadd, args, flags=FUSED)
        if node.is_Mul or node.is_Pow:
            top, bottom = sp.fraction(node)
            if bottom != 1:
                return builder.fdiv(value(top), value(bottom))
            if node.is_Mul:
                return self._fold(builder.fmul, args, flags=FUSED)
            if node.exp == sp.S.Half:
                return elementwise(builder, "sqrt", value(node.base))
            if node.exp.is_Integer and node.exp <= 8:
                return self._fold(builder.fmul, [node.base] * int(node.exp))
            return self._libm("pow", *args)
        if node.func in INTRINSIC:
            return elementwise(builder, INTRINSIC[node.func], value(args[0]))
        if node.func.__name__ in LIBM.split():
            return self._libm(node.func.__name__, *args)
        if node.func in (sp.Min, sp.Max):
            return self._fold(self._extreme, args, order="<" if node.func is sp.Min else ">")
        if node.func is sp.Mod:
            rest, divisor = self._fold(builder.frem, args), value(args[1])
            opposed = builder.fcmp_ordered("<", builder.fmul(rest, divisor), VECTOR(0.0))
            return builder.select(opposed, builder.fadd(rest, divisor), rest)
        if node.func in (sp.Heaviside, sp.sign):
            low, middle = (0, args[1]) if node.func is sp.Heaviside else (-1, 0)
            return value(sp.Piecewise((1, args[0] > 0), (low, args[0] < 0), (middle, True)))
        if node.is_Piecewise:
            result = value(sp.nan)
            for piece, condition in reversed(args):
                result = builder.select(value(condition), value(piece), result)
            return result
        if node.is_Relational:
            return builder.fcmp_ordered(node.rel_op, *map(value, args))
        if node.func in LOGIC:
            return self._fold(getattr(builder, LOGIC[node.func]), args)
        if node.func is sp.Not:
            return builder.not_(value(args[0]))
        if node.func is sp.ITE:
            return builder.select(*map(value, args))
        raise ModelError(f"A rate uses {node.func.__name__}, which cannot be compiled.")
