import pytest
import sympy as sp

import epilib as ep
from epilib.model.expressions import differentiate

beta, mu, S, I, t = sp.symbols("beta mu S I t")


@pytest.mark.parametrize(
    ("text", "meant"),
    [
        ("β*S*I", beta * S * I),
        ("β S I", beta * S * I),
        ("β\u00a0S\u202fI", beta * S * I),
        ("𝛽 𝑆 𝐼", beta * S * I),
        ("μ·S", mu * S),
        ("\u00b5⋅S", mu * S),
        ("β×I", beta * I),
        ("I^2", I**2),
        ("I² S⁻¹", I**2 / S),
        ("2^3^2", 512),
        ("-I^2", -(I**2)),
        ("S − I", S - I),
        ("2S + 1e-3", 2 * S + sp.Rational(1, 1000)),
        ("(1 - μ)(1 - β) S", (1 - mu) * (1 - beta) * S),
        ("[β + μ] S", (beta + mu) * S),
        ("β S I/μ - S", beta * S * I / mu - S),
        ("S exp(-β I)", S * sp.exp(-beta * I)),
        ("E₁ + μ_S + β₂", sum(sp.symbols("E1 mu_S beta2"))),
        ("min(S, 0.5)", sp.Min(S, sp.Rational(1, 2))),
    ],
)
def test_pasted_text_reads_as_it_is_meant(text, meant):
    assert ep.parse(text) == meant


@pytest.mark.parametrize(
    "name",
    ["S", "E", "I", "N", "Q", "O", "C", "beta", "gamma", "zeta", "lambda", "pi", "in", "None"],
)
def test_no_name_is_special(name):
    assert ep.parse(f"2*{name}") == 2 * sp.Symbol(name)


@pytest.mark.parametrize(
    ("text", "advice"),
    [
        ("βSI", r"β\*S\*I"),
        ("βS*I", r"β\*S"),
        ("0,5*S", "0.5"),
        ("(0,5)*S", "0.5"),
        ("beta(1 - p)", r"beta\*\("),
        ("a/b c", r"a/\(b\*c\)"),
        ("1 000", "ambiguous"),
        ("epx(S)", "'exp'"),
        ("S/0", "zero"),
        ("(S", "never closed"),
        ("S)", "never opened"),
        ("S +", "well-formed"),
        ("", "well-formed"),
        ("exp(S, I)", "comma"),
        ("S if I else 0", "condition"),
    ],
)
def test_ambiguous_or_broken_text_gets_advice(text, advice):
    with pytest.raises(ep.ModelError, match=advice):
        ep.parse(text)


@pytest.mark.parametrize(
    "text",
    [
        '__import__("os")',
        "S.real",
        "lambda: 0",
        "9**9**9**9",
        "((9**99)**99)**99",
        "(((9*S)**99)**99)**99",
        "exp(10**9*log(9))",
        "floor(exp(exp(exp(9))))",
        "1e999999999",
        "(" * 10_000 + "S" + ")" * 10_000,
        "(" * 1_000 + "S" + ")" * 1_000,
        "-" * 9_000 + "S",
        "S^" * 4_000 + "S",
    ],
    ids=lambda text: text[:20],
)
def test_code_and_oversized_text_are_refused(text):
    with pytest.raises(ep.ModelError) as caught:
        ep.parse(text)
    assert len(str(caught.value)) < 400


@pytest.mark.parametrize(
    "text",
    [
        "5 if 1 < t < 2 else 0",
        "5*(t > 1)*(t < 2)",
        "5*(t > 1 and not t >= 2)",
        "Piecewise((5, (t > 1) & (t < 2)), (0, True))",
        "5*(step(t - 1) - Heaviside(t - 2))",
    ],
)
def test_ways_to_write_a_pulse(text):
    assert [ep.parse(text).subs(t, time) for time in (0.5, 1.5, 2.5)] == [0, 5, 0]


@pytest.mark.parametrize("text", ["abs(S - 2)*S", "min(S^2, 3)", "S*floor(S)", "mod(S^2, 2)"])
@pytest.mark.parametrize("point", [1.3, 2.6])
def test_derivatives_between_jumps_match_differences(text, point):
    f = ep.parse(text)
    difference = (f.subs(S, point + 1e-6) - f.subs(S, point - 1e-6)) / 2e-6
    assert float(differentiate(f, S).subs(S, point)) == pytest.approx(float(difference))


@pytest.mark.parametrize("terms", [2, 6, 7])
def test_switches_inside_a_switch(terms):
    inner = " + ".join(f"step(t - {k})" for k in range(terms))
    for formula in (
        ep.parse(f"step({inner} - 2)"),
        ep.Model("S -> : step(x - 2)", where={"x": inner}).rates[0],
    ):
        assert not formula.has(sp.ITE)
        assert [formula.subs(t, time) for time in (-1, 0.5, 1, 9)] == [0, 0, 1, 1]


@pytest.mark.parametrize(
    "text",
    [
        "step(" + " + ".join(f"a{k}*step(t - {k})" for k in range(30)) + ")",
        "step(b + a*" * 40 + "t" + ")" * 40,
    ],
    ids=["wide", "deep"],
)
def test_too_many_switches_in_a_condition_are_refused(text):
    with pytest.raises(ep.ModelError, match="too many switches"):
        ep.parse(text)


def test_the_size_of_an_exponential_has_a_derivative():
    for formula in (
        ep.parse("abs(exp(-S))"),
        ep.Model("S -> : abs(x)", where={"x": "exp(-S)"}).rates[0],
    ):
        assert differentiate(formula, S) == -sp.exp(-S)
