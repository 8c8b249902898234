"""Models in the forms in which papers print them, against formulas derived by hand.

They are typed from memory of the field's usual models, and reproduce no particular paper.
"""

import pytest
import sympy as sp

import epilib as ep
from epilib.model.terms import terms

#: Name: the equations, the infected, R0, and whether the split is a choice.
MODELS = {
    "control": ("S' = 1 - S - (1-u)*b*S*I; I' = (1-u)*b*S*I - g*I", "I", "(1-u)*b/g", False),
    "failed cure": ("S' = 1 - S - b*S*I; I' = b*S*I - (1-p)*g*I", "I", "b/((1-p)*g)", False),
    "fast and slow, unrelated rates": (
        "S' = 1 - b*S*I - S; E' = (1-f)*b*S*I - a*E; I' = f*b*S*I + k*E - I",
        "E I", "f*b + (1-f)*b*k/a", True,
    ),
    "two controls": (
        """dS/dt = A - (1-u)(1-v) β S I - μ S
        dE/dt = (1-p)(1-u)(1-v) β S I - (k + μ) E
        dI/dt = p (1-u)(1-v) β S I + k E - (g + μ) I""",
        "E I", "(1-u)*(1-v)*beta*A/mu*(p + (1-p)*k/(k+mu))/(g+mu)", False,
    ),
    "cholera": (
        "S' = n*(H - S) - a*B/(K+B)*S; I' = a*B/(K+B)*S - r*I; B' = B*(nb - mb) + e*I",
        "I B", "a*e*H/(r*K*(mb - nb))", True,
    ),
    "logistic bacteria, two routes": (
        "S' = A - m*S - b*S*I - c*S*B; I' = b*S*I + c*S*B - g*I; B' = e*I + r*B*(1 - B/K) - d*B",
        "I B", "A/m*(b + c*e/(d - r))/g", True,
    ),
    "hyperinfectious cholera": (
        """S' = b*N - βL*S*BL/(kL + BL) - βH*S*BH/(kH + BH) - b*S
        I' = βL*S*BL/(kL + BL) + βH*S*BH/(kH + BH) - (g + b)*I
        BH' = x*I - c*BH; BL' = c*BH - d*BL""".replace("β", "beta_"),
        "I BH BL", "x*N/(g+b)*(beta_H/(kH*c) + beta_L/(kL*d))", True,
    ),
    "S eliminated": ("i' = b*i*(1-i-r) - (g+m)*i; r' = g*i - m*r", "i", "b/(g+m)", False),
    "S eliminated, vaccine": (
        """I' = b*(N - I - (1-s)*V)*I - (m + g)*I
        V' = f*(N - I - V) - s*b*V*I - (m + w)*V""",
        "I", "b*N*(m + w + s*f)/((m+g)*(m+w+f))", False,
    ),
    "SEIR in fractions": (
        "e' = b*i*(1-e-i-r) - (k+m)*e; i' = k*e - (g+m)*i; r' = g*i - m*r",
        "e i", "b*k/((k+m)*(g+m))", False,
    ),
    "logistic form": ("x' = (b - g)*x - b*x^2", "x", "b/g", False),
    "scaled time": ("x' = g*(R - 1)*x - g*R*x^2", "x", "R", False),
    "rate per head": ("S' = A - S*(m + b*I); I' = I*(b*S - m - g)", "I", "b*A/(m*(m+g))", False),
    "media": (
        "S' = A - m*S - (b - c*I/(h+I))*S*I; I' = (b - c*I/(h+I))*S*I - g*I",
        "I", "b*A/(m*g)", False,
    ),
    "awareness": (
        "S' = A - m*S - b*(1 - c*M)*S*I; I' = b*(1 - c*M)*S*I - g*I; M' = a + e*I - d*M",
        "I", "b*(1 - c*a/d)*A/(m*g)", False,
    ),
    "vertical": (
        "S' = m - b*S*I - m*S - p*m*I; I' = b*S*I + p*m*I - (g+m)*I", "I", "(b + p*m)/(g+m)", True,
    ),
    "infected births": (
        "S' = A - b*S*I - m*S; E' = b*S*I + q*I - (k+m)*E; I' = k*E - g*I",
        "E I", "(b*A/m + q)*k/((k+m)*g)", True,
    ),
    "births by class": (
        """S' = m*(S + R + (1-p)*I) - b*S*I/N - m*S; I' = b*S*I/N + p*m*I - (m+g)*I
        R' = g*I - m*R""",
        "I", "(b + p*m)/(m+g)", True,
    ),
    "failed treatment, the cured left out": (
        "S' = A - m*S - b*S*I; E' = b*S*I + p*r*I - (k+m)*E; I' = k*E - (m+r)*I",
        "E I", "b*A/m*k/((k+m)*(m+r) - k*p*r)", True,
    ),
    "virus taken up": (
        "V' = n*d*I - c*V - k*T*V; T' = s - m*T - k*T*V; I' = k*T*V - d*I",
        "I V", "k*s*n/(c*m + k*s)", True,
    ),
    "two drugs": (
        """T' = s - m*T - (1-a)*k*T*V; I' = (1-a)*k*T*V - d*I
        V' = (1-e)*n*d*I - c*V; W' = e*n*d*I - c*W""",
        "I V", "(1-a)*(1-e)*k*n*s/(m*c)", True,
    ),
    "cell to cell": (
        "T' = s - m*T - k*T*V - b*T*I; I' = k*T*V + b*T*I - d*I; V' = p*I - c*V",
        "I V", "s/m*(k*p/c + b)/d", True,
    ),
    "latent cells": (
        """T' = s - m*T - k*T*V; L' = f*k*T*V - (a + m)*L
        I' = (1-f)*k*T*V + a*L - d*I; V' = p*I - c*V""",
        "L I V", "k*s*p/(m*c*d)*(1 - f + f*a/(a+m))", True,
    ),
    "logistic vectors": (
        """S' = A - m*S - b*S*W; I' = b*S*W - g*I
        U' = r*(U+W)*(1 - (U+W)/K) - c*U*I - d*U; W' = c*U*I - d*W""",
        "I W", "sqrt(b*A/m*c*K*(1 - d/r)/(g*d))", False,
    ),
    "larvae": (
        """S' = A - m*S - b*S*W; I' = b*S*W - g*I; L' = r*(U+W)*(1 - L/K) - (a + e)*L
        U' = a*L - c*U*I - d*U; W' = c*U*I - d*W""",
        "I W", "sqrt(b*A/m*c*a*K/d*(1 - d*(a+e)/(a*r))/(g*d))", False,
    ),
    "asymptomatic": (
        r"""\begin{align}
        \dot{S} &= \Lambda - \beta S \frac{I + \eta A}{N} - \mu S \\
        \dot{E} &= \beta S \frac{I + \eta A}{N} - (\sigma + \mu) E \\
        \dot{I} &= p \sigma E - (\gamma + \mu) I \\
        \dot{A} &= (1-p) \sigma E - (\delta + \mu) A \\
        \dot{R} &= \gamma I + \delta A - \mu R \\ N &= S + E + I + A + R \end{align}""",
        "E I A", "beta*sigma/(sigma+mu)*(p/(gamma+mu) + eta*(1-p)/(delta+mu))", False,
    ),
    "hospital beds": (
        """S' = A - m*S - b*S*(I + q*H); I' = b*S*(I + q*H) - g*I - k*I*B; H' = k*I*B - h*H
        B' = c - m*B - k*I*B""",
        "I H", "b*A/m*(1 + q*k*c/(m*h))/(g + k*c/m)", True,
    ),
    "funerals": (
        """S' = -S*(b*I + c*F)/N; E' = S*(b*I + c*F)/N - k*E; I' = k*E - (g*(1-f) + d*f)*I
        F' = d*f*I - h*F; R' = g*(1-f)*I + h*F""",
        "E I F", "(b + c*d*f/h)/(g*(1-f) + d*f)", False,
    ),
    "leaky vaccine": (
        """S' = (1-p)*A - l*S - m*S; V' = p*A - (1-e)*l*V - m*V; I' = l*(S + (1-e)*V) - g*I
        l = b*I/(S + V + I)""",
        "I", "b*(1 - p*e)/g", False,
    ),
    "relapse": (
        "S' = A - m*S - b*S*I; I' = b*S*I - (m+g)*I + r*L; L' = g*I - (m+r)*L",
        "I L", "b*A*(m+r)/(m^2*(m+g+r))", False,
    ),
    "crowding": (
        """S' = (b - a*r*N/K)*N - (d + (1-a)*r*N/K)*S - c*S*I/N
        I' = c*S*I/N - (g + d + (1-a)*r*N/K)*I; N = S + I; r = b - d""",
        "I", "c/(g + b - a*(b-d))", False,
    ),
    "N as a variable": (
        "N' = A - m*N - a*I; I' = b*(N - I)*I - (m + a + g)*I", "I", "b*A/(m*(m+a+g))", False,
    ),
    "N as a variable, vaccine": (
        "N' = A - m*N; I' = b*(N - I - V)*I - g*I; V' = f*(N - I - V) - m*V",
        "I", "b*A/((m+f)*g)", False,
    ),
    "N as a variable that grows": (
        "N' = (r - d)*N - a*I; I' = b*(N - I - R)*I/N - (g + a + d)*I; R' = g*I - d*R",
        "I", "b/(g+a+d)", False,
    ),
    "migration": (
        """S' = A - m*S - b*S*I + d*(U - S); U' = A - m*U - b*U*J + d*(S - U)
        I' = b*S*I - g*I + d*(J - I); J' = b*U*J - g*J + d*(I - J)""",
        "I J", "b*A/(m*g)", False,
    ),
    "prey": (
        "S' = r*S*(1 - (S+I)/K) - b*S*I; I' = b*S*I - c*I - p*I*Y; Y' = k*p*I*Y - d*Y",
        "I", "b*K/c", False,
    ),
    "escape": (
        "S(t+1) = L + s*S*exp(-b*I); I(t+1) = s*S*(1 - exp(-b*I)) + s*(1-g)*I",
        "I", "s*b*L/((1-s)*(1 - s*(1-g)))", False,
    ),
    "escape, fast and slow": (
        """S(t+1) = L + (1-m)*S*exp(-b*I) + (1-m)*g*I
        E(t+1) = (1-p)*(1-m)*S*(1 - exp(-b*I)) + (1-m)*(1-k)*E
        I(t+1) = p*(1-m)*S*(1 - exp(-b*I)) + (1-m)*k*E + (1-m)*(1-g)*I""",
        "E I", "(1-m)*b*L/m*(p + (1-p)*(1-m)*k/(1 - (1-m)*(1-k)))/(1 - (1-m)*(1-g))", False,
    ),
    "exponential stages": (
        """S(t+1) = S*exp(-b*I/N) + R*(1 - exp(-w)); I(t+1) = S*(1 - exp(-b*I/N)) + I*exp(-g)
        R(t+1) = I*(1 - exp(-g)) + R*exp(-w)""",
        "I", "b/(1 - exp(-g))", False,
    ),
    "Euler's map": (
        "S(t+1) = S*(1 - b*h*I/N) + g*h*I; I(t+1) = I*(1 - g*h + b*h*S/N)", "I", "b/g", False,
    ),
    "Euler's map with births": (
        "S(t+1) = S + h*(A - b*S*I - m*S); I(t+1) = I + h*(b*S*I - (m+g)*I)",
        "I", "b*A/(m*(m+g))", False,
    ),
    "Mickens's map": (
        "S(t+1) = (S + h*A)/(1 + h*(m + b*I)); I(t+1) = (I + h*b*S*I)/(1 + h*(m+g))",
        "I", "b*A/(m*(m+g))", False,
    ),
    "one growth factor": ("I(t+1) = I*exp(b*(1 - I) - g)", "I", "exp(b - g)", False),
    "Ricker's map": ("I(t+1) = s*I + b*I*exp(-I)", "I", "b/(1-s)", False),
    "one less those who escape": ("I(t+1) = 1 - (1 - I)*exp(-b*I) - g*I", "I", "b/g", False),
    "map with S eliminated": ("I(t+1) = (1 - exp(-b*I))*(N - I) + s*I", "I", "b*N/(1-s)", False),
    "Beverton-Holt": (
        "S(t+1) = r*(S+I)/(1 + c*(S+I)) + s*S*exp(-b*I); I(t+1) = s*S*(1 - exp(-b*I)) + q*I",
        "I", "s*b*(r/(1-s) - 1)/c/(1-q)", False,
    ),
}  # fmt: skip
SPECIAL = {"mb": 3, "K": 5, "r": 0.95, "d": 0.3}


