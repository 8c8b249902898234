"""A model and the text that declares it: flows, equations, rates, names and values."""

from epilib.model.model import Model, write_out
from epilib.model.values import Values

__all__ = ["Model", "Values", "write_out"]
