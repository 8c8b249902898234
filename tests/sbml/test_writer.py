"""Exported models are valid, agree with libroadrunner, and read back as they were."""

import importlib

import numpy as np
import pytest

import epilib as ep
import epilib.papers

libsbml = pytest.importorskip("libsbml")

PAPERS = epilib.papers.names()
EXAMPLES = {
    f"{paper}-{slug}": setting
    for paper in PAPERS
    for slug, setting in importlib.import_module(f"epilib.papers.{paper}").EXAMPLES.items()
    if not setting[0].discrete
}
AWKWARD = ep.Model(
    """
      -> S : lambda*(1 + sin(2*pi*t))/3
    S -> E : foi*S*(2 if 3 < t <= 9 else 1)
    E -> I : min(exp*E, 40) + abs(E - I)*E*1e-12
    I -> _x : sqrt(population)*I*(1 + (mod(t, 7) < 2))
    _x -> S : _x^1.5/(1 + S_to_E)/log(3)
    """,
    infected=["E", "I"],
    where={"foi": "beta*I/N", "N": "S + E + I + _x"},
    name='Tom & "Jerry" <β>\x01',
    meanings={"beta": "contacts < 1 & more"},
    events=[
        ("T", {"S": "S/2", "_x": "_x + S/2"}),
        (12.5, {"I": "I + S/10"}),
        (0, {"E": 3}),
        (-1, {"S": 0}),
    ],
    new_infections=[("S", "E")],
)
VALUES = {
    "lambda": 3,
    "pi": 0.2,
    "exp": 0.5,
    "population": 0.04,
    "S_to_E": 90,
    "beta": 0.9,
    "T": 12.5,
}


def export(tmp_path, setting):
    path = tmp_path / "model.xml"
    ep.write_sbml(path, *setting)
    document = libsbml.readSBMLFromFile(str(path))
    document.checkConsistency()
    errors = [
        e for e in map(document.getError, range(document.getNumErrors())) if not e.isWarning()
    ]
    assert (document.getLevel(), [error.getMessage() for error in errors]) == (3, [])
    return path


def test_every_paper_in_continuous_time_has_examples():
    assert {name.partition("-")[0] for name in EXAMPLES} == set(PAPERS) - {"lozi_elaydi"}


@pytest.mark.parametrize("name", EXAMPLES)
def test_the_books_models(tmp_path, agree, name):
    model, values, initial = EXAMPLES[name]
    path = export(tmp_path, EXAMPLES[name])
    p, x = model.parameter_vector(values), model.state_vector(initial)
    for end in (1, 50):
        agree(path, EXAMPLES[name], end=end)
    again, values_again, initial_again = ep.read_sbml(path)
    assert (again.compartments, again.infected) == (model.compartments, model.infected)
    assert [flow[:2] for flow in again.flows] == [flow[:2] for flow in model.flows]
    assert all(ep.identical(again.rhs[n], model.rhs[n]) for n in model.compartments)
    assert again.parameter_vector(values_again) == pytest.approx(p, rel=1e-14)
    assert again.state_vector(initial_again) == pytest.approx(x, rel=1e-14)


def test_awkward_names_functions_and_events(tmp_path, agree):
    setting = AWKWARD, VALUES, {"S": 990, "I": 10}
    path = export(tmp_path, setting)
    agree(path, setting, end=20)
    again, values, _ = agree(path, end=20)
    assert values == VALUES
    assert (again.infected, again.new_infections) == (("E", "I"), (("S", "E"),))
    assert (again.name, again.meanings) == ('Tom & "Jerry" <β> ', AWKWARD.meanings)


def test_the_reader_can_overrule_the_infected_list(tmp_path):
    path = export(tmp_path, (AWKWARD, VALUES, {"S": 1}))
    assert ep.read_sbml(path, infected=["I"])[0].infected == ("I",)


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ((ep.Model("S -> : g*S", discrete=True), {"g": 0.1}, {"S": 1}), "discrete"),
        ((ep.Model("S -> : g*S"), {}, {"S": 1}), "'g'"),
        ((ep.Model("S -> : g*S"), {"g": 1}, {"Q": 1}), "'Q'"),
    ],
)
def test_nothing_is_written_for_bad_input(tmp_path, setting, message):
    with pytest.raises(ep.ModelError, match=message):
        ep.write_sbml(tmp_path / "model.xml", *setting)
    assert not list(tmp_path.iterdir())


def test_one_event_is_one_reaction(tmp_path, agree):
    virus = ep.Model("T + V -> I : k*T*V; I -> 100 V : a*I; 2 V -> 0.5 T : V", ["I", "V"])
    setting = virus, {"k": 1e-3, "a": 0.5}, {"T": 100, "V": 1}
    again, _, _ = agree(export(tmp_path, setting), end=5)
    assert again.flows == virus.flows


@pytest.mark.parametrize("rows", [30, 501, 730])
def test_a_long_table_is_written_in_full(rows, tmp_path):
    rates = np.random.default_rng(0).uniform(0, 2 / rows, rows)
    model = ep.Model("A -> B : k*A", where={"k": ep.steps(range(rows), rates)})
    ep.write_sbml(tmp_path / "table.xml", model, {}, {"A": 1})
    run = ep.simulate(*ep.read_sbml(tmp_path / "table.xml"), [0, rows])
    assert run.final["A"] == pytest.approx(np.exp(-rates.sum()), rel=1e-6)


def test_a_table_too_long_to_read_back_is_not_written(tmp_path):
    model = ep.Model("-> A : k", where={"k": ep.steps(range(2001), range(2001))})
    with pytest.raises(ep.ModelError, match="2,001 rows; at most 2,000"):
        ep.write_sbml(tmp_path / "table.xml", model, {}, {})
    assert not (tmp_path / "table.xml").exists()
