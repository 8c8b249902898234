"""The disease-free certificate: a linear function of the infected compartments.

The proof shows that the disease-free state is the only compact invariant set. Since solutions are
uniformly bounded, that makes it the global attractor, which is stable as well as attracting.
"""

from collections.abc import Iterator

import sympy as sp
from sympy.polys.matrices import DomainMatrix

from epilib.algebra.region import Region, Sum
from epilib.analysis.lyapunov import prose
from epilib.analysis.lyapunov.certificate import Certificate, NoCertificate, attractor
from epilib.analysis.lyapunov.system import SMALL, Field, System, conditions, is_stable
from epilib.analysis.threshold.reproduction import NextGeneration
from epilib.analysis.threshold.routes import reached

MOST_TERMS = 24  #: the longest sum that is still worth showing
CONSTANT = "k c kappa"  #: letters for an unnamed positive number
_LOGISTIC = (
    "What remains grows logistically, so a limit set is the disease-free state or has lost a "
    "population. The second is impossible, as near such a set that population grows. The state is "
    r"asymptotically stable within the attractor $\mathcal{A}$, and so it is stable."
)


def disease_free_certificate(system: System, parts: NextGeneration, r0: float) -> Certificate:
    """Prove the disease-free state globally stable. ``parts`` and ``r0`` only suggest weights."""
    if (rest := system.rest(system.space.on(*system.infected))) is None:
        raise NoCertificate(
            "Without infection the model is not linear or logistic with one stable state, as the "
            "method needs. (A closed population with lasting immunity has a continuum of "
            "disease-free states.)"
        )
    if system.bounded_total() is None:
        raise NoCertificate("The solutions could not be shown to be bounded.")
    pen, point = system.pen, rest.point
    functions = [(w.dot(system.infected), origin) for w, origin in _weights(pen, parts, r0)]
    reason = (
        "The linear function of the infected could not be shown to fall on the feasible region."
    )
    for region, bounds in _regions(system, {x: _rational(size) for x, size in point.items()}):
        for function, origin in functions:
            if (sums := region.proof(-system.rate(function))) is None:
                continue
            reason = "A linear function of the infected never rises, but LaSalle's step fails."
            zero, why = _invariant_set(system, region, function)
            if not why or not (last := system.rest(system.space.on(*zero))) or last.point != point:
                continue
            sizes = pen.values({x: sp.N(size) for x, size in point.items()})
            return Certificate(
                function,
                (system.rate(function),),
                conditions(region),
                attractor(system.model, point),
                False,
                f"The disease-free state {sizes} is stable, and attracts "
                f"{pen.solutions(system.demands(last.alive))}.{pen.left_out(system.counters)}",
                (
                    f"**Region.** Solutions stay non-negative. {prose.BOUNDED}"
                    + (" On it:\n\n- " + "\n- ".join(bounds) if bounds else ""),
                    f"**Function.** With weights from {origin}, let",
                    pen.sum(r"\mathcal{L}", [function]),
                    *_sign(system, function, sums),
                    f"**Invariant set.** {why} {prose.FAR_PAST} "
                    + (_LOGISTIC if last.alive else prose.ONE_POINT),
                ),
            )
    raise NoCertificate(reason)


def _rational(number: sp.Expr) -> sp.Rational:
    """The number itself if it is rational; else a rational just above it."""
    if number.is_Rational:
        return number
    return sp.Rational(f"{float(number + abs(number) / 10**12):.14g}")


def _weights(pen: prose.Pen, parts: NextGeneration, r0: float) -> Iterator[tuple[sp.Matrix, str]]:
    """The left Perron vector of ``F V^-1``; then, below the threshold, a strictly positive one."""

    def over(row: sp.Matrix, matrix: sp.Matrix) -> sp.Matrix:
        left, right = (DomainMatrix.from_Matrix(m.T).convert_to(sp.QQ) for m in (matrix, row))
        weights = left.to_dense().lu_solve(right.to_dense()).to_Matrix().T
        return weights / max(weights)

    F, V, K = (sp.Matrix(m).applyfunc(_rational) for m in (parts.F, parts.V, parts.small_domain))
    rows = [i for i in range(F.rows) if any(F.row(i))]
    one = sp.eye(K.rows)
    candidates = []
    if r0 > 0:
        origin = f"the left Perron vector of the next-generation matrix ${pen.ngm}$"
        kernel = (K.T - K.trace() * one).nullspace() or (K.T - one).nullspace()
        if kernel:
            vector = sum(kernel, sp.zeros(K.rows, 1)).T.applyfunc(abs)
        else:  # one step of inverse iteration
            vector = over(sp.ones(1, K.rows), sp.Rational(f"{r0 * (1 + 1e-8):.10g}") * one - K)
            vector = vector.applyfunc(lambda x: sp.Rational(f"{float(x):.6g}"))
            origin = f"a rational approximation to {origin}"
        candidates.append((over(vector * F[rows, :], V), origin))
    if r0 < 1 - 1e-12:
        weights = over(sp.ones(1, V.rows), V - F)
        candidates.append((weights, f"the column sums of $({pen.V} - {pen.F})^{{-1}}$"))
    yield from ((weights, origin) for weights, origin in candidates if min(weights) >= 0)


