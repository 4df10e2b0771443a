"""The KKT conditions of one pattern, solved as they stand, with an unknown for each + in it."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, permutations

from nmfsym.algebraic import Number
from nmfsym.cells import Polynomial, System, solve, unknowns, value_at
from nmfsym.kkt.model import Cell, Component, Pattern
from nmfsym.linear import Rows, support


class _Unknowns:
    """A pattern's components as polynomials, and half the gradient on and off its support."""

    def __init__(self, V: Rows, pattern: Pattern) -> None:
        self.size = sum((w + h).count("+") for w, h in pattern.components)
        zero, x = unknowns(self.size)
        fresh = iter(x)
        self.components: list[Component] = [
            (
                [next(fresh) if e == "+" else zero for e in w],
                [next(fresh) if e == "+" else zero for e in h],
            )
            for w, h in pattern.components
        ]
        rows, columns = range(len(V)), range(len(V[0]))
        E = [
            [sum(w[i] * h[j] for w, h in self.components) - V[i][j] for j in columns] for i in rows
        ]
        self.on: list[list[Polynomial]] = []  # a list for each column of W and each row of H
        self.off: list[Polynomial] = []
        for w, h in self.components:
            dw = [sum(E[i][j] * h[j] for j in columns) for i in rows]
            dh = [sum(E[i][j] * w[i] for i in rows) for j in columns]
            for vector, gradient in ((w, dw), (h, dh)):
                self.on.append([g for entry, g in zip(vector, gradient, strict=True) if entry])
                self.off += [g for entry, g in zip(vector, gradient, strict=True) if not entry]

    def cells(self, system: System) -> Iterator[Cell]:
        for point, dimension in solve(system):
            components = [
                ([value_at(f, point) for f in w], [value_at(f, point) for f in h])
                for w, h in self.components
            ]
            yield Cell(components, dimension, uniform_verdict=dimension == 0)


def compare_least_sum_with_C(masses: list[Number], C: Number) -> tuple[Number, Number]:
    """Two numbers whose signs compare 2√m₁ + 2√m₂ with C, for up to two masses m = ΣW_k ΣH_k.

    That is the least sum that scaling can reach. It is below C if both numbers are positive, and
    equal to C if the first is not negative and the second is 0.
    """
    first, second = [*masses, 0] if len(masses) == 1 else masses
    slack = C * C / 4 - first - second
    return slack, slack * slack - 4 * first * second


def on_orthant(V: Rows, pattern: Pattern, C: Number | None = None) -> Iterator[Cell]:
    """With C, only the cells whose points can be scaled to a sum of C or less, in the limit.

    The signs of that comparison are then the same all over each cell.
    """
    x = _Unknowns(V, pattern)
    scalings = [next(filter(None, w + h)) - 1 for w, h in x.components if any(w + h)]
    fits = (
        [] if C is None else compare_least_sum_with_C([sum(w) * sum(h) for w, h in x.components], C)
    )
    equations = [*chain.from_iterable(x.on), *scalings]
    for cell in x.cells(System(x.size, zero=equations, nonnegative=[*x.off, *fits])):
        yield replace(cell, dimension=cell.dimension + cell.scalings)


def with_multiplier(V: Rows, pattern: Pattern, C: Number) -> Iterator[Cell]:
    """The cells of the simplex with c ≠ 0. There c ΣW_k = c ΣH_k balances each component."""
    x = _Unknowns(V, pattern)
    half_c = x.on[0][0]
    # Once the gradient is level on W_k and on H_k, the balance makes the two levels the same.
    levels = [g - on[0] for on in x.on for g in on] + [on[0] - half_c for on in x.on[::2] if on]
    balances = [sum(w) - sum(h) for w, h in x.components]
    # WᵀG_W = G_H Hᵀ for the two parts of the gradient. Where the supports are nested, its entry
    # (k, l) reads c ΣW_k = c ΣH_l. Elimination would find this linear equation only slowly.
    balances += [
        sum(w) - sum(g)
        for (w, h), (u, g) in permutations(x.components, 2)
        if support(w) <= support(u) and support(g) <= support(h)
    ]
    total = sum(sum(w) for w, _ in x.components) - C / 2
    system = System(
        x.size,
        zero=[total, *balances, *levels],
        nonnegative=[g - half_c for g in x.off],
        # Squared lengths are the leading coefficients, and this spares the case that one is 0.
        nonzero=[half_c, *(sum(e * e for e in v) for pair in x.components for v in pair if any(v))],
    )
    return x.cells(system)
