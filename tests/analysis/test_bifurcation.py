"""Bifurcation points against closed forms, and branches against exact elimination."""

import math
from itertools import pairwise

import numpy as np
import pytest

import epilib as ep


def sis(incidence="b*S*I", recovery="I", **options):
    return ep.Model(f"S -> I : {incidence} \n I -> S : {recovery}", ["I"], **options)


def with_births(flows, infected=("I",), **options):
    deaths = [f"{name} -> : m*{name}" for name in ep.Model(flows).compartments]
    return ep.Model([*flows, "-> S : A", *deaths], infected, **options)


def assert_points(found, *expected):
    assert [point.kind for point in found.points] == [kind for kind, _ in expected]
    values = [point.value for point in found.points]
    assert values == pytest.approx([value for _, value in expected], rel=1e-8, abs=0)


ONE = {"S": 1}
SEIR = with_births(
    ["S -> E : b*S*I/N", "E -> I : k*E", "I -> R : g*I"], ["E", "I"], where={"N": "S + E + I + R"}
)
RATES = {"A": 10, "b": 0.6, "k": 0.2, "g": 0.25, "m": 0.01}


@pytest.mark.parametrize("span", [(0.1, 2), (0, 2), (-1, 2), (1e-9, 1e9), (0.27299, 0.27301)])
def test_the_threshold_is_found_on_any_scale(span):
    found = ep.bifurcation(SEIR, RATES, "b", span)
    assert_points(found, ("transcritical", 0.21 * 0.26 / 0.2))
    assert (found.direction, found.notes) == ("forward", [])
    assert found.threshold.state == pytest.approx({"S": 1000, "E": 0, "I": 0, "R": 0})


def test_forward_means_into_r0_above_one_even_if_the_parameter_lowers_r0():
    found = ep.bifurcation(SEIR, RATES, "g", (0, 2))
    assert_points(found, ("transcritical", 0.6 * 0.2 / 0.21 - 0.01))
    assert found.direction == "forward"
    assert found.threshold.b < 0


def test_branches_and_their_stability_match_the_closed_form():
    free, endemic = ep.bifurcation(SEIR, RATES, "b", (0.1, 2)).branches
    assert (free.endemic, endemic.endemic) == (False, True)
    assert endemic["S/N"] == pytest.approx(0.273 / endemic.values, rel=1e-9)
    assert (endemic.values.min(), endemic.values.max()) == pytest.approx((0.273, 2))
    assert list(endemic.stable) == list(endemic["I"] > 0)
    assert list(free.stable) == list(free.values < 0.273 - 1e-9)


@pytest.mark.parametrize("v", [0, 0.99, 1.01, 4, 1000])
def test_centre_manifold_coefficients_and_fold(v):
    """I' = (b - 1) I + b (v - 1) I^2 - b v I^3, so a = 2 (v - 1) at b = 1."""
    found = ep.bifurcation(sis("b*S*I*(1 + v*I)"), {"v": v}, "b", (1e-3, 2), at=ONE)
    fold = [("fold", 4 * v / (1 + v) ** 2)] if v > 1 else []
    assert_points(found, *fold, ("transcritical", 1))
    assert (found.threshold.a, found.threshold.b) == pytest.approx((2 * (v - 1), 1), rel=1e-6)
    assert found.direction == ("backward" if v > 1 else "forward")


@pytest.mark.parametrize(("v", "direction"), [(0, "forward"), (3, "backward")])
def test_where_a_vanishes_the_next_order_decides(v, direction):
    found = ep.bifurcation(sis("b*S*I*(1 + I + v*I^2)"), {"v": v}, "b", (0.1, 2), at=ONE)
    assert found.threshold.a == pytest.approx(0, abs=1e-8)
    assert found.direction == direction


