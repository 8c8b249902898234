"""The threshold theorem and its proof, in words."""

from collections.abc import Sequence

import sympy as sp

from epilib.algebra.positive import Vector
from epilib.analysis.lyapunov import prose
from epilib.analysis.lyapunov.arguments import Arguments
from epilib.analysis.lyapunov.form import Form

GROUPS, LEVEL = "K Q H", "rho sigma theta"  #: letters for the groups' matrix, and for the shift
GIVEN = (
    "**Taken as given.** LaSalle's invariance principle; the Perron–Frobenius theorem; comparison "
    "for cooperative linear systems; that a dissipative flow has a global attractor; that it is "
    "uniformly persistent if its one boundary equilibrium attracts the boundary and repels the "
    "rest, and then has an equilibrium off the boundary; and that limit sets are chain transitive."
)


def statement(parts: Arguments, conditions: Sequence[sp.Rel]) -> str:
    """The theorem."""
    form, pen, model = parts.form, parts.form.pen, parts.form.model
    given = f" and {pen.listed(form.sizes.values())}" * bool(form.sizes) + " be positive"
    given += f", with {pen.listed(conditions)}" * bool(conditions)
    names = pen.values(form.brackets | parts.names)
    if model.new_infections or any(
        not f.takes and {*f.gives} & {*model.infected} for f in model.flows
    ):
        given += ", and count only infection by contact as new"
    return (
        f"Let all parameters{given}. {_threshold(parts)}\n\nwhere {names}.\n\n"
        rf"1. If ${pen.r0} \le 1$, the disease-free state is stable and attracts "
        f"{_solutions(form, {})}.\n"
        f"2. If ${pen.r0} > 1$, there is exactly one endemic equilibrium. It is stable, and "
        f"attracts every such solution {pen.seeded(form.carriers)}.{pen.left_out(form.counters)}"
    )


def _threshold(parts: Arguments) -> str:
    pen, matrix = parts.form.pen, parts.disease_free.matrix
    if matrix.rows == 1:
        return f"Let\n\n{pen.sum(pen.r0, [matrix[0]])}"
    K, entries = pen.letter(GROUPS), matrix.todok()
    names = {(i, j): sp.Symbol(f"{K}_{{{i + 1},{j + 1}}}") for i, j in entries}
    radius = parts.radius(sp.SparseMatrix(*matrix.shape, names))
    rows = {} if radius is None else {parts.r0: radius}
    rows |= {names[place]: entry for place, entry in sorted(entries.items())}
    return f"Let ${pen.r0}$ be the spectral radius of ${K}$, with\n\n{pen.definitions(rows)}"


def proof(parts: Arguments) -> tuple[str, ...]:
    """Both halves, for all values."""
    free, endemic, r0 = parts.disease_free, parts.endemic, parts.form.pen.r0
    return (
        _region(parts.form, {}),
        rf"***Part 1: ${r0} \le 1$.***",
        *_disease_free(parts, free.function, free.terms, free.weights),
        f"***Part 2: ${r0} > 1$.***",
        *_endemic(parts, endemic.function, endemic.terms, endemic.weights),
        GIVEN,
    )


def instance(
    parts: Arguments,
    endemic: bool,
    state: Vector,
    known: Vector,
    function: list[sp.Expr],
    terms: list[sp.Expr],
) -> tuple[str, tuple[str, ...]]:
    """The statement and the proof of one half, at given values."""
    form, pen = parts.form, parts.form.pen
    point = pen.values({form.star[x] if endemic else x: size for x, size in state.items()})
    claim = (
        f"The {'endemic equilibrium' if endemic else 'disease-free state'} {point} is stable, and "
        f"attracts {_solutions(form, known)}{f' {pen.seeded(form.carriers)}' * endemic}."
    )
    half = (_endemic if endemic else _disease_free)(parts, function, terms, {})
    return claim + pen.left_out(form.counters), (_region(form, known), *half, GIVEN)


def _solutions(form: Form, known: Vector) -> str:
    demands = [sp.Eq(total, size.xreplace(known)) for total, size in form.sizes.items()]
    demands += [bracket.xreplace(known) >= 0 for bracket in form.brackets.values()]
    return form.pen.solutions(demands)


