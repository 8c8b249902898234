"""The workloads, and each solver set up for them the fastest way that we found.

A solver is a function that does its compiling and returns a function that does the work.
"""

import os
import sys
import tempfile
from collections.abc import Callable
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
import sympy as sp
from scipy import integrate

import epilib as ep
from epilib.model.expressions import TIME
from epilib.model.numeric import Array
from epilib.papers.ouaro2017.models import fractions, seits
from epilib.papers.ouaro2017.printed import FIGURES

Work = Callable[[], Any]

RTOL, ATOL = 1e-8, 1e-10
MODEL = fractions(seits(3))
VALUES = {name: FIGURES["12 (c)"].values[name] for name in MODEL.parameters}
INITIAL = {"s": 0.6, "e1": 0.1, "e2": 0.1, "e3": 0.05, "i": 0.1, "tau": 0.05}
X, P = MODEL.symbols, [sp.Symbol(name) for name in MODEL.parameters]
X0, RHS = MODEL.state_vector(INITIAL), list(MODEL.rhs.values())


def plane(rows: int, columns: int, **changes: float) -> Array:
    """The parameters of a grid over c*beta and r: one row for each member."""
    cbeta, r = np.meshgrid(np.linspace(20, 200, rows), np.linspace(0, 20, columns), indexing="ij")
    values = VALUES | changes | {"cbeta": cbeta.ravel(), "r": r.ravel()}
    return np.column_stack(np.broadcast_arrays(*values.values())).astype(float)


def named(members: Array) -> dict[str, Any]:
    """The same as ``sweep`` takes it."""
    columns = zip(MODEL.parameters, members.T, strict=True)
    return {name: column if np.ptp(column) else column[0] for name, column in columns}


# Sweeps give an array of members x times x compartments.


def sweep(
    members: Array, times: Array, rtol: float = RTOL, threads: int = 1, following: bool = False
) -> Work:
    def run(values: dict[str, Any]) -> Array:
        atol = None if following else rtol / 100
        options = {"rtol": rtol, "atol": atol, "threads": threads, "progress": False}
        return np.moveaxis(ep.sweep(MODEL, values, INITIAL, times, **options).states, 0, -1)

    run(named(members[:2]))
    values = named(members)
    return lambda: run(values)


def odeint(members: Array, times: Array, rtol: float = RTOL) -> Work:
    rhs = sp.lambdify([X, TIME, P], RHS, "math", cse=True)
    options = {"rtol": rtol, "atol": rtol / 100, "mxstep": 10**6}

    def change(x: Array, t: float, p: list[float]) -> Any:
        return rhs(x.tolist(), t, p)  # Python's floats are quicker than NumPy's scalars

    return lambda: [integrate.odeint(change, X0, times, (p,), **options) for p in members.tolist()]


def roadrunner(members: Array, times: Array) -> Work:
    from roadrunner import RoadRunner

    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "model.xml")
        ep.write_sbml(path, MODEL, dict(zip(VALUES, members[0], strict=True)), INITIAL)
        runner = RoadRunner(str(path))
    runner.integrator.relative_tolerance, runner.integrator.absolute_tolerance = RTOL, ATOL
    runner.timeCourseSelections = list(MODEL.compartments)
    varied = members[:, [MODEL.parameters.index(name) for name in ("cbeta", "r")]].tolist()

    def one(cbeta: float, r: float) -> Array:
        runner.reset()
        runner["cbeta"], runner["r"] = cbeta, r
        return np.array(runner.simulate(times=list(times)))

    return lambda: [one(*pair) for pair in varied]


