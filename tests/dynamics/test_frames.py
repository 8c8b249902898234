import numpy as np
import pytest

import epilib as ep

DECAY = ep.Model("I -> R : k*I")


def test_each_row_of_a_sweep_holds_its_own_values_and_solution():
    runs = ep.sweep(DECAY, {"k": [[1], [2], [3]]}, {"I": [10, 20]}, [0, 0.5, 1])
    table = runs.to_frame("I")
    assert set(table) == {"member", "k", "I(0)", "t", "I"}
    assert len(table.drop_duplicates(["member", "t"])) == len(table) == 18
    exact = table["I(0)"] * np.exp(-table["k"] * table["t"])
    assert table["I"].tolist() == pytest.approx(exact.tolist(), rel=1e-5)


def test_each_row_of_a_sample_belongs_to_its_run():
    runs = ep.sample(DECAY, {"k": 1}, {"I": 50}, [0, 1, 2], runs=4, seed=1)
    table = runs.to_frame()
    assert (
        table.pivot(index="run", columns="t", values="I").to_numpy().tolist() == runs["I"].tolist()
    )
    assert set(table["I"] + table["R"]) == {50}
