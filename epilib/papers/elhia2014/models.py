"""An SIR model whose second infectious stage is untreated or treated, with moves both ways."""

from epilib.model import Model
from epilib.model.flows import Flow

#: System (2), from the assumptions of section 2.
siutr = Model(
    """
      -> S : Lambda
    S -> I : lambda*S
    I -> U : (1 - p)*delta*I
    I -> T : p*delta*I
    U -> T : gamma1*U
    T -> U : gamma2*T
    U -> R : alpha1*U
    T -> R : alpha2*T
    S ->   : mu*S
    I ->   : (mu + d_I)*I
    U ->   : (mu + d_U)*U
    T ->   : (mu + d_T)*T
    R ->   : mu*R
    """,
    infected=["I", "U", "T"],
    where={"lambda": "beta1*I + beta2*U + beta3*T"},
    name="Two infectious stages with treatment (Elhia et al. 2014)",
    meanings={
        "S": "susceptible",
        "I": "infectious, first stage",
        "U": "second stage, untreated",
        "T": "second stage, treated",
        "R": "recovered",
        "lambda": "force of infection",
        "Lambda": "recruitment rate",
        "beta1": "transmission in the first stage",
        "beta2": "transmission by the untreated",
        "beta3": "transmission by the treated",
        "delta": "progression to the second stage",
        "p": "fraction treated on progression",
        "gamma1": "late start of treatment",
        "gamma2": "drop-out from treatment",
        "alpha1": "recovery without treatment",
        "alpha2": "recovery under treatment",
        "mu": "natural death rate",
        "d_I": "disease deaths in the first stage",
        "d_U": "disease deaths of the untreated",
        "d_T": "disease deaths of the treated",
    },
)

#: System (3): the recovered act on nobody, so recovery may as well lead outside.
siut = Model(
    [Flow(a, None if b == "R" else b, rate) for a, b, rate in siutr.flows if a != "R"],
    infected=siutr.infected,
    where=siutr.where,
    name=f"{siutr.name}, without the recovered",
    meanings={name: text for name, text in siutr.meanings.items() if name != "R"},
)
