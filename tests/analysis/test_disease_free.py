"""The disease-free state comes from the equations, and every answer is checked."""

import math

import numpy as np
import pytest
import sympy as sp

import epilib as ep
from epilib.analysis import checks
from epilib.analysis.equilibria import equilibrium
from epilib.analysis.threshold import disease_free, reproduction
from epilib.analysis.threshold.elasticity import elasticities

BIRTHS = "-> S : 1; S -> : S; "
VECTORS = "S -> I : S*W; I -> : I; U -> W : U*I; W -> : W; "
ALLEE = "-> U : U*(U - 1)*(4 - U)*(U - 6)*(U - 9)"


@pytest.mark.parametrize(
    "flows",
    [
        "S -> I : 2*S*I; I -> : min(I, 3*I/(1 + I))",
        "S -> I : 2*S*I if I > 0 else 0; I -> : I",
        "S -> I : 2*S*abs(I); I -> : I",
        "S -> I : 2*S*max(I, I^2); I -> : I*step(I)",
    ],
)
def test_a_kink_is_differentiated_from_the_infected_side(flows):
    model = ep.Model(BIRTHS + flows, ["I"])
    assert (ep.r0(model), ep.r0(model, {})) == (2, 2)
    assert ep.equilibria(model, {})[0].eigenvalues == pytest.approx([1, -1])


def test_a_kink_does_not_move_the_bifurcation():
    model = ep.Model(BIRTHS + "S -> I : b*S*I; I -> : min(I, 3*I/(1 + I))", ["I"])
    assert ep.bifurcation(model, {}, "b", (0.5, 1.2)).threshold.value == pytest.approx(1)


@pytest.mark.parametrize("rate", ["I + 0.1*(I > 0)", "I + min(I, J)", "I + I*J/(I + J)"])
def test_a_rate_that_is_not_linear_in_a_small_infection_is_refused(rate):
    model = ep.Model(f"{BIRTHS} S -> J : 2*S*I; J -> I : J; I -> : {rate}", ["I", "J"])
    with pytest.raises(ep.ModelError, match="no derivative"):
        ep.r0(model, {})


@pytest.mark.parametrize("flow", ["I -> R : 0.05*(I > 0)", "S -> R : S*(I > 0)"])
def test_a_jump_is_named_and_leaves_the_endemic_states(flow):
    model = ep.Model(f"{BIRTHS} S -> I : 4*S*I; I -> : I; R -> : R; {flow}", ["I"])
    with pytest.raises(ep.ModelError, match=f"{flow[:6]}.*jumps"):
        ep.r0(model, {})
    end = ep.simulate(model, {}, {"S": 1, "I": 1}, [0, 200]).final
    assert ep.equilibria(model, {})[-1].state == pytest.approx(end)


def test_a_jump_that_only_feeds_a_counter_leaves_r0_alone():
    assert ep.r0(ep.Model(f"{BIRTHS} S -> I : 4*S*I; I -> : I; -> Days : I > 0", ["I"])) == 4


def test_births_that_cancel_deaths_have_a_formula_at_a_given_size():
    text = """S' = m*N - a*S*W/N - m*S; I' = a*S*W/N - (g+m)*I; R' = g*I - m*R; N = S + I + R
        U' = d*(U + W) - c*U*I/N - d*U; W' = c*U*I/N - d*W"""
    model = ep.Model.from_equations(text, ["I", "W"])
    assert ep.identical(ep.r0(model, at={"S": 99, "I": 1, "U": 500}) ** 2, "5*a*c/(d*(g + m))")


def test_r0_warns_if_the_susceptibles_drain_away():
    model = ep.Model("S -> I : 2*S*I; S -> V : S; I -> R : I", ["I"])
    with pytest.raises(ep.ModelError, match="drains"):
        ep.r0(model)
    with pytest.warns(ep.ModelWarning, match="drains"):
        assert ep.r0(model, at={"S": 1}) == 0


def test_r0_warns_if_the_uninfected_cycle():
    model = ep.Model.from_equations("S(t+1) = r*S*exp(-S - I); I(t+1) = S*I", ["I"])
    assert ep.r0(model, {"r": 7}) == pytest.approx(math.log(7))  # stable while log(r) < 2
    with pytest.warns(ep.ModelWarning, match="may cycle"):
        ep.r0(model, {"r": 8})


def test_the_states_that_an_error_lists_can_be_typed_as_they_are():
    model = ep.Model("-> S : S*(1 - S/K)*(S - a); S -> I : b*S*I; I -> : I", ["I"])
    with pytest.raises(ep.ModelError, match="'S': 'K'"):
        ep.r0(model)
    assert ep.identical(ep.r0(model, at={"S": "K"}), "b*K")
    assert ep.r0(model, {"K": 5, "a": 1, "b": 2}, at={"S": "K"}) == 10
    with pytest.raises(ep.ModelError, match="needs a number for Z"):
        ep.r0(ep.Model("S -> I : S*I; I -> : I", ["I"]), {}, at={"S": "Z"})


