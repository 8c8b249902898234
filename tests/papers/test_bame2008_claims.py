"""The ledger of Bame et al.: nothing is missing, each verdict is pinned, and each can change."""

import pytest
import sympy as sp

import epilib as ep
from epilib.papers.bame2008 import printed, theorems
from epilib.papers.bame2008.claims_model import MULTIPLYING
from epilib.papers.bame2008.notation import beta, gamma0, mu_I, x_bar, x_star

NUMBERED = [
    *(f"Equation {n}" for n in range(1, 14)),
    *("Theorem 3.1", "Theorem 3.2", "Theorem 4.1", "Figure 1", "Figure 2", "Figure 3"),
]
CORRECTED = {
    "Equation 1",
    "Section 2 (positive coefficients)",
    "Section 3 (limit of N)",
    "Section 3.2 (negative definite)",
    "Equation 13",
    "Section 4 (positivity)",
    "Section 4 (coefficients)",
    "Section 4 (derivative)",
    "Section 4 (strict Lyapunov function)",
}
CLAIMS = {claim.label: claim for claim in ep.claims("bame2008")}


def test_every_numbered_result_and_figure_has_a_claim():
    assert set(NUMBERED) | CORRECTED <= set(CLAIMS)


@pytest.mark.parametrize("label", CLAIMS)
def test_verdict(label):
    usual = "reproduced" if label.startswith("Figure") else "proved"
    finding = CLAIMS[label].check()
    assert finding.verdict == ("corrected" if label in CORRECTED else usual), finding.evidence


def spoil(formula):
    """Add R to every formula in a structure, each with a different factor."""
    if isinstance(formula, dict):
        return dict(zip(formula, spoil(list(formula.values())), strict=True))
    if isinstance(formula, list):
        return [spoil(f if isinstance(f, list) else i * f) for i, f in enumerate(formula, 1)]
    ones = sp.ones(*formula.shape) if isinstance(formula, sp.MatrixBase) else 1
    return formula + sp.Symbol("R") * ones


FORMULAS = [
    (label, name)
    for label, claim in CLAIMS.items()
    for name, default in claim.printed.items()
    if callable(default)
]
DENSITIES = [
    pair for pair in FORMULAS if CLAIMS[pair[0]].printed[pair[1]] is printed.erlang_density
]


@pytest.mark.parametrize(("label", "name"), [pair for pair in FORMULAS if pair not in DENSITIES])
def test_a_wrong_formula_loses_the_verdict(label, name):
    original = CLAIMS[label].printed[name]
    finding = CLAIMS[label].check(**{name: lambda *a, **k: spoil(original(*a, **k))})
    assert finding.verdict == "open"


@pytest.mark.parametrize(("label", "name"), DENSITIES)
def test_a_density_of_the_wrong_order_loses_the_verdict(label, name):
    assert CLAIMS[label].check(printed=lambda n: printed.erlang_density(n + 1)).verdict == "open"


def with_factor(shape):
    *latent, infective = printed.parallel_endemic(shape)
    return [beta * x_bar / (beta * x_bar - gamma0) * size for size in latent] + [infective]


@pytest.mark.parametrize(
    ("label", "mended"),
    [
        ("Equation 1", {"exit_rate": lambda n: gamma0 + mu_I + sp.Symbol(f"gamma{n + 1}")}),
        ("Equation 13", {"printed": with_factor}),
        ("Section 4 (positivity)", {"printed": sp.Interval.open(1, sp.oo)}),
        (
            "Section 4 (coefficients)",
            {"printed": lambda shape, mended: printed.parallel_relations(shape, True)},
        ),
        (
            "Section 4 (derivative)",
            {"printed": lambda shape, **_: printed.parallel_lines(shape, True, True)},
        ),
    ],
)
def test_the_corrected_formula_would_be_proved(label, mended):
    assert CLAIMS[label].check(**mended).verdict == "proved"


@pytest.mark.parametrize(
    ("label", "altered"),
    [
        ("Section 2 (positive coefficients)", {"witness": MULTIPLYING | {"mu1": 1}}),
        ("Section 3 (limit of N)", {"mu_I": 1}),
        ("Section 3 (limit of N)", {"printed": 2 * x_star}),
        ("Section 4 (positivity)", {"printed": sp.Interval.open(2, 3)}),
        ("Section 4 (strict Lyapunov function)", {"witness": (4, 4, 3, 4)}),
        ("Section 4 (strict Lyapunov function)", {"witness": (4, 2, 2, 2)}),
    ],
)
def test_a_witness_that_shows_nothing_loses_the_verdict(label, altered):
    assert CLAIMS[label].check(**altered).verdict == "open"


@pytest.mark.parametrize(("ratio", "term"), [(True, False), (False, True)])
def test_section_4_needs_both_corrections_of_its_derivative(ratio, term):
    def half_mended(shape, **_):
        return printed.parallel_lines(shape, ratio, term)

    finding = CLAIMS["Section 4 (derivative)"].check(printed=half_mended)
    assert finding.verdict == "open"
    assert "form 3" in finding.evidence


def test_equation_13_is_right_without_return_to_susceptibles():
    bar = {x_bar: theorems.endemic((2, 1))["S"]}
    true = list(theorems.endemic((2, 1)).values())[1:]
    for given, size in zip(printed.parallel_endemic((2, 1)), true, strict=True):
        given = given.xreplace(bar).subs("pi2", 1 - sp.Symbol("pi1"))
        size = size.subs("pi2", 1 - sp.Symbol("pi1"))
        assert ep.identical(given.subs(gamma0, 0), size.subs(gamma0, 0))
