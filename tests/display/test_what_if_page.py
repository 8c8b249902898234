"""What a what-if cell stores in a notebook, for the built book, repository viewers and nbval."""

import base64
import math
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

import epilib as ep
from epilib.display.what_if.markup import bare, maths, rich

SOURCE = """
import epilib as ep
model = ep.Model("S -> E : beta*S*I/N \\n E -> I : k*E \\n I -> S : g*I",
                 ["E", "I"], {"N": "S + E + I"})
cell = ep.what_if(model, {"beta": 2, "k": "2*g", "g": 1}, {"S": 89 + noise, "I": 1}, [0, 200],
                  {"beta": (0, 3)}, alt="Rises to a level.", caption="With $k = 2g$.")
"""


def make(source=SOURCE):
    names = {"noise": 0}
    exec(source, names)
    return names["cell"]


def test_the_bundle_serves_every_viewer():
    bundle = make()._repr_mimebundle_()
    assert "application/vnd.jupyter.widget-view+json" in bundle
    assert base64.b64decode(bundle["image/png"]).startswith(b"\x89PNG")
    # A repository viewer prefers the HTML and runs no script, so the picture is in there too.
    assert f'base64,{bundle["image/png"]}" alt="Rises to a level."' in bundle["text/html"]
    assert "<script" not in bundle["text/html"]
    assert "R0 = 2\nthe infection invades\nS: 45 half-way, 45 at the end" in bundle["text/plain"]


def test_the_example_in_the_manual_finds_the_peak_of_an_epidemic():
    manual = (Path(__file__).parents[2] / "docs" / "what-if.md").read_text("utf-8")
    source = re.search("```python(.*?)```", manual, re.DOTALL)[1]
    outcome = make(source.replace("ep.what_if", "cell = ep.what_if")).outcome
    peak = 1000 - 500 * (1 + math.log(999 / 500))  # S + I - 500 ln S is conserved
    assert outcome.thresholds == pytest.approx({"R0": 2, "peak": peak}, rel=1e-3)
    assert outcome.regime == "over capacity"


def test_a_cell_is_saved_only_as_a_web_page(tmp_path):
    with pytest.raises(ep.ModelError, match=r"in \.html"):
        make().save(tmp_path / "cell.png")


def test_one_line_makes_cells_live_in_another_book(tmp_path):
    nbformat = pytest.importorskip("nbformat")
    pytest.importorskip("jupyter_book")
    output = nbformat.v4.new_output("display_data", make()._repr_mimebundle_())
    cells = [nbformat.v4.new_markdown_cell("# A"), nbformat.v4.new_code_cell("x", outputs=[output])]
    state = {"application/vnd.jupyter.widget-state+json": {"state": {"a": {}}}}
    notebook = nbformat.v4.new_notebook(cells=cells, metadata={"widgets": state})
    nbformat.write(notebook, tmp_path / "index.ipynb")
    line = "sphinx: {extra_extensions: [epilib.display.what_if.extension]}"
    (tmp_path / "_config.yml").write_text(f"{line}\nexecute: {{execute_notebooks: 'off'}}")
    (tmp_path / "_toc.yml").write_text("root: index")
    command = ["-c", "from jupyter_book.cli.main import main; main()", "build", tmp_path]
    subprocess.run([sys.executable, *command], check=True, capture_output=True)
    build = tmp_path / "_build" / "html"
    text = (build / "index.html").read_text("utf-8")
    files = re.findall(r"_static/what_if\w*\.\w+", text)
    assert len(files) > 1 and all((build / name).exists() for name in files)
    assert "class='what-if'" in text and "html-manager" not in text


def test_the_text_changes_with_the_model():
    assert repr(make()) != repr(make(SOURCE.replace("k*E", "1.1*k*E")))


def test_stored_text_is_the_same_in_another_process_and_under_rounding_noise():
    def stored(seed, noise):
        show = "b = cell._repr_mimebundle_(); print(ascii(b['text/html'] + b['text/plain']))"
        command = [sys.executable, "-c", f"noise = {noise}{SOURCE}{show}"]
        text = subprocess.check_output(command, env=os.environ | {"PYTHONHASHSEED": seed})
        return re.sub(rb"base64,[^\"]+", b"", text)

    assert stored("1", 0) == stored("2", 3e-14)


def test_an_authors_text_stays_text():
    text = r"'><script>$<b>\oops{$"
    model = ep.Model("I -> : g*I", meanings={"g": text}, latex={"I": "<script>"})
    words = dict.fromkeys(["xlabel", "ylabel", "alt"], text)
    cell = ep.what_if(
        model, {"g": 1}, {"I": 1}, [0, 1], {"g": (0, 2)}, regimes={text: True}, **words
    )
    label = cell.children[1].children[0]
    for shown in (cell._repr_mimebundle_()["text/html"], cell.view.value, label.value):
        assert "<script" not in shown


def test_prices_are_not_taken_for_maths():
    assert bare(rich(r"$5 or $6, at $\beta < 1$")) == "$5 or $6, at β < 1"


@pytest.mark.parametrize(
    ("latex", "expected"),
    [
        (r"c\beta", "cβ"),
        (r"\mathcal{R}_{0}^*", "R<sub>0</sub><sup>*</sup>"),
        (r"S_\mathrm{in} \le \Lambda", "S<sub>in</sub> ≤ Λ"),
        (r"\frac{\bar x}{a + b}", "x\u0304/(a + b)"),
    ],
)
def test_simple_maths_is_typeset(latex, expected):
    assert re.sub("</?(i|span)[^>]*>", "", maths(latex)) == expected