def test_fear_that_spreads_by_itself_needs_the_size_of_the_population():
    model = ep.Model("S -> I : 3*S*I; S -> F : S*F; F -> S : 2*F; I -> R : I", ["I"])
    with pytest.raises(ep.ModelError, match=r"size of the population.*at=\{'S'"):
        ep.r0(model, {})
    assert [ep.r0(model, {}, at={"S": size}) for size in (1, 5)] == [3, 6]


def test_with_s_eliminated_the_origin_is_an_equilibrium():
    model = ep.Model.from_equations("i' = b*i*(1-i-r) - (g+m)*i; r' = g*i - m*r", ["i"])
    (free,) = ep.equilibria(model, {"b": 0.5, "g": 1, "m": 0.1})
    assert free.stable and free.state == {"i": 0, "r": 0}


@pytest.mark.parametrize("recovery", ["-> S : I", ""])
def test_half_flows_are_one_population(recovery):
    model = ep.Model(f"S -> : S*I; -> I : S*I; I -> : I; {recovery}", ["I"])
    assert ep.r0(model, {}, at={"S": 0.5, "I": 1.5}) == 2


def test_a_closed_host_with_an_open_vector_asks_for_its_size():
    flows = "H -> I : a*H*W/N; I -> H : g*I; -> U : L; U -> W : a*U*I/N; U -> : m*U; W -> : m*W"
    model, values = ep.Model(flows, ["I", "W"]), {"a": 2, "g": 1, "L": 8, "m": 1, "N": 2}
    with pytest.raises(ep.ModelError, match=r"at=\{'H'"):
        ep.r0(model, values)
    assert ep.r0(model, values, at={"H": 2}) == 4


def test_no_population_is_emptied_in_silence():
    host_and_vector = "S -> I : S*W; I -> R : I; U -> W : U*I; W -> U : W"
    for model, name in [
        (ep.Model(host_and_vector, ["I", "W"]), "U"),
        (ep.Model(BIRTHS + "S -> I : (1 - C)*S*I; I -> : I", ["I"], compartments=["C"]), "C"),
        (ep.Model("T -> I : T*V; I -> : I; -> V : N*I; V -> : V", ["I", "V"]), "T"),
        (ep.Model("T -> I : T*V; I -> : I; -> V : I/(1 + N*I); V -> : V", ["I", "V"]), "T"),
    ]:
        with pytest.raises(ep.ModelError, match=f"at=.*'{name}'"):
            ep.r0(model)


def test_at_chooses_among_states_that_attract():
    model = ep.Model(BIRTHS + VECTORS + ALLEE, ["I", "W"])
    with pytest.raises(ep.ModelError, match=r"several.*at=.*'U': 9"):
        ep.r0(model, {})
    assert [ep.r0(model, {}, at={"S": 1, "U": U}) for U in (4, 10)] == pytest.approx([2, 3])
    free = [each.state["U"] for each in ep.equilibria(model, {}) if not each.endemic]
    assert sorted(free) == pytest.approx([0, 4, 9])


def test_a_state_that_repels_without_infection_is_named():
    found = ep.equilibria(ep.Model(BIRTHS + VECTORS + "-> U : U*(4 - U)", ["I", "W"]), {})
    assert found[0].state["U"] == 4 and "{'S': 1}" in found.note


def test_the_predator_counts_only_where_it_survives():
    flows = "-> S : S*(K - S); S -> Y : S*Y; Y -> : d*Y; S -> I : b*S*I; I -> : I"
    model = ep.Model(flows, ["I"])
    for d, size in ((2, 2), (5, 3)):
        values = {"K": 3, "d": d, "b": 1}
        assert ep.r0(model, values) == size
        assert elasticities(model, values) == {"K": d > 3, "d": d < 3, "b": 1}


@pytest.mark.parametrize(
    "demography",
    [
        "-> S : 3*S*exp(-S) + 0.1; S -> : S",
        "-> S : 2; S -> V : min(S, 0.5); S -> : S; V -> : V",
        "-> S : S*(2 - S); -> X : X*(3 - X); -> Y : Y*(1 - Y); S -> X : S; X -> Y : X; Y -> S : Y",
    ],
)
def test_a_state_without_a_short_formula_is_where_solutions_go(demography):
    model = ep.Model(f"{demography}; S -> I : S*I; I -> : I", ["I"])
    end = ep.simulate(model, {}, {"S": 1}, [0, 200]).final
    assert ep.r0(model, {}) == pytest.approx(end["S"])
    assert ep.equilibria(model, {})[0].state == pytest.approx(end)


