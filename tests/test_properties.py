"""Laws that every compartmental model obeys, on seeded random models."""

import numpy as np
import pytest

import epilib as ep

CASES = [(seed, discrete) for seed in range(15) for discrete in (False, True)]


def random_model(seed, discrete, closed):
    """Infected stages with random branches and returns, and rates small enough for a map."""
    random = np.random.default_rng(seed)
    infected = [f"I{i}" for i in range(random.integers(1, 5))]
    force = " + ".join(f"{random.uniform(0, 0.25):.3f}*{name}" for name in infected)
    links = {("R", "S"), *zip(infected, [*infected[1:], "R"], strict=True)}
    links |= {
        (a, b) for a in infected for b in [*infected, "S"] if a != b and random.random() < 0.4
    }
    flows = [f"S -> I0 : ({force})*S/N"]
    flows += [f"{a} -> {b} : {random.uniform(0.02, 0.18):.3f}*{a}" for a, b in sorted(links)]
    names = ["S", *infected, "R"]
    if not closed:
        flows += ["-> S : 1", *(f"{name} -> : 0.05*{name}" for name in names)]
    initial = dict(zip(names, random.uniform(0, 5, len(names)), strict=True))
    return ep.Model(flows, infected, {"N": " + ".join(names)}, discrete), initial


@pytest.mark.parametrize(("seed", "discrete"), CASES)
def test_r0_exceeds_one_when_the_jacobian_is_unstable(seed, discrete):
    model, _ = random_model(seed, discrete, closed=False)
    free = model.state_vector({"S": 20})
    steps = 1e-6 * np.eye(len(free))
    jacobian = np.array([model.numeric.rhs(0, free + step, []) / 1e-6 for step in steps])
    spectrum = np.linalg.eigvals(jacobian)
    unstable = abs(spectrum + 1).max() > 1 if discrete else spectrum.real.max() > 0
    assert (ep.r0(model, {}) > 1) == unstable
    assert ep.r0(model, {}) == pytest.approx(float(ep.r0(model)))
    found = ep.equilibria(model, {})
    assert found.complete and found[0].stable != unstable and len(found) == 1 + unstable
    for each in found:
        assert model.numeric.rhs(0, model.state_vector(each.state), []) == pytest.approx(
            0, abs=1e-12
        )


def test_the_random_models_lie_on_both_sides_of_the_threshold():
    assert {ep.r0(random_model(*case, closed=False)[0], {}) > 1 for case in CASES} == {True, False}


@pytest.mark.parametrize(("seed", "discrete"), CASES)
def test_solutions_stay_positive_and_closed_totals_constant(seed, discrete):
    model, initial = random_model(seed, discrete, closed=True)
    run = ep.simulate(model, {}, initial | {"R": 0}, np.arange(200))
    assert run.states.min() > -1e-12
    assert run["N"] == pytest.approx(run["N"][0], rel=1e-9)
