import pytest

import epilib as ep

DEMOGRAPHY = "-> S : A \n S -> : m*S \n"


@pytest.mark.parametrize(
    ("flows", "infected", "expected"),
    [
        ("S -> I : b*S*I/(S + I + R) \n I -> R : g*I", "I", "b/g"),
        ("S -> I : b*S*I/N \n I -> R : g*I", "I", "b/g"),
        ("S -> I : b*S*I/(S + I + R) \n I -> R : g*I \n R -> S : w*R", "I", "b/g"),
        ("S -> I : b*S*I/N \n R -> I : c*R*I/N \n I -> R : g*I", "I", "b/g"),
        (
            DEMOGRAPHY + "S -> E : b*S*I \n E -> I : k*E \n E -> : m*E \n I -> : g*I",
            "E I",
            "A*b*k/(m*g*(k + m))",
        ),
        ("S -> I : b*S*I/sqrt(N) \n I -> R : g*I", "I", "b*sqrt(N)/g"),
        ("S -> I : b*S*I*log(1 + N) \n I -> R : g*I", "I", "b*N*log(1 + N)/g"),
        ("S -> I : b*S*I/(1 + a*N) \n I -> R : g*I", "I", "b*N/(g*(1 + a*N))"),
        ("S -> I : b*S*I/(N - Q) \n I -> Q : g*I \n Q -> R : Q", "I Q", "b/g"),
        # births in proportion to a population that grows, and to one that is constant
        ("-> S : a*(S + I) \n S -> : m*S \n S -> I : b*S*I/(S + I) \n I -> : g*I", "I", "b/g"),
        ("-> S : m*(S + I) \n S -> : m*S \n S -> I : b*S*I/(S + I) \n I -> : m*I", "I", "b/m"),
        ("-> S : r*S*(1 - S/K) \n S -> I : b*S*I \n I -> : g*I", "I", "b*K/g"),
        (
            "S -> V : v*S \n V -> S : w*V \n S -> I : b*S*I/N \n I -> S : g*I",
            "I",
            "b*w/(g*(v + w))",
        ),
        ("S -> V : v*S \n S -> I : b*S*I/N \n V -> I : c*V*I/N \n I -> R : g*I", "I", "c/g"),
        # infected births count as new infections; shedding and relapse do not
        (DEMOGRAPHY + "S -> I : b*S*I \n -> I : q*I \n I -> : g*I", "I", "(b*A/m + q)/g"),
        (
            DEMOGRAPHY + "S -> I : b*S*W \n I -> : g*I \n -> W : x*I \n W -> : d*W",
            "I W",
            "A*b*x/(m*g*d)",
        ),
        (
            DEMOGRAPHY + "S -> I : b*S*I \n I -> L : g*I \n L -> I : r*L \n L -> : m*L",
            "I L",
            "A*b*(r + m)/(m^2*g)",
        ),
        (
            DEMOGRAPHY + "S -> E : (1 - p)*b*S*I \n S -> I : p*b*S*I \n E -> I : k*E \n I -> : g*I",
            "E I",
            "A*b/(m*g)",
        ),
        (
            "-> H : a*(1 - H)*M \n H -> : g*H \n -> M : c*(1 - M)*H \n M -> : d*M",
            "H M",
            "sqrt(a*c/(g*d))",
        ),
    ],
)
def test_textbook_formulas(flows, infected, expected):
    model = ep.Model(flows, infected=infected.split())
    assert ep.identical(ep.r0(model), expected)
    values = {name: 0.9 - 0.07 * i for i, name in enumerate(model.parameters)}
    assert ep.r0(model, values) == pytest.approx(model.evaluate(expected, values), rel=1e-12)


def test_mass_action_in_a_closed_population_asks_for_its_size():
    sir = ep.Model("S -> I : b*S*I \n I -> R : g*I", infected=["I"])
    with pytest.raises(ep.ModelError, match=r"size of the population.*at=\{'S'"):
        ep.r0(sir)
    assert ep.r0(sir, {"b": 2, "g": 1}, at={"S": 990, "I": 10}) == 2000
    assert ep.r0(sir, {"b": 2, "g": 1}, at={"S": 600, "R": 400}) == 1200