def test_a_counter_that_hides_the_endemic_state_is_named():
    model = ep.Model(BIRTHS + "S -> I : 2*S*I; -> C : 2*S*I; I -> : I", ["I"])
    with pytest.warns(ep.ModelWarning, match=r'C only counts.*run\["S -> I"\]'):
        assert "C only counts" in ep.equilibria(model, {}).note


def test_a_counter_of_the_uninfected_leaves_r0_alone():
    model = ep.Model("-> S : A; S -> D : m*S; S -> I : b*S*I; I -> : I", ["I"])
    assert ep.identical(ep.r0(model), "A*b/m")
    assert "D only counts" in ep.equilibria(model, {"A": 1, "m": 1, "b": 0.5}).note


def test_strains_may_share_one_chance_of_escape():
    share = "S*(1 - exp(-a*I - b*J))/(a*I + b*J)"
    flows = f"S -> I : a*I*{share}; S -> J : b*J*{share}; I -> S : I/2; J -> S : J/4"
    model, values = ep.Model(flows, ["I", "J"], discrete=True), {"a": 0.6, "b": 0.1}
    assert model.evaluate(ep.r0(model, at={"S": 1}), values) == pytest.approx(1.2)
    assert ep.equilibria(model, values, at={"S": 1})[0].eigenvalues == pytest.approx([1.1, 0.85])


def test_values_of_sixteen_digits_leave_the_negative_root_out():
    model = ep.Model("-> T : s + p*T*(1 - T/K); T -> : m*T; T -> I : T*I; I -> : I", ["I"])
    s, p, K, m = values = np.random.default_rng(0).uniform(0.5, 1, 4) * [0.1, 1, 1500, 0.02]
    radius = ep.r0(model, dict(zip("spKm", values, strict=True)))
    assert radius == pytest.approx(max(np.roots([-p / K, p - m, s])))


def test_one_event_may_change_several_compartments():
    model = ep.Model("-> T : s; T -> : T; T + V -> I : k*T*V; I -> 100 V : I; V -> : V", ["I", "V"])
    assert ep.identical(ep.r0(model), "100*k*s/(k*s + 1)")
    values = {"s": 1, "k": 1}
    assert ep.equilibria(model, values)[-1].state["T"] == pytest.approx(1 / 99)
    assert ep.bifurcation(model, values, "k", (1e-3, 1)).threshold.value == pytest.approx(1 / 99)


def test_the_note_s_advice_gives_the_other_split():
    flows = BIRTHS + "S -> I : 4*S*W; I -> : I; -> W : I; W -> : W"
    advice = ep.next_generation(ep.Model(flows, ["I", "W"])).note
    assert "new_infections=[('S', 'I'), (None, 'W')]" in advice
    other = ep.Model(flows, ["I", "W"], new_infections=[("S", "I"), (None, "W")])
    assert ep.r0(other, {}) == 2 and not ep.next_generation(other).note


def test_a_large_model_is_searched_and_says_so():
    span = range(20)
    force = " + ".join(f"I{j}" for j in span)
    flows = [
        f"-> S{i} : 1; S{i} -> : S{i}; S{i} -> I{i} : S{i}*({force}); I{i} -> : 4*I{i}"
        for i in span
    ]
    model = ep.Model(flows, [f"I{i}" for i in span])
    _, endemic = found = ep.equilibria(model, {})
    assert ep.r0(model, {}) == 5 and not found.complete and "too large" in found.note
    assert endemic.stable and list(endemic.state.values()) == pytest.approx([0.2] * 40)


@pytest.mark.parametrize(
    ("module", "name", "wrong", "analysis"),
    [
        (disease_free, "closed_forms", lambda *_: [{sp.Symbol("S"): sp.S(2)}], ep.r0),
        (reproduction, "_perron_root", lambda _: sp.S.Half, lambda model, _: ep.r0(model)),
        (equilibrium, "nonnegative_solutions", lambda *_: [[0.5, 0.5001]], ep.equilibria),
        (equilibrium, "nonnegative_solutions", lambda *_: [[math.nan, 1]], ep.equilibria),
    ],
)
def test_a_wrong_answer_is_never_returned(monkeypatch, module, name, wrong, analysis):
    monkeypatch.setattr(module, name, wrong)
    with pytest.raises(ep.ModelError, match="check failed"):
        analysis(ep.Model(BIRTHS + "S -> I : 2*S*I; I -> : I", ["I"]), {})


def test_the_threshold_check_fails_on_either_side():
    for radius, slope in ((2, -1), (0.5, 1)):
        with pytest.raises(ep.ModelError, match="check failed"):
            checks.check_threshold(radius, np.array([[slope]]))
