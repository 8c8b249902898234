import numpy as np
import pytest

import epilib as ep
from epilib.analysis.equilibria.search import search
from epilib.papers import lozi_elaydi

SIS = ep.Model("S -> I : beta*S*I \n I -> S : gamma*I", infected=["I"])
STRAINS = "S -> I1 : b1*S*I1 \n I1 -> S : I1 \n S -> I2 : b2*S*I2 \n I2 -> S : I2"


def staged(n):
    stages = [f"E{i}" for i in range(1, n + 1)]
    chain = [f"{a} -> {b} : k*{a}" for a, b in zip(stages, [*stages[1:], "I"], strict=True)]
    deaths = [f"{name} -> : mu*{name}" for name in ["S", *stages, "I"]]
    flows = ["-> S : Lambda", "S -> E1 : beta*S*I/N", *chain, "I -> S : gamma*I", *deaths]
    return ep.Model(flows, [*stages, "I"], where={"N": " + ".join(["S", *stages, "I"])})


def test_the_conserved_total_does_not_count_against_stability():
    free, endemic = ep.equilibria(SIS, {"beta": 2, "gamma": 1}, at={"S": 1})
    assert (free.state, free.endemic, free.stable) == ({"S": 1, "I": 0}, False, False)
    assert (endemic.state, endemic.endemic, endemic.stable) == ({"S": 0.5, "I": 0.5}, True, True)
    assert endemic.eigenvalues == pytest.approx([-1])


def test_a_closed_population_needs_its_size():
    with pytest.raises(ep.ModelError, match="at="):
        ep.equilibria(SIS, {"beta": 2, "gamma": 1})


def test_on_the_threshold_nothing_is_called_stable():
    (free,) = ep.equilibria(SIS, {"beta": 1, "gamma": 1}, at={"S": 1})
    assert not free.stable


def test_two_strains():
    model = ep.Model(STRAINS, infected=["I1", "I2"])
    values, at = {"b1": 2, "b2": 4}, {"S": 1}
    found = ep.equilibria(model, values, at)
    assert found.complete
    assert [(list(e.state.values()), e.stable) for e in found] == [
        ([1, 0, 0], False),
        ([0.5, 0.5, 0], False),
        ([0.25, 0, 0.75], True),
    ]
    assert ep.r0(model, values, at) == float(ep.r0(model, at=at).subs(values)) == 4


def test_a_continuum_is_not_passed_off_as_a_complete_list():
    found = ep.equilibria(ep.Model(STRAINS, ["I1", "I2"]), {"b1": 2, "b2": 2}, {"S": 1})
    assert not found.complete and "continuum" in found.note


@pytest.mark.parametrize("n", [5, 50])
def test_many_latent_stages(n):
    model, values = staged(n), {"Lambda": 10, "beta": 1, "k": n / 5, "gamma": 0.2, "mu": 0.01}
    assert ep.identical(ep.r0(model), f"beta*(k/(k + mu))^{n}/(gamma + mu)")
    free, endemic = found = ep.equilibria(model, values)
    assert found.complete and endemic.stable and not free.stable
    assert endemic.state["S"] == pytest.approx(1000 / ep.r0(model, values))


def test_a_backward_bifurcation_has_an_unstable_endemic_state():
    model = ep.Model("S -> I : b*S*I*(1 + 8*I) \n I -> S : I", infected=["I"])
    found = ep.equilibria(model, {"b": 0.5}, at={"S": 1})
    assert [e.stable for e in found] == [True, False, True]
    assert [e.state["I"] for e in found[1:]] == pytest.approx(sorted(np.roots([8, -7, 1])))


def test_a_map_with_exponential_incidence_is_searched_and_says_so():
    model = ep.Model("S -> I : S*(1 - exp(-b*I)) \n I -> S : g*I", ["I"], discrete=True)
    values = {"b": 1.0, "g": 0.5}
    free, endemic = found = ep.equilibria(model, values, at={"S": 1})
    assert not found.complete and "search" in found.note
    assert free.eigenvalues == pytest.approx([1.5]) and endemic.stable
    assert endemic.state == pytest.approx(
        ep.simulate(model, values, {"S": 0.9, "I": 0.1}, [0, 500]).final
    )


