"""The running text on the simulations: its numbers, names and references."""

from collections.abc import Mapping

from epilib import ledger as step
from epilib.ledger import Correction, Ledger, Step, Steps, Verdict, agrees
from epilib.papers.ouaro2017 import experiments, theorems
from epilib.papers.ouaro2017.claims import figures
from epilib.papers.ouaro2017.claims.figures import measure, titled
from epilib.papers.ouaro2017.models import seis
from epilib.papers.ouaro2017.printed import FIGURES, TEXT, corrected

ledger = Ledger("ouaro2017")
claim = ledger.claim
Numbers = Mapping[str, Mapping[str, str]]
PLACE = "ouaro-text"


def _figures(*panels: object) -> Steps:
    return step.rests_on(*(figures.ledger[f"Figure {x}"].test for x in panels))


def _numbers(printed: Numbers) -> Step:
    """The text's numbers against the panels' rates, as corrected."""
    quoted: dict[str, str] = {}
    computed: dict[str, float] = {}
    for panel, numbers in printed.items():
        quoted |= titled(numbers, f" of Figure {panel}")
        computed |= titled(measure(corrected(panel), numbers), f" of Figure {panel}")
    return step.numbers(quoted, computed)


def _refers(what: str, printed: object, found: object) -> Step:
    """What the text names against what a computation picks out."""
    witness = f"For {what}, the text has {printed} and we find {found}."
    holds = printed == found
    return Step(f"the text names {what}", holds, Verdict.REPRODUCED, witness=witness)


def _cases(panels: tuple[int, ...], cited: tuple[int, ...]) -> Step:
    """The cases cited for some figures against those that they show. Each result has three."""
    shown = {
        f"case of Figure {x}": (theorems.regime(corrected(str(x))) - 1) % 3 + 1 for x in panels
    }
    return step.numbers(dict(zip(shown, map(str, cited), strict=True)), shown)


@claim(
    "Section 2.4 (reference)",
    "Figure 4 (b) and (c) show an endemic state.",
    PLACE,
    correction=Correction("Read (c) and (d).", printed="(c) and (d)"),
    weight="slip",
)
def endemic_panels(printed: str = "(b) and (c)") -> Steps:
    yield from _figures("4 (b)")
    panels = [f"({x})" for x in "abcd" if theorems.r1(corrected(f"4 ({x})")) > 1]
    yield _refers("the panels with $R_1 > 1$", printed, " and ".join(panels))


@claim(
    "Section 3.5 (threshold)",
    "With treatment, $R_1$ decides what the fractions do.",
    PLACE,
    correction=Correction("Read $R_{1T}$, as the next sentence does.", printed="R1T"),
    weight="slip",
)
def named_threshold(printed: str = "R1") -> Steps:
    yield from _figures(14)
    vanishes = experiments.simulated_regime(corrected("14")) <= theorems.Regime.OUTGROWN
    fits = [x for x, R in measure(corrected("14"), ["R1", "R1T"]).items() if (R <= 1) == vanishes]
    yield _refers("the threshold that predicts Figure 14", printed, " or ".join(fits))


@claim(
    "Section 4.1 (numbers)",
    "The text quotes the thresholds of Figures 4 to 10.",
    PLACE,
    correction=Correction(
        "For Figure 4, the text has (c) and (d) the wrong way round.",
        printed=TEXT["4.1"] | {"4 (c)": {"R1": "2.88"}, "4 (d)": {"R1": "4.32"}},
    ),
    weight="slip",
)
def numbers_4_1(printed: Numbers = TEXT["4.1"]) -> Steps:
    yield from _figures(9)
    yield _numbers(printed)


@claim(
    "Section 4.1 (references)", "Figures 5 to 10 show the cases of 2.13 and 2.14 in turn.", PLACE
)
def references_4_1(printed: tuple[int, ...] = (1, 2, 3, 1, 2, 3)) -> Steps:
    yield from _figures(9)
    yield _cases((5, 6, 7, 8, 9, 10), printed)


@claim(
    "Section 4.2 (numbers)",
    "The text quotes the thresholds and limits of Figures 12 to 18.",
    PLACE,
    correction=Correction(
        "For $i^* = 0.8$ in Figure 18 (b) read 0.08, as its caption does.",
        printed=TEXT["4.2"] | {"18 (b)": TEXT["4.2"]["18 (b)"] | {"i": "0.08"}},
    ),
    weight="slip",
)
def numbers_4_2(printed: Numbers = TEXT["4.2"]) -> Steps:
    yield from _figures(17, "18 (a)")
    yield _numbers(printed)


@claim(
    "Section 4.2 (references)",
    "Figures 15 to 17 show Theorem 3.11 (3), (1) and (3), and Figure 11's $k_3$ solves (2.6).",
    PLACE,
    correction=Correction(
        "Read cases (1), (2) and (3), and equation (3.5).", cases=(1, 1, 2, 3), equation="(3.5)"
    ),
    weight="slip",
)
def references_4_2(cases: tuple[int, ...] = (1, 3, 1, 3), equation: str = "(2.6)") -> Steps:
    yield from _figures(17)
    yield _cases((13, 15, 16, 17), cases)
    values, numbers = FIGURES["11"]
    settings = {"(2.6)": {x: values[x] for x in seis().parameters}, "(3.5)": values}
    fits = [x for x, v in settings.items() if agrees(numbers["k3"], measure(v, ["k3"])["k3"])]
    yield _refers("the equation that gives Figure 11's $k_3$", equation, " or ".join(fits))


@claim(
    "Section 4.2 (captions)",
    "The captions of Figures 15 to 18 give $R_2$, the ratio of births to deaths without treatment.",
    PLACE,
    correction=Correction("Read $R_{2T}$, the ratio with treatment.", printed="R2T"),
    weight="slip",
)
def named_ratio(printed: str = "R2") -> Steps:
    yield from _figures(17, "18 (a)")
    for panel in ("15", "16", "17", "18 (a)", "18 (b)"):
        ratios = measure(corrected(panel), ["R2", "R2T"])
        fits = [x for x, R in ratios.items() if step.met_by(FIGURES[panel].numbers["R2T"], R)]
        yield _refers("the ratio that meets the caption", printed, " or ".join(fits))
