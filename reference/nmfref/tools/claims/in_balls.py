"""A first-order point that is known by its enclosure, as a statement sees it."""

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
from nmfsym.statements.domain import MULTIPLIER, SUM, unknowns
from nmfsym.statements.evaluation import Truth, Values, truth_of
from nmfsym.statements.formula import Property


@dataclass(frozen=True, eq=False)
class EnclosedSample(Values):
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

    @cached_property
    def _numbers(self) -> dict[Any, arb]:
        _, H = split(self.point.V, self.point.x)
        symbols = [entry for A in unknowns(*self.point.V.shape, len(H)) for entry in A]
        numbers = dict(zip(symbols, [*self.point.V.flat, *self.point.x], strict=True))
        return numbers | {SUM: self.C, MULTIPLIER: self.point.c}

    def number(self, symbol: Any) -> arb:
        return self._numbers[symbol]

    def has(self, leaf: Property) -> Truth:
        if leaf.name == "second_order_for_nmf":  # with c ≠ 0 it is not even first-order for NMF
            without = False if self.has_multiplier() else None
            return truth_of(self.free.second_order if self.free else without, leaf.wanted)
        if leaf.name != "unstable":
            return truth_of(getattr(self.verdict, leaf.name), leaf.wanted)
        if (
            self._is_unstable is None
            and not leaf.wanted
            and repulsion.seems_stable(self.point, self.C)
        ):
            return Truth.NUMERICALLY_TRUE
        return truth_of(self._is_unstable, leaf.wanted)

    @cached_property
    def _is_unstable(self) -> bool | None:
        answer = repulsion.is_unstable(self.point, self.C)
        # A large C spreads the eigenvalues too far for Gershgorin's discs to show a small one.
        if answer is None and (down := self.verdict.direction) is not None:
            return repulsion.expands_direction(self.point, self.C, down) or None
        return answer

    @cached_property
    def sums(self) -> tuple[Array, Array]:
        W, H = split(self.point.V, self.point.x)
        return W.sum(axis=0), H.sum(axis=1)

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
