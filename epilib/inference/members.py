"""Vary parameters and initial sizes together, and get R0 for many such members at once."""

import contextlib
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
import sympy as sp

from epilib.analysis.threshold.reproduction import next_generation, r0
from epilib.errors import ModelError
from epilib.model import Model, Values
from epilib.model.names import clean_name
from epilib.model.numeric import Array, compile_formulas


def varied_names(model: Model, names: Iterable[str]) -> list[str]:
    """The model's names for parameters, and for initial sizes written as ``I`` or ``I(0)``."""
    found = []
    for name in names:
        key = clean_name(str(name).removesuffix("(0)"))
        initial = key in model.compartments or str(name).endswith("(0)")
        found.append(model.compartment(key) if initial else model.parameter(key))
        if found.count(key) > 1:
            raise ModelError(f"{key!r} is listed twice.")
    if not found:
        raise ModelError("Name at least one parameter or initial size to vary.")
    return found


def split(model: Model, settings: Values) -> tuple[dict[str, Any], dict[str, Any]]:
    """The parameters, and the initial sizes."""
    initial = {name: size for name, size in settings.items() if name in model.compartments}
    return {name: value for name, value in settings.items() if name not in initial}, initial


def many_r0(model: Model, settings: Values, names: list[str]) -> Callable[[Array], Array]:
    """R0 as a function of an array with a row for each member and a column for each name.

    Compartments among the settings are the ``at`` of :func:`~epilib.r0`. ``F`` and ``V`` are
    derived once, as formulas. If that fails or gives another number than ``r0`` at the settings,
    and for members with a wrong sign in them, ``r0`` is called for one member after another.
    """
    used = np.isin(names, list(settings))  # sizes count only if the settings hold a state
    names = [name for name in names if name in settings]

    def slow(rows: Array) -> Array:
        members = ({**settings, **dict(zip(names, row, strict=True))} for row in rows.tolist())
        parts = (split(model, member) for member in members)
        return np.array([r0(model, values, at or None) for values, at in parts])

    def quick(rows: Array) -> Array:
        found = radii(rows)
        found[np.isnan(found)] = slow(rows[np.isnan(found)])
        return found

    centre = np.array([[settings[name] for name in names]], dtype=float)
    expected = slow(centre)
    with contextlib.suppress(ModelError):
        radii = _radii(model, settings, names)
        if np.allclose(radii(centre), expected, rtol=1e-9, atol=0):
            return lambda rows: quick(rows[:, used])
    return lambda rows: slow(rows[:, used])


def _radii(model: Model, settings: Values, names: list[str]) -> Callable[[Array], Array]:
    values, at = split(model, settings)
    symbols = [sp.Symbol(name) for name in names]
    unknown = {name: sp.Dummy() for name in names if name in at}
    parts = next_generation(model, None, at | unknown or None)
    fixed = {s: value for s, value in model.exact_values(values).items() if s not in symbols}
    point = dict.fromkeys(model.symbols, sp.S.One) | fixed  # an open size does not matter
    formulas = [sp.S(f).xreplace(point) for f in (*parts.F, *parts.V, *parts.state.values())]
    function = compile_formulas(formulas, [unknown.get(s.name, s) for s in symbols])
    n = len(model.infected)

    @np.errstate(all="ignore")
    def radii(rows: Array) -> Array:
        table = np.column_stack(np.broadcast_arrays(*function(rows.T), np.zeros(len(rows))))[:, :-1]
        F, V = table[:, : 2 * n * n].reshape(-1, 2, n, n).swapaxes(0, 1)
        stay = np.eye(n) * (1 if model.discrete else V) - V
        good = np.isfinite(table).all(axis=1) & (table[:, 2 * n * n :] >= 0).all(axis=1)
        good &= (np.minimum(F, stay) >= 0).all(axis=(1, 2))
        good[good] = np.linalg.eigvals(V[good]).real.min(axis=1) > 0
        found = np.full(len(rows), np.nan)
        found[good] = abs(np.linalg.eigvals(np.linalg.solve(V[good], F[good]))).max(axis=1)
        return found

    return radii
