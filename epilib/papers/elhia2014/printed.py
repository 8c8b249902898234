"""What the paper prints, as data for the checks. Nothing is derived from the formulas here."""

TABLE_1 = {
    "Lambda": 1000,
    "delta": 0.4,
    "mu": 0.0101,
    "gamma1": 0.0087,
    "gamma2": 0.02,
    "alpha1": 0.009,
    "alpha2": 0.8182,
    "d_I": 0.001,
    "d_U": 0.020,
    "d_T": 0.002,
}
#: The paper gives no ``p`` for Figure 2.
FIGURE_2 = TABLE_1 | {"beta1": 0.0408e-6, "beta2": 0.2879e-6, "beta3": 0.0089e-6}
FIGURE_3 = TABLE_1 | {"beta1": 0.0652e-5, "beta2": 0.4607e-5, "beta3": 0.0142e-5, "p": 0.31}

SYSTEM_2 = {
    "S": "Lambda - lambda*S - mu*S",
    "I": "lambda*S - (mu + delta + d_I)*I",
    "U": "(1 - p)*delta*I - (mu + gamma1 + alpha1 + d_U)*U + gamma2*T",
    "T": "p*delta*I + gamma1*U - (mu + gamma2 + alpha2 + d_T)*T",
    "R": "alpha1*U + alpha2*T - mu*R",
}
MATRIX_5 = (("-a11", "0", "0"), ("a21", "-a22", "a23"), ("a31", "a32", "-a33"))

#: The transcription displaces the numerator of the first term; it is read as ``beta1``.
EQUATION_17 = (
    "beta1/(mu + delta)",
    "beta2*((1 - p)*delta*(mu + alpha2) + delta*gamma2)/((mu + delta)*Delta)",
    "beta3*(p*delta*(mu + alpha1) + delta*gamma1)/((mu + delta)*Delta)",
)
EQUATION_22 = {
    "S": "Lambda/mu/R0",
    "I": "(Lambda - mu*S_bar)/beta1*R01",
    "U": "(Lambda - mu*S_bar)/beta2*R02",
    "T": "(Lambda - mu*S_bar)/beta3*R03",
}
EQUATION_32 = (
    "Lambda - lambda*S - mu*S - Lambda*S_bar/S + lambda*S_bar + mu*S_bar"
    " + b1*(lambda*S - a11*I - lambda*S*I_bar/I + a11*I_bar)"
    " + b2*(a21*I - a22*U + a23*T - a21*I*U_bar/U + a22*U_bar - a23*T*U_bar/U)"
    " + b3*(a31*I + a32*U - a33*T - a31*I*T_bar/T - a32*U*T_bar/T + a33*T_bar)"
)
_CONSTANT = "Lambda + mu*S_bar + b1*a11*I_bar + b2*a22*U_bar + b3*a33*T_bar"
EQUATION_34 = (
    f"{_CONSTANT} + (b1 - 1)*(beta1*S*I + beta2*S*U + beta3*S*T)"
    " - (mu + b1*beta1*I_bar)*S_bar*u1 + (-b1*a11 + b2*a21 + b3*a31 + beta1*S_bar)*I_bar*u2"
    " + (-b2*a22 + b3*a32 + beta2*S_bar)*U_bar*u3 + (b2*a23 - b3*a33 + beta3*S_bar)*T_bar*u4"
    " - Lambda/u1 - b1*beta2*S_bar*U_bar*u1*u3/u2 - b1*beta3*S_bar*T_bar*u1*u4/u2"
    " - b2*a21*I_bar*u2/u3 - b2*a23*T_bar*u4/u3 - b3*a31*I_bar*u2/u4 - b3*a32*U_bar*u3/u4"
)
SET_35 = "u1, u2, u3, u4, 1/u1, u1*u3/u2, u1*u4/u2, u2/u3, u4/u3, u2/u4, u3/u4"
#: As they appear in equation (37); the transcription of (36) itself is damaged.
GROUPS_36 = (
    "u1, 1/u1",
    "u4/u3, u3/u4",
    "1/u1, u1*u3/u2, u2/u3",
    "1/u1, u1*u4/u2, u2/u4",
    "1/u1, u1*u3/u2, u4/u3, u2/u4",
)
#: Each is said to vanish. In (39) the first has ``b1 = 1``.
SYSTEM_39 = (
    "b2*a21 + b3*a31 + beta1*S_bar - a11",
    "-b2*a22 + b3*a32 + beta2*S_bar",
    "b2*a23 - b3*a33 + beta3*S_bar",
)
#: The conditions of (38) that neither (39) nor (47) repeats, each said to vanish.
SYSTEM_38 = (
    "e4 + e5 - b3*a31*I_bar",
    "e1 + e3 + e4 + e5 - Lambda",
    "e2 + e5 - b2*a23*T_bar",
    "e3 + e5 - b1*beta2*S_bar*U_bar",
    f"2*e1 + 2*e2 + 3*e3 + 3*e4 + 4*e5 - ({_CONSTANT})",
)
EQUATION_46 = (
    "1",
    "((mu + gamma2 + alpha2 + d_T)*beta2 + gamma1*beta3)/Delta*S_bar",
    "((mu + gamma1 + alpha1 + d_U)*beta3 + gamma2*beta2)/Delta*S_bar",
)
#: The short forms of ``b2`` and ``b3``, which stand beside those.
SHORT_46 = (
    "(a33*beta2 + a32*beta3)/(a22*a33 - a23*a32)*S_bar",
    "(a22*beta3 + a23*beta2)/(a22*a33 - a23*a22)*S_bar",
)
EQUATION_47 = (
    "(mu + b1*beta1*I_bar)*S_bar",
    "b3*a32*U_bar",
    "b2*a21*I_bar",
    "b1*beta3*S_bar*T_bar",
    "b3*a31*I_bar - b1*beta3*S_bar*T_bar",
)
