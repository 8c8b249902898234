import pytest

import epilib as ep

SEIR = ep.Model(
    """
      -> S : Lambda
    S -> E : beta*S*I
    E -> I : k*E
    S ->   : mu*S
    E ->   : mu*E
    I ->   : nu*I
    """,
    infected=["E", "I"],
)
VALUES = dict(Lambda=4, beta=3, k=3, mu=1, nu=1)  # R0 = 9


def test_every_step_appears_with_its_closed_form():
    found = ep.report(SEIR, VALUES, seconds=60)
    sections = found.sections
    assert found.figure is not None
    assert "Not done" not in repr(found)
    assert "stay non-negative" in sections["Positivity"]
    assert r"\frac{\Lambda}{\mu}" in sections["Disease-free state"]
    assert r"$S \to E$" in sections["New infections"]
    assert r"$E \to I$" not in sections["New infections"]
    assert "$R_0$ = 9," in sections["Reproduction number"]
    assert "| $k$ | 3 | 0.25 |" in sections["Elasticities"]
    assert r"| $\mu$ | 1 | -1.25 |" in sections["Elasticities"]
    assert "0.4444" in sections["Equilibria"]
    assert "attracts every" in sections["Global stability"]


def test_without_values_the_symbolic_steps_remain():
    sections = ep.report(SEIR, seconds=60).sections
    assert r"\beta" in sections["Reproduction number"]
    assert "needs the parameters' values" in sections["Elasticities"]


def test_a_step_that_cannot_be_done_leaves_the_rest():
    forced = ep.Model("S -> I : b*(1 + sin(t))*S*I \n I -> S : I", infected=["I"])
    sections = ep.report(forced, {"b": 2}, at={"S": 1}, seconds=60).sections
    assert r"\sin" in sections["Equations"]
    assert "stay non-negative" in sections["Positivity"]
    assert "depends on time" in sections["Global stability"]


def test_a_step_that_never_ends_is_abandoned(monkeypatch):
    def endless(*_):
        while True:
            pass

    monkeypatch.setattr("epilib.display.report.equilibria", endless)
    sections = ep.report(SEIR, VALUES, seconds=1).sections
    assert "takes more than 1 seconds" in sections["Equilibria"]
    assert "Global stability" in sections


def test_a_leak_from_an_empty_compartment_is_shown():
    leaky = ep.Model("S -> I : b*S*I \n S -> : h \n I -> : I", infected=["I"])
    text = ep.report(leaky, {"b": 1, "h": 0.1}, seconds=60).sections["Positivity"]
    assert "$S$ can become negative" in text


def test_a_misspelt_parameter_is_an_error():
    with pytest.raises(ep.ModelError, match="betta"):
        ep.report(SEIR, VALUES | {"betta": 1})
