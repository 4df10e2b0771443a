"""The problem, zero patterns, cells and cases."""

from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations

from nmfsym.algebraic import Number
from nmfsym.linear import Rows, Vector, dot, product, transpose

Component = tuple[Vector, Vector]
"""A column of W and its row of H. It is live if neither is zero, and dead otherwise."""

Support = tuple[int, ...]
Supports = tuple[Support, ...]
"""Of the columns of W, or the rows of H."""

Reduced = tuple[Component, Component, int]
"""A point of a cell at r = 2, where neither column of W has its support in the other's; and the
cell's dimension without scalings."""


@dataclass(frozen=True)
class RationalProblem:
    """A rational V ≥ 0 and a rank; with C, on the simplex ΣW + ΣH = C."""

    V: Rows
    rank: int
    C: Number | None = None

    @property
    def shape(self) -> tuple[int, int, int]:
        return len(self.V), len(self.V[0]), self.rank

    @property
    def threshold_to_the_fourth(self) -> Number:
        """The paper's threshold 2r (nm)^¼ √‖V‖, raised to the power that makes it rational."""
        n, m, r = self.shape
        return 16 * r**4 * n * m * sum(entry**2 for row in self.V for entry in row)

    @property
    def above_threshold(self) -> bool | None:
        return None if self.C is None else self.threshold_to_the_fourth < self.C**4


def signs(x: Iterable[object]) -> str:
    return "".join("+" if entry else "0" for entry in x)


def support_pattern(indices: Collection[int], size: int) -> str:
    return signs(i in indices for i in range(size))


def is_nested(supports: Supports) -> bool:
    first, second = map(set, supports)
    return first <= second or second <= first


def fills(supports: Supports, lines: Collection[int]) -> bool:
    return all(set(lines) <= set(own) for own in supports)


def subsets(indices: Sequence[int]) -> list[Support]:
    """All but the empty one, from the smallest up."""
    return [s for size in range(len(indices)) for s in combinations(indices, size + 1)]


def _place(w: str, h: str) -> tuple[int, str, str]:
    """Live components come first, and zero ones last."""
    return ("+" not in w) + ("+" not in h), w, h


@dataclass(frozen=True, order=True)
class Pattern:
    """Which entries are positive (+) and which are zero (0), up to the order of components.

    Each component is a pair of strings: its column of W, and its row of H. In a pattern that was
    left undecided, ? stands for either.
    """

    components: tuple[tuple[str, str], ...]

    @staticmethod
    def of(components: Iterable[tuple[str, str]]) -> "Pattern":
        return Pattern(tuple(sorted(components, key=lambda pair: _place(*pair))))

    @property
    def W(self) -> tuple[str, ...]:
        """The rows of W."""
        return tuple(map("".join, zip(*(w for w, _ in self.components), strict=True)))

    @property
    def H(self) -> tuple[str, ...]:
        """The rows of H."""
        return tuple(h for _, h in self.components)

    def transposed(self) -> "Pattern":
        return Pattern.of((h, w) for w, h in self.components)

    def __str__(self) -> str:
        return f"W [{'; '.join(self.W)}]  H [{'; '.join(self.H)}]"


@dataclass(frozen=True)
class Cell:
    """A connected manifold of KKT points that share a pattern, given by one of them.

    `uniform_verdict` says that the second-order tests are proved to give the same answers at all
    its points, and `saddles` that none of its points is second-order. An enclosed point may be a
    scaling of an exact KKT point of the orthant, which is then `unscaled`.

    If it `has_one_product`, WH is proved to be the same at all its points. If it `is_orbit`, its
    points are just the rescalings of the sample's components; on a simplex, those with its sum.
    """

    components: list[Component]
    dimension: int
    uniform_verdict: bool = False
    saddles: bool = False
    unscaled: "Cell | None" = None
    has_one_product: bool = False
    is_orbit: bool = False

    def __post_init__(self) -> None:
        ordered = sorted(self.components, key=lambda pair: _place(*map(signs, pair)))
        object.__setattr__(self, "components", ordered)

    @property
    def W(self) -> Rows:
        return transpose([w for w, _ in self.components])

    @property
    def H(self) -> Rows:
        return [h for _, h in self.components]

    @cached_property
    def product(self) -> Rows:
        return self.unscaled.product if self.unscaled else product(self.W, self.H)

    @property
    def x(self) -> Vector:
        return [entry for row in self.W + self.H for entry in row]

    @property
    def pattern(self) -> Pattern:
        return Pattern.of((signs(w), signs(h)) for w, h in self.components)

    @property
    def scalings(self) -> int:
        """The dimension of a point's orbit under (W_k, H_k) → (t W_k, H_k / t)."""
        return sum(any(w) or any(h) for w, h in self.components)

    def value(self, V: Rows) -> Number:
        rows = zip(V, self.product, strict=True)
        R = [v - p for given, fitted in rows for v, p in zip(given, fitted, strict=True)]
        return dot(R, R)

    def transposed(self) -> "Cell":
        return replace(self, components=[(h, w) for w, h in self.components])


@dataclass(frozen=True)
class Subproblem:
    """A share of the KKT points, each of which fits one of `patterns`. It can be pickled."""

    patterns: tuple[Pattern, ...]
    cells: Callable[[], Iterable[Cell]]
