"""The chapter's stored outputs are tied to the model, and its sliders to the theorems."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest

import epilib as ep
from epilib.papers import ouaro2017 as paper

ROOT = Path(__file__).parents[2]


def chapter(*marks):
    """The chapter, cut down to the first code cell that holds each mark."""
    notebook = nbformat.read(ROOT / "book/ouaro2017.ipynb", 4)
    code = [cell for cell in notebook.cells if cell.cell_type == "code"]
    notebook.cells = [next(cell for cell in code if mark in cell.source) for mark in marks]
    return notebook


def what_if(mark, monkeypatch):
    made, original, names = [], ep.what_if, {}
    monkeypatch.setattr(ep, "what_if", lambda *a, **k: made.append(original(*a, **k)), False)
    for cell in chapter("import epilib", mark).cells:
        exec(cell.source, names)
    return made[0].cell


@pytest.mark.parametrize(("rate", "status"), [("delta*I", 0), ("1.1*delta*I", 1)])
def test_nbval_notices_an_altered_rate_in_a_figure(tmp_path, rate, status):
    shutil.copytree(ROOT / "epilib", tmp_path / "epilib")
    models = tmp_path / "epilib/papers/ouaro2017/models.py"
    models.write_text(models.read_text("utf-8").replace(": delta*I", f": {rate}"), "utf-8")
    nbformat.write(chapter("import epilib", "def listed", 'figure("8"'), tmp_path / "cut.ipynb")
    result = subprocess.run(
        [sys.executable, "-m", "pytest", "-q", "--nbval", "cut.ipynb"],
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": str(tmp_path)},
        capture_output=True,
        text=True,
        check=False,
    )
    assert result.returncode == status, result.stdout
    assert ("FAILED cut.ipynb::Cell 2" in result.stdout) == bool(status)


def test_the_sliders_of_table_2_agree_with_the_classifier(monkeypatch):
    cell = what_if("The six rows of Table 2", monkeypatch)
    extremes = [{name: end} for name, slider in cell.sliders.items() for end in slider[:2]]
    for changes in [*cell.presets.values(), *extremes, {"cbeta": 200, "d": 60, "b": 1.2}]:
        values, outcome = paper.corrected("10") | changes, cell.run(changes)
        assert outcome.regime == str(paper.regime(values))
        if paper.r1(values) > 1:
            assert outcome.thresholds["R2"] == pytest.approx(paper.r2(values))


def test_only_early_and_infectious_treatment_can_eradicate_alone(monkeypatch):
    cell = what_if("The treatment forces against", monkeypatch)
    alone = {x: cell.presets["Untreated"] | {x: 100} for x in ("r", "r1", "r2", "r3")}
    assert [x for x in alone if cell.run(alone[x]).regime == "eradicated"] == ["r", "r1"]
