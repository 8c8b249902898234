from itertools import combinations

import numpy as np
import pytest

import epilib as ep
from epilib.display.figures import digest

MODELS = [
    "-> S : Lambda \n S -> E : beta*S*I/N \n E -> I : k*E \n I -> R : gamma*I \n R -> S : w*R \n"
    + "\n".join(f"{name} -> : mu*{name}" for name in "SEIR"),
    "S -> I : beta*S*I \n I -> S : gamma*I",
    "S -> I : b*S*I \n I -> U : (1 - p)*d*I \n I -> T : p*d*I \n U -> T : g1*U \n T -> U : g2*T \n"
    "U -> R : a1*U \n T -> R : a2*T \n" + "\n".join(f"{name} -> : mu*{name}" for name in "SIUTR"),
    "S -> I : S*I if t < 5 else 0",
]


@pytest.mark.parametrize("flows", MODELS)
def test_a_diagram_labels_every_flow_and_no_labels_overlap(flows):
    model = ep.Model(flows)
    ax = model.diagram()
    ax.figure.canvas.draw()
    assert len(ax.lines) == len(model.flows)
    assert len(ax.texts) >= len(model.flows) + len(model.compartments)
    boxes = [text.get_window_extent() for text in ax.texts]
    assert not any(a.overlaps(b) for a, b in combinations(boxes, 2))


def test_a_diagram_needs_a_place_for_each_compartment():
    with pytest.raises(ep.ModelError, match="no place for I"):
        ep.Model(MODELS[1]).diagram({"S": (0, 0)})


def test_the_digest_follows_the_data_and_not_the_size_or_noise():
    def drawn(beta, size):
        run = ep.simulate(
            ep.Model(MODELS[1]), {"beta": beta, "gamma": 1}, {"S": 1, "I": 0.1}, np.arange(9)
        )
        return digest(run.plot(ax=ep.panels(figsize=size)[1]).figure)

    assert drawn(2, (4, 3)) == drawn(2 + 1e-9, (8, 2)) != drawn(2.2, (4, 3))
