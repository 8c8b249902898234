import pickle

import numpy as np
import pandas as pd
import pytest

import epilib as ep


@pytest.mark.parametrize("rows", [1, 5, 365])
def test_a_table_is_integrated_exactly_by_every_solver(rows):
    rng = np.random.default_rng(rows)
    days, rates = pd.Series(np.arange(rows) + 1.0), pd.Series(rng.uniform(0, 1 / rows, rows))
    model = pickle.loads(pickle.dumps(ep.Model("A -> B : k*A", where={"k": ep.steps(days, rates)})))
    arguments = model, {}, {"A": 100}, [0, rows + 1]
    left = 100 * np.exp(-rates.sum() - rates[0])  # the first value also holds before the table
    run = ep.simulate(*arguments)
    assert run.final["A"] == pytest.approx(left, rel=1e-6)
    assert run["k"] == pytest.approx(rates.to_numpy()[[0, -1]])
    assert ep.sweep(*arguments).final["A"] == pytest.approx(left, rel=1e-6)
    assert ep.sample(*arguments, runs=64, seed=1).final["A"].mean() == pytest.approx(left, abs=2.5)


def test_a_value_holds_from_its_own_time_in_a_map():
    for count in 3, 30:
        model = ep.Model(
            "-> X : k", where={"k": ep.steps(range(count), range(count))}, discrete=True
        )
        assert ep.simulate(model, {}, {}, range(4))["X"].tolist() == [0, 0, 1, 3]


@pytest.mark.parametrize(
    ("times", "values", "message"),
    [
        ([0, 1], [1], "one value for each of its 2 times"),
        ([1, 0], [1, 2], "must increase"),
        ([0, 1], [1, np.nan], "value at t = 1"),
        (pd.date_range("2020-01-01", periods=2), [1, 2], "not dates"),
    ],
)
def test_a_bad_table_is_refused(times, values, message):
    with pytest.raises(ep.ModelError, match=message):
        ep.steps(times, values)


@pytest.mark.parametrize("rows", [4, 52])
def test_a_table_may_repeat(rows):
    rates = np.arange(1, rows + 1) / rows
    where = {"b": ep.steps(3 + np.arange(rows), rates, period=rows)}
    for solve in ep.simulate, ep.sweep:
        run = solve(ep.Model("-> X : b", where=where), {}, {}, [0, 3, 3 * rows])
        assert run["X"] == pytest.approx([0, rates[-3:].sum(), 3 * rates.sum()])
    sis = ep.Model("S -> I : b*S*I; I -> S : I/4", ["I"], where)
    assert ep.r0(sis, {}, {"S": 1}, period=rows) == pytest.approx(4 * rates.mean())


def test_a_long_table_is_shown_by_name():
    model = ep.Model("A -> B : k*A", where={"k": ep.steps(range(30), range(30))})
    assert "steps(t)" in repr(model)
    assert r"\operatorname{steps}(t)" in model._repr_latex_()