def _regions(system: System, point: Field) -> Iterator[tuple[Region, list[str]]]:
    """Ever smaller regions that hold every compact invariant set, with the reason for each."""
    model, pen, region = system.model, system.pen, system.space
    reasons: dict[sp.Expr, str] = {}
    yield region, []
    for limit in system.limits:
        level = pen.tex(prose.relation(limit, True))
        reasons[limit] = f"${level}$, since this total obeys a stable linear equation."
    if system.limits:
        region = region.on(*system.limits)
        yield region, [*reasons.values()]
    driving = reached({x: f.free_symbols for x, f in system.field.items()}, system.infected)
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
                    bound = pen.tex(prose.relation(room))
                    reasons[room] = f"${bound}$, since any excess decays{back}."
        if region != before:
            yield region, [*reasons.values()]
    if box := _box(system, region, healthy, point):
        bounds = pen.listed(map(prose.relation, box))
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


def _invariant_set(
    system: System, region: Region, function: sp.Expr
) -> tuple[list[sp.Symbol], str]:
    """What is empty where the function is constant, and why; no reason if that is not all of it."""
    carriers = [y for y in system.infected if function.has(y)]
    fall = -system.rate(function)
    direct = {y: why for y in carriers if (why := _why_zero(system, region, fall, y))}
    zero = list(direct)
    for x in zero:  # grows as it goes: what feeds an empty compartment is empty
        face = region.on(*zero)
        feeders = [y for y in carriers if y not in zero and system.field[x].has(y)]
        zero += [y for y in feeders if face.proves(system.field[x] - SMALL * y)]
    fed = system.pen.listed(zero[len(direct) :])
    return zero, (
        rf"For some ${system.pen.letter(CONSTANT)} > 0$, the fall in $\mathcal{{L}}$ is at least "
        f"{', and at least '.join(direct.values())}. So on an invariant set where "
        rf"$\mathcal{{L}}$ is constant, ${' = '.join(map(system.pen.tex, direct))} = 0$"
        + (f"; and what feeds an empty compartment is empty too ({fed})." if fed else ".")
    ) * (len(zero) == len(carriers))


def _why_zero(system: System, region: Region, fall: sp.Expr, y: sp.Symbol) -> str:
    """A lower bound on ``fall`` which shows that, while it stays 0, so does ``y``; or nothing."""
    model, tex, k = system.model, system.pen.tex, system.pen.letter(CONSTANT)
    for least in (y, y**2, y**2 / (1 + y)) if fall.has(y) else ():
        if region.proves(fall - SMALL * least):
            return f"${k} {tex(least)}$"
    for g in region.inequalities if fall.has(y) and not model.discrete else ():
        if region.proves(fall - SMALL * y * g) and region.on(g).proves(system.rate(g) - SMALL * y):
            return f"${k} {tex(y)} ({tex(g)})$, whose bracket cannot stay 0 while ${tex(y)} > 0$"
    return ""


def _sign(system: System, function: sp.Expr, sums: list[Sum]) -> list[str]:
    """Why the function cannot rise: its fall as a sum of non-negative terms."""
    pen, rate = system.pen, system.rate(function)
    change = r"\Delta\mathcal{L}" if system.model.discrete else r"\mathcal{L}'"
    opening = ["**Sign.** Along solutions,", pen.sum(change, [rate])]
    terms = [
        sp.Mul(*sp.Mul.make_args(term), g, evaluate=False) if g != 1 else term
        for g, multiplier in sums[0].multipliers.items()
        for term in sp.ordered(sp.Add.make_args(multiplier.as_expr()))
        if term
    ]
    where = r"On $\mathcal{A}$"
    if bounded := rate.has(sp.exp):
        z = pen.letter("z u xi")
        where += rf", and as $\max(0, 1 - {z}) \le e^{{-{z}}} \le 1$ for ${z} \ge 0$"
    if len(sums) > 1 or len(terms) > MOST_TERMS:
        return [
            *opening,
            f"{where}, this is at most 0: over a positive denominator, the fall is at least a sum "
            "of products of the compartments and the conditions above, too long to show.",
        ]
    bottom = sp.factor(sums[0].denominator.as_expr())
    times = "" if bottom == 1 else rf"\,({pen.tex(bottom)})"
    return [
        *opening,
        f"{where}, this gives",
        pen.sum(f"-{change}{times}", terms, r"\ge" if bounded else "="),
        r"No term on the right is negative, so $\mathcal{L}$ cannot rise.",
    ]
