"""The list of families, as `kkt` returns it."""

from collections.abc import Collection
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import sympy

from nmfref import drawing
from nmfref.core.limits import whole_number
from nmfref.core.report import HOLDS, UNDECIDED, Drawable, Rigor, json_fields
from nmfref.tools.algebraic_json import algebraic_json
from nmfref.tools.kkt import latex, plot, text
from nmfref.tools.kkt.family import Family, pattern_json
from nmfref.tools.kkt.matching import Matcher
from nmfsym.algebraic import compare
from nmfsym.algebraic.convert import to_sympy
from nmfsym.kkt import FamilyPart, Pattern, RationalProblem, merge


@dataclass(frozen=True, eq=False, repr=False)
class KKTResult(Drawable):
    """Every KKT point lies in one of `families`, or has one of the `undecided` patterns."""

    families: tuple[Family, ...]
    undecided: tuple[Pattern, ...]
    _problem: RationalProblem = field(kw_only=True)
    _verbose: bool = field(default=False, kw_only=True)

    @property
    def complete(self) -> bool:
        return not self.undecided

    @property
    def rigor(self) -> Rigor:
        return "exact" if all(family.rigor == "exact" for family in self.families) else "interval"

    @property
    def C(self) -> sympy.Rational | None:
        """The sum that defines the simplex, or None on the orthant."""
        return None if self._problem.C is None else to_sympy(self._problem.C)

    @property
    def above_threshold(self) -> bool | None:
        """Whether C > 2r (nm)^¼ √‖V‖, or None on the orthant."""
        return self._problem.above_threshold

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
        return Matcher(self._problem, [family._part for family in self.families])

    def __str__(self) -> str:
        return text.of_list(self._problem, self.families, self.undecided, self._verbose)

    def plot(self, ax: Any = None) -> Any:
        """A Matplotlib figure of the families, by value and verdict, in the axes `ax` if given."""
        with drawing.into(ax):
            return plot.of_list(self._problem, self.families, self.complete)

    def to_latex(self, family: int | None = None) -> str:
        r"""The list as a LaTeX `tabular`, or one family's sample as a formula.

        Parameters
        ----------
        family : int, optional
            Its number in the list, from 1. Its W, H and F are given in full, for use in
            mathematics with amsmath. In the table, a long value of F is a decimal.

        Examples
        --------
        >>> import nmfref
        >>> print(nmfref.kkt([[1, 2], [3, 4]], 1).to_latex(1))
        W = \begin{pmatrix} ... F = 15 - \sqrt{221}
        """
        if family is None:
            return latex.of_list(self.families, self.complete)
        return latex.of_family(
            self.families[whole_number(family, "family", 1, len(self.families)) - 1]
        )

    def to_json(self) -> dict[str, Any]:
        n, m, r = self._problem.shape
        return {
            "format": 1,
            "shape": [n, m],
            "rank": r,
            "C": None if self._problem.C is None else algebraic_json(self._problem.C),
            **json_fields(self, "above_threshold", "rigor", "complete"),
            "undecided": list(map(pattern_json, self.undecided)),
            "families": [family.to_json() for family in self.families],
        }


def assemble(
    problem: RationalProblem, parts: list[FamilyPart], open_: Collection[Pattern]
) -> KKTResult:
    """Gather the parts into families, claiming nothing that an open pattern could overturn."""
    families: list[Family] = []
    levels = merge(parts)
    # Two enclosures may overlap, and then neither value is proved to be the least.
    apart = len(levels) < 2 or compare(*(level[0][0].verdict.value for level in levels[:2])) < 0
    groups = [(k == 0 and apart, group) for k, level in enumerate(levels) for group in level]
    for number, (lowest, group) in enumerate(groups, 1):
        for part in group:
            pattern, verdict = part.sample.pattern, part.verdict
            # Every global minimiser is second-order, and no value is below 0.
            best = lowest and (not open_ or verdict.value == 0)
            if best and verdict.second_order is False:
                raise AssertionError("the lowest value is a saddle's, so a family was missed")
            # An open pattern may hide more points of this family.
            strong = best or (not open_ and part.all_second_order is not None)
            weak = best or (not open_ and part.all_weakly is not None)
            family = Family(
                pattern,
                part.dimension,
                best or verdict.second_order,
                verdict.weakly_second_order,
                "family" if strong else "sample",
                "family" if weak else "sample",
                best,
                number,
                _part=part,
                _problem=problem,
                _is_whole=not open_,
            )
            families.append(family)
    return KKTResult(tuple(families), tuple(sorted(open_)), _problem=problem)
