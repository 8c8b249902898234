"""What the paper prints, as data for the checks. Nothing is derived from the formulas here.

For brevity ``k_S``, ``k_V``, ``k_E`` and ``k_I`` stand for the sums that the paper writes out;
see :func:`~epilib.papers.elhajji2019.theorems.formula`.
"""

FIGURE_3_LEFT = {
    "S_in": 1, "D": 1, "m_S": 1, "m_V": 0.1, "m_E": 1, "m_I": 1, "m_R": 1,
    "p": 1, "beta": 5, "theta": 0.3, "epsilon": 3, "gamma": 1,
}  # fmt: skip
#: The transcription is sure of ``D = 5`` only; the other values are taken from the left panel.
FIGURE_3_RIGHT = FIGURE_3_LEFT | {"D": 5}
#: The one setting of Figure 4 that survives. The transcription does not say which panel it is.
FIGURE_4 = FIGURE_3_LEFT | {"S_in": 10, "D": 0.1}

SYSTEM_1 = {
    "S": "D*(S_in - S) - (m_S + p)*S - beta*S*I",
    "V": "p*S - (D + m_V)*V - theta*beta*V*I",
    "E": "beta*I*(S + theta*V) - (D + m_E + epsilon)*E",
    "I": "epsilon*E - (D + m_I + gamma)*I",
    "R": "gamma*I - (D + m_R)*R",
}
DISEASE_FREE = {"S": "D*S_in/k_S", "V": "p*D*S_in/(k_V*k_S)", "E": "0", "I": "0", "R": "0"}
EQUATION_2 = "epsilon*beta*(S_bar + theta*V_bar)/(k_E*k_I)"
#: As the proof of Proposition 3 quotes it; in its own place the transcription repeats (4).
EQUATION_3 = "D*S_in*epsilon*beta*(k_V + theta*p)/(k_E*k_I*k_S*k_V)"
EQUATION_4 = "D*S_in*epsilon*beta/(k_E*k_I*(D + m_S))"
EQUATION_5 = "D*S_in/(D + m) + (N0 - D*S_in/(D + m))*exp(-(D + m)*t)"

_SHARED = "beta*D*S_in*(k_V + theta*p + theta*beta*I)/(k_E*(k_S + beta*I)*(k_V + theta*beta*I))*I"
SYSTEM_7 = {
    "S": "D*S_in/(k_S + beta*I)",
    "V": "p*D*S_in/((k_V + theta*beta*I)*(k_S + beta*I))",
    "E": _SHARED,
    "I": f"epsilon/k_I*{_SHARED}",
    "R": f"gamma*epsilon/k_I*{_SHARED}",
}
EQUATION_8 = (
    "theta*beta^2*k_I*k_E",
    "beta*k_I*k_E*(theta*k_S + k_V) - epsilon*theta*beta^2*D*S_in",
    "k_I*k_E*k_S*k_V - epsilon*beta*D*S_in*(k_V + theta*p)",
)
FORM_OF_C = "k_I*k_E*k_S*k_V*(1 - R_v)"
FORMS_OF_B = (
    "beta*k_I*k_E*k_S*k_V*((theta*k_S + k_V)/(k_V + theta*p) - theta*R_v/(k_V + theta*p))",
    "theta*beta*k_I*k_E*k_S*k_V/(k_V + theta*p)"
    "*((theta*k_S + k_V)/(theta*k_S*(k_V + theta*p)) - R_v)",
    "epsilon*theta*beta^2*D*S_in/R_v"
    "*((theta*k_S + k_V)/(theta*(k_V + theta*p))*(k_V + theta*p) - R_v)",
    "epsilon*theta*beta^2*D*S_in/R_v"
    "*(k_V + theta*p/k_V + k_V*(k_V + theta*p)/(theta*k_S*k_V) + (1 - R_v))",
)
EQUATION_9 = "p*(S_bar + xi)/k_V + (V0 - p*(S_bar + xi)/k_V)*exp(-k_V*t)"

JACOBIAN = (
    ("-k_S - beta*I", "0", "0", "-beta*S", "0"),
    ("p", "-k_V - theta*beta*I", "0", "-theta*beta*V", "0"),
    ("beta*I", "theta*beta*I", "-k_E", "beta*(S + theta*V)", "0"),
    ("0", "0", "epsilon", "-k_I", "0"),
    ("0", "0", "0", "gamma", "-(D + m_R)"),
)
CHARACTERISTIC = "x^2 + (2*D + m_E + m_I + epsilon + gamma)*x + (1 - R_v)*k_E*k_I"

#: The three lines that lead to the final form of the derivative in the proof of Theorem 3.
DERIVATIVE_STEPS = (
    "D*S_in - (D + m_S)*S - D*S_in*S_star/S + (D + m_S)*S_star + p*S_star + beta*I*S_star"
    " - k_V*V - p*S*V_star/V + k_V*V_star + theta*beta*I*V_star"
    " - beta*I*(S + theta*V)*E_star/E + k_E*E_star"
    " - k_E/epsilon*k_I*I - k_E*E*I_star/I + k_E/epsilon*k_I*I_star",
    "(D + m_S)*(S_star - S - S_star^2/S + S_star) + k_V*(V_star - S_star/S*V_star + V_star)"
    " + k_V*(-V + V_star + V_star - V_star^2/V*S/S_star) + beta*I_star*(S_star + theta*V_star)"
    " - beta*I_star*S_star^2/S - theta*beta*I_star*V_star*S_star/S + theta*beta*I_star*V_star"
    " + beta*I_star*S_star - theta*beta*I_star*V_star^2/V*S/S_star + theta*beta*I*V_star"
    " - beta*I*(S + theta*V)*E_star/E + beta*I*(S_star + theta*V_star)"
    " - k_E/epsilon*k_I*I - k_E*E*I_star/I + k_E/epsilon*k_I*I_star",
    "(D + m_S)*S_star*(2 - S/S_star - S_star/S)"
    " + k_V*V_star*(3 - S_star/S - V/V_star - V_star/V*S/S_star)"
    " + 3*beta*I_star*S_star - beta*I_star*S_star^2/S - beta*I_star*S_star*E/E_star*I_star/I"
    " - beta*I*S*E_star/E - 3*theta*beta*I_star*V_star + theta*beta*I_star*V_star"
    " - theta*beta*I_star*V_star^2/V*S/S_star - theta*beta*I*V*E_star/E"
    " - theta*beta*I_star*V_star*E/E_star*I_star/I - theta*beta*I_star*V_star*S_star/S"
    " - k_E/epsilon*k_I*I + beta*I*(S_star + theta*V_star)",
)
#: Its final form: each coefficient, and the terms of its bracket.
DERIVATIVE = {
    "(D + m_S)*S_star": "S/S_star, S_star/S",
    "k_V*V_star": "S_star/S, V/V_star, V_star/V*S/S_star",
    "beta*S_star*I_star": "S_star/S, I/I_star*S/S_star*E_star/E, E/E_star*I_star/I",
    "theta*beta*V_star*I_star": (
        "V_star/V*S/S_star, I/I_star*V/V_star*E_star/E, E/E_star*I_star/I, S_star/S"
    ),
}
