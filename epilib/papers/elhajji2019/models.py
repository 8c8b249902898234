"""An SVEIR model in a chemostat: a leaky vaccine, and a flow that dilutes every class alike."""

from epilib.model import Model

#: System (1).
sveir = Model(
    """
      -> S : D*S_in
    S -> V : p*S
    S -> E : beta*S*I
    V -> E : theta*beta*V*I
    E -> I : epsilon*E
    I -> R : gamma*I
    S ->   : (D + m_S)*S
    V ->   : (D + m_V)*V
    E ->   : (D + m_E)*E
    I ->   : (D + m_I)*I
    R ->   : (D + m_R)*R
    """,
    infected=["E", "I"],
    name="SVEIR in a chemostat (El Hajji 2019)",
    latex={"S_in": r"S_{\mathrm{in}}"},
    meanings={
        "S": "susceptible",
        "V": "vaccinated",
        "E": "exposed",
        "I": "infectious",
        "R": "recovered",
        "D": "dilution rate",
        "S_in": "concentration in the feed",
        "p": "vaccination rate",
        "theta": "risk left after vaccination (1 − efficacy)",
        "beta": "transmission coefficient",
        "epsilon": "rate of becoming infectious",
        "gamma": "recovery rate",
        "m_S": "mortality of the susceptible",
        "m_V": "mortality of the vaccinated",
        "m_E": "mortality of the exposed",
        "m_I": "mortality of the infectious",
        "m_R": "mortality of the recovered",
    },
)
