"""The list of families, as `kkt` returns it."""

from collections.abc import Collection
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal

import sympy

from nmfref.ground.report import HOLDS, UNDECIDED, Report, Rigor
from nmfref.tools.algebraic_json import algebraic_json
from nmfref.tools.kkt import text
from nmfref.tools.kkt.matching import Matcher
from nmfsym.algebraic.convert import to_sympy
from nmfsym.derivatives import unflatten
from nmfsym.kkt import Finding, Pattern, Problem, merge
from nmfsym.linear import Rows

Scope = Literal["family", "sample"]


@dataclass(frozen=True, eq=False, repr=False)
class Family:
    """The KKT points that share a zero pattern, up to the order of components, and a value of F.

    `W`, `H`, `c` and `direction` belong to one sample point. So do the two verdicts, and
    `verdict_for` and `weak_verdict_for` say whether each is proved for the whole family as well.
    Families whose samples have the same WH have the same `product_group`.
    """

    pattern: Pattern
    dimension: int
    second_order: bool | None
    weakly_second_order: bool
    verdict_for: Scope
    weak_verdict_for: Scope
    global_minimum: bool
    product_group: int
    _finding: Finding = field(kw_only=True)
    _problem: Problem = field(kw_only=True)

    # SymPy takes its time over a root of high degree, so its numbers are made on first use.
    @cached_property
    def value(self) -> sympy.Expr:
        return to_sympy(self._finding.verdict.value)

    @cached_property
    def W(self) -> sympy.ImmutableMatrix:
        return _matrix(self._finding.sample.W)

    @cached_property
    def H(self) -> sympy.ImmutableMatrix:
        return _matrix(self._finding.sample.H)

    @cached_property
    def c(self) -> sympy.Expr | None:
        """The multiplier of the sum, or None on the orthant."""
        return None if self._problem.C is None else to_sympy(self._finding.verdict.c)

    @property
    def direction(self) -> tuple[sympy.Matrix, sympy.Matrix] | None:
        """Integer (dW, dH) in the critical cone, of negative curvature, if there are such."""
        direction = self._finding.verdict.direction
        return unflatten(direction, *self._problem.shape) if direction else None

    def to_json(self) -> dict[str, Any]:
        sample, verdict = self._finding.sample, self._finding.verdict
        direction = self.direction and {
            name: [list(map(int, row)) for row in part.tolist()]
            for name, part in zip(("dW", "dH"), self.direction, strict=True)
        }
        return {
            "value": algebraic_json(verdict.value),
            "pattern": _pattern_json(self.pattern),
            "dimension": self.dimension,
            "W": [list(map(algebraic_json, row)) for row in sample.W],
            "H": [list(map(algebraic_json, row)) for row in sample.H],
            **({} if self._problem.C is None else {"c": algebraic_json(verdict.c)}),
            "second_order": self.second_order,
            "weakly_second_order": self.weakly_second_order,
            "verdict_for": self.verdict_for,
            "weak_verdict_for": self.weak_verdict_for,
            "direction": direction,
            "global_minimum": self.global_minimum,
            "product_group": self.product_group,
        }

    def __repr__(self) -> str:
        return text.of_family(self)


@dataclass(frozen=True, eq=False, repr=False)
class KKTResult(Report):
    """Every KKT point lies in one of `families`, or has one of the `undecided` patterns."""

    families: tuple[Family, ...]
    undecided: tuple[Pattern, ...]
    _problem: Problem = field(kw_only=True)

    @property
    def complete(self) -> bool:
        return not self.undecided

    @property
    def rigor(self) -> Rigor:
        return "exact"

    @property
    def C(self) -> sympy.Rational | None:
        """The sum that defines the simplex, or None on the orthant."""
        return None if self._problem.C is None else to_sympy(self._problem.C)

    @property
    def above_threshold(self) -> bool | None:
        """Whether C > 2r (nm)^¼ √‖V‖, or None on the orthant."""
        C = self._problem.C
        return None if C is None else self._problem.threshold_to_the_fourth < C**4

    @property
    def exit_status(self) -> int:
        decided = all(family.second_order is not None for family in self.families)
        return HOLDS if self.complete and decided else UNDECIDED

    def match(self, W: Any, H: Any, *, tol: float = 1e-6) -> Family | None:
        """The family with the zero pattern and the value of a numerical point, if there is one.

        F must be within `tol` of the family's value, relative to ‖V‖². Entries below `tol`,
        relative to V, count as zeros, and so do those up to √tol if nothing matches otherwise.
        The match is numerical, and does not test that the point is stationary.
        """
        index = self._matcher.find(W, H, tol)
        return None if index is None else self.families[index]

    @cached_property
    def _matcher(self) -> Matcher:
        return Matcher(self._problem, [family._finding for family in self.families])

    def __str__(self) -> str:
        return text.of_result(self)

    def to_json(self) -> dict[str, Any]:
        n, m, r = self._problem.shape
        return {
            "format": 1,
            "shape": [n, m],
            "rank": r,
            "C": None if self._problem.C is None else algebraic_json(self._problem.C),
            "above_threshold": self.above_threshold,
            "rigor": self.rigor,
            "complete": self.complete,
            "undecided": list(map(_pattern_json, self.undecided)),
            "families": [family.to_json() for family in self.families],
        }


def _matrix(rows: Rows) -> sympy.ImmutableMatrix:
    return sympy.ImmutableMatrix([list(map(to_sympy, row)) for row in rows])


def _pattern_json(pattern: Pattern) -> dict[str, list[str]]:
    return {"W": list(pattern.W), "H": list(pattern.H)}


def assemble(problem: Problem, findings: list[Finding], open_: Collection[Pattern]) -> KKTResult:
    """Gather the findings into families, claiming nothing that an open pattern could overturn."""
    families: list[Family] = []
    groups = [(k == 0, group) for k, level in enumerate(merge(findings)) for group in level]
    for number, (lowest, group) in enumerate(groups, 1):
        for finding in group:
            pattern, verdict = finding.sample.pattern, finding.verdict
            # Every global minimiser is second-order, and no value is below 0.
            best = lowest and (not open_ or verdict.value == 0)
            if best and verdict.second_order is False:
                raise AssertionError("the lowest value is a saddle's, so a family was missed")
            # An open pattern may hide more points of this family.
            strong = best or (not open_ and finding.all_second_order is not None)
            weak = best or (not open_ and finding.all_weakly is not None)
            family = Family(
                pattern,
                finding.dimension,
                best or verdict.second_order,
                verdict.weakly_second_order,
                "family" if strong else "sample",
                "family" if weak else "sample",
                best,
                number,
                _finding=finding,
                _problem=problem,
            )
            families.append(family)
    return KKTResult(tuple(families), tuple(sorted(open_)), _problem=problem)
