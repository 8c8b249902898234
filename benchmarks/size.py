"""How the analysis grows with the model: processor time, and its ratio to reading the model."""

import time
from collections.abc import Callable
from typing import Any

import numpy as np
from sympy.core.cache import clear_cache

import epilib as ep

Case = tuple[dict[str, Any], dict[str, float]]


def ages(groups: int) -> Case:
    """SEIR with births, ageing and a full contact matrix, each entry of which is a parameter."""
    span = range(groups)
    flows, where = ["-> S0 : A"], {f"N{i}": f"S{i} + E{i} + I{i} + R{i}" for i in span}
    for i in span:
        force = " + ".join(f"C_{i}_{j}*I{j}/N{j}" for j in span)
        flows += [f"S{i} -> E{i} : beta*S{i}*({force})", f"E{i} -> I{i} : sigma*E{i}"]
        flows += [f"I{i} -> R{i} : gamma*I{i}", *(f"{x}{i} -> : mu*{x}{i}" for x in "SEIR")]
        flows += [f"{x}{i} -> {x}{i + 1} : a*{x}{i}" for x in "SEIR" if i + 1 < groups]
    contacts = np.random.default_rng(0).uniform(1, 20, (groups, groups)) / groups
    values = {f"C_{i}_{j}": float(c) for (i, j), c in np.ndenumerate(contacts)}
    values |= {"A": 30, "beta": 0.1, "sigma": 0.25, "gamma": 0.2, "mu": 4e-5, "a": groups / 3e4}
    infected = [f"{x}{i}" for i in span for x in "EI"]
    return {"flows": "\n".join(flows), "infected": infected, "where": where}, values


def chain(length: int) -> Case:
    """SIRS with births, whose infection passes through all but two of the compartments."""
    stages = [f"I{i}" for i in range(length - 2)]
    flows = ["-> S : A", f"S -> I0 : beta*S*({' + '.join(stages[-100:])})", "R -> S : w*R"]
    flows += [f"{a} -> {b} : k*{a}" for a, b in zip(stages, [*stages[1:], "R"], strict=True)]
    flows += [f"{x} -> : mu*{x}" for x in ["S", *stages, "R"]]
    values = {"A": 10, "beta": 0.01, "w": 0.01, "k": length / 10, "mu": 0.01}
    return {"flows": "\n".join(flows), "infected": stages}, values


def seconds(case: Case, analysis: Callable[..., object]) -> float:
    """The least of three times to read the model and analyse it, with nothing remembered."""
    times = []
    for _ in range(3):
        clear_cache()
        start = time.process_time()
        analysis(ep.Model(**case[0]), case[1])
        times.append(time.process_time() - start)
    return min(times)


def main() -> None:
    print("| Model | Compartments | Reading, s | `r0`, s | ratio | `equilibria`, s | ratio |")
    print("|---|---|---|---|---|---|---|")
    cases = [("ages", 4 * n, ages(n)) for n in (4, 16, 50)] + [("chain", 1000, chain(1000))]
    for name, size, case in cases:
        read = seconds(case, lambda *_: None)
        cells = (
            f"{t:.2f} | {t / read:.1f}"
            for t in (seconds(case, ep.r0), seconds(case, ep.equilibria))
        )
        print(f"| {name} | {size} | {read:.2f} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
