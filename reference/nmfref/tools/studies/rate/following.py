"""Taking a run as far as its conclusion needs, and no farther.

A run that comes within 10^−digits of its limit in SHORT_RUN steps is followed all the way. A
slower one is stopped once the rate has its digits and the run confirms it. Where the rate depends
on the very limit that this run has, that limit is extrapolated from evenly spaced checkpoints.
"""

import math
from typing import Any

from nmfref.core.report import Progress
from nmfref.tools.studies.framework.settings import Settings
from nmfref.tools.studies.parts.high_precision import log10
from nmfref.tools.studies.parts.long_run import LONGEST_SEGMENT, LongRun
from nmfref.tools.studies.rate import conclusion
from nmfref.tools.studies.rate.conclusion import Conclusion, Constants
from nmfref.tools.studies.rate.prediction import FixedPoint, Polish, Prediction, predict

SHORT_RUN = 6_000
NEAR = 1e-4  # on the simplex: from here on, the distance is a sum of exponentials
DECADES_A_CHECKPOINT = 0.1
CHECKPOINTS_AN_ATTEMPT = 24
SPARE_DIGITS = 15
_NOT_FIXED = "Newton's method finds no fixed point there (the rule may keep a hidden state)"


class EndlessRescalingError(Exception):
    """WH has settled, and the rule goes on rescaling the components. Its text says how far."""


class Follower:
    """`constants` is given for Algorithm 1 only."""

    def __init__(
        self, settings: Settings, run: LongRun, polish: Polish, constants: Constants | None
    ) -> None:
        self.settings, self.run, self._polish, self._constants = settings, run, polish, constants
        self.prediction: Prediction | None = None
        self.has_limit = False
        self._stride = self._even = 0
        self._fits: list[Any] = []

    def follow(self, progress: Progress) -> Conclusion:
        run, most, digits = self.run, self.settings.steps, self.settings.digits
        due = SHORT_RUN
        while True:
            steps = self._next_segment()
            last = run.checkpoints[-1]
            is_over = last.step >= most or last.decay is None
            if is_over or not steps or (last.step >= due and not run.is_stored(steps)):
                found = self._conclude()
                is_deep = (log10(last.length) or 0) < -1.5 * digits - SPARE_DIGITS
                if found.is_final or is_over or is_deep or self._is_hopeless(found):
                    return found
                self._choose_stride()
                due = last.step + (CHECKPOINTS_AN_ATTEMPT * self._stride or last.step // 3 + 1)
                steps = self._stride or self._longer_segment()
            self._even += bool(self._stride) and last.step + steps <= most
            self._even *= last.step + steps <= most
            last = run.advance(min(steps, most - last.step), is_even=bool(self._stride))
            if not self._constants and conclusion.is_only_rescaling(run):
                raise EndlessRescalingError(conclusion.rescaling_note(run))
            reached = min(digits, max(0, int(-(last.log10_remaining or 0))))
            progress(f"digits reached by step {last.step:,}", reached, digits)

    def _longer_segment(self) -> int:
        return min(self.run.checkpoints[-1].step // 8 + 1, LONGEST_SEGMENT)

    def _next_segment(self) -> int:
        """0 once the run is within 10^−digits of its limit."""
        last, mp = self.run.checkpoints[-1], self.run.objective.mp
        steps = min(self._stride or self._longer_segment(), self.settings.steps - last.step)
        if last.log10_remaining is None or self._stride:
            return steps
        decades = mp.log10(last.length / last.decay) + self.settings.digits
        return max(0, min(steps, int(mp.ceil(decades / -mp.log10(1 - last.decay)))))

    def _choose_stride(self) -> None:
        prediction, last = self.prediction, self.run.checkpoints[-1]
        if self._stride or not (prediction and prediction.neighbour_has_other_rate):
            return
        if 0 < prediction.rate < 1 and self.run.objective.norm(last.x - prediction.limit) < NEAR:
            stride = DECADES_A_CHECKPOINT / -(log10(prediction.rate) or 0)
            if not any(one.kind == "degenerate" for one in prediction.eigenvalues):
                self._stride, self._even = min(math.ceil(stride), LONGEST_SEGMENT), 1

    def _conclude(self) -> Conclusion:
        run, digits, is_mwu = self.run, self.settings.digits, self._constants is not None
        last = run.checkpoints[-1]
        if not is_mwu and conclusion.is_drifting(run):
            self.prediction = None
            return conclusion.drift(run)
        found = predict(run.objective, self._polish, run.checkpoints, self._even, is_mwu)
        self.prediction = found if isinstance(found, Prediction) else None
        if isinstance(found, Prediction):
            return conclusion.with_prediction(run, found, digits, self._constants)
        self.has_limit = not is_mwu and last.length < conclusion.CONVERGED_DISTANCE
        if not self.has_limit:
            text = f"After {last.step:,} steps the run's limit could not be identified"
            if isinstance(found, FixedPoint):
                text += (
                    f". At a fixed point nearby the rule has no Jacobian, since {found.obstacle}"
                )
            return Conclusion(f"{text}.")
        tolerance = max(last.length * 10**8, run.objective.mp.mpf(10) ** (-digits - 10))
        self._fits.append(run.fitted_rate(tolerance) if last.decay is not None else None)
        obstacle = found.obstacle if found else _NOT_FIXED
        result = conclusion.from_the_run_alone(run, obstacle, self._fits, digits)
        result.is_final |= self._fits[-2:] == [None, None]
        return result

    def _is_hopeless(self, found: Conclusion) -> bool:
        """For a rule: F keeps rising, and the steps are as long as at a quarter of the way."""
        checkpoints = self.run.checkpoints
        t = checkpoints[-1].step
        if self._constants or t < SHORT_RUN or self.run.rises < t / 10:
            return False
        early = max(one.length for one in checkpoints if t / 8 <= one.step <= t / 4)
        late = max(one.length for one in checkpoints if one.step >= t / 2)
        if found.convergence == "undecided" and late > early / 2:
            found.finding += " Its steps are not shrinking, so it may never converge."
            found.is_final = True
        return found.is_final
