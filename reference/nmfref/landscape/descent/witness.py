"""Finding a feasible pair whose value is proved to be smaller than the input's."""

import math
from dataclasses import dataclass

import numpy as np

from nmfref.checkers import Rejected
from nmfref.core.matrix import InputMatrix
from nmfref.core.matrix.magnitudes import support
from nmfref.core.report import Proof
from nmfref.landscape.descent.coordinate import WORK_PER_SECOND, sweep, sweep_cost
from nmfref.landscape.frame import Frame
from nmfref.landscape.objective import observed_entries, rounding
from nmfref.landscape.objective.gram import GramPoint
from nmfref.landscape.pairs import Witness
from nmfref.landscape.point import Array, Point
from nmfref.landscape.proofs.prover import Prover

SWEEPS = 20
QUICK_WORK = WORK_PER_SECOND / 10
MAX_ENTRYWISE = 1_000_000  # entries of V, for the finer proof
SLACK = 1 - 1e-6  # on a decrease: the frame's unit is the objective's size only up to rounding


@dataclass(frozen=True)
class WitnessSearch:
    """`given` is the user's own point, which every witness must beat."""

    prover: Prover
    frame: Frame
    given: Point

    @property
    def proof(self) -> Proof | None:
        return self.prover.choose(5 * self.prover.seconds_a_pass)

    def witness_from(self, start: Point) -> Witness | None:
        """The best proved pair that coordinate descent reaches from a start, if any.

        Where sweeps are dear a few are tried first, since any proved decrease will do.
        """
        if not self.proof:
            return None
        few = max(2, int(QUICK_WORK // sweep_cost(start)))
        found = self._witness_within(start, few) if few < SWEEPS else None
        return found or self._witness_within(start, SWEEPS)

    def _witness_within(self, start: Point, sweeps: int) -> Witness | None:
        first = last = sweep(start)
        for _ in range(sweeps - 1):
            last = sweep(last)
        # A long path gathers more rounding, so a slight gain may be provable only early.
        path = start, first, last
        if self.proof == "floats":
            gains = {point: self.decrease(point) for point in path}
            best = max(gains, key=lambda point: gains[point])
            return self._proved_in_floats(best, gains[best]) if gains[best] > 0 else None
        changes = {point: np.nan_to_num(self.given.change(point.x)) for point in path[::-1]}
        for point in sorted(changes, key=lambda point: changes[point]):
            if (pair := self.user_factors(point)) is not None:
                try:
                    return self.checked(*pair, self._relative_error(point))
                except Rejected as rejection:
                    self.prover.rejections.setdefault("witness", str(rejection))
        return None

    def checked(self, W: Array, H: Array, relative_error: float | None) -> Witness:
        """This very pair as a witness, or `Rejected`."""
        from nmfref.checkers.witness import check_pair

        inputs = self.prover.inputs
        decrease, value = check_pair(inputs.exact_objective, inputs.exact_x, W, H)
        return Witness(W, H, relative_error, decrease * SLACK, "interval", value, "checker")

    def _proved_in_floats(self, point: Point, gain: float) -> Witness | None:
        if (pair := self.user_factors(point)) is None:
            return None
        value = self.frame.in_user_units(point.value)
        return Witness(
            *pair, self._relative_error(point), gain * SLACK, "interval", value, "floats"
        )

    def _relative_error(self, point: Point) -> float | None:
        """None where V is so far below the input's product that the frame has lost it."""
        return None if self.given.relative_error is None else point.relative_error

    def decrease(self, lower: Point) -> float:
        """A lower bound on the fall from the input to `lower`, if floats are sound."""
        underflow = max(self.frame.underflow, self.frame.with_safe_exponents().underflow)
        bound = rounding.proved_decrease(self.given, lower, underflow)
        small = math.prod(lower.V.shape) <= MAX_ENTRYWISE
        if bound <= 0 and isinstance(self.given, GramPoint) and small:
            # The Gram forms' error grows with the step in x, though WH may hardly have moved.
            given = observed_entries.entry_by_entry(self.given)
            return rounding.proved_decrease(given, given.at(lower.x), underflow)
        return bound

    def user_factors(self, point: Point) -> tuple[Array, Array] | None:
        """The point as the user's factors, or None if floats cannot hold the free ones.

        A fixed factor is exactly the input's, and so may be in Fractions.
        """
        inputs = self.prover.inputs
        with np.errstate(over="ignore"):
            pair = self.frame.with_safe_exponents().to_user_units(point.x)
        W, H = (
            _exactly(given) if is_fixed else self._free_factor(found, given)
            for found, given, is_fixed in zip(
                pair, (inputs.W, inputs.H), inputs.objective.fixed, strict=True
            )
        )
        return None if W is None or H is None else (W, H)

    def _free_factor(self, found: Array, given: InputMatrix) -> Array | None:
        """The search takes the tails of V for zeros, but WH must stay positive under them."""
        if not np.isfinite(found).all():
            return None
        has_pole = self.prover.inputs.objective.loss.has_pole
        if has_pole and not self.prover.floats_are_sound and (kept := support(given)) is not None:
            return np.where(kept & (found == 0), np.maximum(1e-100 * given.dense(), 1e-300), found)
        return found


def _exactly(factor: InputMatrix) -> Array | None:
    """As floats, if those are exact."""
    if factor.is_binary:
        return np.array(factor)
    if not factor.has_fractions:
        return None
    exact = np.array(factor.fractions)
    return np.array(factor) if np.all(exact == factor.dense()) and not factor.underflows else exact
