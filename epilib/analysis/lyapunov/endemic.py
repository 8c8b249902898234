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
from epilib.analysis.lyapunov.endemic_proof import Pairs, Proof
from epilib.analysis.lyapunov.prose import G
from epilib.analysis.lyapunov.system import SMALL, Field, System

MOST_CHARTS = 12
#: Simplest first: may a term carry a factor, and which shapes may an uninfected coordinate have?
ATTEMPTS = [
    (False, {"volterra"}),
    (True, {"volterra"}),
    (True, {"square"}),
    (True, {"volterra", "square", "square over total"}),
]


def endemic_certificate(system: System) -> Certificate:
    """Prove an equilibrium with infection globally stable."""
    if system.model.discrete:
        raise NoCertificate("For a map, only the disease-free state can be certified.")
    if not all(f.is_rational_function() for f in system.field.values()):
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
        for (factors, kinds), chart in product(ATTEMPTS, candidates):
            shapes, slack = _shapes(chart, seeds, kinds)
            parts = [chart.slope(*each) for each in shapes]
            parts += [
                amgm.times(chart.laurent(size), chart.scaled(square)) for size, square in slack
            ]
            parts += [{e: s * c for e, c in p.items()} for p in chart.relations for s in (1, -1)]
            required = [[j for j, (y, _) in enumerate(shapes) if y == x] for x in chart.field]
            if not any(parts) or (found := amgm.search(parts, required, factors)) is None:
                continue
            weights, terms = found
            proper = all(any(weights[j] > 0 for j in group) for group in required)
            if not (proper and amgm.verify(parts, weights, terms)):
                continue
            used = amgm.invariant_set(terms, chart.growth, chart.relations, len(chart.symbols))
            if used is not None:
                return Proof(system, chart, seeds).certificate(shapes, slack, weights, terms, used)
            reason = "A Volterra function never rises, but LaSalle's step fails."
    raise NoCertificate(reason)


def _shapes(chart: Chart, seeds: list[sp.Symbol], kinds: set[str]) -> tuple[Pairs, Pairs]:
    """The candidate parts ``(x, shape of u)``, and products ``(compartment, square)`` to spare.

    A square does not keep its coordinate from 0, so the infection must do that.
    """
    shapes, slack = [], []
    for x in chart.field:
        own = kinds if seeds and x not in seeds else {"volterra"}
        shapes += [(x, G(x))] * ("volterra" in own) + [(x, (x - 1) ** 2 / 2)] * ("square" in own)
        for total in (n for n in chart.field if chart.names.get(n, n).has(x) and n != x):
            if "square over total" in own:
                shapes.append((x, (x - 1) ** 2 / (2 * total)))
                slack += [(f, ((x - 1) / total) ** 2) for f in chart.replaced.values() if f.has(x)]
    return shapes, slack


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
    rest = system.rest(plane.on(*seeds))
    if not rest or rest.alive or not all(size.is_Rational for size in rest.point.values()):
        return False
    point = rest.point
    rates = sp.Matrix([system.field[y] for y in seeds])
    inflows = rates.xreplace(dict.fromkeys(seeds, sp.S.Zero))
    sources = seeds + [x for x in system.infected if inflows.has(x)]
    if any(rates.xreplace(dict.fromkeys(sources, sp.S.Zero))) or any(point[x] for x in sources):
        return False
    slopes = rates.jacobian(sources).xreplace(point).tolist()
    columns = [dict(enumerate(map(QQ.from_sympy, row))) for row in slopes]
    columns += [{j: -1} for j in range(len(sources))]
    return combination(columns, dict.fromkeys(range(len(sources)), 1)) is not None
