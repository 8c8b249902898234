"""Counterexamples. Every rate is positive, as the paper asks, and none resembles tuberculosis."""

from epilib.papers.ouaro2017.printed import staged

#: Against Conjecture 3.9: late stages that end in treatment act as a sharply timed immunity.
CYCLE = staged(
    **{"b": 1, "mu": 0.5, "cbeta": 66000, "delta": 37000, "d": 1, "theta": 400, "r": 0.1},
    v=(6000, *[400] * 5),
    k=(10000, *[0.1] * 6),
    rm=(*[0.1] * 6, 400),
)

#: The same with the three stages of the paper's simulations, at still more extreme rates.
CYCLE_THREE_STAGES = staged(
    **{"b": 1, "mu": 0.5, "cbeta": 18582405, "delta": 8.8e6, "d": 1, "theta": 11116, "r": 0.1},
    v=(8.9e6, 11116),
    k=(8.5e6, 0.1, 0.1),
    rm=(0.1, 0.1, 11116),
)

#: For Theorem 3.11 (2): a Hopf point at which R2T = 1, both to the digits given.
HOPF = CYCLE | {"b": 5, "mu": 3.627172569181, "cbeta": 62411.919435058, "delta": 27000, "d": 10000}

#: Against the conjecture after Remark 2.12: a lethal disease, with a rare, sharply timed latency.
ECHO = staged(
    **{"b": 1, "mu": 0.5, "cbeta": 101.17, "delta": 0.01, "d": 100},
    v=(1e-4, *[1] * 8),
    k=(1000, *[1e-4] * 8, 1),
)

#: The same with four stages, the fewest at which the equilibrium can be unstable.
ECHO_FOUR_STAGES = staged(
    b=6, mu=3, cbeta=100006.612, delta=0.01, d=1e5, v=(1e-7, 1, 1), k=(1e6, 1e-4, 1e-4, 1)
)

#: Against section 5: deaths in the first latent stage, and an endemic state although R0 < 1.
BACKWARD = staged(b=3, mu=2, cbeta=200, delta=4, d=6, v=(10,), k=(0.1, 2), dm=(100, 0.1))
