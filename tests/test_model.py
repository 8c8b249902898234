import pickle

import numpy as np
import pytest
import sympy as sp

import epilib as ep

SEIS = "S -> E1 : beta*S*I \n E1 -> I : k*E1 \n I -> S : gamma*I"
VALUES = {"beta": 2, "k": 1, "gamma": 1}


def test_a_pasted_model_is_the_clean_one():
    pasted = (
        "\ufeff# SEIS\r\n\r\nS → E₁ :\u00a0β S I  # infection\r\nE₁ −> I: k·E₁\r\nI ⟶ S: γ×I\r\n"
    )
    model = ep.Model(pasted, infected=["E₁", "I"])
    assert model.flows == ep.Model(SEIS).flows
    assert ep.r0(model, {"β": 2, "k": 1, "γ": 1}, at={"S": 1}) == 2


def test_derived_names_may_use_each_other_in_any_order():
    model = ep.Model("S -> I : foi*S", where={"foi": "beta*I/N", "N": "S + I"})
    assert model.rhs == ep.Model("S -> I : beta*S*I/(S + I)").rhs
    assert model.parameters == ("beta",)


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: ep.Model("S -> I : a*S", where={"a": "b", "b": "2*a"}), "Circular.*a -> b -> a"),
        (lambda: ep.Model("S -> I : b*S\nI -> R g*I"), "Line 2"),
        (lambda: ep.Model("S -> I : b*S\n\nI -> R : g*"), "Line 3"),
        (lambda: ep.Model("S -> S : 1"), "two different ends"),
        (lambda: ep.Model("S - I -> R : 1"), "not a name"),
        (lambda: ep.Model("# nothing"), "no flows"),
        (lambda: ep.Model({"S": "-S"}), "from_equations"),
        (lambda: ep.Model("t -> I : 1"), "is the time"),
        (lambda: ep.Model("S -> I : S", where={"S": "1"}), "both"),
        (lambda: ep.Model(SEIS, infected=["E"]), "'E' is not a compartment.*'E1'"),
        (lambda: ep.Model("S -> I : betaSI"), r"beta\*S\*I"),
        (lambda: ep.Model("S -> I : betaS*I"), r"beta\*S"),
        (lambda: ep.Model.from_equations({"I": "-gammaI"}), r"gamma\*I"),
        (lambda: ep.Model.from_equations({"I": "-g*"}), "Equation for I"),
        (lambda: ep.Model(SEIS, infected=["I"], new_infections=[("S", "I")]), "no flow"),
    ],
)
def test_a_bad_model_is_named(build, message):
    with pytest.raises(ep.ModelError, match=message):
        build()


@pytest.mark.parametrize("step", ["{0}^99", "{0}*({0} + 1) + exp({0})"])
@pytest.mark.parametrize("seed", ["9", "S"])
def test_derived_names_cannot_multiply_without_bound(step, seed):
    where = {"a0": seed} | {f"a{i + 1}": step.format(f"a{i}") for i in range(40)}
    with pytest.raises(ep.ModelError):
        ep.Model("S -> : a40", where=where)


@pytest.mark.parametrize(
    ("values", "initial", "times", "message"),
    [
        ({"beta": 2, "k": 1}, {}, [0, 1], "No value.*'gamma'"),
        ({"beta": 2, "k": 1, "gama": 1}, {}, [0, 1], "'gama'.*Did you mean 'gamma'"),
        (VALUES | {"k": float("nan")}, {}, [0, 1], "'k'"),
        (VALUES | {"k": "0,5"}, {}, [0, 1], "'k'"),
        (VALUES | {"k": [1, 2]}, {}, [0, 1], "'k'"),
        (VALUES | {"k": None}, {}, [0, 1], "'k'"),
        (VALUES | {"β": 1}, {}, [0, 1], "twice"),
        (VALUES | {"S": 1}, {}, [0, 1], "is a compartment"),
        (VALUES, {"S": -1}, [0, 1], "'S'.*negative"),
        (VALUES, {"s": 1}, [0, 1], "'s'.*Did you mean 'S'"),
        (VALUES, [1, 0, 0], [0, 1], "dictionary"),
        (VALUES, {}, [0, 2, 1], "1 comes after 2"),
        (VALUES, {}, 10, "list of finite numbers"),
    ],
)
def test_bad_values_are_named(values, initial, times, message):
    with pytest.raises(ep.ModelError, match=message):
        ep.simulate(ep.Model(SEIS), values, initial, times)


