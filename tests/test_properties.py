"""Laws that every compartmental model obeys, on seeded random models."""

from importlib.util import find_spec

import numpy as np
import pytest
import sympy as sp

import epilib as ep
from epilib.model.flows import Flow
from epilib.model.terms import terms

CASES = [(seed, discrete) for seed in range(5) for discrete in (False, True)]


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


def epidemic(seed):
    """One or two strains, each with a random incidence, course and recovery; some are maps."""
    random = np.random.default_rng(seed)
    discrete, flows, infected = seed % 4 == 3, ["-> S : A"], []
    for k in range(1, 2 + (seed % 3 == 2)):
        forces = [f"b{k}*I{k}", f"b{k}*I{k}/(1 + a*I{k})", f"b{k}*I{k}/(S + I{k} + R)"]
        force = f"(1 - exp(-b{k}*I{k}))" if discrete else forces[random.integers(3)]
        incidence = f"{random.choice(['(1 - u)*', '(1 - u)*(1 - v)*', ''])}S*{force}"
        if random.random() < 0.6:
            flows += [f"S -> E{k} : (1 - f)*{incidence}", f"S -> I{k} : f*{incidence}"]
            flows += [f"E{k} -> I{k} : c*E{k}"]
            infected += [f"E{k}"]
        else:
            flows += [f"S -> I{k} : {incidence}"]
        cures = [f"g*I{k}", f"(1 - p)*g*I{k}", f"g*min(I{k}, h)", f"g*I{k}/(1 + h*I{k})"]
        flows += [f"I{k} -> R : {cures[random.integers(4)]}"]
        infected += [f"I{k}"]
    flows += ["R -> S : w*R"] * random.integers(2) + [
        f"{x} -> : m*{x}" for x in ["S", "R", *infected]
    ]
    model = ep.Model(flows, infected, discrete=discrete)
    values = {name: round(random.uniform(0.1, 0.3), 2) for name in model.parameters}
    return model, values | {b: values[b] * (1 + 3 * (seed % 2 == 0)) for b in values if b[0] == "b"}


def rewritings(model, folder, values):
    """The model in other words: with its names for the compartments, and its units."""
    same, infected, discrete = {x: x for x in model.compartments}, model.infected, model.discrete
    written = model.equations
    expanded = {x: sp.Add(*(k * rate for k, rate in terms(f))) for x, f in written.items()}
    collected = {x: sp.collect(f, sp.Symbol(x)) for x, f in written.items()}
    for equations in (written, expanded, collected):
        yield ep.Model.from_equations(equations, infected, discrete=discrete), same, 1, 1
    left = "{}(t+1)" if discrete else "d{}/dt"
    text = "\n".join(f"{left.format(x)} = {f}" for x, f in written.items())
    yield ep.Model.from_equations(text, infected), same, 1, 1
    left = "{}(t+1)" if discrete else r"\frac{{d{}}}{{dt}}"
    rows = (f"{left.format(sp.latex(sp.Symbol(x)))} &= {sp.latex(f)}" for x, f in written.items())
    latex = r"\begin{align}" + r" \\ ".join(rows) + r"\end{align}"
    yield ep.Model.from_equations(latex, infected), same, 1, 1
    if not discrete and find_spec("libsbml"):
        ep.write_sbml(folder / "model.xml", model, values, {"S": 1})
        yield ep.read_sbml(folder / "model.xml")[0], same, 1, 1

    names = {x: f"Z{9 - i}" for i, x in enumerate(model.compartments)}
    days, people = 1 if discrete else 365, 10**6
    scaled = {x: sp.Symbol(names[x.name]) / people for x in model.symbols}
    flows = [
        Flow(names.get(a), names.get(b), days * people * rate.xreplace(scaled))
        for a, b, rate in reversed(model.flows)
    ]
    yield ep.Model(flows, [names[x] for x in infected], discrete=discrete), names, days, people


def answers(model, values, names, days, people):
    """R0, the equilibria with their stability, and a solution, in the first model's terms."""
    found = ep.equilibria(model, values)
    start = {name: people * (1 + i) / 10 for i, name in enumerate(names.values())}
    end = ep.simulate(model, values, start, [0, 20 / days]).final
    states = [
        [state[name] / people for name in names.values()]
        for state in [*(e.state for e in found), end]
    ]
    return ep.r0(model, values), [each.stable for each in found], np.ravel(states)


@pytest.mark.parametrize("seed", range(4))
def test_answers_do_not_depend_on_how_the_model_is_written(seed, tmp_path):
    model, values = epidemic(seed)
    radius, stable, states = answers(model, values, {x: x for x in model.compartments}, 1, 1)
    assert stable[0] == (radius < 1)
    for other, *units in rewritings(model, tmp_path, values):
        found = answers(other, values, *units)
        assert found[0] == pytest.approx(radius, rel=1e-9)
        assert found[1] == stable and found[2] == pytest.approx(states, rel=1e-5)
