"""Certificates of global stability, found and verified in exact arithmetic."""

from epilib.analysis.lyapunov.certificate import Certificate, NoCertificate
from epilib.analysis.lyapunov.certify import lyapunov
from epilib.analysis.lyapunov.formulas import cycle, volterra

__all__ = ["Certificate", "NoCertificate", "cycle", "lyapunov", "volterra"]
