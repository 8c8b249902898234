"""The endemic certificate: a Volterra function whose derivative is a sum of AM-GM cycles."""

from collections.abc import Iterable, Iterator
from itertools import islice, product

import sympy as sp
from sympy import QQ

from epilib.algebra.region import Region
from epilib.algebra.simplex import Exact, combination
from epilib.analysis.lyapunov import cycles as amgm
from epilib.analysis.lyapunov.algebraic import positive_root
from epilib.analysis.lyapunov.certificate import Certificate, NoCertificate
from epilib.analysis.lyapunov.charts import Chart, charts, simplified
from epilib.analysis.lyapunov.endemic_proof import Proof
from epilib.analysis.lyapunov.system import SMALL, Field, System

MOST_CHARTS = 12
#: Simplest first: may a cycle carry a factor, and is an uninfected coordinate's term a square?
ATTEMPTS = [(False, [False]), (True, [False]), (True, [True]), (True, [False, True])]


def endemic_certificate(system: System) -> Certificate:
    """Prove an equilibrium with infection globally stable."""
    if system.model.discrete:
        raise NoCertificate("For a map, only the disease-free state can be certified.")
    if any(f.has(sp.exp) for f in system.field.values()):
        raise NoCertificate("The Volterra function needs rates that are ratios of polynomials.")
    empty = _emptying(system)
    limit = system.space.on(*empty, *system.limits)
    alive = [x for x in system.field if x not in empty]
    equations = [*simplified(system, limit).values(), *system.space.equalities, *system.limits]
    equilibrium = positive_root([Region().on(*empty).restrict(f) for f in equations], alive)
    if equilibrium is None:
        raise NoCertificate(
            "A Volterra function needs an isolated equilibrium with every compartment positive, "
            "and none was found."
        )
    reason = (
        "No weights make the derivative of a Volterra function, with or without quadratic terms, "
        "a sum of AM-GM cycles."
    )
    for candidates, seeds in _candidates(system, empty, equilibrium):
        for (factors, shapes), chart in product(ATTEMPTS, candidates):
            # A square does not keep its coordinate from 0, so the infection must do that.
            kinds = [
                (i, square)
                for i, x in enumerate(chart.field)
                for square in (shapes if seeds and x not in seeds else [False])
            ]
            parts = [chart.slope(*kind) for kind in kinds]
            parts += [{e: s * c for e, c in p.items()} for p in chart.relations for s in (1, -1)]
            required = [[j for j, k in enumerate(kinds) if k[0] == i] for i in range(chart.size)]
            if not any(parts) or (found := amgm.search(parts, required, factors)) is None:
                continue
            weights, cycles = found
            proper = all(any(weights[j] > 0 for j in group) for group in required)
            if not (verified := proper and amgm.verify(parts, weights, cycles)):
                continue
            rounds = amgm.invariant_set(cycles, chart.growth, chart.relations, len(chart.symbols))
            if rounds is None:
                reason = "A Volterra function never rises, but LaSalle's step fails."
                continue
            used = {kind: w for kind, w in zip(kinds, weights, strict=False) if w}
            return Proof(system, chart, seeds, used, cycles, rounds).certificate(verified)
    raise NoCertificate(reason)


def _candidates(
    system: System, empty: list[sp.Symbol], equilibrium: dict[sp.Symbol, Exact]
) -> Iterator[tuple[list[Chart], list[sp.Symbol]]]:
    """Charts, with the infected compartments any one of which fills all the others.

    First on the whole state space; then on the plane that solutions approach, provided that a
    proof there carries over.
    """
    whole = system.space.on(*empty)
    for region in [whole, whole.on(*system.limits)][: 1 + bool(system.limits)]:
        field = simplified(system, region)
        reach = _reach(field, region)
        seeds = [
            y for y in system.infected if y in field and len(_filled(reach, [y])) == len(field)
        ]
        if region == system.space or (seeds and _persists(system, region, seeds, reach)):
            found = islice(charts(system, region, seeds, equilibrium), MOST_CHARTS)
            yield [chart for chart in found if all(value > 0 for value in chart.point)], seeds


def _reach(field: Field, region: Region) -> dict[sp.Symbol, list[set[sp.Symbol]]]:
    """For each compartment, the sets of others which, if all positive, make it grow from 0."""
    reach = {}
    for x, rate in field.items():
        inflow = rate.xreplace({x: sp.S.Zero})
        terms = [term for term in sp.Add.make_args(inflow) if term.as_coeff_Mul()[0].is_positive]
        gains = [term for term in terms if region.on(x).proves(inflow - SMALL * term)]
        reach[x] = [sp.numer(term).free_symbols for term in gains]
    return reach


def _filled(
    reach: dict[sp.Symbol, list[set[sp.Symbol]]], start: Iterable[sp.Symbol]
) -> set[sp.Symbol]:
    """The compartments that are positive at all later times if those in ``start`` are now."""
    filled = set(start)
    while new := {x for x in reach.keys() - filled if any(s <= filled for s in reach[x])}:
        filled |= new
    return filled


def _emptying(system: System) -> list[sp.Symbol]:
    """Compartments that the epidemic does not fill (a rate is 0, say) and that decay to 0."""
    reach = _reach(simplified(system, system.space), system.space)
    filled = max((_filled(reach, [y]) for y in system.infected), key=len)
    empty = [x for x in system.field if x not in filled]
    total = sp.Add(*empty)
    decays = empty and system.space.proves(-system.rate(total) - SMALL * total)
    return empty if decays else []


def _persists(
    system: System,
    plane: Region,
    seeds: list[sp.Symbol],
    reach: dict[sp.Symbol, list[set[sp.Symbol]]],
) -> bool:
    """Whether solutions are bounded, and none with infection has its limit set where there is none.

    Such a limit set would be the disease-free state, near which a weighted sum of the seeds grows.
    """
    if system.bounded_total() is None:
        return False
    if len(_filled(reach, [])) == len(reach):
        return True
    if (point := system.rest_point(plane.on(*seeds))) is None:
        return False
    rates = sp.Matrix([system.field[y] for y in seeds])
    inflows = rates.xreplace(dict.fromkeys(seeds, sp.S.Zero))
    sources = seeds + [x for x in system.infected if inflows.has(x)]
    if any(rates.xreplace(dict.fromkeys(sources, sp.S.Zero))) or any(point[x] for x in sources):
        return False
    slopes = rates.jacobian(sources).xreplace(point).tolist()
    columns = [dict(enumerate(map(QQ.from_sympy, row))) for row in slopes]
    columns += [{j: -1} for j in range(len(sources))]
    return combination(columns, dict.fromkeys(range(len(sources)), 1)) is not None
