"""Checks of the names and numbers that users pass in."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from epilib.errors import ModelError, excerpt
from epilib.model.names import clean_name
from epilib.model.numeric import Array

Values = Mapping[str, Any]


def renamed(mapping: Values) -> dict[str, Any]:
    """The dictionary with each key in its ASCII spelling."""
    if not hasattr(mapping, "items"):
        raise ModelError(f"Expected a dictionary of names and values, not {excerpt(mapping)}.")
    cleaned: dict[str, Any] = {}
    for key, value in mapping.items():
        if (name := clean_name(key)) in cleaned:
            raise ModelError(f"{name!r} is given twice, in two spellings.")
        cleaned[name] = value
    return cleaned


def finite_array(name: str, value: Any) -> Array:
    """The value of ``name`` as an array of finite real numbers."""
    try:
        if np.asarray(value).dtype.kind in "biufO":
            array = np.asarray(value, dtype=float)
            if np.isfinite(array).all():
                return array
    except (TypeError, ValueError, OverflowError):
        pass
    varies = callable(value) or isinstance(value, Mapping) or re.search(r"\bt\b", str(value))
    raise ModelError(
        f"The value of {name!r} must be a finite number, not {excerpt(value)}."
        + (_in_time(name) if varies else "")
    )


def finite(name: str, value: Any) -> float:
    """The value of ``name`` as one finite number."""
    if isinstance(value, float | int) and abs(value) < 1e300:
        return float(value)
    array = finite_array(name, value)
    if array.ndim:
        raise ModelError(
            f"The value of {name!r} must be one number.{_in_time(name)} "
            "For one run with each of many values, use sweep."
        )
    return float(array)


def no_value(names: Sequence[str]) -> ModelError:
    """The error for parameters that were given no value."""
    message = f"No value is given for {', '.join(map(repr, names))}."
    for name in sorted({"pi", "e"}.intersection(names)):
        message += (
            f" {name!r} is a name like any other, since it is often a parameter; for the constant, "
            f"add {name!r}: math.{name} to the values."
        )
    return ModelError(message)


def _in_time(name: str) -> str:
    return (
        f" A rate that varies in time is no value but part of the model: give it "
        f"where={{{name!r}: '0.3*(1 + 0.1*cos(t))'}} or, for a table, "
        f"where={{{name!r}: ep.steps(times, values)}}."
    )
