"""One call's input and options, and the part of its certificate that every verdict shares."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from nmfref.core.report import Progress, Rigor
from nmfref.landscape.components import without_negligible
from nmfref.landscape.descent.witness import WitnessSearch
from nmfref.landscape.frame import Frame, balance
from nmfref.landscape.margin import LINE_SLACK, Margin
from nmfref.landscape.point import RESIDUAL_NOISE, Point
from nmfref.landscape.proofs.prover import Prover
from nmfref.tools.certify.certificate import Certificate, Verdict
from nmfref.tools.certify.diagnosis import Diagnosis, diagnose
from nmfref.tools.certify.inputs import FLOAT64_TOLERANCE, LOOSEST_TOLERANCE, Inputs
from nmfref.tools.certify.objective import Terms
from nmfref.tools.certify.plot import PlotData

SVD_NOISE = 1e-14


@dataclass(frozen=True)
class Case:
    """`given` is the input in the frame, and `point` the same without negligible components."""

    inputs: Inputs
    tol: float
    prove: bool | None
    digits: int | None
    progress: Progress | None
    frame: Frame
    given: Point
    point: Point
    prover: Prover
    finish: bool = False
    widened: bool = False  # `tol` is the default, raised for the input's decimal places

    @classmethod
    def of(
        cls,
        inputs: Inputs,
        tol: float,
        prove: bool | None,
        digits: int | None,
        progress: Progress | None,
    ) -> "Case":
        frame, given = balance(inputs)
        point = without_negligible(given, tol)
        return cls(inputs, tol, prove, digits, progress, frame, given, point, Prover(inputs, prove))

    def with_tolerance_for_decimals(self) -> "Case":
        """With the default tolerance raised to what rounding to a fixed place can do.

        Significant digits understate that for small entries. The margin does not widen with it,
        since it already allows each line its own share.
        """
        widest = min(self.margin.residual_from_rounding, LOOSEST_TOLERANCE)
        return replace(self, tol=widest, widened=True) if widest > self.tol else self

    @property
    def tol_is_rounding(self) -> bool:
        return self.widened or self.tol == self.inputs.rounding

    @property
    def name(self) -> str:
        """What a sentence calls the objective."""
        return "F" if self.inputs.objective.is_plain else "the objective"

    @property
    def gradient_reason(self) -> str:
        return f"The KKT conditions do not hold, so a small step lowers {self.name}."

    @property
    def search(self) -> WitnessSearch:
        return WitnessSearch(self.prover, self.frame, self.given)

    @cached_property
    def objective_value(self) -> float:
        """At the input. Floats give a tiny value few digits, and may lose the terms that count."""
        if self.search.proof != "checker":
            return self.frame.in_user_units(self.given.value)
        from nmfref.checkers.objective import enclose_value

        return float(enclose_value(self.inputs.exact_objective, self.inputs.exact_x))

    @cached_property
    def margin(self) -> Margin:
        """A tolerance that comes from rounding has its slack already."""
        tol = self.inputs.rounding if self.tol_is_rounding else self.tol
        slack = LINE_SLACK * tol
        if self.tol_is_rounding:
            slack = max(tol, min(slack, LINE_SLACK * FLOAT64_TOLERANCE))
        rounding_error = self.frame.from_user_units(*self.inputs.rounding_error)
        return Margin(self.given, tol, max(slack, 1e-14), rounding_error)

    @cached_property
    def line_above_tolerance(self) -> int | None:
        """The row of x that is furthest from stationary on its own scale, if any is too far."""
        excess = self.margin.excess(self.point)
        return int(excess.argmax()) if np.max(excess) > 1 else None

    @property
    def is_within_tolerance(self) -> bool:
        return self.point.residual <= self.tol and self.line_above_tolerance is None

    def explains(self, upper: Point, lower: Point) -> bool:
        """False if the value is proved to fall between them by more than the margin allows."""
        fall = replace(self.search, given=upper).decrease(lower)
        return fall <= 0 or fall <= self.margin.negligible_decrease(upper, lower)

    @cached_property
    def diagnosis(self) -> Diagnosis:
        return diagnose(self.frame, self.point, self.inputs, self.tol, self.line_above_tolerance)

    def announce(self, stage: str, done: int) -> None:
        if self.progress:
            self.progress(stage, done, 3)

    def certificate(self, verdict: Verdict, rigor: Rigor, reason: str, **more: Any) -> Certificate:
        found = self.diagnosis
        shared: dict[str, Any] = {
            "kkt_residual": self.point.residual,
            "line_residual": float(self.point.line_residuals.max()),
            "relative_error": self.given.relative_error,
            "svd_bound": found.svd_bound,
            "svd_gap": found.svd_gap,
            "locked_zeros": found.locked_zeros,
            "dead_components": found.dead_components,
            "duplicated_components": found.duplicated_components,
            "_labels": (self.inputs.V.row_labels, self.inputs.V.column_labels),
            "objective": Terms.of(self.inputs.objective),
            "objective_value": self.objective_value,
            "_stationary": self.is_within_tolerance,
            "_plot_data": PlotData(
                self.frame, self.point, self.point.residual <= max(self.tol, RESIDUAL_NOISE)
            ),
        }
        reasons = [reason, *found.reasons]
        if verdict == "second-order":
            reasons += self._notes_on_a_pass(more.get("global_minimum"))
        return Certificate(
            verdict, rigor, self.inputs.shape, self.tol, tuple(reasons), **shared | more
        )

    def _notes_on_a_pass(self, is_global: bool | None) -> list[str]:
        reasons, gap = [], self.diagnosis.svd_gap
        if FLOAT64_TOLERANCE < self.point.residual <= self.tol and self.tol_is_rounding:
            reasons.append(
                f"The tolerance is {self.tol:.2g}, and not {FLOAT64_TOLERANCE:g}, because the "
                "input is rounded. For a finer test, give every digit."
            )
        # The gap is one of squares, so between two small errors it must be smaller still.
        noise = SVD_NOISE * min(1, 100 * self.given.error + SVD_NOISE)
        if gap is not None and gap <= noise and not is_global:
            reasons.append(
                "The error meets the SVD bound, which no matrix of this rank can beat: up to "
                "rounding, this is a global minimum."
            )
        return reasons
