"""Values that are ours: starts and rates that the paper does not print, and counterexamples."""

from fractions import Fraction

from epilib.papers.elhajji2019.printed import FIGURE_3_LEFT, FIGURE_4

#: Initial states for Figures 3 and 4.
STARTS = (
    {"S": 1, "V": 0.1, "E": 0.3, "I": 0.5, "R": 0.2},
    {"S": 0.1, "V": 1.2, "E": 0, "I": 0.05, "R": 0},
    {"S": 0.5, "V": 0, "E": 1, "I": 0.2, "R": 0.7},
)
#: The panel of Figure 4 whose values the transcription has lost.
FIGURE_4_CHOSEN = FIGURE_4 | {"D": 2}
#: Rates at which the reproduction number is exactly 1.
AT_THRESHOLD = FIGURE_3_LEFT | {"beta": Fraction(165, 14)}
#: A start with so many susceptibles that the vaccinated overshoot, for equation (9).
CROWDED = {"S": 10}
