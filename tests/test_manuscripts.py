"""Equations from manuscripts give the model of the plain dictionary, or a named refusal."""

import random

import pytest

import epilib as ep

read = ep.Model.from_equations
SIR = read(
    {"S": "mu*(N - S) - beta1*S*I/N", "I": "beta1*S*I/N - (gamma + mu)*I", "R": "gamma*I - mu*R"},
    where={"N": "S + I + R"},
)
MAP = read({"S": "L + s*S*exp(-b*I)", "I": "s*S*(1 - exp(-b*I)) + s*(1 - g)*I"}, discrete=True)


def assert_same(model, meant):
    assert (model.compartments, model.discrete) == (meant.compartments, meant.discrete)
    assert model.parameters == meant.parameters
    assert all(ep.identical(model.rhs[name], meant.rhs[name]) for name in meant.compartments)


@pytest.mark.parametrize(
    "text",
    [
        "dS/dt = mu*(N - S) - beta1*S*I/N\ndI/dt = beta1*S*I/N - (gamma + mu)*I\n"
        "dR/dt = gamma*I - mu*R\nN = S + I + R",
        "N := S+I+R; S' = mu N - mu S - beta1 SI/N; I' = beta1 SI/N - gamma I - mu I; "
        "R' = gamma I - mu R  # recovered",
        """S'(t) = mu(N(t) - S(t))
                   - beta1 S(t) I(t)/N(t),     (1a)
           d/dt I(t) = beta1 S(t)I(t)/N(t) -
                   (gamma + mu) I(t), (1b)
           dR(t)/dt = gamma I(t) - mu R(t),
           where N(t) = S(t) + I(t) + R(t), S(0) = 990, I(0) > 0.""",
        "\ufeffdS\r\ndt\r\n= μN − μS − β₁SI/N,\r\ndI\r\ndt = β₁SI/N − (γ + μ)I, (2.1)\r\n"
        "dR dt\u00a0= γI − μR\r\n(3)\r\nwith N = S + I + R.",
        "Ṡ = 𝜇(𝑁 − 𝑆) − 𝛽1𝑆𝐼/𝑁, İ = β1·S·I/N − [γ + µ]I, R′ = γI − μR and N = S + I + R",
        r"""\begin{align}\label{eq:sir}  % the model; $N = 1$
          \frac{dS}{dt} &= \mu \left( N - S \right)
             - \beta_{1}\frac{SI}{N}, \nonumber \\[2mm]
          \dfrac{\mathrm{d}I}{\mathrm{d}t} &= \frac{\beta_1 S I}{N} \\
             &\quad - \bigl(\gamma+\mu\bigr)\,I, \tag{2} \\
          \frac{d}{dt}R &= \gamma\cdot I-\mu R.
        \end{align} where $N = S+I+R$.""",
        r"$$(2.1) \quad \left\{ \begin{array}{rcl} \dot S &=& \mu(N-S) - \beta_1SI/N \\"
        r"\dot{I}(t) &=& \beta_1S(t)I(t)/N - \{\gamma + \mu\}I \\ R^{\prime} &=& \gamma I - \mu R"
        r"\\ \text{with } N = S + I + R \end{array} \right.$$",
        r"\[\begin{cases} S' = \mu N - \mu S - \beta_1 SIN^{-1}, \\ I' = \beta_1 \frac SN I - "
        r"\gamma I - \mu I, & R' = \gamma I - \mu R \\ N \equiv S+I+R \end{cases} \quad (1)\]",
    ],
)
def test_one_system_in_many_notations(text):
    assert_same(read(text, ["I"]), SIR)


