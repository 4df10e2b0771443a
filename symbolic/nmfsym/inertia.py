"""The sign of a quadratic form, where rigorous enclosures and a known kernel are enough."""

from collections.abc import Iterator, Sequence

from flint import arb, arb_mat

from nmfsym.algebraic import ZERO
from nmfsym.algebraic.field import enclose, precision
from nmfsym.linear import Rows, Vector, dot, support

_BITS = 128


def by_enclosures(
    A: Rows, free: Sequence[int], others: Sequence[int], flat: Sequence[Vector]
) -> tuple[bool, Vector | None]:
    """Whether A is proved semidefinite on these coordinates, and else perhaps a rational vector on
    the free ones with xᵀAx < 0. (False, None) says nothing.

    Positive pivots bound the number of positive eigenvalues from below. If exact null vectors
    account for all the other eigenvalues, then none is negative.
    """
    indices = [*free, *others]
    with precision(_BITS):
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
    """How many coordinates give no positive pivot; and a way down on the first `free`, if seen."""
    size, A = form.nrows(), form.tolist()
    basis = [[arb(int(i == j)) for j in range(size)] for i in range(size)]
    left = 0
    for i in range(size):
        if not A[i][i] > 0:
            for way in _ways_down(A, basis, i, free):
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


def _ways_down(A: Rows, basis: Rows, i: int, free: int) -> Iterator[list[arb]]:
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
    with precision(_BITS):
        rows = arb_mat([[enclose(entry) for entry in s] for s in vectors])
        return len(vectors) - _eliminate(rows * rows.transpose(), 0)[0]
