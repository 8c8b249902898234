"""The ledger of Bame et al.: nothing is missing, and each verdict is pinned."""

import pytest
import sympy as sp

import epilib as ep
from epilib.papers.bame2008 import at_equilibrium, printed

VERDICTS = {
    "proved": [
        *(f"Equation {n}" for n in range(2, 13)),
        *("Theorem 3.1", "Theorem 3.2", "Theorem 4.1", "Section 3 (invariant region)"),
        *("Section 3.2 (endemic equilibrium)", "Section 3.2 (derivative)"),
        *(f"Section 4 ({x})" for x in ("impulse response", "linear chain trick", "weights")),
        *("Section 4 (reproduction ratio)", "Section 4 (strict Lyapunov function)"),
    ],
    "corrected": [
        *("Equation 1", "Equation 13", "Section 2 (positive coefficients)"),
        *("Section 3 (limit of N)", "Section 3.2 (weights)", "Section 3.2 (negative definite)"),
        *(f"Section 4 ({x})" for x in ("positivity", "coefficients", "derivative")),
    ],
    "redrawn": ["Figure 1", "Figure 2", "Figure 3"],
}


def test_every_numbered_result_and_figure_has_its_verdict():
    found = {claim.label: claim.check().verdict for claim in ep.claims("bame2008")}
    assert found == {label: verdict for verdict, labels in VERDICTS.items() for label in labels}


def test_a_range_of_r0_may_be_an_interval():
    claim = ep.claim("bame2008", "Section 4 (positivity)")
    assert claim.check(printed=sp.Interval.open(1, sp.oo)).verdict == "proved"


@pytest.mark.parametrize("fix", [(True, False), (False, True), (True, True)])
def test_section_4_needs_both_corrections_of_its_derivative(fix):
    claim = ep.claim("bame2008", "Section 4 (derivative)")
    found = claim.check(printed=lambda shape, ratio, term: printed.parallel_lines(shape, *fix))
    assert found.verdict == ("proved" if all(fix) else "refuted")


def test_a_formula_with_a_symbol_that_the_witness_lacks_fails_as_an_identity():
    def wrong(shape):
        return [size + sp.Symbol("R") for size in printed.parallel_endemic(shape)]

    assert ep.claim("bame2008", "Equation 13").check(printed=wrong).failed


def test_equation_13_is_right_without_return_to_susceptibles():
    gap = at_equilibrium((2, 1), printed.parallel_endemic((2, 1))[0] - sp.Symbol("E1_1_bar"))
    assert ep.identical(gap.subs("gamma0", 0), 0) and not ep.identical(gap, 0)
