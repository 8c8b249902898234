"""Time sweep, sample and simulate against their peers, and print the tables as Markdown.

With --write, they also replace the section "Solvers" of docs/benchmarks.md.
"""

import os
import platform
import re
import statistics
import subprocess
import sys
import tempfile
import time
import tracemalloc
import warnings
from collections.abc import Callable
from functools import partial
from importlib.metadata import version
from pathlib import Path
from typing import Any

CACHE = tempfile.TemporaryDirectory()  # so that compile times are those of a first use
os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1", NUMBA_CACHE_DIR=CACHE.name)
os.environ["XLA_FLAGS"] = "--xla_cpu_multi_thread_eigen=false intra_op_parallelism_threads=1"

import numpy as np  # noqa: E402
import solvers as s  # noqa: E402

ROUNDS = 5
PATIENCE = 12  # seconds of laps after which a solver sits out the remaining rounds
TIMES = np.array([0, 0.1, 0.5, 1, 10])
PACKAGES = "numba scipy heyoka CyRK diffrax libroadrunner rebop gillespy2 pygom epipack"
DOCS = Path(__file__).parents[1] / "docs" / "benchmarks.md"
FIRST_CALLS = """
import time
from epilib import Model, sample, sweep
for function, power in (sweep, 1), (sample, 1), (sweep, 2):
    model, start = Model(f"S -> I : 2*S*I^{power} \\n I -> R : I"), time.process_time()
    function(model, {}, {"S": 9, "I": 1}, [0, 1], progress=False)
    print(f"{time.process_time() - start:.2f}")
"""

Clock = Callable[[], float]
Row = tuple[str, float, float, Any]  # a solver's name, set-up time, median time and result


def cpu() -> float:
    """CPU time of all threads and of finished child processes."""
    return time.process_time() + os.times().children_user + os.times().children_system


def timed(function: s.Work, clock: Clock = cpu) -> tuple[float, Any]:
    start = clock()
    result = function()
    return clock() - start, result


def race(
    solvers: dict[str, Any], *arguments: Any, rounds: int = ROUNDS, clock: Clock = cpu
) -> list[Row]:
    """Set the solvers up, then let them take turns."""
    print("Timing", "; ".join(solvers), file=sys.stderr)
    ready = {name: timed(partial(solver, *arguments)) for name, solver in solvers.items()}
    laps, results = {name: [] for name in solvers}, {}
    for _ in range(rounds):
        for name, (_, run) in ready.items():
            if sum(laps[name]) < PATIENCE:
                seconds, results[name] = timed(run, clock)
                laps[name].append(seconds)
    return [(n, ready[n][0], statistics.median(laps[n]), np.array(results[n])) for n in solvers]


