"""What a run and its prediction together show, in words and figures."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from nmfref.core.report import counted
from nmfref.landscape.simplex.objective import SimplexObjective
from nmfref.tools.studies.parts.any_rule import digits_that_hold
from nmfref.tools.studies.parts.high_precision import digits_of_agreement, log10, power_of_ten
from nmfref.tools.studies.parts.long_run import LongRun, observed_exponent
from nmfref.tools.studies.rate.prediction import Prediction

LEAST_DIGITS = 3  # of agreement on 1 − λ, to call a run linear
ENOUGH_DIGITS = 10  # of that agreement, to stop a long run
OBSERVED_DIGITS = 24  # that an observed rate is written with
NEGLIGIBLE_MODE = 1e-8  # the factor that a mode has lost on the slowest, once it no longer counts
CONVERGED_DISTANCE = 1e-18
EXPONENT_TOLERANCE = 0.05  # on p, to call a run 1/t

Constants = Callable[[Any, list[int]], list[float]]
"""At a limit, the K of K/t for these degenerate zeros, in V's units."""


@dataclass
class Conclusion:
    """It `is_final` if more steps would add nothing that was asked for."""

    finding: str
    figures: dict[str, Any] = field(default_factory=dict)
    is_final: bool = False

    @property
    def convergence(self) -> str:
        return self.figures.get("convergence", "undecided")


def with_prediction(
    run: LongRun, prediction: Prediction, digits: int, constants: Constants | None
) -> Conclusion:
    last, rate = run.checkpoints[-1], prediction.rate
    if rate >= 1 - run.objective.mp.mpf(10) ** -digits:
        return Conclusion("The run is near an unstable fixed point, and may yet leave it.")
    found = _linear(run, prediction, digits, can_be_superlinear=constants is None)
    is_degenerate = any(one.kind == "degenerate" for one in prediction.eigenvalues)
    if is_degenerate and found.convergence == "undecided":
        found = _inverse_time(run, prediction, constants)
    if found.convergence == "undecided":
        found.finding += " The limit reported here is therefore unconfirmed."
    found.is_final |= last.decay is None
    return found


def _linear(
    run: LongRun, prediction: Prediction, digits: int, can_be_superlinear: bool
) -> Conclusion:
    mp, last, rate = run.objective.mp, run.checkpoints[-1], prediction.rate
    distance = run.objective.norm(last.x - prediction.limit)
    known = digits_that_hold(rate, prediction.error_of(rate), digits)
    has_arrived = last.decay is None or (last.decay > 0.999 and distance < CONVERGED_DISTANCE)
    if can_be_superlinear and has_arrived and (not rate or (rate < 1e-6 and known < 3)):
        return Conclusion(
            "Convergence is faster than linear: every eigenvalue that is not neutral is 0, and the "
            f"run has arrived by step {last.step + 1:,}.",
            {"convergence": "superlinear", "predicted_rate": "0"},
            True,
        )
    if last.decay is None or not rate:
        return Conclusion(f"The run stops moving at step {last.step:,}, so it shows no rate.")
    observed, close = 1 - last.decay, _close_rates(prediction, last.step)
    # Any two rates near 1 share their leading nines, so the digits are counted on 1 − λ.
    agreement = _agreement(observed, rate, digits)
    if agreement < ENOUGH_DIGITS and distance < 1e-6:
        fitted = run.fitted_rate(max(distance**0.75, mp.mpf(10) ** -OBSERVED_DIGITS))
        if fitted and _agreement(fitted, rate, digits) > agreement:
            observed, agreement = fitted, _agreement(fitted, rate, digits)
    blended = distance < CONVERGED_DISTANCE and min(close, default=rate) < observed < rate
    figures: dict[str, Any] = {
        "observed_rate": mp.nstr(observed, OBSERVED_DIGITS),
        "digits_of_agreement": agreement,
    }
    if known:
        figures |= {"predicted_rate": mp.nstr(rate, known), "predicted_digits": known}
    if (agreement < LEAST_DIGITS and not blended) or not known:
        return Conclusion(
            f"After {last.step:,} steps the observed rate, {float(observed):.8g}, is not the "
            f"{float(rate):.8g} that the Jacobian predicts.",
            figures,
        )
    note = ""
    if blended and agreement < ENOUGH_DIGITS:
        note = (
            f" The observed rate is still affected by {counted(len(close), 'other mode')} nearly "
            "as slow as λ. Ask for more digits to get a longer run."
        )
    note += f" Only {known} digits of λ could be confirmed." * (known < digits)
    return Conclusion(
        f"Convergence is linear, at the rate λ = {float(rate):.12g}, as the eigenvalues of the "
        f"Jacobian at the limit predict. A run of {last.step:,} steps confirms 1 − λ to "
        f"{agreement} digits. It ended at a scaled distance of {power_of_ten(log10(distance))} "
        f"from the limit.{note}",
        figures | {"convergence": "linear"},
        known == digits and (agreement >= ENOUGH_DIGITS or distance < CONVERGED_DISTANCE),
    )


