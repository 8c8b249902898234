"""Parameter values for the examples and counterexamples. The slides print none, so all are ours.

All are admissible but ``PERIOD_TWO`` and ``OVERDRAWN``, which show why that is asked.
"""

from epilib.model.expressions import parse

Setting = dict[str, float]

#: Endogenous, with ``R0 = 1.6``.
ENDEMIC: Setting = dict(
    Lambda=20, d=0.02, gamma=0, alpha=0.02, r1=0.06, r2=0.06, mu1=0.8, beta1=0.8
)
#: The same with deaths from the disease.
FATAL: Setting = ENDEMIC | dict(gamma=0.01)
#: Endogenous, with ``R0 = 0.5``: the printed Lyapunov function rises.
RISING: Setting = dict(
    Lambda=10, d=0.01, gamma=0, alpha=0.05, r1=0.04, r2=0.09, mu1=0.4, beta1=0.25
)
#: Endogenous, with ``beta1`` far above the slides' bound of 1: a cycle of period 2.
PERIOD_TWO: Setting = RISING | dict(r1=0.93, r2=0.9, mu1=0.98, beta1=60)
#: Endogenous, within the slides' bounds, but more leave ``E`` and ``I`` than they hold.
OVERDRAWN: Setting = dict(
    Lambda=100, d=0.1, gamma=0.9, alpha=0.9, r1=0.9, r2=0.9, mu1=0.5, beta1=0.5
)

#: Exogenous, with ``R0 = 0.8`` and a stable endemic state.
BISTABLE: Setting = ENDEMIC | dict(mu1=0.4, mu2=0.6, beta2=0.8)
#: The same at ``R0 = 1``.
CRITICAL: Setting = BISTABLE | dict(mu1=0.5)
#: The same with ``R0 > 1`` and little recovery or death, for each total.
CHRONIC = dict.fromkeys(("N*", "N(t)"), BISTABLE | dict(gamma=0.001, r1=0.001, r2=0.001))
#: Exogenous, with ``R0 > 1``, for each total: the only endemic state is unstable.
OSCILLATING: dict[str, Setting] = {
    "N*": dict(
        Lambda=2, d=0.002, gamma=0.07, alpha=0.002, r1=0.008, r2=0.001,
        mu1=0.8, beta1=0.8, mu2=0.9, beta2=0.5,
    ),
    "N(t)": dict(
        Lambda=1, d=0.001, gamma=0.25, alpha=0.002, r1=0.001, r2=0.001,
        mu1=0.68, beta1=0.8, mu2=0.9, beta2=0.8,
    ),
}  # fmt: skip

#: SEIT: the printed R0 is below 1, yet one infective starts an epidemic.
INVADING: Setting = dict(
    Lambda=10, d=0.01, gamma=0.01, alpha=0.05, r1=0.02, r2=0.08, p=0.2,
    mu1=0.8, mu2=0.3, mu3=0.2, beta1=0.5, beta2=0.5, beta3=0.5,
)  # fmt: skip
#: The same without reinfection.
TREATED: Setting = INVADING | dict(mu2=0, mu3=0)
#: SEIT: every version of R0 is below 1, yet there is a stable endemic state.
PERSISTING: Setting = INVADING | dict(
    gamma=0, alpha=0.001, r1=0.01, r2=0.04, mu2=0.8, beta1=0.8, beta2=0.8
)
#: SEIT, at ``R0 = 1``.
CRITICAL_SEIT: Setting = CRITICAL | dict(p=0, mu3=0.5, beta3=0.8)
#: SEIT, with ``R0 > 1`` and two stable endemic states.
TWO_LEVELS: Setting = dict(
    Lambda=2, d=0.002, gamma=0.002, alpha=0.005, r1=0.3, r2=0.002, p=0.2,
    mu1=0.8, mu2=0.5, mu3=0.5, beta1=0.5, beta2=0.5, beta3=0.2,
)  # fmt: skip

#: Scalar maps for the quoted Theorems 14 and 15.
TWO_CYCLE = parse("eta - 17*x^3/(4*(1 + x^4))")
DRIFTING = parse("(x + 1)/2 + 2^(-t)")

#: Initial states, each of 1,000 people.
ONE_CASE: Setting = dict(S=999, I=1)
MANY_CASES: Setting = dict(S=600, E=200, I=200)