def test_a_growing_population_has_no_equilibrium():
    model = ep.Model("-> S : 2*(S + I) \n S -> I : 3*S*I/(S + I) \n I -> : I", infected=["I"])
    found = ep.equilibria(model, {})
    assert found == [] and found.complete and "no steady size" in found.note


def test_vector_and_host_keep_a_total_each():
    model = ep.Model(
        "S -> I : a*S*Y \n I -> S : g*I \n X -> Y : c*X*I \n Y -> X : d*Y", infected=["I", "Y"]
    )
    endemic = ep.equilibria(model, {"a": 2, "c": 3, "g": 1, "d": 1}, at={"S": 1, "X": 1})[-1]
    assert endemic.stable and endemic.state["I"] == pytest.approx(5 / 9)


@pytest.mark.parametrize("seed", range(12))
def test_elimination_and_search_find_the_same_states(seed):
    model = ep.Model(
        """
        -> S : m
        S -> E : b*S*I
        E -> I : (k + c*I)*E
        I -> S : g*I
        S -> : m*S
        E -> : m*E
        I -> : m*I
        """,
        infected=["E", "I"],
    )
    random = np.random.default_rng(seed)
    typical = {"m": 0.1, "b": 5, "k": 0.01, "c": 10, "g": 1}
    values = {name: size * random.lognormal(0, 0.8) for name, size in typical.items()}
    exact = [list(e.state.values()) for e in ep.equilibria(model, values) if e.endemic]
    searched = search(model, model.parameter_vector(values), np.zeros((0, 3)), np.zeros(0), 1.0)
    assert np.ravel(sorted(map(list, searched))) == pytest.approx(np.ravel(sorted(exact)), rel=1e-7)


def test_an_exponent_may_be_a_parameter():
    model = ep.Model("S -> I : 8*S*I^p \n I -> S : I", infected=["I"])
    found = ep.equilibria(model, {"p": 2}, at={"S": 1})
    roots = [0, (1 - 0.5**0.5) / 2, (1 + 0.5**0.5) / 2]  # of I (8 I (1 - I) - 1)
    assert [each.state["I"] for each in found] == pytest.approx(roots)
    assert [each.stable for each in found] == [True, False, True]


@pytest.mark.parametrize("seed", range(6))
def test_reinfection_with_a_varying_population_is_solved_completely(seed):
    model = ep.Model(
        """
          -> S : A
        S -> E : f*S
        E -> I : (k + p*f)*E
        I -> R : g*I
        R -> E : q*f*R
        S -> : m*S \n E -> : m*E \n I -> : (m + d)*I \n R -> : m*R
        """,
        infected=["E", "I"],
        where={"f": "b*I/(S + E + I + R)"},
    )
    centre = np.array([2, 0.6, 0.06, 0.5, 0.02, 0.001, 6, 30])
    A, b, d, g, k, m, p, q = drawn = centre * np.random.default_rng(seed).uniform(0.7, 1.4, 8)
    found = ep.equilibria(model, dict(zip("Abdgkmpq", drawn, strict=True)))

    f = np.geomspace(1e-12, b, 20_000)  # scan the force of infection for self-consistency
    S, I_per_E, R_per_I = A / (f + m), (k + p * f) / (g + m + d), g / (q * f + m)
    E = f * S / (k + p * f + m - q * f * R_per_I * I_per_E)
    I = I_per_E * E
    excess = b * I / (S + E + I + R_per_I * I) - f
    expected = I[np.flatnonzero(np.diff(np.sign(excess)))]
    assert found.complete
    assert [each.state["I"] for each in found[1:]] == pytest.approx(sorted(expected), rel=1e-2)


def test_the_search_finds_a_state_with_few_susceptibles_left():
    model, values = lozi_elaydi.seit("N(t)"), lozi_elaydi.witnesses.TWO_LEVELS
    end = ep.simulate(model, values, {"I": 1000}, [0, 20_000]).final
    assert ep.equilibria(model, values)[-1].state == pytest.approx(end)
