"""The reduced KKT points of one pattern at r = 2, with u = W₁ and g = H₂ as the unknowns.

The product uH₁ + W₂g is linear in the other two vectors, which follow by least squares. That stays
regular where the columns of W meet, as they can in a limit when V falls into blocks.
"""

from collections.abc import Iterator
from itertools import combinations

from nmfsym.cells import Polynomial, System, solve_by_boxes, value_at
from nmfsym.cells.polynomials import Point, cancelled, inner
from nmfsym.kkt.directions import atlas, leading, vectors
from nmfsym.kkt.model import Reduced, Support, Supports, is_nested
from nmfsym.linear import Rows, Vector, dot, product, transpose


def crosswise_points(V: Rows, W: Supports, H: Supports) -> Iterator[Reduced]:
    """H₁ must be positive somewhere that H₂ is not, which gives H the rank 2."""
    u, g = vectors((V, W[0]), (transpose(V), H[1]))
    left, right = _Factor(V, u, W[1], g, H[0]), _Factor(transpose(V), g, H[0], u, W[1])
    redundant, zero, nonnegative = (
        ours + theirs
        for ours, theirs in zip(left.gradient(right), right.gradient(left), strict=True)
    )
    slacks, minors = [*left.slacks(), *right.slacks()], []
    if is_nested(H):  # then the slacks are 0, and the minors of H fix where mixing ends
        columns = zip(right.fitted, g, strict=True)
        zero, minors = zero + slacks, [a * d - b * c for (a, c), (b, d) in combinations(columns, 2)]
    else:
        nonnegative += slacks
    positive = [factor.fitted[i] for factor in (left, right) for i in factor.support]
    system = System(u[0].context().nvars(), zero, positive, nonnegative, watched=minors)
    implied = [*left.coverage(), *right.coverage()]
    # Mixing makes zeros by cancellation, which enclosures could not show.
    for point, dimension in solve_by_boxes(
        system, atlas(V, W[0], H[1]), redundant, implied, may_enclose=not is_nested(H)
    ):
        (w1, w2), (h2, h1) = left.at(point), right.at(point)
        yield (w1, h1), (w2, h2), dimension


class _Factor:
    """W, in the names used here; or Hᵀ, with V transposed and the two components exchanged.

    W₂ is `fitted`/`denominator` on the support I, and H₁ has the support J.
    """

    def __init__(
        self, V: Rows, u: list[Polynomial], I: Support, g: list[Polynomial], J: Support
    ) -> None:
        self.V, self.u, self.support, self.rows = V, u, I, leading(V, range(len(V)))
        Vg, Vu = [inner(g, row) for row in V], [inner(u, column) for column in transpose(V)]
        uu, uu_on_I, uVg_on_I = inner(u, u), _on(I, u, u), _on(I, u, Vg)
        gg, gg_on_J, uVg_on_J = inner(g, g), _on(J, g, g), _on(J, g, Vu)
        determinant = uu * gg - uu_on_I * gg_on_J  # positive, as u is not 0 off I
        overlap = uVg_on_J * gg - uVg_on_I * gg_on_J  # ⟨H₁, g⟩, times the determinant
        free = [determinant * a - overlap * b for a, b in zip(Vg, u, strict=True)]
        *self.free, self.denominator = cancelled([*free, gg * determinant])
        self.fitted = [entry * int(i in I) for i, entry in enumerate(self.free)]

    def at(self, point: Point) -> tuple[Vector, Vector]:
        denominator = value_at(self.denominator, point)
        u, fitted = ([value_at(f, point) for f in vector] for vector in (self.u, self.fitted))
        return u, [entry / denominator for entry in fitted]

    def slacks(self) -> list[Polynomial]:
        """Where W₂ is 0, its gradient has the opposite sign to its free value."""
        return [-self.free[i] for i in self.rows if i not in self.support]

    def gradient(self, other: "_Factor") -> tuple[list[Polynomial], ...]:
        """A positive multiple of (WH − V)H₁ᵀ: where u is 1, elsewhere on its support, and off it.

        The first is 0 if the second are, by the scaling invariance.
        """
        h, ours, theirs = other.fitted, self.denominator, other.denominator
        along_u, along_w, given = ours * inner(h, h), theirs * inner(h, other.u), ours * theirs
        entries = [
            along_u * self.u[i] + along_w * self.fitted[i] - given * inner(h, self.V[i])
            for i in self.rows
        ]
        *entries, _ = cancelled([*entries, given * theirs])
        first, *others = (f for i, f in zip(self.rows, entries, strict=True) if self.u[i])
        return (
            [first],
            others,
            [f for i, f in zip(self.rows, entries, strict=True) if not self.u[i]],
        )

    def coverage(self) -> Iterator[Polynomial]:
        """Where W₂ is 0, (VVᵀ)ᵖu ≤ ‖V‖²ᵖu. So u tends to 0 there only if its whole block does."""
        N, gram = sum(dot(row, row) for row in self.V), product(self.V, transpose(self.V))
        image = self.u
        for _ in self.rows[1:]:
            image = [inner(image, row) / N for row in gram]
            yield from (self.u[i] - image[i] for i in self.rows if i not in self.support)


def _on(support: Support, x: list[Polynomial], y: list[Polynomial]) -> Polynomial:
    return sum(x[i] * y[i] for i in support)
