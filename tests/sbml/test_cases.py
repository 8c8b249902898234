"""Each file in ``cases`` gives the result that its opening comment states."""

import math
from pathlib import Path

import pytest

import epilib as ep

pytest.importorskip("libsbml")

CASES = Path(__file__).parent / "cases"
#: The values to change, the time, and X at that time.
SOLVED = {
    "abs_of_exp_stiff": ({}, 1, math.log(2) / 2),
    "clock_pulse": ({}, 365, 7),
    "cn_small_mantissa": ({}, 1, 1.234567),
    "event_time_zero_then_changed": ({"T": 5}, 20, 17),
    "frozen_stoichiometry": ({"k": 4}, 1, 16),
    "id_ends_in_species": ({}, 1, 8),
    "layout_error_only": ({}, 1, 2),
    "switchable_events": ({}, 13, 10 * (1 - 0.9**13)),
    "write_zero_switch": ({}, 1, 1),
}
REFUSED = {
    "cn_decimal_comma": "line 15: '0,5' is not a number",
    "cn_integer_with_exponent": "line 15: '1e6' is not a number of the type 'integer'",
    "copasi_rateof": "'rateOf'.*not supported",
    "duplicate_local_parameter": "'k' is defined twice",
    "unknown_required_package": "package 'z'.*agents",
    "varying_conversion_factor": "conversion factor 'k' is not constant",
}


def read(name, infected=None):
    return ep.read_sbml(CASES / f"{name}.xml", infected)


@pytest.mark.parametrize("name", SOLVED)
def test_solutions_before_and_after_writing(name, tmp_path):
    changes, time, right = SOLVED[name]
    ep.write_sbml(tmp_path / "again.xml", *read(name))
    for model, values, initial in (read(name), ep.read_sbml(tmp_path / "again.xml")):
        run = ep.simulate(model, values | changes, initial, [0, time])
        assert run.final["X"] == pytest.approx(right, rel=1e-6)


@pytest.mark.parametrize("name", REFUSED)
def test_refusals(name):
    with pytest.raises(ep.ModelError, match=REFUSED[name]):
        read(name)


def test_an_absent_strain_stays_absent():
    run = ep.simulate(*read("absent_strain_appears"), [0, 36500])
    assert (run.final["J"], run.final["I"]) == (0, pytest.approx(0.002975, rel=1e-3))


def test_r0_at_the_chosen_disease_free_state():
    model, values, _ = read("r0_two_disease_free", ["I", "W"])
    assert ep.r0(model, values, at={"S": 100, "U": 1000}) == pytest.approx(math.sqrt(10))


def test_r0_with_a_species_that_no_reaction_changes():
    model, values, initial = read("r0_untouched_species", ["I"])
    assert ep.r0(model, values, at=initial) == pytest.approx(0.5)


def test_a_reaction_is_one_event():
    runs = ep.sample(*read("sample_two_reactants"), [0, 1, 2], runs=20, seed=1, progress=False)
    assert runs["I"][:, -1].std() > 0
    assert (runs["T"] + runs["I"] == 50).all() and (runs["V"] + runs["I"] == 50).all()


def test_concentrations_are_not_sampled_as_individuals():
    with pytest.raises(ep.ModelError, match="'X' is a concentration"):
        ep.sample(*read("sample_volume"), [0, 1])