def test_flows_are_recovered_from_equations():
    model = ep.Model.from_equations(
        {
            "S": "Lambda - foi*S - mu*S",
            "E": "(1 - p)*foi*S - (k + mu)*E",
            "I": "p*foi*S + k*E - leave*I",
            "R": "gamma*I - mu*R",
        },
        where={"foi": "beta*I/N", "N": "S + E + I + R", "leave": "gamma + mu"},
    )
    expected = {
        (None, "S"): "Lambda",
        ("S", "E"): "(1 - p)*beta*I*S/N",
        ("S", "I"): "p*beta*I*S/N",
        ("E", "I"): "k*E",
        ("I", "R"): "gamma*I",
    } | {(name, None): f"mu*{name}" for name in "SEIR"}
    assert sorted(map(str, (flow[:2] for flow in model.flows))) == sorted(map(str, expected))
    assert all(ep.identical(flow.rate, expected[flow[:2]]) for flow in model.flows)


def test_a_loss_in_a_bracket_of_births_may_be_a_transfer():
    model = ep.Model.from_equations("S' = a*(1 - S); V' = a*S - (1 - p)*V")
    assert list(map(str, model.flows)) == ["-> S : a", "S -> V : S*a", "V ->  : V*(1 - p)"]


def test_a_map_from_equations_gives_the_next_state():
    model = ep.Model.from_equations(
        {"S": "S*exp(-b*I) + g*I", "I": "S*(1 - exp(-b*I)) + (1 - g)*I"}, ["I"], discrete=True
    )
    assert {flow[:2] for flow in model.flows} == {("S", "I"), ("I", "S")}
    assert ep.r0(model, at={"S": 1}) == ep.parse("b/g")
    run = ep.simulate(model, {"b": 1, "g": 0.25}, {"S": 1, "I": 2}, [0, 1])
    assert run.final["S"] == pytest.approx(np.exp(-2) + 0.5)


@pytest.mark.parametrize("seed", range(20))
def test_inferred_flows_balance_to_the_equations(seed):
    random = np.random.default_rng(seed)
    kernels = ["1", "X", "Y", "Z", "X*Y", "Y*Z/(1 + X)"]
    weights = ["a", "-a", "(1 - a)*b", "-(a + b)", "2*b", "-b", "0.5"]
    equations = {
        name: " + ".join(f"({random.choice(weights)})*{random.choice(kernels)}" for _ in range(5))
        for name in "XYZ"
    }
    model = ep.Model.from_equations(equations)
    assert all(ep.identical(model.rhs[name], text) for name, text in equations.items())


def test_derivative_of_a_flow_and_of_a_map():
    x, a = sp.symbols("X a")
    assert ep.Model("X -> : a*X").derivative(x**2) == -2 * a * x**2
    assert ep.identical(ep.Model("X -> : a*X", discrete=True).derivative(x**2), "a*(a - 2)*X^2")


def test_evaluate_broadcasts_and_checks_names():
    model = ep.Model(SEIS, where={"N": "S + I"})
    assert model.evaluate("beta*N", {"beta": [[1], [2]], "S": [1, 2], "I": 1}).tolist() == [
        [2, 3],
        [4, 6],
    ]
    with pytest.raises(ep.ModelError, match="'beta'"):
        model.evaluate("beta*k", {"k": 1})


def test_a_used_model_can_be_pickled():
    model = ep.Model(SEIS)
    before = ep.simulate(model, VALUES, {"S": 1, "I": 0.1}, [0, 1]).final
    copy = pickle.loads(pickle.dumps(model))
    assert ep.simulate(copy, VALUES, {"S": 1, "I": 0.1}, [0, 1]).final == before
