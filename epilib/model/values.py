"""Checks of the names and numbers that users pass in."""

from collections.abc import Mapping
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
    raise ModelError(f"The value of {name!r} must be a finite number, not {excerpt(value)}.")


def finite(name: str, value: Any) -> float:
    """The value of ``name`` as one finite number."""
    array = finite_array(name, value)
    if array.ndim:
        raise ModelError(f"The value of {name!r} must be one number; for many, use sweep.")
    return float(array)
