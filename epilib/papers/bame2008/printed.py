"""The paper's displayed formulas as they are printed, slips included.

Those of sections 2 and 3 take the number of stages; those of section 4, the chains' lengths.
"""

from itertools import pairwise

import sympy as sp

from epilib.papers.bame2008.models import Shape
from epilib.papers.bame2008.theorems import Stage, incidence, notation, phi, x_star

x, z, x_bar, z_bar, a_omega, b, t = sp.symbols("S I S_bar I_bar a_omega b t")
Lambda, beta, gamma0, mu, mu_I = sp.symbols("Lambda beta gamma0 mu_S mu_I")
excess = (x - x_bar) / x


def system_1(n: int) -> dict[str, sp.Expr]:
    """System (1), in the exit rates ``alpha``."""
    v = notation(n)
    inflows = [beta * x * z, *(s.gamma * s.y for s in v.stages)]
    return {
        "S": Lambda - mu * x - beta * x * z + gamma0 * z,
        **{s.y.name: inflows[j] - s.alpha * s.y for j, s in enumerate(v.stages)},
        "I": inflows[-1] - v.alpha_z * z,
        "R": sp.Symbol(f"gamma{n + 1}") * z - sp.Symbol("mu_R") * sp.Symbol("R"),
    }


def vector_system(shape: Shape) -> dict[str, sp.Expr]:
    """System (12), of which (3) is the case of one chain."""
    v = notation(shape)
    sides = [phi(x) - beta * x * z + gamma0 * z, *(beta * x * z * v.b + v.A * v.y)]
    return dict(zip(v.model.compartments, sides, strict=True))


def inverse(n: int) -> sp.Matrix:
    """Equation (4)."""
    v = notation(n)
    gammas, alphas = [s.gamma for s in v.stages], [*(s.alpha for s in v.stages), v.alpha_z]
    full = sp.Matrix(n + 1, n + 1, lambda i, j: sp.Mul(*gammas[j:i]) / sp.Mul(*alphas[j : i + 1]))
    return full.lower_triangular()


def population_change(n: int) -> sp.Expr:
    """The derivative of ``N`` in section 3."""
    return Lambda - mu * x - sum(s.mu * s.y for s in notation(n).stages) - mu_I * z


def r0(shape: Shape) -> sp.Expr:
    """Equation (5), and section 4's sum over the chains."""
    v = notation(shape)
    own = (pi * sp.prod(s.gamma for s in c) / sp.prod(s.alpha for s in c) for pi, c in v.routes)
    return beta * x_star * sum(own) / v.alpha_z


def first_line(n: int) -> sp.Expr:
    """Equation (6)."""
    v = notation(n)
    return inverse(n)[-1, :].dot(beta * x * z * v.b + v.A * v.y)


def second_line(n: int) -> sp.Expr:
    """Equation (7)."""
    v, row = notation(n), inverse(n)[-1, :]
    return beta * x * z * row.dot(v.b) + row.dot(v.A * v.y)


def disease_free_derivative(shape: Shape) -> sp.Expr:
    """Equation (8). Section 4 multiplies both the function and this by ``beta``."""
    return z * (r0(shape) * x / x_star - 1)


def equilibrium_equations(n: int) -> list[sp.Expr]:
    """Equations (9) and (10), each as its left side less its right side."""
    v = notation(n)
    return [phi(x) - (beta * x - gamma0) * z, *(beta * x * z * v.b + v.A * v.y)]


def endemic(n: int) -> list[sp.Expr]:
    """The infected classes at the endemic equilibrium of section 3.2."""
    return list(beta * x_bar / (beta * x_bar - gamma0) * phi(x_bar) * inverse(n)[:, 0])


def block_matrix(shape: Shape) -> sp.Matrix:
    """The matrix of sections 3.2 and 4 whose null vector holds the weights of ``V_EE``."""
    v = notation(shape)
    corner = beta * x_bar * sp.eye(len(v.y))[:, -1]
    return sp.Matrix([[sp.Matrix([-1]), v.b.T], [corner, v.A.T]])


def determinant(n: int) -> sp.Expr:
    """Its determinant in section 3.2."""
    return -1 + x_bar * r0(n) / x_star


