"""The two Lyapunov functions of a model of the recognised form, with their derivatives."""

from typing import NamedTuple

import sympy as sp

from epilib.algebra.positive import Vector, solve
from epilib.analysis.lyapunov.form import Form, Pool
from epilib.analysis.lyapunov.prose import G
from epilib.analysis.lyapunov.reduction import ONE


class Argument(NamedTuple):
    """``sum(function)`` has the derivative ``sum(terms)``.

    Both use the symbols that ``weights`` defines, in order, and the weights of the pools. Those
    are a left Perron vector of ``matrix``, which counts the infections that each pool causes.
    """

    matrix: sp.Matrix
    weights: Vector
    function: list[sp.Expr]
    terms: list[sp.Expr]


class Arguments:
    """Both arguments. ``names`` defines the rates of leaving and the disease-free hosts."""

    def __init__(self, form: Form) -> None:
        self.form, pen = form, form.pen
        self.exits = form.losses(form.carriers)
        long = [y for y in form.carriers if self.exits[y][y].is_Add]
        self.names: Vector = {}
        for y, name in pen.family("k a kappa ell", long).items():
            self.names[name], self.exits[y][y] = self.exits[y][y], name
        self.free = pen.marked(form.hosts, "free")
        inflows = {x: form.field[x].get(ONE, sp.S.Zero) for x in form.hosts}
        for x, size in solve(form.losses(form.hosts), inflows).items():
            self.names[self.free[x]] = form.signs.tidy(size)
        self.spent = [solve(self.exits, pool.shares) for pool in form.pools]
        heads = [pool.hosts[0] for pool in form.pools]
        self.omega = list(pen.family("c omega q xi", heads).values()) if heads[1:] else [ONE]
        self.r0 = pen.new("R0", pen.r0)
        self.disease_free = self._disease_free()
        self.endemic = self._endemic()

    def radius(self, matrix: sp.Matrix) -> sp.Expr | None:
        """The spectral radius of the pools' matrix, if it is small or has rank one."""
        sources = {each.carrier for pool in self.form.pools for each in pool.incidences}
        if matrix.rows == 1 or len(sources) == 1:
            return matrix.trace()
        if matrix.rows > 2:
            return None
        (a, b), (c, d) = matrix.tolist()
        return (a + d + sp.sqrt((a - d) ** 2 + 4 * b * c)) / 2 if a or d else sp.sqrt(b * c)

    def _balance(
        self, slopes: Vector, letters: str, known: Vector
    ) -> tuple[sp.Matrix, Vector, Vector]:
        """The pools' matrix, and the names and formulas of ``w`` in ``w V = omega F``."""
        form, source = self.form, dict.fromkeys(self.form.carriers, sp.S.Zero)
        matrix = sp.zeros(len(form.pools))
        for i, pool in enumerate(form.pools):
            for _, y, rate, f in pool.incidences:
                source[y] += self.omega[i] * rate * slopes[f]
                for j in (j for j, spent in enumerate(self.spent) if spent[y]):
                    matrix[i, j] += rate * slopes[f] * self.spent[j][y]
        w = form.pen.family(letters, form.carriers)
        columns = {
            y: {z: row[y] for z, row in self.exits.items() if y in row}
            for y in form.carriers
            if y not in known
        }
        return matrix, w, {w[y]: f for y, f in (known | solve(columns, source, w)).items()}

    def _disease_free(self) -> Argument:
        form, terms = self.form, []
        incidences = [each for pool in form.pools for each in pool.incidences]
        slopes = {f: (f / y).xreplace({y: 0, x: self.free[x]}) for x, y, _, f in incidences}
        matrix, v, weights = self._balance(slopes, "v l nu zeta", {})
        self.ceilings = dict(self.free)
        if form.signs.of(form.shift) > 0:
            (x,) = form.hosts
            self.ceilings = form.pen.marked([x], "top")
            weights[self.ceilings[x]] = sp.Max(self.free[x], form.shift, evaluate=False)
        for omega, pool in zip(self.omega, form.pools, strict=True):
            for x, y, rate, f in pool.incidences:
                stretch = self.ceilings[x] / self.free[x]
                terms.append(sp.Mul(-1, omega, rate, slopes[f], y, 1 - self.r0 * stretch))
                terms.append(sp.Mul(-1, self.r0, omega, rate, y, slopes[f] * stretch - f / y))
        return Argument(
            matrix, weights, [v[y] * y for y in form.carriers], terms[::2] + terms[1::2]
        )

    def _endemic(self) -> Argument:
        form, star = self.form, self.form.star
        pools = list(zip(self.omega, form.pools, strict=True))
        slopes = {f: (f / y).xreplace(star) for _, p in pools for _, y, _, f in p.incidences}
        known = {y: c / s for c, p in pools for y, s in p.shares.items() if len(p.shares) == 1}
        matrix, w, weights = self._balance(slopes, "w b chi psi", known)
        if len(pools) == 2:  # Kirchhoff's weights, written out
            flux = [sp.Add(*(t.rate * t.kernel for t in p.incidences)) for _, p in pools]
            weights = {
                self.omega[i]: matrix[1 - i, i] * flux[i].xreplace(star) for i in (0, 1)
            } | weights
        function, terms = [], []
        for omega, pool in pools:
            own, falls = self._hosts(pool)
            function += [omega * part for part in own]
            terms += [sp.Mul(-1, omega, fall) for fall in falls if fall]
        for y in form.carriers:
            function.append(w[y] * star[y] * G(y / star[y]))
            for kernel, c in form.field[y].items():
                if kernel != y and form.signs.of(form.shift) >= 0:
                    flow = kernel.xreplace(star)
                    terms.append(-w[y] * c * flow * G(kernel / flow * star[y] / y))
        return Argument(matrix, weights, function, terms)

    def _hosts(self, pool: Pool) -> tuple[list[sp.Expr], list[sp.Expr]]:
        """A pool's part of the function, and the non-negative terms by which it falls."""
        form, star, x = self.form, self.form.star, pool.hosts[0]
        square, room = (x - star[x]) ** 2, star[x] - form.shift
        force = sp.Add(*(each.rate * each.carrier for each in pool.incidences))
        if form.signs.of(form.shift) < 0:
            return [square / (2 * room)], [(form.death(x) + force) * square / room]
        weight, falls = pool.weight * star[x] / room, []
        if len(pool.hosts) == 1:
            falls += [weight * form.death(x) * square / x, form.shift / room * force * square / x]
        for x in pool.hosts if pool.hosts[1:] else ():
            falls.append(form.death(x) * star[x] * G(x / star[x]))
            for kernel in (k for k in [ONE, *pool.hosts] if k != x and k in form.field[x]):
                flow = kernel.xreplace(star)
                falls.append(form.field[x][kernel] * flow * G(kernel / flow * star[x] / x))
        for _, y, rate, f in pool.incidences:
            flow, partial = f.xreplace(star), f.xreplace({y: star[y]})
            if len(pool.hosts) == 1:
                falls.append(rate * flow * G(flow / partial))
            if excess := form.saturation[f]:
                falls += [rate * flow * G(y / star[y] * partial / f), rate * flow * excess]
        return [weight * star[x] * G(x / star[x]) for x in pool.hosts], falls
