"""Is xᵀAx ≥ 0 on a cone of free and non-negative coordinates? An exact answer, with a witness.

Free coordinates are minimised out by Schur complements, which leaves a copositivity question on
the others. That question is hard in general, so cheap reductions come first. For irrational
entries, the signs of enclosed pivots often settle it before any exact division.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations, count
from typing import TYPE_CHECKING

from flint import arb, arb_mat

from nmfsym.algebraic import ONE, ZERO, Algebraic, Enclosed, Number, approximate
from nmfsym.algebraic.enclosed import BITS
from nmfsym.algebraic.field import enclose, precision
from nmfsym.deadline import check_time
from nmfsym.linear import Rows, Vector, connected_parts, dot, kernel, support

if TYPE_CHECKING:
    import sympy

MAX_SUBMATRICES = 2**13
_PIVOT_BITS = 128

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


def by_enclosures(
    A: Rows, free: Sequence[int], others: Sequence[int], flat: Sequence[Vector]
) -> tuple[bool, Vector | None]:
    """Whether A is proved semidefinite on these coordinates, and else perhaps a rational vector on
    the free ones with xᵀAx < 0. (False, None) says nothing.

    Positive pivots bound the number of positive eigenvalues from below. If exact null vectors
    account for all the other eigenvalues, then none is negative.
    """
    indices = [*free, *others]
    with precision(_PIVOT_BITS):
        form = arb_mat([[enclose(A[i][j]) for j in indices] for i in indices])
        left, down = _eliminate(form, len(free))
    if down:
        x = dict(zip(indices, (entry.mid().fmpq() for entry in down), strict=True))
        return False, [x.get(i, ZERO) for i in range(len(A))]
    candidates = [s for s in flat if any(s) and support(s) <= set(indices)]
    if left > len(candidates):
        return False, None
    null = [s for s in candidates if left and not any(dot(A[i], s) for i in indices)]
    return _rank_at_least(null) >= left, None


def _eliminate(form: arb_mat, free: int) -> tuple[int, list[arb] | None]:
    """How many pivots are not positive; and any descent direction seen on the first `free`."""
    size, A = form.nrows(), form.tolist()
    basis = [[arb(int(i == j)) for j in range(size)] for i in range(size)]
    left = 0
    for i in range(size):
        if not A[i][i] > 0:
            for way in _descent_candidates(A, basis, i, free):
                x = arb_mat(size, 1, [entry.mid() for entry in way])
                if (x.transpose() * form * x)[0, 0] < 0:
                    return size, x.entries()
            left += 1
            continue
        for j in range(i + 1, size):
            ratio = A[j][i] / A[i][i]
            A[j] = [a - ratio * b for a, b in zip(A[j], A[i], strict=True)]
            basis[j] = [a - ratio * b for a, b in zip(basis[j], basis[i], strict=True)]
    return left, None


def _descent_candidates(A: Rows, basis: Rows, i: int, free: int) -> Iterator[list[arb]]:
    """Candidates. A pivot of 0 gives one if its row is not 0: the form is linear along it."""
    if i < free:
        yield basis[i]
    for j in range(i + 1, free):
        if not A[j][i].contains(0):
            far = (abs(A[j][j]) + abs(A[j][i])) / A[j][i]
            yield [a - far * b for a, b in zip(basis[j], basis[i], strict=True)]


def _rank_at_least(vectors: Rows) -> int:
    if not vectors:
        return 0
    with precision(_PIVOT_BITS):
        rows = arb_mat([[enclose(entry) for entry in s] for s in vectors])
        return len(vectors) - _eliminate(rows * rows.transpose(), 0)[0]
