"""The lemmas' tests at a point that is known by its enclosure.

An inequality passes when the balls prove it. An equality passes when they allow it, which is no
proof, so such a pass is numerical. Nothing fails unless the balls prove that it does.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, ClassVar

import numpy as np
from flint import arb

from nmfref.core.report import Rigor
from nmfref.landscape.stationary import calculus, repulsion
from nmfref.landscape.stationary.calculus import Array, join, may_vanish, split
from nmfref.landscape.stationary.enclosure import Enclosure
from nmfref.landscape.stationary.second_order import CurvatureVerdict, second_order_verdict
from nmfref.tools.algebraic_json import as_decimal
from nmfref.tools.kkt import Family
from nmfsym.algebraic import ZERO, Enclosed, Number
from nmfsym.algebraic.field import tight_ball
from nmfsym.kkt.model import Pattern, signs

NUMERICAL_PASS: Any = "passes within a tolerance"


def _is_negative(x: arb) -> bool | None:
    return True if x < 0 else False if x >= 0 else None


@dataclass(frozen=True, eq=False)
class EnclosedSample:
    """`verdict` is for the point's own problem. With c = 0, `free` is its verdict for NMF."""

    point: Enclosure
    C: arb
    verdict: CurvatureVerdict
    free: CurvatureVerdict | None
    listed_value: Number = None
    rigor: ClassVar[Rigor] = "interval"

    @classmethod
    def of(cls, V: Array, C: arb, family: Family) -> "EnclosedSample":
        sample, found = family._part.sample, family._part.verdict
        x = [tight_ball(entry, calculus.BITS) for entry in sample.x]
        scalings = 0 if found.c else sample.scalings
        point = Enclosure(V, np.array(x), tight_ball(found.c, calculus.BITS), scalings)
        verdict = replace(CurvatureVerdict.of(found), second_order=family.second_order)
        free = (
            second_order_verdict(point, zero_sum=False)
            if sample.unscaled
            else None
            if found.c
            else verdict
        )
        return cls(point, C, verdict, free, found.value)

    def __str__(self) -> str:
        W, H = split(self.point.V, self.point.support)
        pattern = Pattern.of((signs(w), signs(h)) for w, h in zip(W.T, H, strict=True))
        c = f", c ≈ {as_decimal(self.point.c.mid().fmpq())}" * self.has_multiplier()
        return f"F ≈ {as_decimal(self.value)}{c} at {' '.join(str(pattern).split())}"

    @cached_property
    def value(self) -> Number:
        if self.listed_value is not None:
            return self.listed_value
        if self.point.fits:
            return ZERO
        R = self.point.V - self.point.product
        F = np.sum(R * R)
        return Enclosed(arb(0, F.upper()) if may_vanish(R) else F)

    @property
    def second_order(self) -> bool | None:
        return self.verdict.second_order

    def has_nonzero_product(self) -> bool:
        return not may_vanish(self.point.product)

    def has_multiplier(self) -> bool:
        return not self.point.c.is_zero()

    def is_bounded(self) -> bool | None:
        X, V = self.point.product, self.point.V
        room = np.sum(V * V) - np.sum(X * X)
        return not self.value or room >= 0 or (False if room < 0 else None)

    @cached_property
    def sums(self) -> tuple[Array, Array]:
        W, H = split(self.point.V, self.point.x)
        return W.sum(axis=0), H.sum(axis=1)

    def is_balanced(self) -> bool:
        return may_vanish(np.subtract(*self.sums))

    @cached_property
    def _least_sum(self) -> arb:
        """That of the balanced point."""
        return 2 * sum((w * h).sqrt() for w, h in zip(*self.sums, strict=True))

    @cached_property
    def lifted(self) -> "EnclosedSample | None":
        """Lemma 1's point of the simplex, judged afresh there."""
        if not self.has_nonzero_product() or not self._least_sum < self.C:
            return None
        total = self._least_sum
        t = (self.C + (self.C * self.C - total * total).sqrt()) / total
        left = np.array(
            [t * (h / w).sqrt() if w * h > 0 else arb(1) for w, h in zip(*self.sums, strict=True)]
        )
        W, H = split(self.point.V, np.ones(len(self.point.x)))
        scale = join(W * left, H / left[:, None])
        live = np.multiply(*self.sums) > 0
        kept = join(W * live, H * live[:, None])
        point, free = replace(self.point, x=self.point.x * scale * kept), self.verdict
        if np.any(point.support != self.point.support):  # half a component was dropped
            return EnclosedSample(point, self.C, CurvatureVerdict(None, None), None)
        if free.direction is not None:
            free = replace(free, direction=free.direction * scale)
        own = second_order_verdict(point, zero_sum=True, rising=free.direction)
        # Where that proves nothing, what holds on the orthant's cone holds on the simplex's in it.
        full, weak = (
            (inherited or None) if proved is None else proved
            for proved, inherited in (
                (own.second_order, free.second_order),
                (own.weakly_second_order, free.weakly_second_order),
            )
        )
        return EnclosedSample(point, self.C, CurvatureVerdict(full, weak, own.direction), free)

    def lifts(self) -> bool | None:
        if (lifted := self.lifted) is None:
            return False if self._least_sum > self.C else None
        point = lifted.point
        equalities = point.slack[point.support], point.product - self.point.product
        feasible = may_vanish(point.x.sum() - self.C) and not np.any(point.slack < 0)
        return feasible and all(map(may_vanish, equalities))

    @cached_property
    def _scaling(self) -> Array:
        """Lemma 3's direction, for the heaviest component."""
        masses = calculus.scaled_floats(np.add(*self.sums))
        heaviest = np.diag(np.arange(len(masses)) == masses.argmax()).astype(int)
        return calculus.mixing(self.point.V, self.point.x, heaviest)

    def escapes(self) -> bool | None:
        s = self._scaling
        return may_vanish(s.sum()) and _is_negative(self.point.curvature(s))

    def stays_second_order(self) -> bool | None:
        if self.free is not None and self.free.second_order is not False:
            return self.free.second_order
        return False if self.second_order else None

    def carries(self) -> bool | None:
        if self.free is None or (hat := self.free.direction) is None:
            return None
        if may_vanish(self._scaling.sum()):
            return None
        s = hat - hat.sum() / self._scaling.sum() * self._scaling
        curvature = self.point.curvature(s)
        return may_vanish(curvature - self.point.curvature(hat)) and _is_negative(curvature)

    def is_unstable_iff_strict_saddle(self) -> bool | None:
        if (weakly := self.verdict.weakly_second_order) is None:
            return None
        is_unstable = repulsion.is_unstable(self.point, self.C)
        if is_unstable is None and weakly and repulsion.seems_stable(self.point, self.C):
            return NUMERICAL_PASS
        # A large C spreads the eigenvalues too far for Gershgorin's discs to show a small one.
        if is_unstable is None and (down := self.verdict.direction) is not None:
            is_unstable = repulsion.expands_direction(self.point, self.C, down) or None
        return None if is_unstable is None else is_unstable != weakly

    def has_inverse_Z(self) -> bool | None:
        M, Z = repulsion.jacobian_minus_identity(self.point, self.C)
        s = self._scaling[self.point.support]
        return _is_negative(Z - 1) and (may_vanish(M @ s + s - s / Z) or None)
