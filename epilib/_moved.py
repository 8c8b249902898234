"""Import paths of earlier releases, which lead to the modules that now hold their names."""

import importlib
import sys
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

#: For each package, the modules that came to it, and the package that they left.
_GATHERED = {
    "model": ("", "expressions flows names numeric terms values"),
    "algebra": ("analysis.", "elimination formulas region simplex time_limit"),
    "analysis.threshold": ("analysis.", "disease_free elasticity reproduction"),
    "analysis.equilibria": ("analysis.", "equilibrium search"),
    "analysis.bifurcation": ("analysis.", "branches centre_manifold continuation crossings faces"),
}
#: A work, one of its old modules, and the new one.
_WITHIN_WORKS = (
    "lozi_elaydi endemic theorems",
    "lozi_elaydi claims.maps claims.threshold",
    *(f"lozi_elaydi claims.{x} claims.endemic" for x in ("existence", "local")),
    *(f"lozi_elaydi {x} claims.shared" for x in ("algebra", "claims.evidence")),
    "ouaro2017 endemic theorems",
    "ouaro2017 formulas printed",
    "ouaro2017 claims.measure claims.figures",
    "bame2008 notation theorems",
    "bame2008 audit claims",
    "bame2008 claims_model claims.one_chain",
    *(f"bame2008 claims_{x} claims.{x}" for x in ("one_chain", "delays", "parallel")),
    "elhajji2019 audit claims",
    *(f"elhajji2019 claims_{x} claims.{x}" for x in ("equilibria", "stability", "figures")),
    "elhia2014 audit claims",
    *(f"elhia2014 claims_{x} claims.{x}" for x in ("threshold", "endemic", "figures")),
)
MOVED = {
    f"epilib.{old}{name}": f"epilib.{new}.{name}"
    for new, (old, names) in _GATHERED.items()
    for name in names.split()
}
MOVED |= {
    f"epilib.papers.{work}.{old}": f"epilib.papers.{work}.{new}"
    for work, old, new in map(str.split, _WITHIN_WORKS)
}


class _Finder(MetaPathFinder, Loader):
    def find_spec(self, name: str, *_: Any, **__: Any) -> ModuleSpec | None:
        return ModuleSpec(name, self) if name in MOVED else None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = importlib.import_module(MOVED[module.__name__])


sys.meta_path.append(_Finder())
