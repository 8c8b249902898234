"""The paper's models: one latent chain (section 2), parallel chains (section 4), and Figure 3.

A *shape* says how the latent period is staged. A whole number ``n`` is the single chain of
system (1), with stages ``E1 ... En``. A tuple of lengths is the parallel chains of system (12),
with stages ``E1_1, E1_2, ..., E2_1, ...``.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from numbers import Integral

from epilib.errors import ModelError
from epilib.model import Model

Shape = int | Sequence[int]

MEANINGS = {
    "S": "susceptible",
    "I": "infective",
    "R": "recovered and immune",
    "Lambda": "recruitment",
    "beta": "transmission coefficient",
    "gamma0": "recovery without immunity",
    "mu_S": "death rate of susceptibles",
    "mu_I": "death rate of infectives",
    "mu_R": "death rate of the recovered",
    "mu_E": "death rate in every latent stage",
    "tau": "mean latent period",
}


@dataclass(frozen=True)
class Chain:
    """One chain: its share of new infections, and the subscripts of its stages in order."""

    share: str
    stages: tuple[str, ...]


def whole(value: object, what: str) -> int:
    """Return ``value`` as an int, or raise ModelError unless it is a whole number from 1 up."""
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < 1:
        raise ModelError(f"{what} must be a whole number, at least 1; got {value!r}.")
    return int(value)


def layout(shape: Shape) -> tuple[Chain, ...]:
    """The chains of a shape.

    >>> layout((2, 1))
    (Chain(share='pi1', stages=('1_1', '1_2')), Chain(share='pi2', stages=('2_1',)))
    """
    if not isinstance(shape, Sequence):
        n = whole(shape, "The number of latent stages")
        return (Chain("1", tuple(str(j) for j in range(1, n + 1))),)
    if not shape:
        raise ModelError("Give the length of at least one chain.")
    lengths = [whole(n, "The length of a chain") for n in shape]
    return tuple(
        Chain(f"pi{i}", tuple(f"{i}_{j}" for j in range(1, n + 1)))
        for i, n in enumerate(lengths, 1)
    )


def exit_rate(shape: Shape) -> str:
    """Name of the total rate of leaving ``I``: ``alpha_{n+1}`` in (1), ``alpha_z`` in (12)."""
    return "alpha_z" if isinstance(shape, Sequence) else f"alpha{shape + 1}"


def _build(name: str, shape: Shape, recovery: Mapping[str, str], tied: bool = False) -> Model:
    """Write the flows once. ``recovery`` maps where the recovered go to the rate's name."""
    chains = layout(shape)
    stages = [stage for chain in chains for stage in chain.stages]
    flows = ["-> S : Lambda", "S -> : mu_S*S"]
    where = {f"alpha{s}": f"gamma{s} + mu{s}" for s in stages}
    where[exit_rate(shape)] = " + ".join([*recovery.values(), "mu_I"])
    meanings = MEANINGS | {exit_rate(shape): "total rate of leaving the infective class"}
    for chain in chains:
        path = [*(f"E{s}" for s in chain.stages), "I"]
        flows.append(f"S -> {path[0]} : {chain.share}*beta*S*I")
        for s, onward in zip(chain.stages, path[1:], strict=True):
            flows += [f"E{s} -> {onward} : gamma{s}*E{s}", f"E{s} -> : mu{s}*E{s}"]
            label = s.replace("_", ",")
            meanings |= {
                f"E{s}": f"latent, stage {label}",
                f"gamma{s}": f"progression from stage {label}",
                f"mu{s}": f"death rate in stage {label}",
                f"alpha{s}": f"total rate of leaving stage {label}",
            }
            if tied:
                where |= {f"gamma{s}": f"{len(stages)}/tau", f"mu{s}": "mu_E"}
    if isinstance(shape, Sequence):
        where[chains[-1].share] = " - ".join(["1", *(chain.share for chain in chains[:-1])])
        for i, chain in enumerate(chains, 1):
            meanings[chain.share] = f"share of infections that enter chain {i}"
    flows += [f"I -> {target} : {rate}*I" for target, rate in recovery.items()]
    flows.append("I -> : mu_I*I")
    infected = [*(f"E{s}" for s in stages), "I"]
    compartments = ["S", *infected]
    if "R" in recovery:
        flows.append("R -> : mu_R*R")
        compartments.append("R")
        meanings[recovery["R"]] = "recovery with immunity"
    where["E"] = " + ".join(infected[:-1])
    where["N"] = " + ".join(compartments)
    meanings |= {"E": "latent, all stages", "N": "total population"}
    return Model(
        "\n".join(flows),
        infected=infected,
        where=where,
        compartments=compartments,
        name=name,
        meanings=meanings,
    )


@cache
def seis(n: int) -> Model:
    """System (3): ``n`` latent stages, then recovery without immunity at the rate ``gamma0``.

    >>> seis(2).compartments
    ('S', 'E1', 'E2', 'I')
    """
    return _build("SEIS", whole(n, "The number of latent stages"), {"S": "gamma0"})


@cache
def seir(n: int) -> Model:
    """System (1) with ``gamma0 = 0``: recovery with immunity, at the rate ``gamma{n+1}``."""
    n = whole(n, "The number of latent stages")
    return _build("SEIR", n, {"R": f"gamma{n + 1}"})


@cache
def unified(n: int) -> Model:
    """System (1), with both kinds of recovery; ``seis`` and ``seir`` are its special cases."""
    n = whole(n, "The number of latent stages")
    return _build("SEIS and SEIR", n, {"S": "gamma0", "R": f"gamma{n + 1}"})


@cache
def parallel(*lengths: int) -> Model:
    """System (12): chains of the given lengths in parallel, entered with shares ``pi1, pi2, ...``.

    The last share is a derived name, 1 minus the others.

    >>> parallel(2, 1).infected
    ('E1_1', 'E1_2', 'E2_1', 'I')
    """
    return _build("SEIS with parallel chains", lengths, {"S": "gamma0"})


@cache
def erlang(n: int) -> Model:
    """``seis(n)`` with equal stages: an Erlang latent period whose mean is ``tau`` for every n.

    >>> sorted(erlang(8).parameters)
    ['Lambda', 'beta', 'gamma0', 'mu_E', 'mu_I', 'mu_S', 'tau']
    """
    n = whole(n, "The number of latent stages")
    return _build("SEIS with an Erlang latent period", n, {"S": "gamma0"}, tied=True)


def system(shape: Shape) -> Model:
    """The model that the theorems speak of: ``seis`` for a number, ``parallel`` for lengths."""
    return parallel(*shape) if isinstance(shape, Sequence) else seis(shape)


@cache
def catenary(n: int) -> Model:
    """Figure 3: ``n`` compartments in a row, each left at the rate ``1/b``, the last for good."""
    names = [f"E{j}" for j in range(1, whole(n, "The number of compartments") + 1)]
    flows = [f"{x} -> {y} : {x}/b" for x, y in zip(names, [*names[1:], ""], strict=True)]
    return Model(
        "\n".join(flows),
        infected=names,
        where={"outflow": f"{names[-1]}/b"},
        name="One-way chain",
        meanings={"b": "mean time in one compartment"},
    )
