"""What would make a pair stationary: another objective, or undoing what was done after the fit.

A guess makes some *changes*. To the objective: another loss, zeros as missing, a penalty read off
the gradient, or a fixed factor. To the pair: a rescaling, or undoing a rounding to integers. Each
guess is tested by the KKT residual that it leaves.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from nmfref.core.errors import InputError
from nmfref.core.matrix import as_matrix
from nmfref.landscape.frame import Frame, Triple, balance
from nmfref.landscape.integer_factors import unrounded_pairs
from nmfref.landscape.margin import LINE_SLACK
from nmfref.landscape.objective.losses import LOSSES
from nmfref.landscape.objective.terms import Objective
from nmfref.landscape.point import RESIDUAL_NOISE, Array, Point, norm
from nmfref.landscape.rescaling import Rescaling, best_rescalings

MAX_ENTRIES = 10_000_000  # stored in V, for a guess that is summed entry by entry
FAR = 2.5  # how much smaller a residual must be than without any one of its changes
FAR_IF_FIXED = 30  # an alternating method leaves the factor that it updated last a little ahead
FAR_IF_MOVED = 10  # moving any pair to a better one lowers its residual somewhat
NEARLY_STATIONARY = 0.03  # of the size of WH. Above it a guess explains nothing
FEWEST_EQUATIONS = 3  # for each penalty that is read off, or it could fit by its freedom alone


@dataclass(frozen=True)
class Guess:
    """`unlocked` leaves out the locked zeros, which a multiplicative update cannot move.

    `size` is that of the entries that were judged, in the residual's units. `rounded` names the
    factors whose rounding was undone.
    """

    changes: tuple[str, ...]
    objective: Objective
    residual: float
    line_residual: float
    unlocked: float
    size: float
    rescaling: Rescaling | None = None
    rounded: str | None = None

    @classmethod
    def at(
        cls, point: Point, changes: tuple[str, ...], objective: Objective, rows: slice = slice(None)
    ) -> "Guess":
        violation, lines = point.violation[rows], point.line_residuals[rows]
        unlocked, size = norm(violation[~point.locked[rows]]), norm(point.scaled_x[rows])
        return cls(changes, objective, norm(violation), float(lines.max()), unlocked, size)

    def is_within(self, tol: float) -> bool:
        return self.residual <= tol and self.line_residual <= LINE_SLACK * tol

    def is_far_below(self, other: "Guess") -> bool:
        far = FAR
        if self.objective.fixed != other.objective.fixed:
            far = FAR_IF_FIXED
        elif (self.rescaling or self.rounded) and not (other.rescaling or other.rounded):
            far = FAR_IF_MOVED
            if max(self.residual, RESIDUAL_NOISE / far) * far < other.residual:
                return True  # every entry counts as locked in factors that are far too small
        return max(self.unlocked, RESIDUAL_NOISE / far) * far < other.unlocked


def best_explanation(inputs: Triple, frame: Frame, asked: Point, tol: float) -> Guess | None:
    """The simplest guess that is within the tolerance, or else one that is far ahead of the rest.

    A guess counts only if each of its changes lowers the residual by far, so that a run which
    stopped just above the tolerance is not explained by whatever happens to fall just below it.
    """
    given = Guess.at(asked, (), inputs.objective)
    rescaled = _rescaled(inputs, frame, asked, (), tol)
    if rescaled and rescaled.is_within(tol) and rescaled.is_far_below(given):
        return rescaled
    guesses = [*filter(None, [rescaled]), *_guesses(inputs, frame, asked, bool(rescaled), tol)]
    # Where WH is next to nothing, so is the residual under any penalty that is large enough.
    guesses = [guess for guess in guesses if guess.unlocked <= NEARLY_STATIONARY * guess.size]

    def simpler(guess: Guess) -> list[Guess]:
        return [other for other in (given, *guesses) if set(other.changes) < set(guess.changes)]

    def is_needless(guess: Guess) -> bool:
        """A factor that is nearly stationary itself, or but for locked zeros, was not fixed."""
        return guess.objective.fixed != given.objective.fixed and any(
            free.unlocked <= tol or free.unlocked * FAR_IF_FIXED < given.unlocked
            for free in simpler(guess)
            if free.objective.fixed == given.objective.fixed
        )

    guesses = [guess for guess in guesses if not is_needless(guess)]
    ahead = [guess for guess in guesses if all(map(guess.is_far_below, simpler(guess)))]
    if within := [guess for guess in ahead if guess.is_within(tol)]:
        # Small integers are the rounding of almost anything, so that is the weakest evidence.
        return min(within, key=lambda g: (bool(g.rounded), len(g.changes), g.residual))
    return min(ahead, key=lambda guess: guess.unlocked, default=None)


def _guesses(
    inputs: Triple, frame: Frame, asked: Point, is_badly_scaled: bool, tol: float
) -> Iterator[Guess]:
    for changes, objective in _sums_of_losses(inputs):
        other = replace(inputs, objective=objective)
        with suppress(InputError):  # past the floats' range
            there = balance(other) if changes else (frame, asked)
            if np.isfinite(there[1].residual):
                yield from _by_side(changes, objective, *there)
                if changes and is_badly_scaled:
                    yield from filter(None, [_rescaled(other, *there, changes, tol)])
                yield from _penalised(other, *there, changes)
                yield from _unrounded(other, changes)


def _penalised(
    inputs: Triple, frame: Frame, point: Point, changes: tuple[str, ...]
) -> Iterator[Guess]:
    bare = replace(inputs.objective, l1=(0.0, 0.0), l2=(0.0, 0.0))
    if any(inputs.objective.penalised):
        frame, point = balance(replace(inputs, objective=bare))
    if penalised := _penalty(bare, frame, point):
        there = balance(replace(inputs, objective=penalised))
        yield from _by_side((*changes, "penalty"), penalised, *there)


def _with_factors(inputs: Triple, W: Array, H: Array) -> tuple[Frame, Point]:
    """In a frame of its own, since a residual is relative to the larger of V and WH."""
    return balance(replace(inputs, W=as_matrix(W, "W"), H=as_matrix(H, "H")))


def _rescaled(
    inputs: Triple, frame: Frame, point: Point, changes: tuple[str, ...], tol: float
) -> Guess | None:
    """The simplest kind of rescaling, unless another does far better."""
    best = None
    if any(inputs.objective.penalised):
        return None
    for rescaling in best_rescalings(inputs, frame, point):
        W, H = rescaling.applied_to(inputs.W.dense(), inputs.H.dense())
        if not (np.isfinite(W).all() and np.isfinite(H).all()):
            continue
        with suppress(InputError):
            there = _with_factors(inputs, W, H)[1]
            guess = Guess.at(there, (*changes, "rescaled"), inputs.objective)
            guess = replace(guess, rescaling=rescaling)
            if guess.is_within(tol):
                return guess
            if np.isfinite(there.residual) and (best is None or guess.is_far_below(best)):
                best = guess
    return best


def _unrounded(inputs: Triple, changes: tuple[str, ...]) -> Iterator[Guess]:
    """A factor that was fitted to a fixed one may have been rounded too, as activities are."""
    for names, W, H in unrounded_pairs(inputs):
        frame, point = _with_factors(inputs, W, H)
        for guess in _by_side((*changes, "rounded"), inputs.objective, frame, point):
            if not any(f"fixed-{name}" in guess.changes for name in names):
                yield replace(guess, rounded=names)


def _sums_of_losses(inputs: Triple) -> Iterator[tuple[tuple[str, ...], Objective]]:
    asked, V = inputs.objective, inputs.V
    yield (), asked
    if V.stored.size > MAX_ENTRIES or not (positive := np.count_nonzero(V.stored)):
        return
    has_zeros, dense_size = positive < np.prod(V.shape), np.prod(V.shape) <= MAX_ENTRIES
    mask = as_matrix(V.floats > 0, "weights") if has_zeros and asked.weights is None else None
    for loss in LOSSES.values():
        changes = () if loss.name == asked.loss.name else (loss.name,)
        finite = loss.takes_zeros or not _weighs_a_zero(inputs)
        if changes and finite and (dense_size or asked.gaps is None):
            yield changes, replace(asked, loss=loss)
        if mask is not None and (asked.gaps is None or _weighs_a_zero(inputs)):
            yield (*changes, "zeros-missing"), replace(asked, loss=loss, weights=mask)


def _weighs_a_zero(inputs: Triple) -> bool:
    V, weights, gaps = inputs.V, inputs.objective.weights, inputs.objective.gaps
    counted = np.prod(V.shape) if weights is None else (weights.floats > 0).sum()
    filled = V.floats > 0 if gaps is None else (V.floats > 0) + gaps
    return bool(counted > (filled if weights is None else filled * (weights.floats > 0)).sum())


def _by_side(
    changes: tuple[str, ...], objective: Objective, frame: Frame, point: Point
) -> Iterator[Guess]:
    """This guess, and the two that fix a factor, which only leave out half of its residual."""
    if changes:
        yield Guess.at(point, changes, objective)
    if any(objective.fixed):
        return
    for free, rows in enumerate(frame.by_side(point.sides)):
        if point.scaled_x[rows].any():
            on_free = (free == 0, free == 1)
            l1, l2 = ((p[0] * on_free[0], p[1] * on_free[1]) for p in (objective.l1, objective.l2))
            held = replace(objective, l1=l1, l2=l2, fixed=(free == 1, free == 0))
            yield Guess.at(point, (*changes, f"fixed-{'HW'[free]}"), held, rows)


def _penalty(objective: Objective, frame: Frame, point: Point) -> Objective | None:
    """The penalties whose gradient best cancels the loss's, on the positive entries."""
    found = []
    for rows, units in zip(point.sides, frame.exact_units()[1:], strict=True):
        if not point.movable[rows].any():
            found.append((0.0, 0.0))
            continue
        largest, x = max(units), point.x[rows]
        entries = x * np.array([float(unit / largest) for unit in units])
        a, b = _fit(entries[x > 0], -(x * point.gradient[rows])[x > 0])
        if not 1e-100 < largest < 1e100 or not 1e-100 < frame.objective_scale < 1e100:
            return None
        scale = float(frame.objective_scale / largest)
        found.append((float(f"{2 * a * scale:.10g}"), float(f"{b * scale / largest:.10g}")))
    (l1_W, l2_W), (l1_H, l2_H) = frame.by_side((found[0], found[1]))
    penalised = replace(objective, l1=(l1_W, l1_H), l2=(l2_W, l2_H))
    return penalised if any(penalised.penalised) else None


def _fit(x: Array, target: Array) -> tuple[float, float]:
    """a, b ≥ 0 with ax + bx² near the target, and 0 for any that does not earn its place."""
    from scipy.optimize import nnls

    columns, best, least = np.column_stack([x, x * x]), np.zeros(2), norm(target) / 2
    for used in ([0], [1], [0, 1]):
        if len(np.unique(x)) >= FEWEST_EQUATIONS * len(used) and least > 1e-14:
            sizes = np.linalg.norm(columns[:, used], axis=0)
            if not sizes.all():
                continue
            shares, miss = nnls(columns[:, used] / sizes, target)
            if miss * len(used) < least:
                best, least = np.zeros(2), miss
                best[used] = shares / sizes
    return float(best[0]), float(best[1])
