"""Theorems and certificates of global stability, found and verified in exact arithmetic."""

from epilib.analysis.lyapunov.certificate import Certificate, NoCertificate
from epilib.analysis.lyapunov.certify import lyapunov
from epilib.analysis.lyapunov.formulas import cycle, volterra
from epilib.analysis.lyapunov.theorem import Theorem

__all__ = ["Certificate", "NoCertificate", "Theorem", "cycle", "lyapunov", "volterra"]