def _agreement(observed: Any, rate: Any, digits: int) -> int:
    gap = digits_of_agreement(1 - observed, 1 - rate, min(digits, 20))
    return min(gap, digits_of_agreement(observed, rate, 20)) if rate < 0.01 else gap


def _close_rates(prediction: Prediction, steps: int) -> list[Any]:
    """Modes that are nearly as slow have not faded yet, and the observed rate is a blend."""
    sizes = sorted(abs(one.value) for one in prediction.eigenvalues if one.value != 1)[:-1]
    return [
        size for size in sizes if size > prediction.rate * NEGLIGIBLE_MODE ** (1 / (steps or 1))
    ]


def _inverse_time(run: LongRun, prediction: Prediction, constants: Constants | None) -> Conclusion:
    objective, last = run.objective, run.checkpoints[-1]
    exponent = observed_exponent(run.checkpoints)
    degenerate = (one for one in prediction.eigenvalues if one.kind == "degenerate")
    zeros = [one.entry for one in degenerate if one.entry is not None]
    names = [objective.name(entry) for entry in zeros]
    figures: dict[str, Any] = {"degenerate_zeros": names, "observed_exponent": exponent}
    some = ", ".join(names[:4]) + f" and {len(names) - 4} more" * (len(names) > 4)
    cause = f"the limit has degenerate zeros, where the eigenvalue is 1 ({some})"
    # An entry that falls like 1/t loses δ/2 of itself a step. The others fall faster.
    leading = [a for a in zeros if exponent and 0 < -last.move[a] < 0.55 * last.decay * last.x[a]]
    if exponent is None or abs(exponent - 1) > EXPONENT_TOLERANCE or not leading:
        text = f"The run has not settled to 1/t in {last.step:,} steps, though {cause}."
        return Conclusion(text, figures)
    entry = max(leading, key=lambda entry: last.x[entry])
    observed = float(objective.C / (1 / (last.x + last.move)[entry] - 1 / last.x[entry]))
    figures |= {"convergence": "1/t", "slowest_entry": objective.name(entry)}
    figures["observed_constant"], against = observed, ""
    if constants:
        predicted = constants(prediction.limit, leading)[leading.index(entry)]
        figures["predicted_constant"] = predicted
        figures["digits_of_agreement"] = digits_of_agreement(observed, predicted)
        against = f" against a predicted {predicted:.6g}/t"
    return Conclusion(
        f"Convergence is like 1/t, and not linear: {cause}. The observed exponent is "
        f"{exponent:.4f}, and {objective.name(entry)} falls like {observed:.6g}/t{against}.",
        figures,
        True,
    )


def from_the_run_alone(run: LongRun, obstacle: str, fits: list[Any], digits: int) -> Conclusion:
    """`fits` are the rates of the recurrences at the attempts so far, or None where none held."""
    mp, last = run.objective.mp, run.checkpoints[-1]
    cause = f"No Jacobian could be taken at the limit, since {obstacle}."
    if len(fits) > 1 and fits[-1] and fits[-2] and fits[-1] < 1:
        known = digits_that_hold(fits[-1], abs(fits[-1] - fits[-2]), digits)
        if known >= ENOUGH_DIGITS:
            rate = mp.nstr(fits[-1], known)
            return Conclusion(
                f"Convergence is linear, at the rate λ = {float(fits[-1]):.12g}. {cause} So λ "
                "was found by fitting a linear recurrence to the run's steps. Two such fits agree "
                f"to {known} digits.",
                {"convergence": "linear", "observed_rate": rate, "observed_digits": known},
                known == digits,
            )
    half = min(run.checkpoints, key=lambda one: abs(one.step - last.step / 2))
    if not (last.length and half.length) or half is last:
        return Conclusion(f"{cause} The run stops moving at step {last.step:,}.", {}, True)
    mean = float((last.length / half.length) ** (mp.one / (last.step - half.step)))
    return Conclusion(
        f"No constant rate was found. {cause} Over the second half of {last.step:,} steps, each "
        f"step was on average {mean:.4g} times as long as the one before.",
        {"average_rate": mean},
    )


