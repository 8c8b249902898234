"""What importing the library loads, and that the paths of earlier releases still lead somewhere."""

import importlib
import subprocess
import sys

import pytest

import epilib as ep
from epilib._moved import MOVED

HEAVY = {"matplotlib", "ipywidgets", "numba", "libsbml", "pandas"}


def test_a_model_is_analysed_and_solved_without_the_heavy_packages_until_one_is_needed():
    program = f"""
import sys
loaded = lambda: print(sorted({HEAVY} & sys.modules.keys()))
import epilib as ep
loaded()
sis = ep.Model("S -> I : 2*S*I; I -> S : I", ["I"])
ep.r0(sis, at={{"S": 1}}), ep.equilibria(sis, {{}}, {{"S": 1}})
run = ep.simulate(sis, {{}}, {{"S": 0.9, "I": 0.1}}, [0, 9])
loaded()
ep.colour("I")
loaded()
"""
    printed = subprocess.check_output([sys.executable, "-c", program], text=True)
    assert printed.splitlines() == ["[]", "[]", "['matplotlib']"]


def test_an_old_path_gives_the_very_module_that_replaced_it():
    for old, new in MOVED.items():
        assert importlib.import_module(old) is importlib.import_module(new), old


def test_names_are_imported_through_old_paths():
    from epilib.analysis.reproduction import r0
    from epilib.expressions import parse

    from epilib.papers.ouaro2017 import formulas, printed

    assert (r0, parse, formulas) == (ep.r0, ep.parse, printed)


def test_an_unknown_name_or_module_is_refused_as_usual():
    assert not hasattr(ep, "no_such_name")
    with pytest.raises(ModuleNotFoundError):
        importlib.import_module("epilib.analysis.no_such_module")
