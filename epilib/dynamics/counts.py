"""Count the events of a flow, by giving it one more target that nothing leaves."""

import functools

from epilib.errors import ModelError, excerpt, nearest
from epilib.model import Model
from epilib.model.flows import Flow, read_end, write_end
from epilib.model.names import plain


def names_flow(name: object) -> bool:
    """Whether ``name`` is written as a flow, and not as a formula."""
    return isinstance(name, str) and "->" in plain(name)


def flows_called(model: Model, name: str) -> list[int]:
    """The places of the flows with these ends or, if there is none, with the same net effect.

    >>> flows_called(Model("S + I -> 2 I : S*I \\n I -> : I \\n S -> : S"), "S -> I")
    [0]
    """
    source, _, target = (end.strip() for end in plain(name).partition("->"))
    if ":" in target:
        raise ModelError(f"Name a flow by its ends alone, as in 'S -> I', not {excerpt(name)}.")
    asked = Flow(write_end(read_end(source)), write_end(read_end(target)), 0)
    flows = list(enumerate(model.flows))
    found = [j for j, flow in flows if (flow.takes, flow.gives) == (asked.takes, asked.gives)]
    if found := found or [j for j, flow in flows if flow.change == asked.change]:
        return found
    known = map(ends, model.flows)
    raise ModelError(f"The model has no flow {excerpt(name)}. {nearest(ends(asked), known)}")


def ends(flow: Flow) -> str:
    """The name by which a flow is counted."""
    return f"{flow.source or ''} -> {flow.target or ''}".strip()


@functools.lru_cache(maxsize=64)
def counting(model: Model, *names: str) -> Model:
    """The model with one more compartment for each named flow, which counts its events.

    >>> counting(Model("S -> I : S*I \\n I -> : I"), "S -> I").rhs
    {'S': -I*S, 'I': I*S - I, 'count0': I*S}
    """
    flows, counters = list(model.flows), []
    for i, name in enumerate(names):
        counter = f"count{i}"
        while counter in (*model.compartments, *model.parameters, *model.derived):
            counter += "_"
        counters.append(counter)
        for j in flows_called(model, name):
            flows[j] = flows[j]._replace(target=write_end({**flows[j].gives, counter: 1}))
    order = [*model.compartments, *counters]
    return Model(flows, (), model.where, model.discrete, compartments=order, events=model.events)
