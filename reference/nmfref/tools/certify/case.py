"""One call's input and options, and the part of its certificate that every verdict shares."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from nmfref.ground.report import Progress, Rigor
from nmfref.landscape.components import without_negligible
from nmfref.landscape.descent.witness import Challenger
from nmfref.landscape.frame import Frame, balance
from nmfref.landscape.objective.rounding import underflow_in_frame
from nmfref.landscape.point import Point
from nmfref.tools.certify.certificate import Certificate, Verdict
from nmfref.tools.certify.diagnosis import Diagnosis, diagnose
from nmfref.tools.certify.inputs import FLOAT64_TOLERANCE, Inputs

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
        return cls(
            inputs, tol, prove, digits, progress, frame, given, without_negligible(given, tol)
        )

    @property
    def underflow(self) -> float:
        """Floats hold a binary input exactly, but text may be too small for them."""
        least = self.frame.least_exponent
        units = (self.inputs.V, self.frame.top), (self.inputs.W, least), (self.inputs.H, least)
        rounded = (unit for M, unit in units if M.cells is not None or not M.roundoff)
        return underflow_in_frame(min(rounded, default=0))

    @property
    def challenger(self) -> Challenger:
        return Challenger(self.frame, self.given, self.underflow)

    @cached_property
    def diagnosis(self) -> Diagnosis:
        return diagnose(self.frame, self.point, self.tol)

    def announce(self, stage: str, done: int) -> None:
        if self.progress:
            self.progress(stage, done, 3)

    def _on_rounding(self, verdict: Verdict) -> list[str]:
        """Say so where the digits of the factors may have decided the verdict."""
        residual, digits = self.point.residual, self.inputs.factor_digits
        if verdict == "not-stationary":
            if digits and residual <= min(0.05, 50 * 10.0**-digits):
                return [
                    f"The factors have only {digits} digits, which alone can leave a residual "
                    "this large. Save them with every digit, or raise the tolerance."
                ]
        elif FLOAT64_TOLERANCE < residual <= self.tol == self.inputs.rounding:
            return [
                f"The tolerance is {self.tol:.2g}, and not {FLOAT64_TOLERANCE:g}, because the "
                "input is rounded. A run that stopped early can hide in that: give every digit."
            ]
        return []

    def certificate(self, verdict: Verdict, rigor: Rigor, reason: str, **more: Any) -> Certificate:
        found = self.diagnosis
        shared: dict[str, Any] = {
            "kkt_residual": self.point.residual,
            "relative_error": self.given.relative_error,
            "svd_bound": found.svd_bound,
            "svd_gap": found.svd_gap,
            "locked_zeros": found.locked_zeros,
            "dead_components": found.dead_components,
            "duplicated_components": found.duplicated_components,
            "_labels": (self.inputs.V.row_labels, self.inputs.V.column_labels),
        }
        reasons = [reason, *self.inputs.label_warnings, *self._on_rounding(verdict), *found.reasons]
        # The gap is one of squares, so between two small errors it must be smaller still.
        noise = SVD_NOISE * min(1, 100 * self.given.error + SVD_NOISE)
        at_bound = found.svd_gap is not None and found.svd_gap <= noise
        if at_bound and verdict == "second-order" and not more.get("global_minimum"):
            reasons.append(
                "The error meets the SVD bound, which no matrix of this rank can beat: up to "
                "rounding, this is a global minimum."
            )
        return Certificate(
            verdict, rigor, self.inputs.shape, self.tol, tuple(reasons), **shared | more
        )
