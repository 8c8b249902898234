"""The threshold theorem and its proof, in words."""

from collections.abc import Sequence

import sympy as sp

from epilib.algebra.positive import Vector
from epilib.analysis.lyapunov import prose
from epilib.analysis.lyapunov.arguments import Arguments
from epilib.analysis.lyapunov.form import Form

GIVEN = (
    "**Taken as given.** LaSalle's invariance principle; the Perron–Frobenius theorem; comparison "
    "for cooperative linear systems; that a dissipative flow has a global attractor; that it is "
    "uniformly persistent if its one boundary equilibrium attracts the boundary and repels the "
    "rest, and then has an equilibrium off the boundary; and that limit sets are chain transitive."
)


def statement(parts: Arguments, conditions: Sequence[sp.Rel]) -> str:
    """The theorem."""
    form, pen, matrix = parts.form, parts.form.pen, parts.disease_free.matrix
    given = f", with {pen.listed(conditions)}" if conditions else ""
    model = form.model
    if model.new_infections or any(
        not f.takes and {*f.gives} & {*model.infected} for f in model.flows
    ):
        given += ", and count only infection by contact as new"
    if parts.radius is not None:
        r0 = f"Let\n\n{pen.sum('R_0', [parts.radius])}"
    else:
        entries = {sp.Symbol(f"K_{{{i + 1},{j + 1}}}"): k for (i, j), k in matrix.todok().items()}
        r0 = (
            f"Let $R_0$ be the spectral radius of the matrix $K$ with\n\n{pen.definitions(entries)}"
        )
    return (
        f"Let all parameters be positive{given}. {r0}\n\nwhere {pen.values(parts.names)}.\n\n"
        rf"1. If $R_0 \le 1$, the disease-free state is stable and attracts {_solutions(form, {})}."
        "\n2. If $R_0 > 1$, there is exactly one endemic equilibrium. It is stable, and attracts "
        f"every such solution {pen.seeded(form.carriers)}.{pen.left_out(form.counters)}"
    )


def proof(parts: Arguments) -> tuple[str, ...]:
    """Both halves, for all values."""
    free, endemic = parts.disease_free, parts.endemic
    return (
        _region(parts.form, {}),
        r"***Part 1: $R_0 \le 1$.***",
        *_disease_free(parts, free.function, free.terms, free.weights),
        "***Part 2: $R_0 > 1$.***",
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
    pen, text = form.pen, "**Region.** An empty compartment cannot fall, so none turns negative."
    if form.brackets:
        text += f" Write {pen.values({s: b.xreplace(known) for s, b in form.brackets.items()})}."
    if form.limits:
        plane = (sp.Eq(total, form.planes[total].xreplace(known)) for total in form.limits)
        text += f" {prose.approach(pen, plane)}"
    if form.planes:
        text += " There, with the totals put in,\n\n" + "\n\n".join(
            pen.sum(f"{{{pen.tex(x)}}}'", [form.term(x, k).xreplace(known) for k in form.field[x]])
            for x in form.hosts[: prose.MOST_SHOWN // 10]
        )
    text += (
        f"{chr(10) * 2 if form.planes else ' '}Call {pen.listed(form.hosts)} *hosts*, and "
        f"{pen.listed(form.carriers)} *carriers*. The carriers $y$ gain new infections $Fy$ and "
        "lose $Vy$, where $V^{-1}$ has no negative entry, and infection in any reaches all."
    )
    if form.signs.of(form.shift) > 0:
        (x,), level = form.hosts, pen.tex(form.shift.xreplace(known))
        text += (
            rf" Returns to ${pen.tex(x)}$ equal its infections at the level $\varrho = {level}$, "
            "and with the host held at or below that level the carriers decay."
        )
    return f"{text} {prose.BOUNDED.replace('the compartments', 'the hosts and carriers')}"


def _groups(parts: Arguments, matrix: str) -> str:
    return (
        f" The groups of hosts are weighted by the left Perron vector of {matrix}, whose entry "
        "$(i, j)$ counts the infections in group $i$ due to one in group $j$; it is positive."
    ) * (len(parts.omega) > 1)


def _disease_free(
    parts: Arguments, function: list[sp.Expr], terms: list[sp.Expr], weights: Vector
) -> list[str]:
    form, pen = parts.form, parts.form.pen
    if form.signs.of(form.shift) > 0:
        bound = (
            r"the larger of its disease-free size and $\varrho$, as above both it falls. If "
            r"$\varrho$ is the larger, $R_0$ taken at that level is below 1"
        )
        strictly = "the first kind of term is negative"
    else:
        bound = "its disease-free size, by comparison with the linear system without infection"
        strictly = "$R_0 < 1$"
    return [
        "**Function.** Weight each carrier in proportion to the infections that it will cause, "
        f"a row of $FV^{{-1}}$ at the disease-free state.{_groups(parts, '$K$')} Take",
        pen.sum(r"\mathcal{L}", function),
        *(["with", pen.definitions(weights)] if weights else []),
        "**Sign.** Along solutions,",
        pen.sum(r"\mathcal{L}'", terms),
        rf"On $\mathcal{{A}}$ each host is at most {bound}. So no term is positive.",
        r"**Invariant set.** A solution in $\mathcal{A}$ with infection has every carrier "
        f"positive. Then either {strictly}, or the hosts that it infects lie below their bound, "
        rf"and so $\mathcal{{L}}' < 0$. {prose.FAR_PAST} {prose.ONE_POINT}"
        + (" The attractor lies in the plane, so this holds off it too." if form.limits else ""),
    ]


def _endemic(
    parts: Arguments, function: list[sp.Expr], terms: list[sp.Expr], weights: Vector
) -> list[str]:
    form, pen = parts.form, parts.form.pen
    existence = (
        "**Existence.** Without infection every solution tends to the disease-free state. Near it, "
        "as $R_0 > 1$, a positively weighted sum of the carriers grows. So the infection is "
        "uniformly persistent, and there is an equilibrium with infection, marked by stars, in "
        "which every host and carrier is positive."
    )
    if form.signs.of(form.shift) > 0:
        host = pen.tex(form.star[form.hosts[0]])
        existence += rf" The carriers do not decay there, so ${host} > \varrho$."
    rest = prose.followers(pen, form.followers) + prose.OFF_THE_PLANE * bool(form.limits)
    return [
        existence,
        f"**Function.** Let {prose.ABOUT_G}.{_groups(parts, '$K$ at this equilibrium')} Take",
        pen.sum(r"\mathcal{V}", function),
        *(["with the positive weights", pen.definitions(weights)] if weights else []),
        *prose.falls(pen, terms),
        r"**Invariant set.** Where $\mathcal{V}' = 0$, each host has its starred size, and the "
        "carriers are one common multiple of theirs. On a solution that stays there the hosts' "
        "equations vanish; as incidence rises with the carriers the multiple is 1. By "
        "LaSalle's principle the equilibrium attracts every solution with infection, so there is "
        f"no other.{rest}",
    ]