def test_an_exponent_needs_a_value_only_where_it_decides_the_slope():
    model = ep.Model(DEMOGRAPHY + "S -> I : S*I^p \n I -> : I", ["I"])
    with pytest.raises(ep.ModelError, match="according to p"):
        ep.r0(model)
    assert [ep.r0(model, {"A": 3, "m": 1, "p": p}) for p in (1, 2)] == [3, 0]


def test_a_formula_is_checked_only_where_it_is_real():
    model = ep.Model(DEMOGRAPHY + "S -> I : sqrt(a - 5)*S*I \n I -> : I", ["I"])
    assert model.evaluate(ep.r0(model), {"A": 3, "m": 1, "a": 9}) == 6


def test_progression_with_unrelated_rates_is_no_new_infection():
    model = ep.Model.from_equations(
        {"S": "A - m*S - b*S*I", "E": "b*S*I - a1*E", "I": "k*E - a2*I"}, infected=["E", "I"]
    )
    assert ep.identical(ep.r0(model), "A*b*k/(m*a1*a2)")


def test_new_infections_can_be_chosen():
    flows = DEMOGRAPHY + "S -> E : b*S*I \n E -> I : k*E \n I -> E : r*I \n I -> : g*I"
    model = ep.Model(flows, ["E", "I"], new_infections=[("S", "E"), ("I", "E")])
    assert ep.identical(ep.r0(model), "(b*A/m + r)/(r + g)")
    assert len(ep.next_generation(model).new_infections) == 2


def test_twice_a_three_cycle_has_the_real_radius_two():
    lines = [f"-> {b} : 2*{a} \n {a} -> : {a}" for a, b in ("XY", "YZ", "ZX")]
    radius = ep.r0(ep.Model("\n".join(lines), infected=list("XYZ")), {})
    assert type(radius) is float and radius == 2.0


def test_a_dense_matrix_has_a_number_but_no_formula():
    lines = [
        f"S{i} -> I{i} : S{i}*(b{i}0*I0 + b{i}1*I1 + b{i}2*I2) \n I{i} -> S{i} : I{i}"
        for i in range(3)
    ]
    model = ep.Model("\n".join(lines), infected=["I0", "I1", "I2"])
    at = {"S0": 1, "S1": 1, "S2": 1}
    with pytest.raises(ep.ModelError, match="no simple closed form"):
        ep.r0(model, at=at)
    circulant = {f"b{i}{j}": 1 + (i - j) % 3 for i in range(3) for j in range(3)}
    assert ep.r0(model, circulant, at=at) == pytest.approx(6)


@pytest.mark.parametrize(
    ("flows", "infected", "values", "message"),
    [
        ("S -> I : S*I \n I -> S : I", [], None, "which compartments are infected"),
        (DEMOGRAPHY + "S -> I : S*I \n I -> R : I \n R -> I : R", ["I"], None, "R -> I"),
        (DEMOGRAPHY + "S -> I : S*I*(2 + sin(t)) \n I -> : I", ["I"], None, "depends on t"),
        (DEMOGRAPHY + "S -> I : S*I", ["I"], None, "do not empty"),
        (DEMOGRAPHY + "S -> I : S*sqrt(I) \n I -> : I", ["I"], None, "no derivative"),
        (DEMOGRAPHY + "S -> I : b*S*I \n I -> : I", ["I"], {"A": 1, "m": 1, "b": -1}, "negative"),
        (DEMOGRAPHY + "S -> I : S*I \n I -> : g*I", ["I"], {"A": 1, "m": 1, "g": -1}, "not empty"),
        (
            DEMOGRAPHY + "S -> I : S*I \n I -> : I",
            ["I"],
            {"A": 1, "m": 0},
            "size of the population",
        ),
    ],
)
def test_an_undefined_r0_says_why(flows, infected, values, message):
    with pytest.raises(ep.ModelError, match=message):
        ep.r0(ep.Model(flows, infected), values)