def diffrax(members: Array, times: Array) -> Work:
    import diffrax as dx
    import jax

    jax.config.update("jax_enable_x64", True)
    rhs = sp.lambdify([TIME, X, P], RHS, "jax", cse=True)
    term = dx.ODETerm(lambda t, x, p: jax.numpy.stack(rhs(t, x, p)))
    options = {"saveat": dx.SaveAt(ts=times), "stepsize_controller": dx.PIDController(RTOL, ATOL)}

    def one(p: Any) -> Any:
        return dx.diffeqsolve(term, dx.Tsit5(), times[0], times[-1], None, X0, p, **options).ys

    compiled = jax.jit(lambda p: jax.lax.map(one, p, batch_size=100)).lower(members).compile()
    return lambda: np.asarray(compiled(members))


def cyrk(members: Array, times: Array, method: str) -> Work:
    import numba
    from CyRK import nb_diffeq_addr, nbsolve2_ivp

    x, p = sp.IndexedBase("x"), sp.IndexedBase("p")
    places = {s: base[i] for base, symbols in ((x, X), (p, P)) for i, s in enumerate(symbols)}
    entries, n = tuple(f.xreplace(places) for f in RHS), len(X)
    rhs = numba.njit(
        sp.lambdify([sp.Symbol("x"), sp.Symbol("p")], entries, "math"), inline="always"
    )

    def change(out: Any, t: float, x: Any, p: Any) -> None:
        slopes = rhs(x, p)
        for i in range(n):
            out[i] = slopes[i]

    @numba.njit
    def run(address: int, members: Array, start: Array, times: Array) -> Array:
        out = np.empty((len(members), len(times), n))
        for i, p in enumerate(members):
            span = (times[0], times[-1])
            result = nbsolve2_ivp(address, span, start, method, times, False, p, RTOL, ATOL)
            out[i] = result.y.T
            result.free()
        return out

    address = nb_diffeq_addr(change)
    run(address, members[:2], X0, times)
    return lambda: run(address, members, X0, times)


def heyoka(members: Array, times: Array, width: int = 16) -> Work:
    import heyoka as hy

    hy.llvm_state.set_diskcache_enabled(False)
    parameters = {symbol: hy.par[i] for i, symbol in enumerate(P)}
    system = [(hy.from_sympy(x), hy.from_sympy(f, parameters)) for x, f in zip(X, RHS, strict=True)]
    start, grid = np.tile(X0[:, None], width), np.tile(times[:, None], width)
    solver = hy.taylor_adaptive_batch(system, start, tol=RTOL, fast_math=True, force_avx512=True)

    def run() -> Array:
        out = np.empty((len(members), len(times), len(X)))
        for i in range(0, len(members), width):
            solver.set_time(0.0)
            solver.state[:], solver.pars[:] = start, members[i : i + width].T
            out[i : i + width] = solver.propagate_grid(grid)[-1].transpose(2, 0, 1)
        return out

    return run


# Single trajectories give an array of times x compartments.


def simulate(times: Array) -> Work:
    def run() -> Array:
        return ep.simulate(MODEL, VALUES, INITIAL, times, rtol=RTOL, atol=ATOL).states.T

    run()
    return run


def pygom(times: Array) -> Work:
    from pygom import SimulateOde, Transition
    from pygom.model.ode_utils import compileCode

    equations = [
        Transition(origin=x, equation=str(f), transition_type="ODE") for x, f in MODEL.rhs.items()
    ]
    model = SimulateOde(list(MODEL.compartments), list(MODEL.parameters), ode=equations)
    model._SC = compileCode(backend="lambda")  # its default needs Cython and a C compiler
    model.parameters, model.initial_values = VALUES, (X0, times[0])
    model.integrate(times[1:])
    return lambda: model.integrate(times[1:])


def epipack(times: Array) -> Work:
    from epipack import SymbolicODEModel

    model = SymbolicODEModel(
        [sp.Eq(sp.Derivative(x, TIME), f) for x, f in zip(X, RHS, strict=True)]
    )
    model.set_parameter_values(dict(zip(P, VALUES.values(), strict=True)))

    def run() -> Array:
        model.set_initial_conditions(dict(zip(X, X0, strict=True)))
        result = model.integrate(times)
        return np.column_stack([result[x] for x in X])

    run()
    return run


