import pytest
import sympy as sp

import epilib as ep
from epilib.model.notation import number


@pytest.mark.parametrize("name", ["beta", "gamma", "zeta", "lambda", "pi", "Lambda"])
def test_greek_names_are_greek_in_every_output(name):
    model = ep.Model(f"S -> I : {name}*S")
    assert f"\\{name} S" in model._repr_latex_()
    assert f"$\\{name}$" in model.table()
    assert f"$\\{name} S$" in [text.get_text() for text in model.diagram().texts]


@pytest.mark.parametrize(
    ("text", "latex"),
    [
        ("I*S*beta/N", r"\frac{\beta S I}{N}"),
        ("S*(1 - p)", r"\left(1 - p\right) S"),
        ("-(a - b)*c", r"- c \left(a - b\right)"),
        ("a - (b + c)*d", r"a - d \left(b + c\right)"),
        ("S_star^2", r"\left(S^{*}\right)^{2}"),
        ("E1^2", "E_{1}^{2}"),
        ("0.01*S", "0.01 S"),
        ("1/u1", r"\frac{1}{u_{1}}"),
        ("2 - 1/(a + b)^2", r"2 - \frac{1}{\left(a + b\right)^{2}}"),
        ("T*beta3*R0", r"R_{0} \beta_{3} T"),
        ("S/2", r"\frac{S}{2}"),
    ],
)
def test_formulas_are_written_as_the_field_does(text, latex):
    assert ep.tex(text) == latex


def test_equations_gather_the_losses_of_a_compartment():
    model = ep.Model("E -> I : k*E \n E -> : mu*E")
    assert r"\frac{d{E}}{dt} &= - \left(k + \mu\right) E" in model._repr_latex_()
    assert "E(t+1)" in ep.Model("E -> : k*E", discrete=True)._repr_latex_()


def test_a_long_sum_is_broken_over_lines():
    total = ep.parse(" + ".join(f"k{i}*E{i}" for i in range(30)))
    assert ep.equation("x", total).count(r"\quad") >= 2


def test_meanings_stay_text():
    table = ep.Model("S -> : a*S", meanings={"a": "<b>$5 | *x*</b>"}).table({"a": 1})
    assert r"\<b\>\$5 \| \*x\*\</b\> | 1 |" in table


def test_names_that_differ_by_an_underscore_look_different():
    names = ["g", "g_", "_g", "g__", "g_1", "g__1", "_"]
    model = ep.Model(f"S -> : ({' + '.join(names)})*S")
    assert len({model.tex(name) for name in names}) == len(names)
    assert all(text.get_text().startswith(("$", "[")) for text in model.diagram().texts)


@pytest.mark.parametrize("digits", [2, 4, 5])
def test_a_number_is_rounded_once(digits):
    assert number(17675.496, digits) == "17675"
    assert ep.tex(sp.Float(number(17675.496, digits), 15)) == "17675"


def test_a_diagram_joins_the_arrows_of_one_event():
    model = ep.Model("T + V -> I : k*T*V; I -> 100 V : a*I; T + I -> : c*T*I")
    texts = [text.get_text() for text in model.diagram().texts]
    assert sorted(texts) == ["$I$", "$T$", "$V$", r"$\times 100$", "$a I$", "$c T I$", "$k T V$"]
    assert "100 a I" in model._repr_latex_()