@pytest.mark.parametrize("name", MODELS)
def test_r0_is_the_one_of_the_literature(name):
    text, infected, right, choice = MODELS[name]
    model = ep.Model.from_equations(text, infected.split())
    values = {p: SPECIAL.get(p, 0.6 - 0.03 * i) for i, p in enumerate(model.parameters)}
    values |= {"d": 2} if "bacteria" in name else {}
    expected = model.evaluate(right, values)
    assert ep.r0(model, values) == pytest.approx(expected, rel=1e-12)
    assert model.evaluate(ep.r0(model), values) == pytest.approx(expected, rel=1e-12)
    assert bool(ep.next_generation(model, values).note) == choice

    expanded = {n: _multiplied_out(f) for n, f in model.equations.items()}
    again = ep.Model.from_equations(expanded, infected.split(), model.where, model.discrete)
    radius = ep.r0(again, values)
    assert (radius > 1) == (expected > 1)
    assert radius == pytest.approx(expected) or ep.next_generation(again, values).note


def test_infected_births_are_named_even_if_the_births_of_s_cancel_its_deaths():
    text = "S' = m*(S + (1-p)*I) - b*S*I/N - m*S + g*I; I' = b*S*I/N + p*m*I - (m+g)*I"
    note = ep.next_generation(ep.Model.from_equations(text, ["I"])).note
    assert "new_infections=[(None, 'I'), ('S', 'I')]" in note
    model = ep.Model.from_equations(text, ["I"], new_infections=[(None, "I"), ("S", "I")])
    assert ep.identical(ep.r0(model), "(b + p*m)/(m + g)")


def _multiplied_out(formula):
    return sp.Add(*(number * rate for number, rate in terms(formula)))
