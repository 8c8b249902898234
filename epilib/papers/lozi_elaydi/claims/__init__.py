"""The claims of the slides. Results without a number go by the slides' sections, A.1 to C.4."""

import importlib

from epilib.papers.lozi_elaydi.claims.evidence import ledger

for _part in ("maps", "threshold", "existence", "local", "attraction", "reinfection", "treatment"):
    importlib.import_module(f"{__name__}.{_part}")

__all__ = ["ledger"]
