import numpy as np
import pytest

import epilib as ep

X, Y = np.meshgrid(np.linspace(0.55, 2.45, 20), np.linspace(1, 2, 11))


def legend(result):
    return [text.get_text() for text in result.ax.get_legend().get_texts()]


def test_a_sweep_agrees_with_the_threshold_and_not_with_a_wrong_one():
    sis = ep.Model("S -> I : beta*S*I \n I -> S : gamma*I")
    final = ep.sweep(sis, {"beta": X, "gamma": Y}, {"S": 0.9, "I": 0.1}, [0, 1000]).final
    right = ep.regime_map(X, Y, final["I"] > 1e-6, X > Y, boundaries={"R0 = 1": X - Y})
    assert right._repr_markdown_() == "220 runs: 220 agree with the prediction."
    assert legend(right) == ["dies out", "endemic", "R0 = 1"]
    x, y = right.ax.collections[1].get_paths()[0].vertices.T
    np.testing.assert_allclose(x, y, atol=1e-12)
    wrong = ep.regime_map(X, Y, final["I"] > 1e-6, X > Y + 0.2)
    assert wrong.count == 22 and str(wrong).endswith("within 2 cells of a predicted boundary.")


def test_undecided_cells_are_marked_and_unpredicted_ones_are_not():
    predicted = (X > 1.5).astype(int)
    simulated = predicted.copy()
    simulated[3, 5], predicted[:, -1] = -1, -1
    result = ep.regime_map(X[0], Y[:, 0], simulated, predicted, boundaries={"far": X}, log="xy")
    assert str(result) == (
        "220 runs: 208 agree with the prediction; 11 have none; "
        "1 disagrees, within 5 cells of a predicted boundary."
    )
    assert result.ax.collections[-1].get_offsets().tolist() == [[X[3, 5], Y[3, 5]]]
    assert legend(result) == ["undecided", "dies out", "endemic", "disagrees (1)"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((X, Y, (X > Y).T, X > Y), r"simulated has shape \(20, 11\)"),
        ((X, Y, X, X > Y), "index into the 2 regimes"),
        ((Y, X, X > Y, X > Y), "x must be an increasing axis"),
    ],
)
def test_bad_input_is_named(arguments, message):
    with pytest.raises(ep.ModelError, match=message):
        ep.regime_map(*arguments)
