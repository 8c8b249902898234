"""Which parameters matter: partial rank correlations over a Latin hypercube."""

import inspect
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy import stats

from epilib.dynamics.batch import checked_seed, positive_integer
from epilib.dynamics.sweep import Sweep, sweep
from epilib.errors import ModelError, ModelWarning, excerpt
from epilib.inference.members import many_r0, split, varied_names
from epilib.model import Model, Values
from epilib.model.numeric import Array
from epilib.model.values import finite_array, renamed

if TYPE_CHECKING:
    from matplotlib.axes import Axes

BINS = 10  #: of each parameter's range, in which a response is seen to rise and fall


@dataclass(frozen=True, eq=False, repr=False)
class Sensitivity:
    """The result of :func:`sensitivity`. Its dictionaries have the keys of the ranges."""

    model: Model
    prcc: dict[str, float]  #: partial rank correlation coefficients
    intervals: dict[str, tuple[float, float]]  #: at 95%, by Fisher's transformation
    samples: dict[str, Array]  #: the values drawn
    response: Array  #: the quantity for each sample
    not_monotone: tuple[str, ...]  #: names along which the mean response both rises and falls

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """A bar for each coefficient with its interval, the strongest on top."""
        from epilib.display.estimates import plot_sensitivity

        return plot_sensitivity(self, ax)

    def _repr_markdown_(self) -> str:
        from epilib.display.estimates import sensitivity_table

        return sensitivity_table(self)

    def __repr__(self) -> str:
        return f"Sensitivity({', '.join(f'{n}: {r:+.2f}' for n, r in self.prcc.items())})"


def sensitivity(
    model: Model,
    values: Values,
    ranges: Values,
    quantity: str | Callable[[Sweep], Any] = "R0",
    samples: int = 2000,
    seed: int | None = 1,
    at: Values | None = None,
    *,
    initial: Values | None = None,
    times: Any = None,
    **options: Any,
) -> Sensitivity:
    """Rank parameters and initial sizes by their partial rank correlation with a quantity.

    :param ranges: for each name a pair ``(low, high)``, or a distribution of ``scipy.stats``.
    :param quantity: ``"R0"``, with ``at`` as in :func:`r0`; a formula in the parameters; or, given
        ``initial`` and ``times``, a compartment, formula or flow at the last time, or a function
        of the sweep such as ``lambda run: run["I"].max(axis=-1)``.
    :param options: go to :func:`sweep`, such as ``executor``.

    A coefficient measures a monotone effect, so a response that rises and falls gives a warning.

    >>> sir = Model("S -> I : b*S*I/(S + I + R) \\n I -> R : g*I", infected=["I"])
    >>> sensitivity(sir, {}, {"b": (1, 3), "g": (0.9, 1.1)}, "R0")
    Sensitivity(b: +1.00, g: -0.95)
    """
    if not hasattr(ranges, "items"):
        raise ModelError("ranges must be a dictionary, such as {'beta': (1, 3)}.")
    inspect.signature(sweep).bind_partial(**options)  # refuses a mistyped one, even for R0
    names = varied_names(model, ranges)
    if positive_integer("samples", samples) < len(names) + 3:
        raise ModelError(f"{len(names)} ranges need at least {len(names) + 3} samples.")
    rng = np.random.default_rng(checked_seed(seed))
    strata = np.array([rng.permutation(samples) for _ in names])
    cube = (strata + rng.random(strata.shape)) / samples
    drawn = np.array([_draw(*item, u) for item, u in zip(ranges.items(), cube, strict=True)])
    varied, sizes = split(model, dict(zip(names, drawn, strict=True)))
    values = renamed(values) | varied
    own = [*model.parameters, *model.derived, *(() if times is None else model.compartments)]
    if quantity == "R0" and "R0" not in own:
        first = values | renamed(at or initial or {}) | dict(zip(names, drawn[:, 0], strict=True))
        response = many_r0(model, first, names)(drawn.T)
    elif initial is not None and times is not None:
        runs = sweep(model, values, renamed(initial) | sizes, times, **options)
        response = quantity(runs) if callable(quantity) else runs[quantity][..., -1]
    elif callable(quantity) or "->" in str(quantity) or model.expand(quantity).has(*model.symbols):
        raise ModelError("A quantity of a run needs initial={...} and times=[...].")
    else:
        response = model.evaluate(quantity, values)
    response = _checked(response, samples)

    ranks = stats.rankdata(drawn, axis=1)
    prcc, turning = _correlations(ranks, stats.rankdata(response))
    reach = 1.96 / np.sqrt(samples - len(names) - 2)
    ends = np.tanh(np.arctanh(prcc)[:, None] + [-reach, reach])
    if bent := tuple(name for name, turns in zip(ranges, turning, strict=True) if turns):
        warnings.warn(
            f"The response is not monotone in {', '.join(bent)}, so a rank correlation understates "
            "the effect. Plot .response against .samples, and split the range where it turns.",
            ModelWarning,
            stacklevel=2,
        )
    columns: Any = prcc.tolist(), map(tuple, ends.tolist()), drawn
    coefficients, intervals, draws = (dict(zip(ranges, c, strict=True)) for c in columns)
    return Sensitivity(model, coefficients, intervals, draws, response, bent)


def _draw(name: str, law: Any, quantiles: Array) -> Array:
    if hasattr(law, "ppf"):
        return finite_array(name, law.ppf(quantiles))
    ends = finite_array(name, law)
    if ends.shape != (2,) or ends[0] >= ends[1]:
        raise ModelError(f"The range of {name!r} must be (low, high), not {excerpt(law)}.")
    return ends[0] + (ends[1] - ends[0]) * quantiles


def _checked(quantity: Any, samples: int) -> Array:
    response = np.array(quantity, dtype=float)
    if response.shape != (samples,):
        raise ModelError(
            f"The quantity must be one number for each sample, not of shape {response.shape}. "
            "Time is the last axis, as in lambda run: run['I'].max(axis=-1)."
        )
    if missing := (~np.isfinite(response)).sum():
        raise ModelError(f"The quantity has no value for {missing:,} samples. Narrow the ranges.")
    if np.ptp(response) <= 1e-9 * abs(response).max():
        raise ModelError(f"The quantity is {response[0]:g} in every sample: nothing to rank.")
    return response


def _correlations(x: Any, y: Array) -> tuple[Array, list[bool]]:
    """Each row's partial correlation with ``y``, and whether ``y`` turns along it."""
    bins = (x - x.min(axis=1, keepdims=True)) * BINS // len(y)
    x, y = stats.zscore(x, axis=1), stats.zscore(y)
    precision = np.linalg.inv(x @ x.T / len(y))
    slopes = precision @ (x @ y) / len(y)
    rest = y - slopes @ x
    prcc = slopes / np.sqrt(slopes**2 + max(rest.var(), 1e-14) * np.diag(precision))
    effects = rest + slopes[:, None] * x
    return prcc, [_turns(b.astype(int), effect) for b, effect in zip(bins, effects, strict=True)]


def _turns(bins: Any, effect: Array) -> bool:
    """Whether the mean effect both rises and falls between bins, by five standard errors."""
    count, total, squares = (np.bincount(bins, effect**power) for power in range(3))
    count, total, squares = count[count > 4], total[count > 4], squares[count > 4]
    mean = total / count
    variance = np.maximum(squares / count - mean**2, 1e-12) / (count - 4)
    change = np.triu((mean - mean[:, None]) / np.sqrt(variance + variance[:, None]))
    return bool((change > 5).any() and (change < -5).any())