def test_an_imperfect_vaccine_in_a_closed_population():
    """The endemic states are the roots of a quadratic, whose discriminant vanishes at the fold."""
    flows = ["S -> I : b*S*I", "V -> I : b*V*I/10", "S -> V : S", "V -> S : V/10", "I -> S : 5*I"]
    found = ep.bifurcation(ep.Model(flows, ["I"]), {}, "b", (5, 50), at=ONE)
    # With x = b I: b = x + 5 (x + 11) / (x + 2), which is least at x + 2 = sqrt(45).
    assert_points(found, ("fold", 3 + 2 * math.sqrt(45)), ("transcritical", 27.5))
    assert found.direction == "backward"


def test_fold_and_hopf_without_a_threshold():
    """With incidence b S I^2: S = c/(b I), b = c/(I - c I^2/m), and the trace is 1 - b I^2."""
    model = with_births(["S -> I : b*S*I^2", "I -> R : I"])
    m, c = 0.1, 1.1
    found = ep.bifurcation(model, {"A": m, "m": m}, "b", (10, 200))
    assert_points(found, ("fold", 4 * c**2 / m), ("hopf", c**4 / m**2))
    assert found.points[1].period == pytest.approx(2 * math.pi / math.sqrt(c * (1 - m)))
    assert (found.direction, found.notes) == (None, ["R0 does not cross 1 in this range."])


def test_hopf_point_of_a_logistic_host():
    model = ep.Model("-> S : S \n S -> : S^2/K \n S -> I : 2*S*I/(1 + S) \n I -> : I", ["I"])
    found = ep.bifurcation(model, {}, "K", (0.1, 6))
    assert_points(found, ("transcritical", 1), ("hopf", 3))
    assert found.points[1].period == pytest.approx(2 * math.pi * math.sqrt(3))


def test_flip_of_the_logistic_map():
    found = ep.bifurcation(sis(recovery="I/2", discrete=True), {}, "b", (0.1, 3.5), at=ONE)
    assert_points(found, ("transcritical", 0.5), ("flip", 2.5))
    assert (found.direction, found.points[1].period) == ("forward", 2)


def test_neimark_sacker_point_of_the_delayed_logistic_map():
    model = ep.Model.from_equations({"I": "r*I*(1 - P)", "P": "I"}, ["I"], discrete=True)
    found = ep.bifurcation(model, {}, "r", (0.5, 2.5))
    assert_points(found, ("transcritical", 1), ("hopf", 2))
    assert found.points[1].period == pytest.approx(6)
    assert "Neimark–Sacker" in found._repr_markdown_()


def test_a_capacity_for_treatment_makes_a_fold_at_its_kink():
    """b = (1 + 2 min(1, 0.05/I)) / (1 - I)."""
    found = ep.bifurcation(sis(recovery="I + 2*min(I, 0.05)"), {}, "b", (1, 5), at=ONE)
    smooth = (math.sqrt(1.1) + math.sqrt(0.1)) ** 2
    assert [point.kind for point in found.points] == ["fold", "transcritical", "fold"]
    assert [point.value for point in found.points] == pytest.approx([smooth, 3, 3 / 0.95], rel=1e-6)


def test_the_parameter_may_be_an_exponent():
    """S I^(p - 1) is greatest at I = 1 - 1/p, where it is 4/27 for p = 3."""
    found = ep.bifurcation(sis("27/4*S*I^p"), {}, "p", (1.5, 6), at=ONE)
    assert_points(found, ("fold", 3))


def test_a_closed_loop_of_equilibria():
    found = ep.bifurcation(sis("8*S*I^2*(1 - 4*(p - 2)^2)"), {}, "p", (1.5, 2.5), at=ONE)
    assert_points(found, ("fold", 2 - 8**-0.5), ("fold", 2 + 8**-0.5))


def test_two_thresholds_close_together():
    found = ep.bifurcation(sis("(1.0001 - (p - 2)^2)*S*I"), {}, "p", (1.1, 2.8), at=ONE)
    assert_points(found, ("transcritical", 1.99), ("transcritical", 2.01))
    assert found._repr_markdown_().count("$R_0 = 1$, forward") == 2