# Stochastic runs of SIR give the final S and R, from which the events are counted.

N, CASES, END = 10_000, 10, 40


def sample(runs: int, threads: int = 1) -> Work:
    sir = ep.Model("S -> I : beta*S*I \n I -> R : gamma*I")
    arguments = sir, {"beta": 2 / N, "gamma": 1}, {"S": N - CASES, "I": CASES}, range(END + 1)

    def run(runs: int = runs) -> Array:
        final = ep.sample(*arguments, runs, seed=1, threads=threads, progress=False).final
        return np.column_stack([final["S"], final["R"]])

    run(1)
    return run


def rebop(runs: int, core: bool = False) -> Work:
    from rebop import Gillespie

    sir, initial = Gillespie(), {"S": N - CASES, "I": CASES, "R": 0}
    sir.add_reaction(2 / N, ["S", "I"], ["I", "I"])
    sir.add_reaction(1.0, ["I"], ["R"])
    sir.gillespie.set_init(initial)

    def one(seed: int) -> tuple[int, int]:
        if core:  # the Rust object under the wrapper that builds an xarray
            result = sir.gillespie.run(END, END, params={}, seed=seed)[1]
        else:
            result = sir.run(initial, END, END, rng=seed)
        return int(result["S"][-1]), int(result["R"][-1])

    return lambda: [one(seed) for seed in range(runs)]


def gillespy2(runs: int) -> Work:
    import gillespy2 as g

    os.environ["PATH"] = str(Path(sys.executable).parent) + os.pathsep + os.environ["PATH"]  # scons
    sir = g.Model("sir")
    sizes = {"S": N - CASES, "I": CASES, "R": 0}
    sir.add_species([g.Species(name, size, mode="discrete") for name, size in sizes.items()])
    sir.add_parameter([g.Parameter("beta", 2 / N), g.Parameter("gamma", 1)])
    sir.add_reaction(g.Reaction("infect", {"S": 1, "I": 1}, {"I": 2}, rate="beta"))
    sir.add_reaction(g.Reaction("recover", {"I": 1}, {"R": 1}, rate="gamma"))
    sir.timespan(np.arange(END + 1.0))
    solver = g.SSACSolver(model=sir)
    return lambda: [
        (r["S"][-1], r["R"][-1]) for r in solver.run(number_of_trajectories=runs, seed=1)
    ]


# The smallest model and a large one.

SIR_TIMES = np.linspace(0, 100, 101)


def sir_by_simulate(atol: float | None = ATOL) -> Work:
    sir = ep.Model("S -> I : beta*S*I \n I -> R : gamma*I")
    arguments = sir, {"beta": 0.5, "gamma": 0.25}, {"S": 0.99, "I": 0.01}, SIR_TIMES
    return lambda: ep.simulate(*arguments, rtol=RTOL, atol=atol).states.T


def sir_by_hand(floats: bool = False) -> Work:
    def change(x: Array, t: float, beta: float, gamma: float) -> list[float]:
        s, i, _ = x.tolist() if floats else x
        return [-beta * s * i, beta * s * i - gamma * i, gamma * i]

    options = {"args": (0.5, 0.25), "rtol": RTOL, "atol": ATOL}
    return lambda: integrate.odeint(change, [0.99, 0.01, 0], SIR_TIMES, **options)


def chain(size: int) -> ep.Model:
    """SEI with births, whose latent period of 5 is cut into all but two of the compartments."""
    stages = [f"E{i}" for i in range(1, size - 1)] + ["I"]
    flows = ["-> S : 0.01", "S -> : 0.01*S", "S -> E1 : 2*S*I", "I -> : I/2"]
    return ep.Model(flows + [f"{a} -> {b} : {size - 2}*{a}/5" for a, b in pairwise(stages)], stages)