def is_drifting(run: LongRun) -> bool:
    """Whether W and H go on moving by tiny, even steps while WH has all but settled."""
    last = run.checkpoints[-1]
    if last.decay is None or abs(last.decay) * last.step > 1e-3 or last.length > 1e-6:
        return False
    (W, H), (dW, dH) = (run.objective.factors(x) for x in (last.x, last.move))
    return run.objective.norm(dW @ H + W @ dH) < 1e-3 * last.length * run.objective.norm(last.x)


def is_only_rescaling(run: LongRun) -> bool:
    """Whether the last step moved W and H by much, and WH by next to nothing."""
    last, norm = run.checkpoints[-1], run.objective.norm
    (W, H), (next_W, next_H) = (run.objective.factors(x) for x in (last.x, last.x + last.move))
    if last.decay is None or not (size := last.length / norm(last.x)) > 1e-6:
        return False
    return norm(next_W @ next_H - W @ H) < 1e-12 * min(size, 1) * norm(W @ H)


def drift(run: LongRun) -> Conclusion:
    last = run.checkpoints[-1]
    before = [one for one in run.checkpoints if one.length > 1e3 * last.length and one.decay]
    rate = ""
    if before:
        ratio = float(1 - before[-1].decay)
        rate = f" Before the drift, each step was {ratio:.4g} times as long as the one before."
    return Conclusion(
        f"The run does not appear to converge: WH has settled, but W and H drift by "
        f"{power_of_ten(log10(last.length / run.objective.norm(last.x)))} of their size in "
        f"each step.{rate} A small constant in the rule, such as one added to a denominator, "
        "may be the cause: try the rule without it.",
        {},
        True,
    )


def rescaling_note(run: LongRun) -> str:
    last, objective = run.checkpoints[-1], run.objective
    W, H = (objective.mp.nstr(x.max(), 2) for x in objective.factors(last.x * objective.C))
    return (
        "W and H do not converge: WH settles, but the rule keeps rescaling the components. At step "
        f"{last.step:,} the largest entry of W is {W}, and that of H is {H}. The results below are "
        "for W and H rescaled after each step, so that each column of W has the same sum as its "
        "row of H. That leaves WH unchanged."
    )


def kkt_warning(objective: SimplexObjective, limit: Any, prediction: Prediction | None) -> str:
    """Empty if the limit is a KKT point."""
    gradient, locked = objective.gradient(limit), prediction.locked if prediction else []
    is_stuck = any(one.value.real > 1 and gradient[one.entry] < 0 for one in locked)
    if not is_stuck and objective.is_kkt_point(limit):
        return ""
    F = float(objective.value(limit) * objective.C**4)
    stuck = " An entry is stuck at 0, although raising it would lower F." * is_stuck
    return (
        f"The run does not reach a minimum: its limit, where F = {F:.6g}, is not a KKT point."
        f"{stuck}"
    )


def dependence_on_start(prediction: Prediction, rescalings: int) -> tuple[bool | None, str]:
    """`depends_on_start`, and a sentence. At most `rescalings` neutral directions are rescalings.

    Along a set of fixed points the rate can be constant in one part and vary in another, so one
    neighbour with the same rate settles nothing there.
    """
    neutral = sum(one.kind == "neutral" for one in prediction.eigenvalues)
    differs, is_rescaling = prediction.neighbour_has_other_rate, prediction.neighbour_is_rescaling
    if differs and is_rescaling:
        return True, (
            " The rate depends on the start: the same limit with its components rescaled has a "
            "different rate."
        )
    if differs:
        return True, (
            " The limit is not isolated, and the rate depends on the start: a nearby fixed point "
            "has a different rate."
        )
    if is_rescaling is False:
        return None, (
            " The limit is not isolated, even apart from rescaling the components, so the rate may "
            "depend on the start. One nearby fixed point was tested, and has the same rate."
        )
    if neutral > rescalings:
        return None, (
            " The limit has more neutral directions than rescaling the components accounts for. It "
            "may not be isolated, and the rate may depend on the start."
        )
    return differs, ""


def shortfall(run: LongRun, figures: dict[str, Any], digits: int) -> str:
    """The steps that would surely give every digit, if the limit on steps came first."""
    last = run.checkpoints[-1]
    more = ((last.log10_remaining or -digits) + digits) / -math.log10(
        float(figures["observed_rate"])
    )
    if more < 1:
        return ""
    return (
        " The run was stopped by --steps. At this rate, getting within "
        f"1e-{digits} takes about "
        f"{float(f'{last.step + more:.2g}'):,.0f} steps."
    )
