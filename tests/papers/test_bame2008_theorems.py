"""The closed forms of Bame et al. against the core's own analysis and against simulation."""

import numpy as np
import pytest
from scipy.integrate import simpson

import epilib as ep
from epilib.papers import bame2008 as bame
from epilib.papers.bame2008.claims import proofs
from epilib.papers.bame2008.models import system

SHAPES = [1, 3, 6, (2,), (2, 1), (1, 3, 2)]


def draw(shape, r0, seed=0):
    """Random rates, with death rates in no particular order, scaled to the given R0."""
    model, rng = system(shape), np.random.default_rng(seed)
    values = {name: round(rng.uniform(0.2, 2), 2) for name in model.parameters}
    values |= {name: round(rng.uniform(0.1, 0.4), 2) for name in values if name.startswith("pi")}
    values["beta"] *= r0 / bame.r0(shape, values)
    return model, values, {name: rng.uniform(0.1, 3) for name in model.compartments}


@pytest.mark.parametrize("shape", SHAPES)
def test_r0_and_both_equilibria_are_those_that_the_core_finds(shape):
    model, values, _ = draw(shape, 2.5)
    assert ep.r0(model, values) == pytest.approx(2.5)
    free, endemic = sorted(ep.equilibria(model, values), key=lambda e: e.endemic)
    assert free.state == pytest.approx(bame.disease_free(shape, values))
    assert endemic.state == pytest.approx(bame.endemic(shape, values))
    assert endemic.stable and not free.stable


@pytest.mark.parametrize("shape", SHAPES)
def test_residence_times_invert_the_transfer_matrix(shape):
    model, values, _ = draw(shape, 2)
    times = [
        [model.evaluate(t, values) for t in row] for row in bame.residence_times(shape).tolist()
    ]
    transfer = np.array(ep.next_generation(model, values).V, dtype=float)
    assert transfer @ times == pytest.approx(np.eye(len(transfer)))


@pytest.mark.parametrize("shape", SHAPES)
def test_solutions_reach_the_endemic_state_as_v_falls_at_the_stated_rate(shape):
    model, values, start = draw(shape, 3, seed=1)
    times = np.append(np.linspace(0, 2, 4001), 400)
    run = ep.simulate(model, values, start, times, rtol=1e-11, atol=1e-13)
    assert run.final == pytest.approx(bame.endemic(shape, values), rel=1e-6)
    along = values | {name: run[name][:-1] for name in model.compartments}
    height, slope = bame.endemic_lyapunov(shape, along), bame.endemic_derivative(shape, along)
    assert (slope < 0).all() and (height > 0).all()
    assert simpson(slope, x=times[:-1]) == pytest.approx(height[-1] - height[0], rel=1e-2)


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("r0", [0.1, 1])
def test_the_proper_function_falls_from_outside_the_invariant_region(shape, r0):
    model, values, start = draw(shape, r0, seed=2)
    run = ep.simulate(model, values, start | {"S": 30}, np.linspace(0, 8, 81))
    height = bame.proper_lyapunov(shape, values | {n: run[n] for n in model.compartments})
    assert (height > 0).all() and (np.diff(height) < 0).all()


def test_the_invariant_region_is_kept_and_v_dfe_falls_in_it():
    model, values, _ = bame.EXAMPLES["seis"]
    values = values | {"beta": 1e-4}
    run = ep.simulate(model, values, {"S": 500, "E2": 200, "I": 300}, np.linspace(0, 200, 101))
    along = values | {name: run[name] for name in model.compartments}
    region = bame.invariant_region(3)
    assert (model.evaluate(region.rhs - region.lhs, along) >= 0).all()
    assert (np.diff(bame.disease_free_lyapunov(3, along)) < 0).all()


@pytest.mark.parametrize(("build", "extra"), [(bame.seir, {}), (bame.unified, {"gamma0": 0.05})])
def test_the_theorems_take_the_values_of_a_model_with_immunity(build, extra):
    _, values, start = bame.EXAMPLES["seir"]
    model, values = build(3), values | extra
    run = ep.simulate(model, values, start, [0, 20, 50, 100, 200, 5000])
    assert run.final == pytest.approx(bame.endemic(3, values), rel=1e-6)
    assert bame.r0(3, values) == pytest.approx(ep.r0(model, values))
    assert bame.disease_free(3, values) == pytest.approx(ep.equilibria(model, values)[0].state)
    along = values | {name: run[name][1:] for name in model.compartments}
    assert (np.diff(bame.endemic_lyapunov(3, along)) < 0).all()


@pytest.mark.parametrize("shape", [2, (2, 1)])
def test_the_general_search_finds_the_papers_function(shape):
    model, values, state = draw(shape, 3)
    found = model.evaluate(ep.lyapunov(model, values).function, state)
    assert found == pytest.approx(bame.endemic_lyapunov(shape, values | state))


@pytest.mark.parametrize("shape", [7, (2, 1, 1, 2)])
def test_the_identities_hold_beyond_the_shapes_in_the_ledger(shape):
    assert all(step.holds for step in proofs.persistence(shape))


def test_fifty_stages_at_a_fixed_mean():
    values = bame.EXAMPLES["erlang"][1]
    expected = 4e-4 * 1000 / 0.12 * (1 + 0.01 * 10 / 50) ** -50
    assert ep.r0(bame.erlang(50), values) == pytest.approx(expected)


def test_the_endemic_function_needs_an_endemic_state():
    _, values, start = draw(2, 0.5)
    with pytest.raises(ep.ModelError, match="R0 must exceed 1"):
        bame.endemic_lyapunov(2, values | start)


@pytest.mark.parametrize("shape", [0, -1, 2.5, True, "3", None, (), (2, 0), [1.5]])
def test_a_bad_shape_is_refused(shape):
    with pytest.raises(ep.ModelError, match="at least"):
        bame.r0(shape)
