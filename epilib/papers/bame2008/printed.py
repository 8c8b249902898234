"""The paper's displayed formulas as they are printed, slips included, for the audit.

Those of sections 2 and 3 take the number of stages; those of section 4, the chains' lengths.
"""

from itertools import pairwise

import sympy as sp

from epilib.papers.bame2008.models import Shape
from epilib.papers.bame2008.notation import (
    Lambda,
    Stage,
    a_omega,
    beta,
    gamma0,
    mu,
    mu_I,
    notation,
    phi,
    x,
    x_bar,
    x_star,
    z,
    z_bar,
)

b, t = sp.symbols("b t")
incidence_bar = beta * x_bar * z_bar
excess = (x - x_bar) / x


def system_1(n: int) -> dict[str, sp.Expr]:
    """System (1), in the exit rates ``alpha``."""
    v = notation(n)
    inflows = [beta * x * z, *(s.gamma * s.y for s in v.stages)]
    latent = {s.y.name: inflows[j] - s.alpha * s.y for j, s in enumerate(v.stages)}
    return {
        "S": Lambda - mu * x - beta * x * z + gamma0 * z,
        **latent,
        "I": inflows[-1] - v.alpha_z * z,
        "R": sp.Symbol(f"gamma{n + 1}") * z - sp.Symbol("mu_R") * sp.Symbol("R"),
    }


def last_exit_rate(n: int) -> sp.Expr:
    """``alpha_{n+1}`` as section 2 defines it."""
    return gamma0 + mu_I


def block(chain: list[Stage]) -> sp.Matrix:
    """The bidiagonal matrix of one chain."""
    matrix = sp.diag(*(-s.alpha for s in chain))
    for j, stage in enumerate(chain[:-1]):
        matrix[j + 1, j] = stage.gamma
    return matrix


def vector_system(shape: Shape) -> dict[str, sp.Expr]:
    """System (12), of which (3) is the case of one chain."""
    v = notation(shape)
    pairs = zip(v.shares, v.chains, strict=True)
    entry = sp.Matrix([pi if s is chain[0] else 0 for pi, chain in pairs for s in chain])
    latent = beta * x * z * entry + sp.diag(*map(block, v.chains)) * v.y[:-1, :]
    onset = sum(chain[-1].gamma * chain[-1].y for chain in v.chains)
    sides = [phi(x) - beta * x * z + gamma0 * z, *latent, onset - v.alpha_z * z]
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
    own = [sp.prod(s.gamma for s in c) / sp.prod(s.alpha for s in c) for c in v.chains]
    return sum(pi * beta * x_star * p / v.alpha_z for pi, p in zip(v.shares, own, strict=True))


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
    """The determinant of section 3.2, whose zero gives the weights."""
    return -1 + x_bar * r0(n) / x_star


def _bracket(chain: list[Stage], upside_down: bool = False) -> sp.Expr:
    """The ratios that are subtracted in the square brackets, but for ``x_bar/x``."""
    levels = [*(s.y / s.bar for s in chain), z / z_bar]
    first = levels[0] if upside_down else 1 / levels[0]
    return first * x * z / (x_bar * z_bar) + sum(p / q for p, q in pairwise(levels))


def _term_by_term(shape: Shape, upside_down: bool = False) -> sp.Expr:
    """The first form of the derivative of ``V_EE``, in which the weights still stand."""
    v = notation(shape)
    total = phi(x) * excess + gamma0 * z * excess + a_omega * v.alpha_z * z_bar
    for pi, chain in zip(v.shares, v.chains, strict=True):
        first, last = chain[0], chain[-1]
        ratio = first.y / first.bar if upside_down else first.bar / first.y
        total -= pi * first.a * incidence_bar * ratio * x * z / (x_bar * z_bar)
        for p, q in pairwise(chain):
            total -= q.a * p.gamma * p.bar * (p.y / p.bar) * (q.bar / q.y)
        total += sum(s.a * s.alpha * s.bar for s in chain)
        total -= a_omega * last.gamma * last.bar * (last.y / last.bar) * (z_bar / z)
    return total


