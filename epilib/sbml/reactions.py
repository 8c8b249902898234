"""Reactions as flows."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import sympy as sp

from epilib.errors import ModelError
from epilib.model.expressions import exact
from epilib.model.flows import Flow
from epilib.sbml.contents import Contents


def flows(contents: Contents, reaction: Any) -> Iterator[Flow]:
    """Transfers from what a reaction uses up to what it makes; the rest enters or leaves.

    Only net changes count, so ``S + I -> 2 I`` is the one flow ``S -> I``.
    """
    changes = _net_changes(contents, reaction)
    losses = {name: -change for name, change in changes.items() if change < 0}
    gains = {name: change for name, change in changes.items() if change > 0}
    forward, backward = contents.rates[contents.symbol[reaction.getId()]], sp.S.Zero
    if reaction.getReversible():
        forward, backward = _directions(forward, losses, gains)
    while losses or gains:
        source, target = next(iter(losses), None), next(iter(gains), None)
        sides = [(side, end) for side, end in ((losses, source), (gains, target)) if end]
        share = min(side[end] for side, end in sides)
        for side, end in sides:
            side[end] -= share
            if side[end] == 0:
                del side[end]
        yield Flow(source, target, share * forward)
        if backward != 0:
            yield Flow(target, source, share * backward)


def _net_changes(contents: Contents, reaction: Any) -> dict[str, sp.Rational]:
    """By how much each species' symbol changes for one unit of the reaction."""
    model = contents.model
    changes: dict[str, sp.Rational] = defaultdict(int)
    for sign, side in ((-1, reaction.getListOfReactants()), (1, reaction.getListOfProducts())):
        for reference in side:
            if (species := model.getSpecies(reference.getSpecies())) is None:
                raise ModelError(f"the species {reference.getSpecies()!r} is not defined")
            x = contents.symbol[species.getId()]
            if species.getBoundaryCondition():
                continue
            if species.getConstant() or x in contents.assigned or x in contents.changing:
                raise ModelError(f"it changes {x.name!r}, which is constant or set by a rule")
            size = contents.size(species)
            if not (size.is_Rational and size > 0):
                raise ModelError(f"the compartment {species.getCompartment()!r} has no size")
            change = sign * _stoichiometry(contents, reference) / size
            if factor := species.getConversionFactor() or model.getConversionFactor():
                change *= exact(contents.value(contents.lookup(factor)))
            changes[x.name] += change
    return changes


def _stoichiometry(contents: Contents, reference: Any) -> sp.Rational:
    if reference.isSetStoichiometryMath():
        number = contents.math.number(reference.getStoichiometryMath().getMath(), contents.scope)
        if not number.is_number:
            raise ModelError(f"a variable stoichiometry ({number}) is not supported")
        return number if number.is_Rational else exact(float(number))
    if reference.isSetId():
        return exact(contents.value(contents.symbol[reference.getId()]))
    if reference.getLevel() > 2 and not reference.isSetStoichiometry():
        raise ModelError(f"it gives {reference.getSpecies()!r} no stoichiometry")
    return exact(reference.getStoichiometry()) / reference.getDenominator()


def _directions(
    rate: sp.Expr, losses: dict[str, sp.Rational], gains: dict[str, sp.Rational]
) -> tuple[sp.Expr, sp.Expr]:
    """Split a net rate such as ``k*A - l*B`` into the rates of its two directions."""
    used, made = ({*map(sp.Symbol, side)} for side in (losses, gains))
    for factor in sp.Mul.make_args(rate):
        if factor.is_Add and not (rest := rate / factor).free_symbols & (used | made):
            back = [
                term
                for term in factor.args
                if term.as_coeff_Mul()[0] < 0
                and term.free_symbols & made
                and not term.free_symbols & used
            ]
            if back:
                return rest * (factor - sp.Add(*back)), -rest * sp.Add(*back)
    return rate, sp.S.Zero
