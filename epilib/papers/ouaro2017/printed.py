"""The parameter values and the numbers that the paper prints for its simulations (section 4)."""

from typing import NamedTuple

from epilib.errors import ModelError, nearest

#: Section 4.1's initial sizes. Section 4.2 gives none; these, with T(0) = 0, meet Figure 16.
INITIAL = {"S": 1000, "E1": 200, "E2": 100, "E3": 200, "I": 100}


class Caption(NamedTuple):
    """A panel's parameter ``values`` and the ``numbers`` printed for it, as they were printed."""

    values: dict[str, float]
    numbers: dict[str, str]


def staged(**rates: float | tuple[float, ...]) -> dict[str, float]:
    """Parameter values, with a tuple standing for stages 1, 2, ...; ``rm`` and ``dm`` likewise.

    >>> staged(b=3, k=(5, 2), rm=(1, 4))
    {'b': 3, 'k1': 5, 'k2': 2, 'r1': 1, 'r2': 4}
    """
    values: dict[str, float] = {}
    for name, rate in rates.items():
        if isinstance(rate, tuple):
            values |= {f"{name[0]}{m}": x for m, x in enumerate(rate, start=1)}
        else:
            values[name] = rate
    return values


def _caption(values: dict[str, float], fractions: str = "", **numbers: str) -> Caption:
    shares = zip(["s", "e1", "e2", "e3", "i", "tau"], fractions.split(), strict=False)
    return Caption(values, numbers | dict(shares))


_BASE = staged(b=3, mu=1, v=(10, 5), k=(8, 5, 1), delta=4, d=6)
_FOUR = _BASE | staged(v=(30, 20), k=(5, 3, 1))
_TREATED = _BASE | staged(theta=10, rm=(10, 7, 4), r=10)
_FAST = _TREATED | staged(b=6, cbeta=200, v=(100, 50), k=(40, 35, 31.55076), d=25, theta=5, r=5)
_EIGHTEEN = _TREATED | staged(b=6, cbeta=150, delta=10)

#: By figure number and panel. Lower-case keys are limits of fractions, capitals limits of sizes,
#: ``alpha`` is the population's limiting growth rate and ``k3`` a rate deduced from the others.
#: The exact equalities ``R = 1`` and ``alpha = 0`` are written with the captions' two decimals.
FIGURES = {
    "3": _caption(_FOUR | staged(cbeta=60, delta=2, d=10), k3="5.367041"),
    "4 (a)": _caption(_FOUR | {"cbeta": 20}, R1="0.58"),
    "4 (b)": _caption(_FOUR | {"cbeta": 34}, R1="0.98"),
    "4 (c)": _caption(_FOUR | {"cbeta": 100}, "0.31 0.07 0.09 0.46 0.08", R1="2.88"),
    "4 (d)": _caption(_FOUR | {"cbeta": 150}, "0.20 0.08 0.09 0.53 0.10", R1="4.32"),
    "5": _caption(_BASE | staged(cbeta=10, k=(15, 8, 4)), R0="0.82"),
    "6": _caption(
        _BASE | {"cbeta": 14.10429},
        **{"cbeta": "14.10429", "R0": "1.00", "R1": "0.66"},
        **{"E1": "61", "E2": "55", "E3": "137", "I": "81"},
    ),
    "7": _caption(_BASE | staged(cbeta=25, v=(20, 5), d=10), R0="1.24", R1="0.84"),
    "8": _caption(
        _BASE | {"cbeta": 50},
        "0.35 0.15 0.12 0.21 0.17",
        **{"R0": "3.55", "R1": "2.35", "R2": "1.50", "alpha": "0.99"},
    ),
    "9": _caption(
        _BASE | staged(cbeta=100, v=(50, 40), k=(5, 3, 4.107866), d=10),
        "0.16 0.06 0.07 0.51 0.20",
        **{"k3": "4.107866", "R0": "6.18", "R1": "3.84", "R2": "1.00", "alpha": "0.00"},
        **{"S": "331", "E1": "118", "E2": "134", "E3": "1051", "I": "408"},
    ),
    "10": _caption(
        _BASE | staged(cbeta=50, v=(20, 5), k=(15, 8, 4), d=10),
        "0.31 0.11 0.16 0.18 0.25",
        **{"R0": "2.98", "R1": "2.21", "R2": "0.86", "alpha": "-0.48"},
    ),
    "11": _caption(_FAST, k3="31.55076"),
    "12 (a)": _caption(_TREATED | {"cbeta": 30}, R1T="0.45"),
    "12 (b)": _caption(_TREATED | {"cbeta": 65}, R1T="0.99"),
    "12 (c)": _caption(_TREATED | {"cbeta": 200}, "0.31 0.17 0.09 0.06 0.08 0.28", R1T="3.03"),
    "12 (d)": _caption(_TREATED | {"cbeta": 100}, "0.64 0.09 0.05 0.03 0.04 0.14", R1T="1.52"),
    "13": _caption(_TREATED | {"cbeta": 50}, R0="3.55", R1="2.35", RT="0.92", R1T="0.76"),
    "14": _caption(_TREATED | {"cbeta": 60}, R0="4.25", R1="2.81", RT="1.11", R1T="0.91"),
    "15": _caption(
        _TREATED | {"cbeta": 100},
        "0.64 0.09 0.05 0.03 0.04 0.14",
        **{"R0": "7.09", "R1": "4.69", "RT": "1.85", "R1T": "1.52", "R2T": "2.37", "alpha": "1.73"},
    ),
    "16": _caption(
        _FAST,
        "0.21 0.06 0.06 0.08 0.2 0.39",
        **{"R0": "6.48", "R1": "4.88", "RT": "4.69", "R1T": "3.66", "R2T": "1.00"},
        **{"S": "255", "E1": "67", "E2": "73", "E3": "99", "I": "239", "T": "462"},
    ),
    "17": _caption(
        _FAST | {"cbeta": 190, "k3": 30},
        "0.25 0.06 0.06 0.09 0.17 0.37",
        **{"R0": "5.27", "R1": "4.04", "RT": "3.89", "R1T": "3.08", "R2T": "0.97"},
    ),
    "18 (a)": _caption(
        _EIGHTEEN | {"theta": 15}, "0.54 0.14 0.07 0.05 0.05 0.15", R1T="1.80", R2T="2.273"
    ),
    "18 (b)": _caption(
        _EIGHTEEN | {"theta": 150}, "0.53 0.20 0.10 0.07 0.08 0.02", R1T="1.80", R2T="2.06"
    ),
}

