"""Split equations into terms, and recover flows by matching the terms' signs."""

from collections import defaultdict
from collections.abc import Mapping, Set
from itertools import product

import sympy as sp

from epilib.errors import ModelError
from epilib.model.expressions import MAX_SIZE
from epilib.model.flows import Flow


def summands(expression: sp.Expr) -> list[sp.Expr]:
    """Multiply out products of sums, leaving denominators, powers and functions whole."""
    if expression.is_Add:
        return [term for part in expression.args for term in summands(part)]
    if not expression.is_Mul:
        return [expression]
    terms = [sp.S.One]
    for factor in map(summands, expression.args):
        if len(terms) * len(factor) > MAX_SIZE:
            raise ModelError(f"Multiplied out, an equation has more than {MAX_SIZE} terms.")
        terms = [a * b for a, b in product(terms, factor)]
    return terms


def by_kernel(expression: sp.Expr, varying: Set[sp.Symbol]) -> dict[sp.Expr, sp.Expr]:
    """Write an expression as a sum of ``coefficient * kernel``; only kernels hold ``varying``.

    >>> a, b, x = sp.symbols("a b x")
    >>> by_kernel((a + b) * x - a * x + 2, {x})
    {1: 2, x: b}
    """
    found = defaultdict(list)
    for term in summands(expression):
        factors = sp.Mul.make_args(term)
        kernel = [factor for factor in factors if factor.free_symbols & varying]
        found[sp.Mul(*kernel)].append(sp.Mul(*(f for f in factors if f not in kernel)))
    totals = {kernel: sp.Add(*found[kernel]) for kernel in sp.ordered(found)}
    return {kernel: total for kernel, total in totals.items() if total != 0}


def infer_flows(changes: Mapping[str, sp.Expr], varying: Set[sp.Symbol]) -> list[Flow]:
    """Flows whose balance is ``changes``: a loss that is a gain elsewhere is a transfer."""
    table: dict[sp.Expr, dict[str, sp.Expr]] = defaultdict(dict)
    for name, change in changes.items():
        for kernel, coefficient in by_kernel(change, varying).items():
            table[kernel][name] = coefficient
    rates: dict[tuple[str | None, str | None], sp.Expr] = defaultdict(int)
    held_back = rates.copy()
    inflows = []
    for kernel, left in table.items():
        while transfer := _next_transfer(kernel, left):
            source, target, amount = transfer
            left[source] += amount
            left[target] -= amount
            backward = _is_factor(target, kernel) and not _is_factor(source, kernel)
            (held_back if backward else rates)[source, target] += amount * kernel
        for name, coefficient in left.items():
            if _gains(coefficient) != 0 and not kernel.has(sp.Symbol(name)):
                inflows.append(Flow(None, name, sp.factor_terms(coefficient) * kernel))
                continue
            if (gain := _gains(coefficient)) != 0:
                inflows.append(Flow(None, name, gain * kernel))
            rates[name, None] += (gain - coefficient) * kernel
    # A map's S*exp(-beta*I) is the share of S's outflow that stays behind, not a flow into S.
    for (one, other), rate in held_back.items():
        if (other, one) in rates:
            rates[other, one] -= rate
        else:
            rates[one, other] += rate
    merged = [Flow(*ends, sp.factor_terms(rate)) for ends, rate in rates.items() if rate != 0]
    return inflows + merged


def _is_factor(name: str, kernel: sp.Expr) -> bool:
    return not sp.S(kernel.as_powers_dict().get(sp.Symbol(name), 0)).is_nonpositive


def _gains(coefficient: sp.Expr) -> sp.Expr:
    return sp.Add(*(term for term in sp.Add.make_args(coefficient) if term.as_coeff_Mul()[0] > 0))


def _next_transfer(kernel: sp.Expr, left: Mapping[str, sp.Expr]) -> tuple[str, str, sp.Expr] | None:
    """An amount that one compartment loses and another gains; whole coefficients go first."""
    owners = [name for name in left if _is_factor(name, kernel)]
    gainers = [name for name in left if _gains(left[name]) != 0]
    offers = [(name, left[name]) for name in gainers if name not in owners]
    offers += [(name, t) for name in gainers for t in sp.Add.make_args(_gains(left[name]))]
    for sources in (owners, list(left)):
        for (target, amount), source in product(offers, sources):
            losses = left[source].as_coefficients_dict()
            wanted = _gains(amount).as_coefficients_dict().items()
            if source != target and all(losses.get(term, 0) <= -size for term, size in wanted):
                return source, target, amount
    return None