def test_one_strain_invades_another():
    """J alone has S = J = 1/2, which I can invade if b/2 - 1/2 > 1."""
    flows = ["S -> I : b*S*I", "S -> J : 2*S*J", "I -> J : I*J", "I -> S : I", "J -> S : J"]
    found = ep.bifurcation(ep.Model(flows, ["I", "J"]), {}, "b", (0.5, 6), at=ONE)
    assert_points(found, ("transcritical", 1), ("transcritical", 3))
    assert [point.endemic for point in found.points] == [False, True]
    assert found.threshold is None  # R0 is J's, or larger, throughout
    assert any((branch["I*J"] > 0).any() for branch in found.branches)


@pytest.mark.parametrize("at", [{"S": 8e9}, {"S": 1e-3}, {"S": 600, "I": 400}])
def test_at_fixes_the_total(at):
    total = sum(at.values())
    found = ep.bifurcation(sis(), {}, "b", (0.1 / total, 10 / total), at=at)
    assert_points(found, ("transcritical", 1 / total))
    assert all(branch["S + I"] == pytest.approx(total) for branch in found.branches)


def test_two_conserved_totals():
    flows = ["S -> I : b*S*Y", "I -> S : I", "X -> Y : X*I/100", "Y -> X : 2*Y"]
    found = ep.bifurcation(ep.Model(flows, ["I", "Y"]), {}, "b", (0, 1), at={"S": 100, "X": 500})
    assert_points(found, ("transcritical", 2 / 500))


def test_fifty_latent_stages():
    stages = [f"E{k}" for k in range(50)] + ["I"]
    flows = [f"{a} -> {b} : 10*{a}" for a, b in pairwise(stages)]
    model = ep.Model(["S -> E0 : b*S*I", *flows, "I -> S : I"], stages)
    found = ep.bifurcation(model, {}, "b", (0.5, 2), at=ONE)
    assert_points(found, ("transcritical", 1))
    assert found.plot().get_ylabel() == "all infected at equilibrium"


@pytest.mark.parametrize("span", [(1, 2), (0.5, 1)])
def test_a_threshold_on_an_end_of_the_range(span):
    found = ep.bifurcation(sis("b*S*I*(1 + 4*I)"), {}, "b", span, at=ONE)
    assert (found.threshold.value, found.direction) == (pytest.approx(1), "backward")
    assert [point.kind for point in found.points].count("transcritical") == 1


@pytest.mark.parametrize(("span", "stable"), [((0.1, 0.27), [True]), ((0.28, 2), [False, True])])
def test_a_range_that_misses_the_threshold(span, stable):
    found = ep.bifurcation(SEIR, RATES, "b", span)
    assert (found.points, found.direction) == ([], None)
    assert [set(branch.stable) for branch in found.branches] == [{each} for each in stable]
    assert "R0 does not cross 1" in found._repr_markdown_()


def test_an_epidemic_without_births_has_a_threshold_but_no_direction():
    model = ep.Model("S -> I : b*S*I \n I -> R : I/2", ["I"])
    found = ep.bifurcation(model, {}, "b", (0.1, 2), at=ONE)
    assert_points(found, ("transcritical", 0.5))
    assert found.direction is None
    assert "No endemic branch" in found.notes[0]


def test_imported_cases_leave_no_threshold():
    found = ep.bifurcation(with_births(["S -> I : b*S*I + S/1000"]), {"A": 1, "m": 1}, "b", (0, 3))
    assert (found.points, len(found.branches)) == ([], 1)
    assert "No disease-free equilibrium" in found.notes[0]


