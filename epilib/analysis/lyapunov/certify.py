"""Choose the method and the equilibrium, and explain a failure."""

from contextlib import suppress
from typing import overload

import sympy as sp

from epilib.algebra.region import Region, affine
from epilib.algebra.time_limit import within
from epilib.analysis.conservation import conservation_laws
from epilib.analysis.equilibria.equilibrium import Equilibrium, equilibria
from epilib.analysis.lyapunov.arguments import Arguments
from epilib.analysis.lyapunov.certificate import Certificate, NoCertificate, reference
from epilib.analysis.lyapunov.check import checked
from epilib.analysis.lyapunov.disease_free import disease_free_certificate
from epilib.analysis.lyapunov.endemic import endemic_certificate
from epilib.analysis.lyapunov.form import recognise
from epilib.analysis.lyapunov.system import System
from epilib.analysis.lyapunov.theorem import Theorem, instance
from epilib.analysis.threshold.reproduction import next_generation, r0
from epilib.errors import ModelError
from epilib.model import Model, Values
from epilib.model.values import finite


@overload
def lyapunov(
    model: Model, values: None = None, at: Values | None = None, *, seconds: float = 60
) -> Theorem: ...
@overload
def lyapunov(
    model: Model, values: Values, at: Values | None = None, *, seconds: float = 60
) -> Certificate: ...
def lyapunov(
    model: Model, values: Values | None = None, at: Values | None = None, *, seconds: float = 60
) -> Theorem | Certificate:
    """Prove global stability, or raise :class:`NoCertificate` with the reason.

    Without ``values`` the result is a :class:`Theorem` for all positive parameters, with R0 = 1 as
    the threshold. With them it is a :class:`Certificate` for the equilibrium that attracts there.
    That covers more models, maps among them, since it may rest on the values themselves.

    Signs are decided exactly, with values read as exact decimals. The result displays its proof,
    names the classical theorems that it takes as given, and has passed an independent check.

    :param at: a state that fixes the conserved totals of a closed population.
    :param seconds: the processor time after which the search gives up.

    >>> sir = Model('''
    ...       -> S : 4
    ...     S -> I : beta*S*I
    ...     S ->   : S
    ...     I ->   : 2*I
    ...     ''', infected=["I"])
    >>> lyapunov(sir)
    Theorem(R0 = 1 is the global threshold, for all positive parameters)
    >>> lyapunov(sir, {"beta": 1})
    Certificate(Equilibrium(S=2, I=1; endemic, stable))
    >>> lyapunov(sir, {"beta": 0.5}).function
    I
    """
    model.exact_values(values)
    model.state_vector(at or {})
    if not model.infected:
        raise ModelError("Say which compartments are infected: Model(..., infected=['E', 'I']).")
    try:
        return within(finite("seconds", seconds), lambda: _prove(model, values, at))
    except TimeoutError as error:
        raise NoCertificate(f"The search was abandoned, as {error}.") from None


def exact_system(model: Model, values: Values, at: Values | None) -> System:
    """The model at these values, on a state space that is proved invariant."""
    laws = _laws(model, values, at) if model.autonomous else []
    return System(model, values, laws)


def _prove(model: Model, values: Values | None, at: Values | None) -> Theorem | Certificate:
    if values is None:
        return Theorem(recognise(model, {}), at).verify()
    try:
        found = instance(Arguments(recognise(model, model.exact_values(values))), values, at)
    except NoCertificate:
        found = _certify(model, values, at)
    return checked(model, values, found)


def _certify(model: Model, values: Values, at: Values | None) -> Certificate:
    system = exact_system(model, values, at)
    try:
        found = _search(system, values, at)
    except NoCertificate as failure:
        raise NoCertificate(f"{_obstacle(system, values, at)}{failure}") from None
    # A proof on part of the orthant would be true, but would hide a second stable state outside.
    if system.space.inequalities and sum(e.stable for e in _equilibria(system, values, at)) > 1:
        raise NoCertificate(_obstacle(system, values, at).strip())
    return found


def _search(system: System, values: Values, at: Values | None) -> Certificate:
    try:
        threshold = r0(system.model, values, at)
    except ModelError as error:  # no disease-free state, say; an endemic one may still attract
        try:
            return endemic_certificate(system)
        except NoCertificate as failure:
            raise NoCertificate(f"{error} {failure}") from None
    if threshold > 1 + 1e-12:
        return endemic_certificate(system)
    try:
        return disease_free_certificate(
            system, next_generation(system.model, values, at), threshold
        )
    except NoCertificate:
        if threshold > 1 - 1e-12:  # rounding may hide on which side of 1 it lies
            with suppress(NoCertificate):
                return endemic_certificate(system)
        raise


def _laws(model: Model, values: Values, at: Values | None) -> list[sp.Expr]:
    """Affine expressions that are 0 for all time: conserved totals, or fractions' sum less 1."""
    state = sp.Matrix(model.symbols)
    if (laws := conservation_laws(model, values)).rows:
        return list(laws * (state - state.xreplace(reference(model, values, at))))
    change = sp.Add(*model.rhs.values()).xreplace(model.exact_values(values))
    excess = sum(state) - 1
    if not Region().on(excess).vanishes(change):
        return []
    # A sum of fractions may drift off 1 at a rate that grows with the infection.
    factor = affine(sp.cancel(change / excess)) or {}
    return [excess] if len(factor) > 1 and factor.get(sp.S.One, 0) < 0 else []


def _equilibria(system: System, values: Values, at: Values | None) -> list[Equilibrium]:
    """Those with the totals of the state space. They explain or veto, but never prove."""
    try:
        found = equilibria(system.model, values, at)
    except ModelError:
        return []
    laws = system.space.equalities
    return [
        each
        for each in found
        if all(abs(law.subs(each.state)) <= 1e-9 * sum(each.state.values()) for law in laws)
    ]


def _obstacle(system: System, values: Values, at: Values | None) -> str:
    """What the list of equilibria says against global stability, if anything."""
    found = _equilibria(system, values, at)
    stable, endemic = sum(e.stable for e in found), sum(e.endemic for e in found)
    if stable > 1:
        return f"No equilibrium is globally stable, as {stable} are locally stable. "
    leading = [each.eigenvalues[0] for each in found if each.eigenvalues.size]
    growth = [abs(z) - 1 if system.model.discrete else z.real for z in leading]
    if endemic and all(rate > 1e-9 for rate in growth):
        return "Every equilibrium that was found is unstable. "
    if endemic > 1 or (endemic and found[0].stable and not found[0].endemic):
        return f"The model has {len(found)} equilibria at these values. "
    return ""
