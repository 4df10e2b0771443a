"""A proof, by Krawczyk's test, that a true first-order point lies beside a float one.

No first-order point is isolated: it moves along each mixing s(x) = (WE, −EH) that keeps its zeros,
and on the simplex its sum. So with N the directions s at the float point x₀, we solve

    ∇F − c + Nλ = 0 on the support,    Nᵀ(x − x₀) = 0,    Σx = C (or c = 0).

At every x, s(x)·∇F = 0 and c Σs(x) = 0. Hence s(x)ᵀNλ = 0, and λ = 0 if s(x)ᵀN is invertible.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain, product

import numpy as np
from flint import arb, arb_mat, fmpq_mat, fmpz_mat

from nmfref.core.balls import as_arb_mat, as_array, balls
from nmfref.landscape.stationary import calculus
from nmfref.landscape.stationary.calculus import Array, split
from nmfref.landscape.stationary.exact_points import recognised
from nmfref.landscape.stationary.search import candidates
from nmfsym.algebraic.field import tight_ball
from nmfsym.deadline import check_time
from nmfsym.stationarity import KKTVerdict

_RADIUS = 2.0**-100


@dataclass(frozen=True, eq=False)
class Enclosure:
    """Balls around one first-order point, whose zeros are exact. So is c = 0 on the orthant.

    The Hessian on its support is proved to have `flat` independent null directions at least. With
    c ≠ 0 they have the sum 0. All arithmetic on it belongs inside a precision of `calculus.BITS`.
    """

    V: Array
    x: Array
    c: arb
    flat: int = 0
    fits: bool = False  # WH is proved to equal V
    verdict: KKTVerdict | None = (
        None  # for NMF, at a positive multiple of V, if it is known exactly
    )

    @cached_property
    def support(self) -> Array:
        return np.array([not entry.is_zero() for entry in self.x])

    @cached_property
    def product(self) -> Array:
        return np.matmul(*split(self.V, self.x))

    @cached_property
    def slack(self) -> Array:
        return calculus.gradient(self.V, self.x) - self.c

    @cached_property
    def hessian(self) -> Array:
        return calculus.hessian(self.V, self.x)

    def curvature(self, s: Array) -> arb:
        return (as_arb_mat(s[None]) * as_arb_mat(self.hessian) * as_arb_mat(s[:, None]))[0, 0]


def first_order_points(exact: fmpq_mat, rank: int, C: arb | None) -> Iterator[Enclosure]:
    """Proved points of the orthant; or with C, points of that simplex that have c ≠ 0."""
    for k in range(1, rank + 1):
        yield from _on_orthant(exact, k, rank) if C is None else _on_simplex(exact, k, rank, C)


def _on_orthant(exact: fmpq_mat, k: int, rank: int) -> Iterator[Enclosure]:
    """Points of rank k, filled up with zero components or with one split in equal parts."""
    proved, doubtful = [], []
    for x, found in _enclosed_candidates(as_array(arb_mat(exact)), k, None):
        if found:
            found = replace(found, fits=k == exact.rank() and _is_unconstrained(found))
            proved.append(found)
        if not (found and (found.fits or np.all(found.slack[~found.support] > 0))):
            doubtful.append(x)
    # Exact points are dear, so they are sought only at the ranks that can hold a minimum.
    known = _recognised_exactly(exact, doubtful) if 0 < min(rank, exact.rank()) <= k else ()
    for point in chain(proved, known):
        if k == rank:
            yield point
        else:
            yield _with_split_components(point, [1] * k, rank)
            yield _with_split_components(point, [rank - k + 1] + [1] * (k - 1), rank)


def _recognised_exactly(exact: fmpq_mat, points: list[Array]) -> Iterator[Enclosure]:
    """The search's points are for V/‖V‖, and the exact ones for V over its largest entry."""
    V, largest = as_array(arb_mat(exact)), max(exact.entries())
    unit = float(arb(sum((entry / largest) ** 2 for entry in exact.entries())).root(4))
    for x, verdict in recognised(exact / largest, [x * unit for x in points]):
        point = np.array([tight_ball(entry, calculus.BITS) for entry in x]) * arb(largest).sqrt()
        yield Enclosure(V, point, arb(0), fits=not verdict.value, verdict=verdict)