def _region(form: Form, known: Vector) -> str:
    pen, text = form.pen, "**Region.**"
    if form.brackets:
        text += f" Write {pen.values({s: b.xreplace(known) for s, b in form.brackets.items()})}."
    text += " An empty compartment cannot fall, so none turns negative."
    if form.sizes:
        text += f" The equations conserve {pen.listed(form.sizes)}."
    if form.limits:
        plane = (sp.Eq(total, form.planes[total].xreplace(known)) for total in form.limits)
        text += f" {prose.approach(pen, plane)}"
    if form.planes:
        text += " With the totals put in,\n\n" + "\n\n".join(
            pen.sum(f"{{{pen.tex(x)}}}'", [form.term(x, k).xreplace(known) for k in form.field[x]])
            for x in form.hosts[: prose.MOST_SHOWN // 10]
        )
    text += (
        f"{chr(10) * 2 if form.planes else ' '}Take as *hosts* {pen.listed(form.hosts)}, and as "
        f"*carriers* {pen.listed(form.carriers)}.{prose.followers(pen, form.followers)} Let the "
        f"matrix ${pen.F}$ hold the carriers' gains by infection, per carrier, and ${pen.V}$ their "
        f"net losses otherwise. Then ${pen.V}^{{-1}}$ has no negative entry, and infection in any "
        "carrier reaches all."
    )
    if form.signs.of(form.shift) > 0:
        (x,), level = form.hosts, pen.tex(form.shift.xreplace(known))
        text += (
            f" Returns to ${pen.tex(x)}$ equal its infections at the level ${pen.letter(LEVEL)} = "
            f"{level}$, and with the host held at or below that level the carriers decay."
        )
    text += f" {prose.BOUNDED.replace('the compartments', 'the hosts and carriers')}"
    return text + " Near the plane such a bound still holds." * bool(form.limits)


def _groups(parts: Arguments, where: str, named: bool) -> str:
    pen = parts.form.pen
    groups = "; ".join(pen.listed(pool.hosts) for pool in parts.form.pools)
    names = f", {pen.listed(parts.omega)}," * named
    return (
        f" The hosts fall into groups ({groups}). Each entry of the matrix ${pen.letter(GROUPS)}$ "
        f"counts the infections in its row's group due to one in its column's, {where}. The "
        f"groups' weights{names} form its left Perron vector, which is positive."
    ) * (len(parts.omega) > 1)


def _disease_free(
    parts: Arguments, function: list[sp.Expr], terms: list[sp.Expr], weights: Vector
) -> list[str]:
    form, pen = parts.form, parts.form.pen
    bound = "its disease-free size, by comparison with the linear system without infection."
    strictly = ""
    if form.signs.of(form.shift) > 0:
        level = pen.letter(LEVEL)
        bound = (
            f"the larger of its disease-free size and ${level}$, as above both it falls. If "
            f"${level}$ is the larger, ${pen.r0}$ taken at that level is below 1."
        )
        strictly = "either the first kind of term is negative, or "
    if any(t.kernel != t.host * t.carrier for pool in form.pools for t in pool.incidences):
        bound += " Incidence per carrier rises with the host, and does not rise with the carrier."
    return [
        "**Function.** Weight each carrier by the infections that it will cause, as "
        f"${pen.ngm}$ counts them at the disease-free state."
        f"{_groups(parts, 'at that state', bool(weights))} Take",
        pen.sum(r"\mathcal{L}", function),
        *(["with", pen.definitions(weights)] if weights else []),
        "**Sign.** Along solutions,",
        pen.sum(r"\mathcal{L}'", terms),
        rf"On $\mathcal{{A}}$ each host is at most {bound} So no term is positive.",
        r"**Invariant set.** A solution in $\mathcal{A}$ with infection has every carrier "
        f"positive. Then {strictly}infection holds its hosts strictly below their bound, and so "
        rf"$\mathcal{{L}}' < 0$, even if ${pen.r0} = 1$. {prose.FAR_PAST} {prose.ONE_POINT}"
        + (" The attractor lies in the plane, so this holds off it too." if form.limits else ""),
    ]


def _endemic(
    parts: Arguments, function: list[sp.Expr], terms: list[sp.Expr], weights: Vector
) -> list[str]:
    form, pen = parts.form, parts.form.pen
    host = pen.tex(form.star[form.hosts[0]])
    existence = (
        "**Existence.** Without infection every solution tends to the disease-free state. Near it, "
        f"as ${pen.r0} > 1$, a positively weighted sum of the carriers grows. So the infection is "
        f"uniformly persistent, and there is an equilibrium with infection, of sizes ${host}$ and "
        "so on. In it, as in any solution with infection once it has started, every host and "
        "carrier is positive."
    )
    if form.signs.of(form.shift) > 0:
        existence += f" The carriers do not decay at it, so ${host} > {pen.letter(LEVEL)}$."
    groups = _groups(parts, "at this equilibrium", bool(weights))
    return [
        existence,
        f"**Function.** {prose.about_g(pen)}{groups} Take",
        pen.sum(r"\mathcal{V}", function),
        *(["with the positive weights", pen.definitions(weights)] if weights else []),
        *prose.falls(pen, terms),
        r"**Invariant set.** Where $\mathcal{V}' = 0$, each host has its equilibrium size, and the "
        "carriers are one common multiple of theirs. On a solution that stays there the hosts' "
        "equations vanish; as incidence rises with the carriers the multiple is 1. By "
        "LaSalle's principle the equilibrium attracts every solution with infection, so there is "
        f"no other.{prose.OFF_THE_PLANE * bool(form.limits)}",
    ]