@pytest.mark.parametrize(
    "text",
    [
        "S(t+1) = L + s*S(t)*exp(-b*I(t)); I(t + 1) = s*S(t)*(1 - exp(-b*I(t))) + s*(1-g)*I(t)",
        "S[n+1] = L + s S[n] e^(-b I[n]); I[n+1] = s S[n](1 - e^(-b I[n])) + s(1 - g) I[n]",
        "Sₜ₊₁ = L + s Sₜ exp(−b Iₜ); Iₜ₊₁ = s Sₜ (1 − exp(−b Iₜ)) + s(1 − g)Iₜ",
        "S_{t+1} = L + sS_t e^{-bI_t}; I_{t+1} = sS_t(1 - e^{-bI_t}) + s(1 - g)I_t",
        r"p_n = \mathrm{e}^{-bI_n} \\ S_{n+1} = L + sS_np_n \\ "
        r"I_{n+1} = sS_{n}\left(1 - \exp\{-bI_n\}\right) + s(1-g)I_n",
    ],
)
def test_maps_are_recognised(text):
    assert_same(read(text, ["I"]), MAP)


@pytest.mark.parametrize("left", ["{} =", "{}' ="])
def test_a_map_may_be_declared_by_the_argument(left):
    text = "; ".join(f"{left.format(name)} {formula}" for name, formula in MAP.equations.items())
    assert_same(read(text, discrete=True), MAP)


def test_a_dictionary_and_where_take_the_same_notations():
    equations = {
        "dS/dt": r"\mu(N - S) - \lambda S",
        "I": r"\lambda(t) S(t) - (\gamma + \mu)I",
        "R": ep.parse("gamma*I - mu*R"),
    }
    where = {"N": "S(t) + I(t) + R(t)", "lambda": "beta_1*I/N"}
    assert_same(read(equations, where=where), SIR)


@pytest.mark.parametrize(
    ("text", "meant"),
    [
        ("S' = -bSI/(1 + aI); I' = rI(1 - I/K)", {"S": "-b*S*I/(1 + a*I)", "I": "r*I*(1 - I/K)"}),
        ("V' = -(1 - VE)*V; E' = V - muE*E", {"V": "-(1 - VE)*V", "E": "V - muE*E"}),
        ("S_h' = -β_hS_hI_v; I_v' = -μ_vI_v", {"S_h": "-beta_h*S_h*I_v", "I_v": "-mu_v*I_v"}),
        (
            r"\dot{Sh} = -abShI_{v}; \dot I_v = DS_{\text{in}}",
            {"Sh": "-a*b*Sh*I_v", "I_v": "D*S_in"},
        ),
        (r"\dot s = -psi; \dot{i} = die_1 + beta", {"s": "-p*s*i", "i": "d*i*e1 + beta"}),
        (r"\dot e = \mathit{foi} - e^2", {"e": "foi - e^2"}),
        (
            r"\dot x = \bar{x}_h - x^*_1 + \beta_{1,2}\sqrt{x}",
            {"x": "x_h_bar - x1_star + beta1_2*x^0.5"},
        ),
        (r"\frac{dx}{d\tau} = 2\times10^{-3} - \min\{x(\tau), 1\}", {"x": "0.002 - min(x, 1)"}),
        (r"I' = f(I) - \beta(1 - u)I; f(I) = \frac{I}{1+I}", {"I": "I/(1 + I) - beta*(1 - u)*I"}),
        (r"I' = \beta(t)I; \beta(t) = b(1 + \cos(2\pi t))", {"I": "b*(1 + cos(2*pi*t))*I"}),
        (
            r"I' = bI; b = \begin{cases} 2, & \text{if } t \le T \\ "
            r"c & \text{otherwise.} \end{cases}",
            {"I": "(2 if t <= T else c)*I"},
        ),
    ],
)
def test_the_system_decides_what_stands_side_by_side(text, meant):
    assert_same(read(text), read(meant))


