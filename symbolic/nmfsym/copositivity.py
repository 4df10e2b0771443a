"""Is xᵀAx ≥ 0 on a cone of free and non-negative coordinates? An exact answer, with a witness.

Free coordinates are minimised out by Schur complements, which leaves a copositivity question on
the others. That question is hard in general, so cheap reductions come first.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import combinations, count
from typing import TYPE_CHECKING

from nmfsym.algebraic import ONE, ZERO, Algebraic, Enclosed, Number, approximate
from nmfsym.algebraic.enclosed import BITS
from nmfsym.deadline import check_time
from nmfsym.inertia import by_enclosures
from nmfsym.linear import Rows, Vector, connected_parts, dot, kernel

if TYPE_CHECKING:
    import sympy

MAX_SUBMATRICES = 2**13

_Form = dict[int, dict[int, Number]]
_Witness = dict[int, Number] | None


class _TooLargeError(Exception):
    pass


@dataclass(frozen=True)
class ConeTest:
    """`holds` is None if undecided. When it is False, `witness` is in the cone, with xᵀAx < 0."""

    holds: bool | None
    witness: tuple[int, ...] | None = None


def nonnegative_on_cone(
    A: "sympy.Matrix", free: Iterable[int] = (), nonnegative: Iterable[int] | None = None
) -> ConeTest:
    """Test a symmetric matrix of rationals or real algebraic numbers.

    Coordinates that are in neither list are held at 0. By default all that are not free are
    non-negative, so with no list at all this is the test of copositivity.

    >>> import sympy
    >>> nonnegative_on_cone(sympy.Matrix([[1, 2], [2, 1]]))
    ConeTest(holds=True, witness=None)
    >>> nonnegative_on_cone(sympy.Matrix([[1, 2], [2, 1]]), free=[0])
    ConeTest(holds=False, witness=(-1, 1))
    """
    from nmfsym.algebraic.convert import from_sympy  # `decide` runs without loading SymPy

    size, entries, free = A.rows, from_sympy(A), list(free)
    rows = [entries[i * A.cols : (i + 1) * A.cols] for i in range(size)]
    if A.cols != size or any(rows[i][j] != rows[j][i] for i in range(size) for j in range(i)):
        raise ValueError("the matrix must be symmetric")
    others = [i for i in range(size) if i not in free] if nonnegative is None else nonnegative
    return decide(rows, free, list(others))


def decide(
    A: Rows, free: Sequence[int], nonnegative: Sequence[int], flat: Sequence[Vector] = ()
) -> ConeTest:
    """`nonnegative_on_cone`, for rows of Numbers. `flat` are vectors that may be in A's kernel."""
    indices = [*free, *nonnegative]
    # An exact division is dear in a number field, and an enclosed pivot cannot be shown to be 0.
    if any(isinstance(A[i][j], Algebraic | Enclosed) for i in indices for j in indices):
        semidefinite, down = by_enclosures(A, free, nonnegative, flat)
        if semidefinite or down:
            return ConeTest(semidefinite, _in_integers(A, down) if down else None)
    try:
        x = _search({i: {j: A[i][j] for j in indices} for i in indices}, set(free))
    except _TooLargeError:
        return ConeTest(None)
    if x is None:
        return ConeTest(True)
    return ConeTest(False, _in_integers(A, [x.get(i, ZERO) for i in range(len(A))]))


def _in_integers(A: Rows, x: list[Number]) -> tuple[int, ...]:
    """Round a witness. Rounding keeps zeros and signs, and in the end the strict inequality."""
    for bits in (k + 2 ** (k // 4) - 1 for k in count()):
        check_time()
        near = [approximate(entry, bits + 8) for entry in x]
        unit = max(map(abs, near)) / 2**bits
        rounded = tuple(int((entry / unit + ONE / 2).floor()) for entry in near)
        image = [dot(row, rounded) if k else ZERO for k, row in zip(rounded, A, strict=True)]
        curvature = dot(rounded, image)
        # A coarse rounding can land on a flat direction, whose sign an enclosure cannot settle.
        is_flat = isinstance(curvature, Enclosed) and curvature.ball.contains(0) and bits < BITS
        if not is_flat and curvature < 0:
            break
    return rounded


def _search(A: _Form, free: set[int]) -> _Witness:
    """A vector of the cone on which the form is negative, or None if there is none."""
    check_time()
    for i, row in A.items():
        if row[i] < 0:
            return {i: ONE}
    for i, row in A.items():
        others = [entry for j, entry in row.items() if j != i]
        # If no other entry of the row is positive, the best x_i is non-negative by itself.
        if i in free or all(entry <= 0 for entry in others):
            return _minimise_out(A, free, i)
    parts = connected_parts(A, ((i, j) for i, j in combinations(A, 2) if A[i][j] < 0))
    if len(parts) == 1:
        return _search_submatrices(A)
    # Terms between two parts are non-negative, so they cannot help a witness.
    return _first_witness([_principal(A, part) for part in parts])


def _first_witness(forms: list[_Form]) -> _Witness:
    undecided = False
    for form in forms:
        try:
            if x := _search(form, set()):
                return x
        except _TooLargeError:
            undecided = True
    if undecided:
        raise _TooLargeError
    return None


def _principal(A: _Form, indices: Sequence[int]) -> _Form:
    return {i: {j: A[i][j] for j in indices} for i in indices}


def _minimise_out(A: _Form, free: set[int], i: int) -> _Witness:
    row, rest = A[i], [j for j in A if j != i]
    coupled = [j for j in rest if row[j]]
    if coupled and not row[i]:  # the form is linear in x_i, so it can be brought down to −1
        j = coupled[0]
        return {j: ONE, i: -(A[j][j] + 1) / (2 * row[j])}
    schur, ratio = _principal(A, rest), {j: row[j] / row[i] for j in coupled}
    for place, j in enumerate(coupled):
        for k in coupled[place:]:
            schur[j][k] = schur[k][j] = A[j][k] - ratio[j] * row[k]
    x = _search(schur, free - {i})
    return x and x | {i: -sum((ratio[j] * x.get(j, ZERO) for j in coupled), ZERO)}


def _search_submatrices(A: _Form) -> _Witness:
    """The criterion of Cottle, Habetler and Lemke.

    A smallest principal submatrix B that is not copositive is invertible, with B⁻¹ ≤ 0. So
    Bx = −1 has one solution, and it is non-negative. Any such x has xᵀBx = −Σx < 0.
    """
    without_positive = {i: {j: e if i == j else min(e, ZERO) for j, e in A[i].items()} for i in A}
    if not _search(A, set(A)) or not _search(without_positive, set(A)):
        return None  # semidefinite, or semidefinite plus non-negative
    subsets = (s for size in range(2, len(A) + 1) for s in combinations(A, size))
    for tried, subset in enumerate(subsets):
        if tried == MAX_SUBMATRICES:
            raise _TooLargeError
        for *x, last in kernel(
            [[*(A[i][j] for j in subset), ONE] for i in subset], len(subset) + 1
        ):
            if last and all(entry >= 0 for entry in x):  # a last entry that is not 0 is 1
                return dict(zip(subset, x, strict=True))
    return None