def one_chain_lines(n: int) -> list[sp.Expr]:
    """The four forms of the derivative of ``V_EE`` in section 3.2."""
    ratios = _bracket(notation(n).stages)
    rest = gamma0 * (z - z_bar) * excess + incidence_bar * (n + 2 - x_bar / x - ratios)
    return [
        _term_by_term(n),
        phi(x) * excess + gamma0 * z * excess + incidence_bar * (n + 1 - ratios),
        (phi(x) - phi(x_bar)) * excess + rest,
        -mu * (x - x_bar) ** 2 / x + rest,
    ]


def susceptible_change(shape: Shape) -> sp.Expr:
    """The form of the derivative of ``x`` that removes the term of unknown sign."""
    return -(mu + beta * z) * (x - x_bar) - (z - z_bar) * (beta * x_bar - gamma0)


def endemic_derivative(n: int) -> sp.Expr:
    """The derivative of ``V`` at the end of section 3.2."""
    square = (x - x_bar) ** 2 / x
    bracket = n + 2 - x_bar / x - _bracket(notation(n).stages)
    extra = gamma0 / (beta * x_bar - gamma0) * (mu + beta * z) * square
    return -mu * square - extra + incidence_bar * bracket


def erlang_density(n: int) -> sp.Expr:
    """Equation (11)."""
    return t ** (n - 1) * sp.exp(-t / b) / (b**n * sp.factorial(n - 1))


def erlang_summary(n: int) -> list[sp.Expr]:
    """The mean, variance and peak that follow equation (11)."""
    return [n * b, n * b**2, (n - 1) * b]


def catenary(n: int) -> dict[str, sp.Expr]:
    """The chain of Figure 3, which the text gives in words: each class feeds the next."""
    sizes = [sp.S.Zero, *sp.symbols(f"E1:{n + 1}")]
    return {size.name: (before - size) / b for before, size in pairwise(sizes)}


def parallel_endemic(shape: Shape) -> list[sp.Expr]:
    """The infected classes in equation (13)."""
    v = notation(shape)
    latent = -phi(x_bar) * v.A[:-1, :-1].lower_triangular_solve(v.b[:-1, :])
    return [*latent, phi(x_bar) / (beta * x_bar - gamma0)]


def parallel_relations(shape: Shape, mended: bool = False) -> list[list[sp.Expr]]:
    """For each chain, the quantities that section 4 says are equal; ``mended`` corrects two."""
    v = notation(shape)
    return [
        [
            *(s.a * s.alpha * s.bar for s in chain),
            *(q.a * p.gamma * p.bar for p, q in pairwise(chain)),
            pi * chain[0].a * (incidence_bar if mended else phi(x_bar)),
            (a_omega if mended else 1) * chain[-1].gamma * chain[-1].bar,
        ]
        for pi, chain in zip(v.shares, v.chains, strict=True)
    ]


def parallel_lines(shape: Shape, ratio: bool = False, term: bool = False) -> list[sp.Expr]:
    """The three forms of the derivative of ``V_EE`` in section 4, with the stray ``a`` read as 1.

    ``ratio`` turns over the ratio of each chain's first stage; ``term`` restores ``-phi(x_bar)``.
    """
    v = notation(shape)
    brackets = sum(
        pi * chain[0].a * (len(chain) + 1 - _bracket(chain, upside_down=not ratio))
        for pi, chain in zip(v.shares, v.chains, strict=True)
    )
    total = sum(pi * chain[0].a for pi, chain in zip(v.shares, v.chains, strict=True))
    return [
        _term_by_term(shape, upside_down=not ratio),
        phi(x) * excess + gamma0 * z * excess + incidence_bar * brackets,
        (phi(x) - (phi(x_bar) if term else 0)) * excess
        + gamma0 * (z - z_bar) * excess
        + incidence_bar * (brackets + total * (1 - x_bar / x)),
    ]