def lines(shape: Shape, upside_down: bool = False) -> list[sp.Expr]:
    """The four forms of the derivative of ``V_EE`` in section 3.2, where ``a_1 = 1``."""
    v = notation(shape)
    returned = (phi(x) + gamma0 * z) * excess
    first, brackets = returned + a_omega * v.alpha_z * z_bar, sp.S.Zero
    for pi, chain in v.routes:
        ratios = _ratios(chain, upside_down)
        sizes = [pi * chain[0].a * incidence, *_passed_on(chain, a_omega)]
        first += sum(s.a * s.alpha * s.bar for s in chain) - sp.Matrix(sizes).dot(ratios)
        brackets += incidence * pi * chain[0].a * (len(chain) + 1 - sum(ratios))
    rest = gamma0 * (z - z_bar) * excess + brackets + incidence * (1 - x_bar / x)
    third = (phi(x) - phi(x_bar)) * excess + rest
    return [first, returned + brackets, third, -mu * (x - x_bar) ** 2 / x + rest]


def susceptible_change(shape: Shape) -> sp.Expr:
    """The form of the derivative of ``x`` that removes the term of unknown sign."""
    return -(mu + beta * z) * (x - x_bar) - (z - z_bar) * (beta * x_bar - gamma0)


def endemic_derivative(shape: Shape) -> sp.Expr:
    """The derivative of ``V`` in section 3.2. Section 4 has one such bracket for each chain."""
    square = (x - x_bar) ** 2 / x
    total = -mu * square - gamma0 / (beta * x_bar - gamma0) * (mu + beta * z) * square
    for pi, chain in notation(shape).routes:
        total += incidence * pi * chain[0].a * (len(chain) + 2 - x_bar / x - sum(_ratios(chain)))
    return total


def erlang_density(n: int) -> sp.Expr:
    """Equation (11)."""
    return t ** (n - 1) * sp.exp(-t / b) / (b**n * sp.factorial(n - 1))


def catenary(n: int) -> dict[str, sp.Expr]:
    """The chain of Figure 3, which the text gives in words: each class feeds the next."""
    sizes = [sp.S.Zero, *sp.symbols(f"E1:{n + 1}")]
    return {size.name: (before - size) / b for before, size in pairwise(sizes)}


def parallel_endemic(shape: Shape, factor: sp.Expr = 1) -> list[sp.Expr]:
    """The infected classes in equation (13), which has no ``factor`` on the latent ones."""
    v = notation(shape)
    latent = -factor * phi(x_bar) * v.A[:-1, :-1].lower_triangular_solve(v.b[:-1, :])
    return [*latent, phi(x_bar) / (beta * x_bar - gamma0)]


def parallel_relations(shape: Shape, mended: bool = False) -> list[list[sp.Expr]]:
    """For each chain, the products that are said to be equal. ``mended`` weights the last."""
    return [
        [*(s.a * s.alpha * s.bar for s in chain), *_passed_on(chain, a_omega if mended else 1)]
        for chain in notation(shape).chains
    ]


def parallel_lines(shape: Shape, ratio: bool = False, term: bool = False) -> list[sp.Expr]:
    """The three forms in section 4, but for a stray factor ``a``.

    ``ratio`` turns over the ratio of each chain's first stage; ``term`` restores ``-phi(x_bar)``.
    """
    first, second, third, _ = lines(shape, upside_down=not ratio)
    return [first, second, third if term else third + phi(x_bar) * excess]


def _ratios(chain: list[Stage], upside_down: bool = False) -> list[sp.Expr]:
    """The ratios that are subtracted in the square brackets, but for ``x_bar/x``."""
    levels = [*(s.y / s.bar for s in chain), z / z_bar]
    first = levels[0] if upside_down else 1 / levels[0]
    return [first * x * z / (x_bar * z_bar), *(p / q for p, q in pairwise(levels))]


def _passed_on(chain: list[Stage], last: sp.Expr) -> list[sp.Expr]:
    """What each stage passes on at rest, times the weight of the class that receives it."""
    onward = [*(s.a for s in chain[1:]), last]
    return [a * s.gamma * s.bar for a, s in zip(onward, chain, strict=True)]