@pytest.mark.parametrize(
    ("text", "message", "followed"),
    [
        ("I' = beta(t) I", "where=", "I' = beta(t) I; beta = 1 + t"),
        ("I' = -I(t - tau)", "delays are not supported.*Erlang", None),
        ("I_{t+1} = I_{t-1}", "delay", None),
        (r"I_{t+1} = \beta_t I_t", "where=", r"I_{t+1} = \beta_t I_t; \beta_t = t"),
        ("S(t+1) = S(t); I(t+1) = S(t+1)", "future", None),
        ("I(n+1) = n*I(n)", "call the time t", "I(t+1) = t*I(t)"),
        (r"\dot I = \alpha_{n+1} I", "alpha", None),
        ("I' = f(I)", r"f\*\(", "I' = f*(I)"),
        ("I' = g(1 + I)*h(N - I)", r"h\*\(", "I' = g(1 + I)*h*(N - I)"),
        ("I' = f(2 I); f(x) = x", "those arguments only", None),
        ("I' = e I - e^(-I)", r"exp\(x\) or \(e\)\^x", "I' = e I - exp(-I) + (e)^I"),
        ("S' = -βSI; I' = -(μ + dI)I", "d_I", "S' = -βSI; I' = -(μ + d_I)I"),
        ("S' = -μSS", "could be one name", "S' = -μ_SS"),
        ("V' = -(1 - VE) βV; E' = V", "V_E", "V' = -(1 - V_E) βV; E' = V"),
        ("S' = -βh S", "β_h", "S' = -β_h S"),
        ("S' = -βS\nN", "fraction", "S' = -βS/N"),
        ("S' = -a/b(1 + S)", "ambiguous", "S' = -a/(b(1 + S))"),
        ("S' = -0,5 S", "point", "S' = -0.5 S"),
        ("S' = -a*S % deaths", "comment", "S' = -a*S # deaths"),
        ("S'' = -S", "second derivative", None),
        ("S' = -S; N' = S'", "on the right", None),
        ("S' = -S; S' = S", "two equations", None),
        ("S' = 1; I(t+1) = 1", "mix", None),
        ("S' = 1; N = S = 1", "two = signs", None),
        ("S' = 1; S + I = 1", "left side", None),
        ("S = 2*S", r"S\(t\+1\)", None),
        ("", "No equation", None),
        ("\\dot S = -\beta S", "backslash", r"\dot S = -\beta S"),
        (r"\dot S = S^0 - S", "subscript", r"\dot S = S_0 - S"),
        (r"\dot S = \phi - \varphi S", "rename one", None),
        (r"\dot S = \sin t", r"sin\(x\)", r"\dot S = \sin(t)"),
        (r"\dot S = \sum_i S_i", "write each", None),
        (r"\dot S = \input{x}", r"\\input is not supported", None),
        (r"\dot S = \frac{1}{S", "braces", None),
        (r"\dot S = 9^{9^{9^9}}", "exponent", None),
        ("S' = __import__('os')", "Equation for S", None),
        pytest.param(r"\dot S = " + "{" * 999, "nested", None, id="deep"),
        pytest.param("S' = " + "S + " * 9999, "longer", None, id="long"),
    ],
)
def test_a_refusal_names_its_cause_and_its_advice_works(text, message, followed):
    with pytest.raises(ep.ModelError, match=message):
        read(text)
    assert followed is None or read(followed).flows


@pytest.mark.parametrize("seed", range(12))
def test_typeset_equations_read_back(seed):
    choose = random.Random(seed).choice
    names = ["S", "E1", "I_v", "Sh"]
    rates = ["beta1", "mu_S", "(1 - u)*b", "foi", "0.25", "epsilon/(a + d)", "k_h_2"]
    forms = ["{}", "{}*{}/N", "{}*exp(-c*{})", "{}^2/(1 + {})", "sqrt({})"]

    def term():
        return f"{choose(rates)}*{choose(forms).format(choose(names), choose(names))}"

    equations = {name: f"{term()} - {term()} + {term()} - {term()}" for name in names}
    model = read(equations, where={"N": "S + E1"}, discrete=seed % 3 == 0)
    assert_same(read(model._repr_latex_()), model)
    assert_same(read(repr(model)), model)