#: The row of Table 2 (from 1) that the caption or the text describes, for each figure of sizes.
OUTCOMES = {"5": 1, "6": 2, "7": 3, "8": 4, "9": 5, "10": 6}
OUTCOMES |= {"13": 1, "14": 3, "15": 4, "16": 5, "17": 6}

#: The numbers in the running text of sections 4.1 and 4.2, by the panel that they are said of.
TEXT = {
    "4.1": {
        **{"4 (a)": {"R1": "0.58"}, "4 (b)": {"R1": "0.98"}},
        **{"4 (c)": {"R1": "4.32"}, "4 (d)": {"R1": "2.88"}},
        **{"5": {"R0": "0.82"}, "6": {"R0": "1.00"}, "7": {"R0": "1.24", "R1": "0.84"}},
        "8": {"R0": "3.55", "R1": "2.35", "R2": "1.50"},
        "9": {"R0": "6.18", "R1": "3.84", "R2": "1.00"},
        "10": {"R2": "0.86"},
    },
    "4.2": {
        **{"12 (a)": {"R1T": "0.45"}, "12 (b)": {"R1T": "0.99"}},
        "13": {"R0": "3.55", "RT": "0.92"},
        "14": {"R0": "4.25", "R1": "2.81", "RT": "1.11", "R1T": "0.91"},
        "15": {"R0": "7.09", "R1": "4.69", "RT": "1.85", "R1T": "1.52", "R2T": "2.37"},
        **{"16": {"R2T": "1.00"}, "17": {"R2T": "0.97"}},
        **{"18 (a)": {"i": "0.05", "R2T": "2.273"}, "18 (b)": {"i": "0.8", "R2T": "2.06"}},
    },
}

#: The parameter values with which a caption's own numbers are met, where the printed ones fail.
CORRECTIONS: dict[str, dict[str, float]] = {
    "9": {"delta": 2},
    "17": {"d": 30},
    "18 (a)": {"b": 3},
    "18 (b)": {"b": 3},
}


def corrected(panel: str) -> dict[str, float]:
    """A panel's parameter values, after the correction if it needs one.

    >>> FIGURES["9"].values["delta"], corrected("9")["delta"]
    (4, 2)
    """
    if panel not in FIGURES:
        raise ModelError(f"The paper has no simulated panel {panel!r}. {nearest(panel, FIGURES)}")
    return FIGURES[panel].values | CORRECTIONS.get(panel, {})
