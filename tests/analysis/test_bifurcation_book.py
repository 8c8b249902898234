"""The book's three counterexamples, found from the models alone.

The reference values come from equations typed here afresh and solved at 60 digits.
"""

import mpmath as mp
import pytest

import epilib as ep
from epilib.papers import lozi_elaydi
from epilib.papers.ouaro2017.models import fractions, seis, seits
from epilib.papers.ouaro2017.witnesses import BACKWARD, CYCLE, CYCLE_THREE_STAGES

REINFECTION = dict(
    Lambda=10, d=0.01, gamma=0, alpha=0.001, r1=0.01, r2=0.04, mu1=0.8, mu2=0.8, beta2=0.8
)


@pytest.fixture(autouse=True)
def sixty_digits():
    with mp.workdps(60):
        yield


def staged(values, names):
    """Ouaro and Ouedraogo's fractions without s, as a function of the rest and of c*beta."""
    stages = range(1, sum(name.startswith("e") for name in names) + 1)
    v, k, r, d = ([values.get(f"{x}{m}", 0) for m in stages] for x in "vkrd")
    b, delta, death, cure, theta = (values.get(x, 0) for x in ("b", "delta", "d", "r", "theta"))

    def field(x, cbeta):
        e, i, treated = x[: len(v)], x[len(v)], x[len(v) + 1 :]
        growth = b - death * i - mp.fdot(d, e)
        gains = [cbeta * (1 - sum(x)) * i, *(a * y for a, y in zip(v, e[:-1], strict=False))]
        return [
            *(gains[m] - (growth + v[m] + k[m] + r[m] + d[m]) * e[m] for m in range(len(e))),
            mp.fdot(k, e) - (growth + delta + death + cure) * i,
            *(mp.fdot(r, e) + cure * i - (growth + theta) * tau for tau in treated),
        ]

    return field


def exogenous(x, beta1):
    """The change in one step of Lozi and Elaydi's (E, I), with S = 1000 - E - I."""
    E, I = x
    infection = 0.8 * (1 - mp.exp(-beta1 * I / 1000)) * (1000 - E - I)
    activation = (0.001 + 0.8 * (1 - mp.exp(-0.8 * I / 1000))) * E
    return [infection - activation - 0.02 * E, activation - 0.05 * I]


def jacobian(function, x):
    """Central differences, good to 30 digits."""
    x, h = mp.matrix(x), mp.mpf("1e-18")
    steps = [h * mp.eye(len(x))[:, k] for k in range(len(x))]
    rises = [mp.matrix(function(*(x + s))) - mp.matrix(function(*(x - s))) for s in steps]
    return mp.matrix([list(rise / (2 * h)) for rise in rises]).T


def assert_exact(point, field, names):
    """The Jacobian has the eigenvalue 0, or i*omega, within 1e-8 of the point's value."""
    start = [point.state[name] for name in names]
    moving = start if point.endemic else []
    pulse = [2 * mp.pi / point.period] if point.period else []

    def conditions(p, *rest):
        x = list(rest[: len(moving)]) or start
        matrix = jacobian(lambda *y: field(y, p), x)
        size = mp.det(matrix - 1j * (rest[-1] if pulse else 0) * mp.eye(len(x)))
        return [size.real, *([size.imag] if pulse else []), *field(x, p)[: len(moving)]]

    guess = [point.value, *moving, *pulse]
    exact = mp.matrix(guess)
    slope = jacobian(conditions, guess)
    for _ in range(4):
        step = mp.lu_solve(slope, conditions(*exact))
        exact -= step
    assert abs(step[0]) < 1e-14 * point.value
    assert [float(x) for x in exact] == pytest.approx(guess, rel=1e-6)
    assert float(exact[0]) == pytest.approx(point.value, rel=1e-8)


def in_cbeta(sizes, witness, span):
    model = fractions(sizes)
    values = {name: witness[name] for name in model.parameters}
    found = ep.bifurcation(model, values, "cbeta", span, at={"s": 1})
    names = model.compartments[1:]
    for point in found.points:
        assert_exact(point, staged(values, names), names)
    assert found.notes == []
    return found


@pytest.mark.parametrize(("n", "witness"), [(7, CYCLE), (3, CYCLE_THREE_STAGES)])
def test_staged_treatment_oscillates_between_two_hopf_points(n, witness):
    found = in_cbeta(seits(n), witness, (1, 1e9))
    assert [point.kind for point in found.points] == ["transcritical", "hopf", "hopf"]
    assert found.direction == "forward"
    assert found.points[1].value < witness["cbeta"] < found.points[2].value


def test_deaths_in_latency_turn_the_bifurcation_backward():
    found = in_cbeta(seis(2, deaths=True), BACKWARD, (1, 1000))
    assert [point.kind for point in found.points] == ["fold", "transcritical"]
    assert found.direction == "backward"
    assert found.points[0].value < BACKWARD["cbeta"] < found.points[1].value


def test_reinfection_turns_the_bifurcation_of_the_map_backward():
    found = ep.bifurcation(lozi_elaydi.exogenous(), REINFECTION, "beta1", (0.01, 2))
    assert [point.kind for point in found.points] == ["fold", "transcritical"]
    assert found.direction == "backward"
    for point in found.points:
        assert_exact(point, exogenous, ["E", "I"])
    without = ep.bifurcation(lozi_elaydi.exogenous(), REINFECTION | {"mu2": 0}, "beta1", (0.01, 2))
    assert (without.direction, len(without.points)) == ("forward", 1)
