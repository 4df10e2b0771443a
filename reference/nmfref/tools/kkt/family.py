"""One family of KKT points, with its sample."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal

import sympy

from nmfref.core.report import Rigor, json_fields
from nmfref.tools.algebraic_json import algebraic_json, as_decimal
from nmfref.tools.kkt import description
from nmfsym.algebraic import Enclosed
from nmfsym.algebraic.convert import to_sympy
from nmfsym.derivatives import unflatten
from nmfsym.kkt import FamilyPart, Pattern, RationalProblem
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
    _part: FamilyPart = field(kw_only=True)
    _problem: RationalProblem = field(kw_only=True)
    _is_whole: bool = field(kw_only=True)  # no undecided pattern can hide more of it

    @cached_property
    def value(self) -> sympy.Expr:
        return to_sympy(self._part.verdict.value)

    @cached_property
    def W(self) -> sympy.ImmutableMatrix:
        return _matrix(self._part.sample.W)

    @cached_property
    def H(self) -> sympy.ImmutableMatrix:
        return _matrix(self._part.sample.H)

    @cached_property
    def c(self) -> sympy.Expr | None:
        """The multiplier of the sum, or None on the orthant."""
        return None if self._problem.C is None else to_sympy(self._part.verdict.c)

    @property
    def rigor(self) -> Rigor:
        """With "interval", the sample is proved to exist, and its entries are Floats."""
        return "interval" if Enclosed in map(type, self._part.sample.x) else "exact"

    @property
    def direction(self) -> tuple[sympy.Matrix, sympy.Matrix] | None:
        """Integer (dW, dH) in the critical cone, of negative curvature, if there are such."""
        direction = self._part.verdict.direction
        return unflatten(direction, *self._problem.shape) if direction else None

    @cached_property
    def equations(self) -> tuple[Any, ...]:
        """SymPy's equations and inequalities, in the W and H of `nmfsym.symbols`. Their solutions
        are all the family's points whose components are in the sample's order.
        """
        return description.equations(self._problem, self._part)

    @cached_property
    def parametrization(self) -> tuple[tuple[sympy.ImmutableMatrix, ...], ...] | None:
        """Pairs (W, H) in the scales t_0, t_1, … > 0, which make up the whole family, up to the
        order of the components. None unless it is only rescalings; on a simplex, single points.
        """
        pairs = self._orbits(description.scaled_in_sympy)
        return pairs and tuple(tuple(map(sympy.ImmutableMatrix, pair)) for pair in pairs)

    def _orbits(self, scaled: Any) -> Any:
        return description.orbits(self._problem, self._part, scaled) if self._is_whole else None

    def to_json(self) -> dict[str, Any]:
        sample, verdict = self._part.sample, self._part.verdict
        pairs = self._orbits(description.scaled_as_text)
        direction = self.direction and {
            name: [list(map(int, row)) for row in part.tolist()]
            for name, part in zip(("dW", "dH"), self.direction, strict=True)
        }
        return {
            "rigor": self.rigor,
            "value": algebraic_json(verdict.value),
            "pattern": pattern_json(self.pattern),
            "dimension": self.dimension,
            "W": [list(map(algebraic_json, row)) for row in sample.W],
            "H": [list(map(algebraic_json, row)) for row in sample.H],
            **({} if self._problem.C is None else {"c": algebraic_json(verdict.c)}),
            **json_fields(self, "second_order", "weakly_second_order"),
            **json_fields(self, "verdict_for", "weak_verdict_for"),
            "direction": direction,
            **json_fields(self, "global_minimum", "product_group"),
            "equations": description.equations_as_text(self._problem, self._part),
            "parametrization": pairs and [{"W": W, "H": H} for W, H in pairs],
        }

    def __repr__(self) -> str:
        return (
            f"<Family F = {as_decimal(self._part.verdict.value)}, {self.pattern}, dimension "
            f"{self.dimension}, second-order: {in_words(self.second_order, self.verdict_for)}>"
        )


def in_words(holds: bool | None, scope: Scope) -> str:
    if holds is None:
        return "undecided"
    return ("yes" if holds else "no") + " (sample)" * (scope == "sample")


def _matrix(rows: Rows) -> sympy.ImmutableMatrix:
    return sympy.ImmutableMatrix([list(map(to_sympy, row)) for row in rows])


def pattern_json(pattern: Pattern) -> dict[str, list[str]]:
    return {"W": list(pattern.W), "H": list(pattern.H)}
