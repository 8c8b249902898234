"""Time `ep.report` on typical models of up to ten compartments.

Usage: python benchmarks/report.py

Each model gets a new process, so that no cache is warm. A time is the wall time of the report with
its default limits, and of its picture. Imports are left out.
"""

import re
import time
from concurrent.futures import ProcessPoolExecutor

import epilib as ep
from epilib.display.figures import png
from epilib.model import Values
from epilib.papers import bame2008, elhajji2019, elhia2014, lozi_elaydi

Case = tuple[ep.Model, Values]


def with_demography(flows: str, infected: str, **values: float) -> Case:
    """These flows, with births into S, deaths from everywhere, and N for the total."""
    names = ep.Model(flows).compartments
    deaths = "".join(f"\n{name} -> : mu*{name}" for name in names)
    model = ep.Model(f"-> S : Lambda\n{flows}{deaths}", infected.split(), {"N": " + ".join(names)})
    return model, {"Lambda": 10, "mu": 0.01, **values}


def staged(stages: int) -> Case:
    """Bame's SEIS chain, with unequal rates."""
    model = bame2008.seis(stages)
    rates = {name: (3 + 7 * i % 11) / 200 for i, name in enumerate(sorted(model.parameters))}
    return model, rates | {"Lambda": 5, "beta": 2}


def cases() -> dict[str, Case]:
    """The models, by name."""
    seir = "S -> E : beta*S*I/N \n E -> I : k*E \n I -> R : gamma*I"
    hospital = """
        S -> E : beta*S*(P + a*A + I)/N
        E -> P : k*E
        P -> A : (1 - f)*s*P
        P -> I : f*s*P
        I -> H : h*I
        A -> R : gamma*A
        I -> R : gamma*I
        H -> R : gamma*H
        H ->   : d*H
    """
    vector = """
          -> S : Lambda
        S -> E : b*S*Z
        E -> I : k*E
        I -> R : gamma*I
          -> X : M
        X -> Y : c*X*I
        Y -> Z : e*Y
    """
    vector += "".join(f"{x} -> : {'mu' if x in 'SEIR' else 'm'}*{x}\n" for x in "SEIRXYZ")
    rates = {"k": 0.2, "gamma": 0.25}
    return {
        "SEIR": with_demography(seir, "E I", beta=0.6, **rates),
        "SEIRS": with_demography(f"{seir} \n R -> S : w*R", "E I", beta=0.6, w=0.02, **rates),
        "Elhia et al.": elhia2014.EXAMPLES["siutr"][:2],
        "El Hajji": elhajji2019.EXAMPLES["sveir"][:2],
        "Lozi and Elaydi, exogenous": lozi_elaydi.EXAMPLES["exogenous"][:2],
        "Host and vector": (
            ep.Model(vector, ["E", "I", "Y", "Z"]),
            dict(Lambda=10, mu=0.01, M=500, m=0.1, b=3e-4, c=3e-4, e=0.1, **rates),
        ),
        "Asymptomatic and hospital": with_demography(
            hospital, "E P A I H", beta=0.6, a=0.5, f=0.6, s=0.5, h=0.05, d=0.02, **rates
        ),
        "Bame et al., eight stages": staged(8),
    }


def row(name: str) -> str:
    """A line of the table."""
    model, values = cases()[name]
    start = time.perf_counter()
    found = ep.report(model, values)
    if found.figure is not None:
        png(found.figure)
    seconds = time.perf_counter() - start
    missing = [
        title
        for title, text in found.sections.items()
        if re.search("Not done|No formula|No theorem|No certificate", text)
    ]
    return f"| {name} | {len(model.compartments)} | {seconds:.1f} | {', '.join(missing)} |"


if __name__ == "__main__":
    print("| Model | Compartments | Time (s) | Incomplete steps |\n|---|---:|---:|---|")
    with ProcessPoolExecutor(1, max_tasks_per_child=1) as pool:
        for line in pool.map(row, cases()):
            print(line, flush=True)
