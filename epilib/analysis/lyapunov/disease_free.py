"""The disease-free certificate: a linear function of the infected compartments.

The proof shows that the disease-free state is the only compact invariant set. Since solutions are
uniformly bounded, that makes it the global attractor, which is stable as well as attracting.
"""

from collections.abc import Iterator

import sympy as sp
from sympy.polys.matrices import DomainMatrix

from epilib.algebra.region import Region, Sum
from epilib.analysis.lyapunov import prose
from epilib.analysis.lyapunov.certificate import Certificate, NoCertificate
from epilib.analysis.lyapunov.system import SMALL, Field, System, is_stable, upstream
from epilib.analysis.threshold.reproduction import NextGeneration

MOST_TERMS = 24  #: the longest sum that is still worth showing


def disease_free_certificate(system: System, parts: NextGeneration, r0: float) -> Certificate:
    """Prove the disease-free state globally stable. ``parts`` and ``r0`` only suggest weights."""
    point = system.rest_point(system.space.on(*system.infected))
    if point is None:
        raise NoCertificate(
            "Without infection the model is not a linear system with one stable state, as the "
            "method needs. (Logistic growth is not; a closed population with lasting immunity has "
            "a continuum of disease-free states.)"
        )
    if (total := system.bounded_total()) is None:
        raise NoCertificate("The solutions could not be shown to be bounded.")
    if not all(entry.is_Rational for entry in parts.F.values() + parts.V.values()):
        raise NoCertificate("The next-generation matrix has irrational entries at these values.")
    functions = [(w.dot(system.infected), origin) for w, origin in _weights(parts, r0)]
    reason = (
        "The linear function of the infected could not be shown to fall on the feasible region."
    )
    for region, bounds in _regions(system, point):
        for function, origin in functions:
            if (sums := region.proof(-system.rate(function))) is None:
                continue
            if lasalle := _invariant_set(system, region, function, point):
                model = system.model
                statement = (
                    f"The disease-free state {prose.values(model, point)} is stable, and attracts "
                    f"{prose.solutions(system)}.{prose.left_out(system)}"
                )
                steps = _steps(system, function, origin, total, bounds)
                steps += _sign(system, function, sums)
                relations = [prose.relation(g, True) for g in region.equalities]
                relations += [prose.relation(g, False) for g in region.inequalities]
                return Certificate(
                    function,
                    (system.rate(function),),
                    tuple(relations),
                    system.equilibrium(point),
                    bool(sums),
                    statement,
                    (*steps, lasalle),
                )
            reason = "A linear function of the infected never rises, but LaSalle's step fails."
    raise NoCertificate(reason)


def _weights(parts: NextGeneration, r0: float) -> Iterator[tuple[sp.Matrix, str]]:
    """The left Perron vector of ``F V^-1``; then, below the threshold, a strictly positive one."""

    def over(row: sp.Matrix, matrix: sp.Matrix) -> sp.Matrix:
        left, right = (DomainMatrix.from_Matrix(m.T).convert_to(sp.QQ) for m in (matrix, row))
        weights = left.to_dense().lu_solve(right.to_dense()).to_Matrix().T
        return weights / max(weights)

    K, rows = parts.small_domain, [i for i in range(parts.F.rows) if any(parts.F.row(i))]
    one = sp.eye(K.rows)
    candidates = []
    if r0 > 0:
        origin = "the left Perron vector of the next-generation matrix $FV^{-1}$"
        kernel = (K.T - K.trace() * one).nullspace() or (K.T - one).nullspace()
        if kernel:
            vector = sum(kernel, sp.zeros(K.rows, 1)).T.applyfunc(abs)
        else:  # one step of inverse iteration
            vector = over(sp.ones(1, K.rows), sp.Rational(f"{r0 * (1 + 1e-8):.10g}") * one - K)
            vector = vector.applyfunc(lambda x: sp.Rational(f"{float(x):.6g}"))
            origin = f"a rational approximation to {origin}"
        candidates.append((over(vector * parts.F[rows, :], parts.V), origin))
    if r0 < 1 - 1e-12:
        weights = over(sp.ones(1, parts.V.rows), parts.V - parts.F)
        candidates.append((weights, "the column sums of $(V - F)^{-1}$"))
    yield from ((weights, origin) for weights, origin in candidates if min(weights) >= 0)