def table(title: str, header: list[str], rows: list[list[str]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return f"### {title}\n\n" + "".join("| " + " | ".join(line) + " |\n" for line in lines)


def integration(title: str, rows: list[Row], members: Any, times: Any) -> str:
    """Errors are the largest absolute ones, on about a hundred members, against a tight LSODA."""
    some = slice(None, None, len(members) // 103 + 1)
    truth = np.array(s.odeint(members[some], times, rtol=1e-13)())
    lines = []
    for name, setup, seconds, result in rows:
        error = abs(result.reshape(len(members), len(times), -1)[some] - truth)
        cost = f"{seconds * 1000:,.{int(seconds < 0.1)}f}"
        errors = f"{error[:, :-1].max():.0e}", f"{error[:, -1].max():.0e}"
        lines.append([name, cost, f"{seconds / rows[0][2]:.1f}", *errors, f"{setup:.2f}"])
    header = ["Solver", "Time (ms)", "Ratio", "Error, t < 10", "Error, t = 10", "Set-up (s)"]
    return table(title, header, lines)


def measure() -> list[str]:
    """The tables, and each target with the ratio reached."""
    tables = []

    def sweeps(title: str, members: Any, times: Any, solvers: dict[str, Any]) -> dict[str, float]:
        rows = race({"**epilib**": s.sweep} | solvers, members, times)
        tables.append(integration(title, rows, members, times))
        return {name: lap / rows[0][2] for name, _, lap, _ in rows}

    grid = s.plane(100, 100)
    plain = sweeps("Sweep, 10,000 members", grid, TIMES, {
        "epilib, rtol 1e-10": partial(s.sweep, rtol=1e-10),
        "epilib, following troughs": partial(s.sweep, following=True), "heyoka": s.heyoka,
        "CyRK, DOP853": partial(s.cyrk, method="DOP853"), "diffrax, Tsit5": s.diffrax,
        "libroadrunner": s.roadrunner, "odeint loop": s.odeint,
    })  # fmt: skip
    dense = np.linspace(0, 10, 101)
    sweeps("The same at 101 output times", grid, dense, {"heyoka": s.heyoka})
    stiff = sweeps("Stiff sweep, 1,000 members", s.plane(40, 25, v1=1e5, v2=5e4), TIMES, {
        "CyRK, LSODA": partial(s.cyrk, method="LSODA"), "libroadrunner": s.roadrunner,
        "odeint loop": s.odeint,
    })  # fmt: skip

    rows = race({
        "**epilib**": s.sample, "rebop, core": partial(s.rebop, core=True), "rebop": s.rebop,
        "gillespy2, C++": s.gillespy2,
    }, 1000)  # fmt: skip
    speed = {name: (s.N - s.CASES - x[:, 0] + x[:, 1]).sum() / lap for name, _, lap, x in rows}
    header = ["Solver", "Million events/s", "Ratio", "Mean final size", "Set-up (s)"]
    tables.append(table("Gillespie, 1,000 runs", header, [
        [name, f"{speed[name] / 1e6:.1f}", f"{speed['**epilib**'] / speed[name]:.1f}",
         f"{x[:, 1].mean():.0f} ± {x[:, 1].std() / len(x) ** 0.5:.0f}", f"{setup:.2f}"]
        for name, setup, _, x in rows
    ]))  # fmt: skip

    one = s.MODEL.parameter_vector(s.VALUES)[None]
    rows = race({
        "**epilib**": s.simulate, "odeint": partial(s.odeint, one), "PyGOM": s.pygom,
        "epipack": s.epipack,
    }, dense, rounds=200)  # fmt: skip
    tables.append(integration("One trajectory, 101 output times", rows, one, dense))
    seconds = {name: lap for name, _, lap, _ in rows}

    rows = race({
        "**epilib**": s.sir_by_simulate,
        "epilib, following troughs": partial(s.sir_by_simulate, None),
        "odeint by hand": s.sir_by_hand,
        "the same on Python's floats": partial(s.sir_by_hand, True),
    }, rounds=200)  # fmt: skip
    tables.append(table("One trajectory of SIR", ["Solver", "Time (ms)", "Ratio"], [
        [name, f"{lap * 1000:.2f}", f"{lap / rows[0][2]:.2f}"] for name, _, lap, _ in rows
    ]))  # fmt: skip

    targets = [
        ("Sweep against an odeint loop", 100, plain["odeint loop"]),
        ("Sweep against heyoka", 1, plain["heyoka"]),
        ("Stiff sweep against CyRK", 3, stiff["CyRK, LSODA"]),
        ("Gillespie against rebop's core", 1, speed["**epilib**"] / speed["rebop, core"]),
        ("One trajectory against PyGOM", 1, seconds["PyGOM"] / seconds["**epilib**"]),
        (
            "One trajectory against generated odeint",
            1 / 1.2,
            seconds["odeint"] / seconds["**epilib**"],
        ),
        ("SIR against odeint by hand", 1 / 1.2, rows[2][2] / rows[0][2]),
    ]
    lines = [
        [n, f"{aim:.3g} ×", f"{x:.{2 if x < 10 else 0}f} ×", "yes" if x >= aim else "no"]
        for n, aim, x in targets
    ]
    return [table("Targets", ["Speed", "Target", "Reached", "Met"], lines), *tables]


def long_chains() -> str:
    lines = []
    for size in 100, 1000:
        reading, model = timed(partial(s.chain, size))
        start, times = {"S": 1, "I": 1e-3}, np.linspace(0, 200, 101)
        solving, _ = timed(partial(s.ep.simulate, model, {}, start, times))
        lines.append([f"{size:,}", f"{reading:.2f}", f"{solving:.2f}"])
    return table("A chain of stages", ["Compartments", "Reading (s)", "First simulate (s)"], lines)


def scaling() -> str:
    lines = []
    for name, solver, *arguments in [
        ("Sweep, 100,000 members", s.sweep, s.plane(1000, 100), TIMES),
        ("Gillespie, 5,000 runs", s.sample, 5000),
    ]:
        both = {f"{name} on {n}": partial(solver, threads=n) for n in (1, 2)}
        one, two = (row[2] for row in race(both, *arguments, clock=time.perf_counter))
        lines.append([name, f"{one:.2f}", f"{two:.2f}", f"{one / two:.2f}"])
    return table("Two threads, wall time", ["Work", "One (s)", "Two (s)", "Speed-up"], lines)


def start_up() -> str:
    """Two fresh processes in turn on a new cache. The first call includes importing numba."""
    env = os.environ | {"NUMBA_CACHE_DIR": str(Path(CACHE.name, "fresh"))}
    command = [sys.executable, "-c", FIRST_CALLS]
    cold, warm = (subprocess.check_output(command, env=env, text=True).split() for _ in range(2))
    names = "First sweep", "First sample, after it", "Sweep of another model"
    lines = [list(line) for line in zip(names, cold, warm, strict=True)]
    return table("Start-up", ["Call", "Empty cache (s)", "Cached (s)"], lines)


def memory() -> str:
    lines = []
    for count in 10**5, 10**6:
        run = s.sweep(s.plane(count // 100, 100), TIMES, threads=2)
        tracemalloc.start()
        size, peak = run().nbytes, tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        lines.append([f"{count:,}", f"{size / 1e6:.0f}", f"{peak / 1e6:.0f}", f"{peak / size:.2f}"])
    return table("Memory of a sweep", ["Members", "Output (MB)", "Peak (MB)", "Ratio"], lines)


def setting() -> str:
    info = Path("/proc/cpuinfo").read_text() if sys.platform == "linux" else ""
    chip = next(iter(re.findall(r"model name\s*: (.*)", info)), platform.machine())
    chip += ", AVX-512" * ("avx512f" in info)
    packages = ", ".join(f"{name} {version(name)}" for name in PACKAGES.split())
    return f"{chip}, {os.cpu_count()} cores. Python {platform.python_version()}, {packages}.\n"


def publish(section: str, parts: list[str]) -> None:
    """Print the parts and, with --write, make them that section of the docs."""
    text = "\n".join(parts)
    print(text)
    if "--write" in sys.argv:
        head, _, rest = DOCS.read_text(encoding="utf-8").partition(f"\n## {section}\n")
        tail = "".join(rest.partition("\n## ")[1:])
        DOCS.write_text(f"{head}\n## {section}\n\n{text}{tail}", encoding="utf-8")


if __name__ == "__main__":
    warnings.filterwarnings("ignore", module="epipack")
    publish("Solvers", [setting(), *measure(), long_chains(), scaling(), start_up(), memory()])
