"""Section 4's running text: its numbers, and its references to figures and theorems."""

from collections.abc import Mapping

from epilib.ledger import Finding, Verdict, agrees, judge
from epilib.papers.ouaro2017 import endemic, theorems
from epilib.papers.ouaro2017.claims.measure import judge_misprints, measure, title
from epilib.papers.ouaro2017.claims.steps import ledger
from epilib.papers.ouaro2017.models import seis
from epilib.papers.ouaro2017.printed import FIGURES, TEXT, corrected

Numbers = Mapping[str, Mapping[str, str]]
_MISPRINTS = {
    ("4 (c)", "R1"): ("4.32", "2.88"),
    ("4 (d)", "R1"): ("2.88", "4.32"),
    ("18 (b)", "i"): ("0.8", "0.08"),
}


def _text(printed: Numbers) -> Finding:
    """The text's numbers against the panels' parameters, as corrected."""

    def name(panel: str, quantity: str) -> str:
        return f"{title(quantity)} of Figure {panel}"

    quoted, computed = {}, {}
    for panel, numbers in printed.items():
        for quantity, value in measure(corrected(panel), numbers).items():
            quoted[name(panel, quantity)], computed[name(panel, quantity)] = (
                numbers[quantity],
                value,
            )
    finding = judge_misprints(quoted, computed, {name(*key): x for key, x in _MISPRINTS.items()})
    evidence = (
        f"{finding.evidence} All {len(quoted)} were recomputed from the captions as corrected."
    )
    wrong = tuple(row for row in finding.rows if not agrees(row.printed, row.computed))
    return Finding(finding.verdict, evidence, wrong)


def _references(printed: Mapping[str, str], found: Mapping[str, str], known: Mapping) -> Finding:
    """What the text points to against what a computation picks out, given the known slips."""
    wrong = {
        place: (cited, found[place]) for place, cited in printed.items() if cited != found[place]
    }
    if not wrong:
        return Finding(Verdict.REPRODUCED, "Every reference points to what it describes.")
    evidence = " ".join(
        f"For {place}, read {new} for {old}." for place, (old, new) in wrong.items()
    )
    return judge(
        Verdict.CORRECTED, evidence, {"the slips are known": wrong.items() <= known.items()}
    )


@ledger.claim(
    "Section 2.4 (reference)", "Figure 4 (b) and (c) show an endemic state.", "ouaro-text"
)
def endemic_panels(printed: str = "(b) and (c)") -> Finding:
    panels = [x for x in ("(a)", "(b)", "(c)", "(d)") if theorems.r1(corrected(f"4 {x}")) > 1]
    place = "the panels of Figure 4 with $R_1 > 1$"
    known = {place: ("(b) and (c)", "(c) and (d)")}
    return _references({place: printed}, {place: " and ".join(panels)}, known)


@ledger.claim("Section 4.1 (numbers)", "The numbers in the text on Figures 4 to 10.", "ouaro-text")
def numbers_4_1(printed: Numbers = TEXT["4.1"]) -> Finding:
    return _text(printed)


@ledger.claim(
    "Section 4.1 (references)",
    "Figures 5 to 10 show the cases of 2.13 and 2.14 in turn.",
    "ouaro-text",
)
def references_4_1(printed: tuple[int, ...] = (1, 2, 3, 1, 2, 3)) -> Finding:
    return _references(*_cases(dict(zip(range(5, 11), printed, strict=True))), {})


@ledger.claim("Section 4.2 (numbers)", "The numbers in the text on Figures 12 to 18.", "ouaro-text")
def numbers_4_2(printed: Numbers = TEXT["4.2"]) -> Finding:
    return _text(printed)


@ledger.claim(
    "Section 4.2 (references)",
    "Figure 11's $k_3$ solves (2.6); Figures 15 to 17 show Theorem 3.11 (3), (1) and (3).",
    "ouaro-text",
)
def references_4_2(cases: tuple[int, ...] = (1, 3, 1, 3), equation: str = "(2.6)") -> Finding:
    printed, found = _cases(dict(zip((13, 15, 16, 17), cases, strict=True)))
    values, numbers = FIGURES["11"]
    settings = {"(2.6)": {x: values[x] for x in seis().parameters}, "(3.5)": values}
    deduced = {name: endemic.constant_activation_rate(x) for name, x in settings.items()}
    place = "the equation in Figure 11's caption"
    printed[place] = equation
    found[place] = " or ".join(x for x, k3 in deduced.items() if agrees(numbers["k3"], k3))
    known = {
        "Figure 15": ("case 3", "case 1"),
        "Figure 16": ("case 1", "case 2"),
        place: ("(2.6)", "(3.5)"),
    }
    finding = _references(printed, found, known)
    return Finding(
        finding.verdict,
        f"{finding.evidence} Equation (2.6) would give $k_3 = {deduced['(2.6)']:.2f}$.",
    )


def _cases(cited: Mapping[int, int]) -> tuple[dict[str, str], dict[str, str]]:
    """The cases cited for some figures, and those that they show. Each result has three."""
    shown = {figure: (endemic.regime(corrected(str(figure))) - 1) % 3 + 1 for figure in cited}
    printed, found = ({f"Figure {x}": f"case {y}" for x, y in z.items()} for z in (cited, shown))
    return printed, found