def _regions(system: System, point: Field) -> Iterator[tuple[Region, list[str]]]:
    """Ever smaller regions that hold every compact invariant set, with the reason for each."""
    model, region = system.model, system.space
    reasons: dict[sp.Expr, str] = {}
    yield region, []
    for limit in system.limits:
        (level,) = prose.conditions(model, [limit], True)
        reasons[limit] = f"${level}$, since this total obeys a stable linear equation."
    if system.limits:
        region = region.on(*system.limits)
        yield region, [*reasons.values()]
    driving = upstream(system.field, system.infected)
    totals = [sp.Add(*(x for x in group if x in driving)) for group in system.populations]
    healthy = [x for x in system.field if x in driving and x not in system.infected]
    for forms in (totals, healthy):
        before = region
        for form in filter(None, forms):
            for level in [form.xreplace(point), *system.ceiling(form)]:
                room = level - form
                if (
                    not region.proves(room)
                    and region.where(-room).proves(system.rate(room) + SMALL * room)
                    and (not model.discrete or system.keeps(region.where(room), room))
                ):
                    region = region.where(room)
                    back = " and cannot arise anew" if model.discrete else ""
                    (bound,) = prose.conditions(model, [room], False)
                    reasons[room] = f"${bound}$, since any excess decays{back}."
        if region != before:
            yield region, [*reasons.values()]
    if box := _box(system, region, healthy, point):
        bounds = prose.listed(prose.conditions(model, box, False))
        reason = f"{bounds}, by comparison with the linear system without infection."
        yield region.where(*box), [*reasons.values(), reason]


def _box(system: System, region: Region, group: list[sp.Symbol], point: Field) -> list[sp.Expr]:
    """Bounds ``x <= x0`` for a group with ``x' <= A (x - x0)``, ``A`` cooperative and stable."""
    while group:
        rows = [[system.field[x].diff(y).xreplace(point) for y in group] for x in group]
        kept = [
            x
            for x, row in zip(group, rows, strict=True)
            if all(a.is_Rational for a in row)
            and all(
                a >= 0 if y != x else a >= -1 or not system.model.discrete
                for a, y in zip(row, group, strict=True)
            )
            and region.proves(sp.Matrix(row).dot([y - point[y] for y in group]) - system.field[x])
        ]
        if kept == group:
            return [point[x] - x for x in group] if is_stable(rows, system.model.discrete) else []
        group = kept
    return []


def _invariant_set(system: System, region: Region, function: sp.Expr, point: Field) -> str:
    """LaSalle's step, in words; empty if it cannot be completed."""
    model = system.model
    carriers = [y for y in system.infected if function.has(y)]
    fall = -system.rate(function)
    direct = {y: why for y in carriers if (why := _why_zero(system, region, fall, y))}
    zero = list(direct)
    for x in zero:  # grows as it goes: what feeds an empty compartment is empty
        face = region.on(*zero)
        feeders = [y for y in carriers if y not in zero and system.field[x].has(y)]
        zero += [y for y in feeders if face.proves(system.field[x] - SMALL * y)]
    if len(zero) < len(carriers) or system.rest_point(system.space.on(*zero)) != point:
        return ""
    fed = prose.names(model, zero[len(direct) :]) if zero[len(direct) :] else ""
    return (
        r"**Invariant set.** For some $k > 0$, the fall in $\mathcal{L}$ is at least "
        f"{', and at least '.join(direct.values())}. So on an invariant set where "
        rf"$\mathcal{{L}}$ is constant, ${' = '.join(map(model.tex, direct))} = 0$"
        + (f"; and what feeds an empty compartment is empty too ({fed}). " if fed else ". ")
        + r"By LaSalle's principle, $\mathcal{L}$ tends to 0 in the far past of every solution in "
        r"$\mathcal{A}$, and as it cannot rise it is 0 throughout. What remains is a stable linear "
        r"system, so $\mathcal{A}$ is the disease-free state alone. A global attractor that is one "
        "point is stable, and attracts every solution."
    )


