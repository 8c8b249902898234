"""The compiled inner loops of ``sweep`` and ``sample``.

A kernel (``ode``, ``gillespie``) is plain Python in which each variable holds one number for
each of ``WIDTH`` members, so it runs as it stands on NumPy arrays. Under numba such a variable
is a SIMD vector (``lanes``). Kernels know nothing of any model, and are compiled once and cached
on disk; they call the model's expressions, which ``codegen`` turns into machine code in
milliseconds.

This module gives the NumPy meaning of the few operations that kernels use besides arithmetic.
"""

from importlib import import_module
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

WIDTH = 32

Lanes: TypeAlias = Any  # one number, or one truth value, for each of WIDTH members
Rows: TypeAlias = Any  # a sequence of Lanes, such as the state
Floats: TypeAlias = NDArray[np.float64]


def have_numba() -> bool:
    """Whether numba is installed and switched on."""
    try:
        return not import_module("numba").config.DISABLE_JIT
    except ImportError:
        return False


def workspace(count: int) -> Floats:
    """Zeros of shape ``(count, WIDTH)`` that start on a cache line, as vectors must."""
    padded = np.zeros((count + 1) * WIDTH)
    skip = -padded.ctypes.data % (8 * WIDTH) // 8
    return padded[skip : skip + count * WIDTH].reshape(count, WIDTH)


def rows(work: Floats, first: int) -> Rows:
    """The rows of a workspace from ``first`` on."""
    return work[first:]


def call(function: Any, t: Lanes, x: Rows, p: Rows, out: Rows) -> None:
    """Evaluate a model's expressions into ``out``."""
    for i, value in enumerate(function(t, x, p)):
        out[i] = value


def spread(value: float) -> Lanes:
    """The same number in every lane."""
    return np.full(WIDTH, value, dtype=float)


def where(mask: Lanes, a: Lanes, b: Lanes) -> Lanes:
    """``a`` in the lanes where ``mask`` holds, ``b`` in the others."""
    return np.where(mask, a, b)


def some(mask: Lanes) -> bool:
    """Whether ``mask`` holds in any lane."""
    return bool(mask.any())


def maximum(a: Lanes, b: Lanes) -> Lanes:
    """The larger in each lane; ``b`` if either is NaN."""
    return np.where(a > b, a, b)


def minimum(a: Lanes, b: Lanes) -> Lanes:
    """The smaller in each lane; ``b`` if either is NaN."""
    return np.where(a < b, a, b)


def rough_power(x: Lanes, exponent: float) -> Lanes:
    """``x**exponent`` for positive ``x``. Compiled, it is good to 10%: enough to choose a step."""
    return x**exponent
