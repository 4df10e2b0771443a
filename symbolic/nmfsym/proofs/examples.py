"""The paper's examples: (1 − xy)² of section 2.1, Example 1, and the experiments' premise."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import combinations

from sympy import Matrix, eye, ones
from z3 import And, Implies, Not, Or, Reals, RealVal

from nmfsym.derivatives import derive, evaluate, objective
from nmfsym.proofs.check import CheckAnswer, ProofCheck, all_of, check
from nmfsym.proofs.counterexamples import scalar_first_order, scalar_gradient, x, y
from nmfsym.proofs.scalar import Formula, implication, satisfiable
from nmfsym.stationarity import classify


@dataclass(frozen=True)
class Lists:
    """The stationary points of (1 − xy)² for one C, and a descent direction from each saddle."""

    C: int | None
    printed: Formula
    repaired: Formula
    second_order: Formula
    descent_direction: tuple[int, int]

    @property
    def where(self) -> str:
        return "on the orthant" if self.C is None else f"for C = {self.C}"


_ENDS = Or(And(x == 0, y == 1), And(x == 1, y == 0))
_CURVE, _HALVES, _TWOS = And(x > 0, x * y == 1), And(2 * x == 1, 2 * y == 1), And(x == 2, y == 2)
_ROOTS = And((x - 2) * (x - 2) == 3, y == 4 - x)
_AXES = And(x >= 0, y >= 0, x * y == 0)
LISTS = (
    Lists(None, Or(_AXES, _CURVE), Or(And(x == 0, y == 0), _CURVE), _CURVE, (1, 1)),
    Lists(1, Or(_ENDS, _HALVES), _HALVES, _HALVES, (1, -1)),
    Lists(4, Or(_ENDS, _TWOS, _ROOTS), Or(_TWOS, _ROOTS), _ROOTS, (1, -1)),
)


def _descends(C: int | None, dx: Formula, dy: Formula) -> Formula:
    """At a first-order (x, y), the direction is in the critical cone, with negative curvature."""
    gx, gy = scalar_gradient(RealVal(1))
    (a, b), (_, d) = ([evaluate(h, [x, y, 1]) for h in row] for row in derive(1, 1, 1).hessian)
    # On the simplex c is the smaller derivative, so to exceed c is to exceed the other one.
    held_x, held_y = (gx > 0, gy > 0) if C is None else (gx > gy, gy > gx)
    return And(
        And(Implies(held_x, dx == 0), Implies(x == 0, dx >= 0)),
        And(Implies(held_y, dy == 0), Implies(y == 0, dy >= 0)),
        C is None or dx + dy == 0,
        a * dx * dx + 2 * b * dx * dy + d * dy * dy < 0,
    )


def first_order_list(lists: Lists) -> ProofCheck:
    first_order = scalar_first_order(lists.C)
    return implication(
        f"the repaired first-order list is exact {lists.where}",
        Or(first_order, lists.repaired),
        then=[first_order, lists.repaired],
        scope="this instance",
    )


def second_order_list(lists: Lists) -> ProofCheck:
    first_order, listed = scalar_first_order(lists.C), lists.second_order
    return implication(
        f"the printed second-order list is exact {lists.where}",
        Or(first_order, listed),
        then=[
            first_order,
            Implies(listed, Not(_descends(lists.C, *Reals("dx dy")))),
            Implies(Not(listed), _descends(lists.C, *map(RealVal, lists.descent_direction))),
        ],
        scope="this instance",
    )


@check("each printed first-order list holds a point that is not first-order", "this instance")
def printed_lists_are_wrong() -> CheckAnswer:
    return all_of(
        {
            f"(1, 0) {lists.where}": satisfiable(
                x == 1, y == 0, lists.printed, Not(scalar_first_order(lists.C))
            )
            for lists in LISTS
        }
    )


Pair = tuple[Matrix, Matrix]


def _times_ratio(X: Matrix, top: Matrix, bottom: Matrix) -> Matrix:
    return Matrix(*X.shape, lambda i, j: X[i, j] * top[i, j] / bottom[i, j])


def concurrent(V: Matrix, W: Matrix, H: Matrix) -> Pair:
    """Lee and Seung's two updates, both from the old point."""
    return _times_ratio(W, V * H.T, W * H * H.T), _times_ratio(H, W.T * V, W.T * W * H)


def concurrent_as_printed(V: Matrix, W: Matrix, H: Matrix) -> Pair:
    """Example 1's formulas, in which W has the ratio of H, and H that of W."""
    return _times_ratio(W, W.T * V, W.T * W * H), _times_ratio(H, V * H.T, W * H * H.T)


def alternating(V: Matrix, W: Matrix, H: Matrix) -> Pair:
    W = concurrent(V, W, H)[0]
    return W, concurrent(V, W, H)[1]


def _two_steps(update: Callable[[Matrix, Matrix, Matrix], Pair]) -> tuple[Pair, Pair, Pair]:
    start = ones(2), ones(2)
    once = update(eye(2), *start)
    return start, once, update(eye(2), *once)


@check("concurrent Lee–Seung has period 2", "this instance")
def oscillation() -> CheckAnswer:
    start, once, twice = orbit = _two_steps(concurrent)
    values = " and ".join(str(objective(eye(2), *point)) for point in (start, once))
    return all_of(
        {
            f"F alternates between {values}": start == twice != once,
            "the printed formulas give the same orbit": _two_steps(concurrent_as_printed) == orbit,
        }
    )


@check("alternating Lee–Seung converges, to a saddle", "this instance")
def alternating_stops() -> CheckAnswer:
    _, once, twice = _two_steps(alternating)
    verdict = classify(eye(2), *once)
    return all_of(
        {
            f"it stops after one step, with F = {objective(eye(2), *once)}": once == twice,
            "that point is first-order": verdict.stationary,
            "it has a direction of negative curvature": verdict.direction is not None,
        }
    )


def needs_a_component_each(V: Matrix, cells: list[tuple[int, int]]) -> bool:
    """Whether no non-negative rank-one term below V can be positive at two of these cells."""
    return all(V[cell] > 0 for cell in cells) and all(
        V[i, l] * V[k, j] == 0 for (i, j), (k, l) in combinations(cells, 2)
    )


@check("rank r does not make the optimum 0", "this instance")
def rank_is_not_enough() -> CheckAnswer:
    V = Matrix([[1, 1, 0, 0], [1, 0, 1, 0], [0, 1, 0, 1], [0, 0, 1, 1]])
    cells = [(0, 0), (1, 2), (2, 1), (3, 3)]
    return all_of(
        {
            f"the rows 1100, 1010, 0101, 0011 have rank {V.rank()}": V.rank() < len(cells),
            f"{len(cells)} of their entries need a component each": needs_a_component_each(
                V, cells
            ),
        }
    )
