from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from scipy import special, stats

import epilib as ep

SIR = ep.Model("S -> I : b*S*I; I -> R : g*I; I -> : m*I; R -> : d*R", ["I"])
VALUES = {"b": 2, "g": 1, "m": 0, "d": 0}


def by_regression(result, name):
    others = [stats.rankdata(x) for key, x in result.samples.items() if key != name]
    design = np.column_stack([np.ones(len(result.response)), *others])
    pair = stats.rankdata([result.samples[name], result.response], axis=1).T
    return stats.pearsonr(*(pair - design @ np.linalg.lstsq(design, pair, rcond=None)[0]).T)


def test_r0_agrees_with_its_formula_and_with_regression_on_ranks():
    ranges = {"b": (1, 3), "g": stats.loguniform(0.5, 2), "m": (0, 0.2), "d": (0, 1), "S": (1, 2)}
    result = ep.sensitivity(SIR, VALUES, ranges, "R0", samples=500, seed=1, at={"S": 1})
    b, g, m, _, s = result.samples.values()
    assert result.response == pytest.approx(b * s / (g + m))
    assert sorted(((b - 1) / 2 * 500).astype(int)) == list(range(500))
    for name in ranges:
        direct = by_regression(result, name)
        assert result.prcc[name] == pytest.approx(direct.statistic, abs=1e-10)
        assert result.intervals[name] == pytest.approx(direct.confidence_interval(), abs=1e-3)
    again = [ep.sensitivity(SIR, VALUES, ranges, "R0", 500, seed, {"S": 1}).prcc for seed in (1, 2)]
    assert again[0] == result.prcc != again[1]
    assert [label.get_text() for label in result.plot().get_yticklabels()][::4] == ["$d$", "$g$"]
    assert result._repr_markdown_().splitlines()[2].startswith("| $g$ | -0.9")


def test_the_final_size_on_an_executor():
    run = {"initial": {"S": 1, "I": 1e-9}, "times": [0, 200]}
    with ThreadPoolExecutor(1) as pool:
        ranges = {"b": (2, 3), "g": (0.5, 1)}
        result = ep.sensitivity(SIR, VALUES, ranges, "S -> I", 100, executor=pool, **run)
    r = result.samples["b"] / result.samples["g"]
    assert result.response == pytest.approx(1 + special.lambertw(-r * np.exp(-r)).real / r)
    assert result.prcc["g"] == pytest.approx(by_regression(result, "g").statistic)


def test_a_response_that_rises_and_falls_gives_a_warning():
    run = {"initial": {"S": 1, "I": 1e-3}, "times": [0, 4]}
    with pytest.warns(ep.ModelWarning, match="not monotone in b, so"):
        ep.sensitivity(SIR, VALUES, {"b": (1, 6), "d": (0, 1)}, lambda r: r.final["I"], 300, **run)


def test_a_response_that_depends_on_one_name_alone():
    result = ep.sensitivity(SIR, VALUES, {"b": (1, 3), "g": (1, 2)}, "exp(b)")
    assert result.prcc == pytest.approx({"b": 1, "g": 0}, abs=1e-6)


@pytest.mark.parametrize(
    ("ranges", "quantity", "message"),
    [
        ({"b": (3, 1)}, "R0", "must be \\(low, high\\)"),
        ({"c": (1, 3)}, "R0", "not a parameter"),
        ({"b": (-1, 3)}, "R0", "negative"),
        ({"d": (1, 3)}, "R0", "in every sample"),
        ({"b": (1, 3)}, "I", "needs initial"),
    ],
)
def test_bad_input_is_named(ranges, quantity, message):
    with pytest.raises(ep.ModelError, match=message):
        ep.sensitivity(SIR, VALUES, ranges, quantity, at={"S": 1})