FAMILIES = {
    "saturating treatment": (
        with_births(["S -> I : b*S*I", "I -> R : g*I + r*I/(1 + a*I)", "R -> S : w*R"]),
        None,
    ),
    "superinfection": (
        ep.Model(
            "S -> I : b*S*I \n S -> J : c*S*J \n I -> J : s*I*J \n I -> S : g*I \n J -> S : h*J",
            ["I", "J"],
        ),
        ONE,
    ),
    "map": (
        ep.Model(
            "S -> I : b*S*I*(1 + v*I) \n I -> R : g*I/(1 + g) \n R -> S : w*R/(1 + w)",
            ["I"],
            discrete=True,
        ),
        ONE,
    ),
}


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("family", FAMILIES)
def test_branches_agree_with_exact_elimination_on_both_sides_of_each_point(family, seed):
    model, at = FAMILIES[family]
    random = np.random.default_rng(seed)
    values = {name: round(10 ** random.uniform(-1, 1), 2) for name in model.parameters}
    found = ep.bifurcation(model, values, "b", (1e-4, 1e4), at)
    assert found.points
    for b in (point.value * side for point in found.points for side in (1 - 1e-6, 1 + 1e-6)):
        listed = ep.equilibria(model, values | {"b": b}, at)
        traced = [
            (branch.endemic, branch.stable[k : k + 2].any())
            for branch in found.branches
            for k in np.flatnonzero(np.diff(branch.values < b))
        ]
        assert listed.complete
        assert sorted(traced) == sorted((each.endemic, each.stable) for each in listed)


def test_the_plot_dashes_what_is_unstable_and_marks_the_points():
    found = ep.bifurcation(sis("b*S*I*(1 + 4*I)"), {}, "b", (0.1, 2), at=ONE)
    lines = found.plot().get_lines()
    marks = {
        line.get_label(): line.get_xydata()[0] for line in lines if line.get_marker() != "None"
    }
    assert marks["fold"] == pytest.approx([0.64, 3 / 8])
    assert marks["transcritical"] == pytest.approx([1, 0])
    curves = sorted(
        (line.get_linestyle(), *np.round(np.sort(line.get_xdata())[[0, -1]], 6))
        for line in lines
        if line.get_marker() == "None"
    )
    assert curves == [("-", 0.1, 1), ("-", 0.64, 2), ("--", 0.64, 1), ("--", 1, 2)]
    ax = found.plot("S", log="xy")
    assert (ax.get_xscale(), ax.get_yscale(), ax.get_ylabel()) == (
        "log",
        "log",
        "$S$ at equilibrium",
    )
    with pytest.raises(ep.ModelError, match="log must be"):
        found.plot(log="z")
    with pytest.raises(ep.ModelError, match="'Q'"):
        found.plot("Q")


GROWING = ep.Model("-> S : 2*(S + I) \n S -> I : b*S*I/(S + I) \n I -> : I", ["I"])


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"parameter": "bb"}, "Did you mean 'b'"),
        ({"parameter": "S"}, "compartment, not a parameter"),
        ({"values": {"b": 1}}, "No value is given for 'A'"),
        ({"values": RATES | {"k": math.nan}}, "'k' must be a finite number"),
        ({"values": None}, "dictionary"),
        *(
            ({"span": span}, "two finite numbers, low to high")
            for span in [(2, 1), (1, 1), (0, math.inf), (0, math.nan), 2, (1, 2, 3), "12", None]
        ),
        ({"span": (1e-300, 1e300)}, "1e100"),
        ({"model": sis(), "values": {}}, "at="),
        ({"model": sis(), "values": {}, "at": {"Q": 1}}, "'Q' is not a compartment"),
        ({"model": sis("S*I/N"), "values": {}, "parameter": "N"}, "To vary N"),
        ({"model": sis("b*S*I*t"), "values": {}, "at": ONE}, "depends on t"),
        ({"model": ep.Model("S -> I : b*S*I"), "values": {}}, "which compartments are infected"),
        ({"model": GROWING, "values": {}}, "in fractions"),
    ],
)
def test_bad_input(change, message):
    call = {"model": SEIR, "values": RATES, "parameter": "b", "span": (0.1, 2)} | change
    with pytest.raises(ep.ModelError, match=message):
        ep.bifurcation(**call)