def _on_simplex(exact: fmpq_mat, k: int, rank: int, C: arb) -> Iterator[Enclosure]:
    """Points of rank k, with every component split in equal parts or with zero components."""
    V = as_array(arb_mat(exact))
    if rank % k == 0:  # the split keeps the gradient level
        root = arb(rank // k).sqrt()
        for _, point in _enclosed_candidates(V, k, C / root):
            if point:
                yield replace(
                    _with_split_components(point, [rank // k] * k, rank), c=point.c / root
                )
    # A zero component has the gradient 0, so it needs c < 0. We look for that where C is small.
    if k < rank and not 4 * k * k * (V.size * np.sum(V * V)).sqrt() < C * C:
        for _, point in _enclosed_candidates(V, k, C):
            if point and point.c < 0:
                yield _with_split_components(point, [1] * k, rank)


def point_on_zero_line(exact: fmpq_mat, rank: int, C: arb) -> Enclosure | None:
    """All of C in one entry, on a zero row or column of V. The whole gradient is then 0."""
    V = as_array(arb_mat(exact))
    W, H = split(V, np.zeros(rank * sum(V.shape), bool))
    W[:, 0], H[0] = np.all(V == 0, axis=1), np.all(V == 0, axis=0)
    if not (places := calculus.join(W, H)).any():
        return None
    x = np.where(np.arange(len(places)) == places.argmax(), C, arb(0))
    return Enclosure(V, x, arb(0), flat=1, fits=not any(exact.entries()))


def _is_unconstrained(point: Enclosure) -> bool:
    """Whether the whole gradient is 0, and WH has full rank. The ranks of WH and V − WH then add
    up to that of V.
    """
    W, H = split(point.V, point.x)
    level = all(slack.is_zero() for slack in point.slack[~point.support])
    return level and bool(abs(as_arb_mat(W.T @ W).det() * as_arb_mat(H @ H.T).det()) > 0)


def _with_split_components(point: Enclosure, copies: list[int], rank: int) -> Enclosure:
    W, H = split(point.V, point.x)
    shares = np.repeat(np.diag([1 / arb(count).sqrt() for count in copies]), copies, axis=1)
    shares = np.pad(shares, [(0, 0), (0, rank - sum(copies))])
    return replace(point, x=calculus.join(W @ shares, shares.T @ H), verdict=None)


def _enclosed_candidates(
    V: Array, rank: int, C: arb | None
) -> Iterator[tuple[Array, Enclosure | None]]:
    """Each float point, in units in which V and WH are about 1 at most; and its proof, in V's."""
    size = np.sum(V * V).sqrt().mid()
    if C is not None:
        size = max(size, (C * C / (4 * rank * V.size**0.5)).mid())
    unit = arb(1) if size == 0 else size.sqrt().mid()
    scaled, total = V / unit**2, None if C is None else C / unit
    with np.errstate(all="ignore"):
        found = list(candidates(scaled.astype(float), rank, total and float(total)))
    for x in found:
        point = enclose(scaled, x, total)
        yield x, point and replace(point, V=V, x=point.x * unit, c=point.c * unit**3)


def _symmetries(V: Array, x: Array, on_simplex: bool) -> list[Array]:
    """Integer matrices E whose mixings keep the zeros, and the sum, and are independent at x."""
    W, H = split(V, x > 0)
    r = len(H)
    pairs = [
        np.outer(*np.eye(r, dtype=int)[[k, other]])
        for k, other in product(range(r), repeat=2)
        if np.all(W[:, k] <= W[:, other]) and np.all(H[other] <= H[k])
    ]
    if on_simplex:  # Σs(x) is 0 for every x, if the rows and columns of E sum to 0
        sums = np.array([[*E.sum(axis=0), *E.sum(axis=1)] for E in pairs]).T
        kernel, count = fmpz_mat(sums.tolist()).nullspace()
        weights = np.array(kernel.tolist(), dtype=object).astype(int).T[:count]
        pairs = list(np.tensordot(weights, pairs, 1))
    chosen: list[Array] = []
    for E in pairs:
        moves = np.array([calculus.mixing(V, x, own) for own in (*chosen, E)])
        chosen += [E] * int(np.linalg.matrix_rank(moves, 1e-6) > len(chosen))
    return chosen


def enclose(V: Array, start: Array, C: arb | None) -> Enclosure | None:
    """The point beside the float `start` that has its zeros, or None if we cannot prove one."""
    check_time()
    on, symmetries = start > 0, _symmetries(V, start, C is not None)
    size, flat, sums = int(on.sum()), len(symmetries), int(C is not None)

    def moves(x: Array) -> Array:
        return np.reshape([calculus.mixing(V, x, E)[on] for E in symmetries], (flat, size))

    # The further unknowns are λ and then −c, and the further equations are border·x = target.
    border = balls(np.vstack([moves(start), np.ones((sums, size))]))
    target = np.array([*(border[:flat] @ start[on]), *[C] * sums], dtype=object)

    def point(z: Array) -> Array:
        x = balls(np.zeros(len(start)))
        x[on] = z[:size]
        return x

    def equations(z: Array) -> Array:
        level = calculus.gradient(V, point(z))[on] + z[size:] @ border
        return np.concatenate([level, border @ z[:size] - target])

    def jacobian(z: Array) -> Array:
        Q = calculus.hessian(V, point(z))[np.ix_(on, on)]
        return np.block([[Q, border.T], [border, np.zeros((len(border),) * 2)]])

    z = balls(np.concatenate([start[on], np.zeros(len(border))]))
    Y = as_arb_mat(np.linalg.pinv(jacobian(z).astype(float)))
    for _ in range(8):
        z = calculus.chord_step(z, Y, equations(z))
    spread = np.full((len(z), 1), arb(0, _RADIUS))
    box = z + spread[:, 0]
    contraction = as_arb_mat(np.eye(len(z))) - Y * as_arb_mat(jacobian(box))
    image = contraction * as_arb_mat(spread) - Y * as_arb_mat(equations(z)[:, None])
    if not all(abs(entry) < _RADIUS for entry in image.entries()):
        return None
    found = Enclosure(V, point(box), -box[-1] if sums else arb(0), flat)
    gauge = as_arb_mat(moves(found.x)) * as_arb_mat(border[:flat].T)
    signs = np.all(found.x[on] > 0) and np.all(found.slack[~on] >= 0)
    return found if signs and abs(gauge.det()) > 0 and (not sums or abs(found.c) > 0) else None