def _why_zero(system: System, region: Region, fall: sp.Expr, y: sp.Symbol) -> str:
    """A lower bound on ``fall`` which shows that, while it stays 0, so does ``y``; or nothing."""
    model = system.model
    for least in (y, y**2, y**2 / (1 + y)) if fall.has(y) else ():
        if region.proves(fall - SMALL * least):
            return f"$k {model.tex(least)}$"
    for g in region.inequalities if fall.has(y) and not model.discrete else ():
        if region.proves(fall - SMALL * y * g) and region.on(g).proves(system.rate(g) - SMALL * y):
            return (
                f"$k {model.tex(y)} ({prose.rounded(model, g)})$, whose bracket cannot stay 0 "
                f"while ${model.tex(y)} > 0$"
            )
    return ""


def _steps(
    system: System, function: sp.Expr, origin: str, total: sp.Expr, bounds: list[str]
) -> list[str]:
    """The region and the function, in words."""
    terms = [
        prose.rounded(system.model, t) for y in system.infected if (t := function.coeff(y) * y)
    ]
    region = (
        f"**Region.** Solutions stay non-negative. {prose.bounded(system, total)} So there is a "
        r"global attractor $\mathcal{A}$, made of the solutions that are bounded for all time."
    )
    bullets = "\n".join(f"- {bound}" for bound in bounds)
    return [
        *([f"{region} On it:", bullets] if bounds else [region]),
        f"**Function.** With weights from {origin}, let",
        prose.displayed(r"\mathcal{L}", terms, 3),
    ]


def _sign(system: System, function: sp.Expr, sums: list[Sum]) -> list[str]:
    """Why the function cannot rise: its fall as a sum of non-negative terms."""
    model, rate = system.model, system.rate(function)
    change = r"\Delta\mathcal{L}" if model.discrete else r"\mathcal{L}'"
    slope = sorted(sp.Add.make_args(rate), key=lambda t: (t.could_extract_minus_sign(), str(t)))
    shown = prose.displayed(change, [prose.rounded(model, term) for term in slope], 2)
    opening = ["**Sign.** Along solutions,", shown]
    terms = [
        prose.rounded(model, term) + (rf"\,({prose.rounded(model, g)})" if g != 1 else "")
        for g, multiplier in sums[0].multipliers.items()
        for term in sp.ordered(sp.Add.make_args(multiplier.as_expr()))
        if term
    ]
    where = r"On $\mathcal{A}$"
    if bounded := rate.has(sp.exp):
        where += r", and as $\max(0, 1 - z) \le e^{-z} \le 1$ for $z \ge 0$"
    if len(sums) > 1 or len(terms) > MOST_TERMS:
        return [
            *opening,
            f"{where}, this is at most 0: over a positive denominator, the fall is at least a sum "
            "of products of the compartments and the conditions above, too long to show.",
        ]
    bottom = sp.factor(sums[0].denominator.as_expr()).as_coeff_Mul()
    times = "" if bottom[1] == 1 else rf"\,({prose.rounded(model, bottom[0] * bottom[1])})"
    return [
        *opening,
        f"{where}, this gives",
        prose.displayed(f"-{change}{times}", terms, 2, r"\ge" if bounded else "="),
        r"No term on the right is negative, so $\mathcal{L}$ cannot rise.",
    ]
