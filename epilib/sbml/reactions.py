"""Reactions as flows."""

from collections import defaultdict
from collections.abc import Iterator, Set
from typing import Any

import sympy as sp

from epilib.errors import ModelError
from epilib.model.expressions import exact
from epilib.model.flows import Flow, write_end
from epilib.sbml.contents import Contents


def flows(contents: Contents, reaction: Any, varying: Set[sp.Symbol]) -> Iterator[Flow]:
    """A reaction as one flow, or one for each direction.

    Only net changes count, so ``S + I -> 2 I`` is ``S -> I``. A count is a number, so species
    whose change is a multiple of some parameter get a flow of their own.
    """
    groups: dict[sp.Expr, dict[str, sp.Rational]] = defaultdict(dict)
    changes = _net_changes(contents, reaction, varying)
    for name, change in changes.items():
        count, factor = change.as_coeff_Mul()
        groups[factor][name] = count
    for factor, counts in groups.items():
        unit = contents.size(contents.model.getSpecies(next(iter(counts)))).as_coeff_Mul()[0]
        counts = {contents.symbol[name].name: count * unit for name, count in counts.items()}
        losses = {name: -count for name, count in counts.items() if count < 0}
        gains = {name: count for name, count in counts.items() if count > 0}
        forward, backward = contents.rates[contents.symbol[reaction.getId()]], sp.S.Zero
        if reaction.getReversible():
            forward, backward = _directions(forward, losses, gains)
        yield Flow(write_end(losses), write_end(gains), factor / unit * forward)
        if backward != 0:
            yield Flow(write_end(gains), write_end(losses), factor / unit * backward)


def uncountable(contents: Contents, varying: Set[sp.Symbol]) -> str:
    """Why the flows' events are not the reactions' own, if they are not."""
    for reaction in contents.reactions:
        for name, change in _net_changes(contents, reaction, varying).items():
            if contents.size(contents.model.getSpecies(name)) != 1:
                return (
                    f"{name!r} is a concentration, in an SBML compartment whose size is not 1. "
                    "Write the model in amounts."
                )
            if change.free_symbols:
                return (
                    f"reaction {reaction.getId()!r} changes {name!r} by {change}, which depends on "
                    "a parameter. Give the file a number there."
                )
    return ""


def _net_changes(contents: Contents, reaction: Any, varying: Set[sp.Symbol]) -> dict[str, sp.Expr]:
    """By how much one unit of the reaction changes the symbol of each species, by id."""
    model = contents.model
    changes: dict[str, sp.Expr] = defaultdict(int)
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
            if not contents.start.get(size, size if size.is_Rational else 0) > 0:
                raise ModelError(f"the compartment {species.getCompartment()!r} has no size")
            change = sign * _stoichiometry(contents, reference) / size
            if name := species.getConversionFactor() or model.getConversionFactor():
                if (factor := contents.lookup(name)) in {*varying, *contents.assigned}:
                    raise ModelError(f"the conversion factor {name!r} is not constant")
                adjustable = (
                    factor in contents.math.mentioned
                    or contents.initially.get(factor, sp.S.One).free_symbols
                )
                change *= factor if adjustable else exact(contents.value(factor))
            changes[species.getId()] += change
    return {name: change for name, change in changes.items() if change != 0}


def _stoichiometry(contents: Contents, reference: Any) -> sp.Expr:
    if reference.isSetStoichiometryMath():
        number = contents.math.number(reference.getStoichiometryMath().getMath(), contents.scope)
        if not number.free_symbols <= contents.following:
            raise ModelError(f"a variable stoichiometry ({number}) is not supported")
        return number if number.is_Rational or number.free_symbols else exact(float(number))
    if reference.isSetId():
        x = contents.symbol[reference.getId()]
        return x if x in contents.following else exact(contents.value(x))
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
