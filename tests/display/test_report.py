import re
import shutil
import subprocess
import threading
from html.parser import HTMLParser

import pytest

import epilib as ep
from epilib.display.report import _Steps
from epilib.display.text import escape
from epilib.papers import elhia2014

SEIR = ep.Model(
    """
      -> S : Lambda
    S -> E : beta*S*I
    E -> I : k*E
    S ->   : mu*S
    E ->   : mu*E
    I ->   : nu*I
    """,
    infected=["E", "I"],
)
VALUES = dict(Lambda=4, beta=3, k=3, mu=1, nu=1)  # R0 = 9


def test_every_step_appears_with_its_closed_form():
    found = ep.report(SEIR, VALUES, seconds=60)
    sections = found.sections
    assert found.figure is not None
    assert "Not done" not in repr(found)
    assert "stay non-negative" in sections["Positivity"]
    assert r"\frac{\Lambda}{\mu}" in sections["Disease-free state"]
    assert r"$S \to E$" in sections["New infections"]
    assert r"$E \to I$" not in sections["New infections"]
    assert "$R_0$ = 9," in sections["Reproduction number"]
    assert "| $k$ | 3 | 0.25 |" in sections["Elasticities"]
    assert r"| $\mu$ | 1 | -1.25 |" in sections["Elasticities"]
    assert "0.4444" in sections["Equilibria"]
    assert "attracts every" in sections["Global stability"]


def test_without_values_the_symbolic_steps_remain():
    sections = ep.report(SEIR, seconds=60).sections
    assert r"\beta" in sections["Reproduction number"]
    assert r"\Upsilon_{\beta} &= 1" in sections["Elasticities"]
    assert "exactly one endemic equilibrium" in sections["Global stability"]
    assert "needs the parameters' values" in sections["Equilibria"]


def test_r0_is_a_sum_over_routes_with_named_parts():
    steps = _Steps(elhia2014.siutr, None, None, 60)
    parts = {name: formula for formula, name in steps.names.items()}
    assert ep.identical(sum(steps.routes().values()).xreplace(parts), ep.r0(elhia2014.siutr))
    assert all(part in steps.r0(None) for part in ("R_{0,I}", "R_{0,T}", "k_{U} &="))


def test_a_choice_of_new_infections_is_noted_beside_r0():
    model = ep.Model("-> S : 1; S -> : S; S -> I : b*S*I; -> I : p*I; I -> : g*I", ["I"])
    note = ep.next_generation(model).note
    assert note and escape(note) in ep.report(model, seconds=60).sections["Reproduction number"]


def test_a_report_needs_no_thread(monkeypatch):
    def refuse(_):
        raise RuntimeError("can't start new thread")

    monkeypatch.setattr(threading.Thread, "start", refuse)
    sis = ep.Model("S -> I : b*S*I; I -> S : I", ["I"])
    text = repr(ep.report(sis, {"b": 2}, at={"S": 1}, seconds=60))
    assert "Not done" not in text and "exactly one endemic equilibrium" in text


HOSTILE = r"</title><script>x</script> \input{a} 50% $1 & *b* `c` | β_2 é 漢"


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    folder = tmp_path_factory.mktemp("report")
    model = ep.Model(SEIR.flows, SEIR.infected, name=HOSTILE, meanings={"S": HOSTILE})
    found = ep.report(model, VALUES, seconds=60)
    for suffix in ("html", "md", "tex"):
        found.save(folder / f"report.{suffix}")
    with pytest.raises(ep.ModelError, match=r"\.html, \.md or \.tex"):
        found.save(folder / "report.pdf")
    return folder


def test_the_web_page_stands_alone_and_keeps_text_as_text(saved):
    tags, links, texts, page = set(), [], [], HTMLParser()
    page.handle_data = texts.append
    page.handle_starttag = lambda tag, pairs: (
        tags.add(tag),
        links.extend(value for key, value in pairs if key in ("src", "href")),
    )
    page.feed((saved / "report.html").read_text("utf-8"))
    assert {"math", "mfrac", "table"} <= tags and "script" not in tags
    assert [link[:14] for link in links] == ["data:image/png"]
    assert sum(HOSTILE in text for text in texts) == 3  # title, heading and table
    assert not any(re.search(r"\\[a-z]|\$|frac", text) for text in texts if HOSTILE not in text)


def test_the_markdown_has_the_theorem(saved):
    assert "## Global stability\n\n**Theorem.**" in (saved / "report.md").read_text("utf-8")


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
@pytest.mark.parametrize("name", ["report", "paper"])
def test_the_latex_compiles_alone_and_in_a_paper(saved, name):
    (saved / "paper.tex").write_text(
        r"\documentclass{article}\usepackage{amsmath}\begin{document}\input{report}\end{document}"
    )
    command = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", name]
    run = subprocess.run(command, cwd=saved, capture_output=True, text=True, errors="replace")
    assert run.returncode == 0, run.stdout[-1000:]


def test_a_step_that_cannot_be_done_leaves_the_rest():
    forced = ep.Model("S -> I : b*(1 + sin(t))*S*I \n I -> S : I", infected=["I"])
    sections = ep.report(forced, {"b": 2}, at={"S": 1}, seconds=60).sections
    assert r"\sin" in sections["Equations"]
    assert "stay non-negative" in sections["Positivity"]
    assert "depends on time" in sections["Global stability"]


def test_a_step_that_never_ends_is_abandoned(monkeypatch):
    def endless(*_):
        while True:
            pass

    monkeypatch.setattr("epilib.display.report.equilibria", endless)
    sections = ep.report(SEIR, VALUES, seconds=1).sections
    assert "takes more than 1 seconds" in sections["Equilibria"]
    assert "Global stability" in sections


def test_a_leak_from_an_empty_compartment_is_shown():
    leaky = ep.Model("S -> I : b*S*I \n S -> : h \n I -> : I", infected=["I"])
    text = ep.report(leaky, {"b": 1, "h": 0.1}, seconds=60).sections["Positivity"]
    assert "$S$ can become negative" in text


def test_a_misspelt_parameter_is_an_error():
    with pytest.raises(ep.ModelError, match="betta"):
        ep.report(SEIR, VALUES | {"betta": 1})
