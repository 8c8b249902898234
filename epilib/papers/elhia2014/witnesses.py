"""Values that are ours: starts that the paper does not print, and repairs of Table 1."""

#: Initial states for Figures 2 and 3.
STARTS = (
    {"S": 95_000, "I": 200, "U": 0, "T": 0},
    {"S": 70_000, "I": 5_000, "U": 10_000, "T": 1_000},
    {"S": 40_000, "I": 2_000, "U": 25_000, "T": 3_000},
    {"S": 10_000, "I": 8_000, "U": 4_000, "T": 2_000},
)
#: The lost zero that best accounts for the printed values of R0. It is our inference.
CORRECTION = {"alpha1": 0.0009}
#: Other single changes that come near.
ALTERNATIVES = {"gamma1": 0.00087, "Lambda": 1200}
