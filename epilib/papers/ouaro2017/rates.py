"""The paper's rates, stage by stage, and how long one new case spends in each class."""

from dataclasses import dataclass, replace
from itertools import count
from typing import Any, Self

import numpy as np
import sympy as sp

from epilib.errors import ModelError, excerpt, nearest
from epilib.model import Model, Values


@dataclass(frozen=True)
class Rates:
    """Parameters as numbers, arrays or symbols. Rates that a model lacks are 0, ``v[-1]`` too."""

    b: Any
    mu: Any
    cbeta: Any
    delta: Any
    d: Any
    r: Any
    theta: Any
    dT: Any
    k: tuple[Any, ...]
    v: tuple[Any, ...]
    rm: tuple[Any, ...]
    dm: tuple[Any, ...]
    treated: bool

    @property
    def exits(self) -> list[Any]:
        """The total rate of leaving each latent stage and then ``I``, natural deaths apart."""
        latent = [sum(ways) for ways in zip(self.k, self.v, self.rm, self.dm, strict=True)]
        return [*latent, self.delta + self.d + self.r]

    def untreated(self) -> Self:
        """The same rates with nobody treated."""
        return replace(self, r=0, rm=(0,) * len(self.k), treated=False)


#: What the theorems take: parameter values, or a model of sizes for a formula in its symbols.
Setting = Values | Model | Rates


def read(setting: Setting) -> Rates:
    """The checked rates of a setting. The names ``k1 ... kn`` give the number of stages.

    >>> read(dict(b=3, mu=1, cbeta=9, delta=2, d=4, k1=5, k2=1, v1=7)).exits
    [12, 1, 6]
    """
    if isinstance(setting, Rates):
        return setting
    if isinstance(setting, Model):
        setting = {name: sp.Symbol(name) for name in setting.parameters}
    if not hasattr(setting, "keys"):
        raise ModelError(f"Expected parameter values or a model, not {excerpt(setting)}.")
    n = next(m for m in count(1) if f"k{m + 1}" not in setting)
    stages = {x: [f"{x}{m}" for m in range(1, n + 1)] for x in "kvrd"}
    treatment = ["r", "theta", *stages["r"]]
    treated = any(name in setting for name in treatment)
    needed = ["b", "mu", "cbeta", "delta", "d", *stages["k"], *stages["v"][:-1]]
    needed += treatment * treated
    known = [*needed, *stages["d"], *["dT"] * treated]
    for name, value in setting.items():
        if name not in known:
            raise ModelError(f"{name!r} is no parameter when n = {n}. {nearest(name, known)}")
        if not _is_rate(value):
            raise ModelError(f"{name!r} must be finite and not negative, not {excerpt(value)}.")
    if missing := [name for name in needed if name not in setting]:
        raise ModelError(f"No value is given for {', '.join(map(repr, missing))}.")
    single = {x: setting.get(x, 0) for x in ("b", "mu", "cbeta", "delta", "d", "r", "theta", "dT")}
    k, v, rm, dm = (tuple(setting.get(name, 0) for name in names) for names in stages.values())
    return Rates(**single, k=k, v=v, rm=rm, dm=dm, treated=treated)


def sojourns(setting: Setting, z: Any) -> dict[str, Any]:
    """``p_X(z)``: the mean time that a new case spends in class ``X``, discounted at rate ``z``.

    With ``z = mu`` the discount is natural death. Keys are the fractions' names.

    >>> sojourns(dict(b=3, mu=1, cbeta=9, delta=2, d=3, k1=3), 1)
    {'e1': 0.25, 'i': 0.125}
    """
    p = read(setting)
    *latent, infectious = p.exits
    stays, inflow = [], 1
    for onward, leaving in zip(p.v, latent, strict=True):
        stays.append(inflow / (leaving + z))
        inflow = onward * stays[-1]
    times = {f"e{m}": stay for m, stay in enumerate(stays, start=1)}
    times["i"] = sum(k * stay for k, stay in zip(p.k, stays, strict=True)) / (infectious + z)
    if p.treated:
        entering = sum(r * stay for r, stay in zip((*p.rm, p.r), times.values(), strict=True))
        times["tau"] = entering / (p.theta + p.dT + z)
    return times


def _is_rate(value: Any) -> bool:
    if isinstance(value, sp.Expr):
        return not (value.is_negative or value.has(sp.nan, sp.oo, sp.zoo))
    array = np.asarray(value)
    numeric = array.dtype.kind in "iuf" and not isinstance(value, list | tuple)
    return bool(numeric and (np.isfinite(array) & (array >= 0)).all())
