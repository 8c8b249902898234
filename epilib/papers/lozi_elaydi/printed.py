"""The formulas as the slides print them, in the library's syntax.

``N`` is the population, ``S`` stands for the slides' ``S*`` and ``x``, and ``phi1`` for the
chance of escaping infection. Brackets that the transcription leaves open are closed.
"""

import sympy as sp

from epilib.model.expressions import parse

_A, _B = "(d + alpha + r1)", "(d + gamma + r2)"


def _matrix(*rows: str) -> sp.ImmutableMatrix:
    return sp.ImmutableMatrix([[parse(entry) for entry in row.split(",")] for row in rows])


SYSTEM_1 = _matrix(
    "Lambda + (1 - mu1 - d)*S + mu1*phi1*S + r1*E + r2*I",
    "mu1*(1 - phi1)*S + (1 - d - alpha - r1)*E",
    "alpha*E + (1 - d - gamma - r2)*I",
)
_EXOGENOUS = (
    "mu1*(1 - phi1)*S + mu2*phi2*E + (1 - mu2 - d - alpha - r1)*E",
    "alpha*E + mu2*(1 - phi2)*E + (1 - d - gamma - r2)*I",
)
SYSTEM_2 = _matrix("Lambda + (1 - mu1 - d)*S + phi1*S + r1*E + r2*I", *_EXOGENOUS)
#: The same system, as displayed without a number just above it.
SYSTEM_2_ABOVE = _matrix("Lambda + (1 - mu1 - d)*S + mu1*phi1*S + r1*E + r2*I", *_EXOGENOUS)
SYSTEM_3 = _matrix(
    "Lambda + (1 - mu1 - d)*S + mu1*phi1*S",
    "mu1*(1 - phi1)*S + mu2*phi2*E + mu3*(1 - phi3)*T + (1 - d - alpha - r1 - mu2)*E + p*r2*I",
    "alpha*E + mu2*(1 - phi2)*E + (1 - d - r2 - gamma)*I",
    "r1*E + q*r2*I + mu3*phi3*T + (1 - mu3 - d)*T",
)
NEXT_TOTAL = parse("Lambda + (1 - d)*N - gamma*I")

# Sections A.1 and A.2
F = _matrix("0, mu1*beta1", "0, 0")
T = _matrix("1 - d - alpha - r1, 0", "alpha, 1 - d - gamma - r2")
NEXT_GENERATION = _matrix(f"mu1*alpha*beta1/({_A}*{_B}), beta1/{_B}", "0, 0")
R0 = parse(f"mu1*alpha*beta1/({_A}*{_B})")
R0_ENDEMIC = parse(f"alpha*beta1*((mu1 + d + r1)*S - Lambda)/(N*{_A}*{_B})")
JACOBIAN_FREE = _matrix(
    "1 - d, r1, r2 - mu1*beta1", f"0, 1 - {_A}, mu1*beta1", f"0, alpha, 1 - {_B}"
)
LYAPUNOV = parse(f"(1/{_A} + alpha^2/({_B}*{_A}))*E + alpha/{_B}*I")

# Section A.3. Each equation is given as its left side less its right side.
STATE_6 = _matrix("S", "(Lambda - d*S)/(d + alpha)", "alpha*(Lambda - d*S)/(d*(d + alpha))")
EQUATION_49 = parse("d*(d + alpha)*N*log(mu1*S/((mu1 + d)*S - Lambda)) + alpha*beta1*d*S")
LEVEL = parse("alpha*beta1*Lambda")
EQUATION_20 = EQUATION_49 - LEVEL
STATE_9 = _matrix("S", f"{_B}*(Lambda - d*S)/K1", "alpha*(Lambda - d*S)/K1")
EQUATION_9 = parse(
    "K1_prime*N*log(mu1*K1*S/(K1_prime*((mu1 + d)*S - Lambda) - alpha*r2*(Lambda - d*S)))"
    " + alpha*beta1*d*S - beta1*alpha*Lambda"
)
K1_PRIME = parse(f"(r1 - {_A})*{_B} - r2*alpha")
EQUATION_50 = parse("-(d + gamma)*(d + alpha)*N*Lambda/(S*((mu1 + d)*S - Lambda)) + alpha*beta1*d")
EQUATION_51 = parse(
    "(d + gamma)*(d + alpha)*N*Lambda*(2*(mu1 + d)*S - Lambda)/(S^2*((mu1 + d)*S - Lambda)^2)"
)
EQUATION_53 = _matrix(
    "-(d + gamma)*(d + alpha)*d*Lambda/(mu1*Lambda), d*(d + gamma)*(d + alpha)/mu1"
)

# Section A.4
JACOBIAN_ENDEMIC = _matrix(
    "1 - (mu1 + d) + mu1*phi1, r1, r2 - mu1*beta1*S/N*phi1",
    "mu1*(1 - phi1), 1 - d - alpha - r1, mu1*beta1*S/N*phi1",
    "0, alpha, 1 - d - r2",
)
POLYNOMIAL = parse(
    "lambda^2 - (2 - 2*d - r1 - mu1 - alpha)*lambda"
    " + (1 - d - alpha - r2)*(1 - mu1 - d + mu1*phi1) - alpha*mu1*beta1*S/N*phi1"
)
#: Printed as a strict lower bound for ``p(1)``.
BOUND_AT_ONE = parse(f"mu1*(d + alpha + r2)*(1 - phi1) + (d + r2)*{_A} - alpha*mu1*beta1*S/N*phi1")

# Sections B and C
R0_EXOGENOUS = parse(f"mu2/(mu2 + {_A}) + mu1*alpha*beta1/((mu2 + {_A})*{_B})")
R0_SEIT = parse(f"alpha*(mu1*beta1 + p*r2)/(({_A} + mu2)*{_B})")
_L1, _L2 = f"({_A}*{_B} - alpha*p*r2)", f"(r1*{_B} + q*r2*alpha)"
EQUATION_62 = _matrix("S", *(f"{top}*(Lambda - d*S)/{_L1}" for top in (_B, "alpha", _L2)))
EQUATION_63 = parse(
    f"{_L1}*N*log(mu1*S/((mu1 + d)*S - Lambda)) + alpha*beta1*d*S - alpha*beta1*Lambda"
)
