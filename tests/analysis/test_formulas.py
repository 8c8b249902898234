import random

import pytest
import sympy as sp

import epilib as ep


@pytest.mark.parametrize(
    ("a", "b"),
    [("(a + b)^2", "a^2 + 2*a*b + b^2"), ("log(a*b)", "log(a) + log(b)"), ("sqrt(a^2)", "a")],
)
def test_identical(a, b):
    assert ep.identical(a, b)
    assert repr(ep.compare_formulas(a, b)) == "identical"


@pytest.mark.parametrize(("a", "b"), [("a*b", "a/b"), ("a", "a + 1e-12"), ("max(a, 2)", "2")])
def test_a_witness_really_separates_the_formulas(a, b):
    found = ep.compare_formulas(a, b)
    assert not found.identical and not ep.identical(a, b)
    values = [float(ep.parse(formula).subs(found.witness)) for formula in (a, b)]
    assert values == pytest.approx(found.values) and values[0] != values[1]


def test_agreement_at_samples_is_not_called_identity():
    found = ep.compare_formulas("max(a, 1e9)", "1e9")
    assert not found.identical and "undecided" in repr(found)


def test_matrices():
    a = sp.Symbol("a")
    assert ep.identical(sp.Matrix([[a / a**2]]), sp.Matrix([[1 / a]]))
    assert not ep.identical(sp.Matrix([[a, a]]), sp.Matrix([a, a]))


@pytest.mark.parametrize("formula", ["a - b", "-a", "1/(a - b)", "(a - b)^3", "log(a)", "a - 1e-9"])
def test_what_can_be_negative_is_not_proved_nonnegative(formula):
    assert not ep.nonnegative(formula)


def test_strict_positivity_excludes_squares_and_zero():
    assert ep.nonnegative("a*(a - b)^2") and ep.nonnegative("0")
    assert not ep.nonnegative("(a - b)^2", strict=True) and not ep.nonnegative("0", strict=True)


def test_identities_between_random_fractions_agree_with_sympy():
    draw = random.Random(3)

    def fraction(depth):
        if not depth:
            return draw.choice([*sp.symbols("a b c"), sp.Rational(draw.randint(1, 9), 4)])
        x, y = fraction(depth - 1), fraction(depth - 1)
        return draw.choice([x + y, x * y, x / y, x + 1 / y**2])

    for _ in range(40):
        formula = fraction(3)
        assert ep.identical(formula, sp.cancel(formula))
        # Too small a difference for a numerical witness, so the algebra has to see it.
        assert not ep.identical(formula, sp.cancel(formula) + fraction(1) / 10**80)
