"""The rate of one run down to 1e-120, beside its prediction."""

import math
from typing import Any

from nmfref import drawing
from nmfref.core.report import table
from nmfref.drawing import PREDICTED
from nmfref.landscape.simplex import spectrum
from nmfref.landscape.simplex.objective import SimplexObjective, Vector
from nmfref.tools.studies.framework import ONE_RUN, Study
from nmfref.tools.studies.framework.result import Findings, StudyResult, Table, column
from nmfref.tools.studies.framework.runs import Runs
from nmfref.tools.studies.framework.settings import Settings
from nmfref.tools.studies.parts import high_precision
from nmfref.tools.studies.parts.high_precision import digits_of_agreement, log10, power_of_ten
from nmfref.tools.studies.parts.long_run import Checkpoint, follow, limit_of, observed_exponent
from nmfref.tools.studies.parts.starts import (
    StartAndStep,
    choose_start_and_step,
    descent_note,
    step_label,
)

LEAST_DIGITS = 3  # of agreement on 1 − λ, to call a run linear
MOST_DIGITS = 20  # that a float eigenvector is good for
NEGLIGIBLE_MODE = 1e-8  # the factor that a mode has lost on the slowest, once it no longer counts
CONVERGED_DISTANCE = 1e-18
EXPONENT_TOLERANCE = 0.05  # on p, to call a run 1/t


def run(settings: Settings, runs: Runs) -> Findings:
    digits = high_precision.working_digits(settings.digits)
    objective = settings.objective(digits)
    start = choose_start_and_step(settings, runs)
    checkpoints, rises = follow(settings, runs, objective, start)
    limit = limit_of(objective, checkpoints[-1])
    trace = _trace(objective, checkpoints, limit)
    summary: dict[str, Any] = start.summary() | {
        "steps": checkpoints[-1].step,
        "rises": rises,
        "log10_distance": trace[-1]["log10_distance"],
        "convergence": "undecided",
    }
    tables = {"trace": trace}
    if limit is None:
        finding = f"After {checkpoints[-1].step:,} steps the run's limit could not be identified."
    else:
        # An entry that starts at 0 stays there, so its mode is never stirred.
        every = spectrum.modes(objective, limit)
        modes = [mode for mode in every if mode.entry is None or checkpoints[0].x[mode.entry] > 0]
        epsilon = objective.number(start.epsilon)
        tables |= _limit_tables(objective, limit, modes, epsilon, settings.digits)
        summary["objective"] = float(objective.value(limit) * objective.C**4)
        summary["neutral_directions"] = sum(mode.kind == "neutral" for mode in modes)
        degenerate = any(mode.kind == "degenerate" for mode in modes)
        compare = _inverse_time if degenerate else _linear
        finding, figures = compare(objective, limit, modes, epsilon, checkpoints)
        summary |= figures
        _add_prediction(objective, trace, checkpoints, summary)
        if any(mode.curvature < 0 for mode in modes):
            summary["convergence"] = "undecided"
            finding = "The run is near an unstable fixed point, and may yet leave it."
        elif summary["convergence"] == "undecided":
            finding += " That limit is therefore only a candidate."
        elif every[0].curvature < 0:
            finding += (
                " The limit is no KKT point: a zero of the start is locked against its gradient."
            )
    if summary["convergence"] == "undecided" and checkpoints[-1].step == settings.steps:
        finding += " More steps may settle it."
    elif summary["convergence"] == "linear" and checkpoints[-1].step == settings.steps:
        finding += _shortfall(checkpoints[-1], summary["log10_distance"], settings.digits)
    decided = summary["convergence"] != "undecided"
    finding += descent_note(rises)
    return Findings(finding, summary, tables, _overview(start, summary), decided)


def _shortfall(last: Checkpoint, log10_distance: float, digits: int) -> str:
    """The steps that the digits asked for would take, if the limit on steps came first."""
    more = (log10_distance + digits) * math.log(10) / -math.log1p(-float(last.decay))
    if more < 1:
        return ""
    return (
        f" The run was stopped by --steps: at this rate, 1e-{digits} takes about "
        f"{float(f'{last.step + more:.2g}'):,.0f} steps."
    )


def _linear(
    objective: SimplexObjective,
    limit: Vector,
    modes: list[spectrum.Mode],
    epsilon: Any,
    run: list[Checkpoint],
) -> tuple[str, dict[str, Any]]:
    mp, last = objective.mp, run[-1]
    eta = float(spectrum.effective_step(objective, limit, epsilon))
    stable = [mode for mode in modes if 0 < eta * mode.curvature < 2]
    if last.decay is None or not stable:
        return f"The run stands still from step {last.step:,}, so it shows no rate.", {}
    slowest = min(stable, key=lambda mode: min(eta * mode.curvature, 2 - eta * mode.curvature))
    rate = abs(spectrum.eigenvalue(objective, limit, slowest, epsilon))
    # Any two rates near 1 share their leading nines, so the digits are counted on 1 − λ.
    agreement = digits_of_agreement(last.decay, 1 - rate, MOST_DIGITS)
    distance = objective.norm(last.x - limit)
    # Modes that are nearly as slow have not faded yet, and the observed rate is a blend of theirs.
    close_rates = [abs(1 - eta * mode.curvature) for mode in stable if mode is not slowest]
    close_rates = [
        other for other in close_rates if other > rate * NEGLIGIBLE_MODE ** (1 / max(last.step, 1))
    ]
    blended = (
        distance < CONVERGED_DISTANCE and min(close_rates, default=rate) < 1 - last.decay < rate
    )
    linear = agreement >= LEAST_DIGITS or blended
    figures = {
        "convergence": "linear" if linear else "undecided",
        "observed_rate": mp.nstr(1 - last.decay, 24),
        "predicted_rate": mp.nstr(rate, 24),
        "digits_of_agreement": agreement,
    }
    if not linear:
        return (
            f"After {last.step:,} steps the observed rate, {float(1 - last.decay):.8g}, is not the "
            f"{float(rate):.8g} that the Jacobian predicts."
        ), figures
    note = (
        f" Other modes ({len(close_rates)}) are nearly as slow: go to more digits."
        if blended
        else ""
    )
    return (
        f"Convergence is linear: {last.step:,} steps came within {power_of_ten(log10(distance))} "
        f"of the limit, at the rate λ = {float(1 - last.decay):.12g}. The Jacobian's slowest mode "
        f"predicts 1 − λ to {agreement} digits.{note}"
    ), figures


def _inverse_time(
    objective: SimplexObjective,
    limit: Vector,
    modes: list[spectrum.Mode],
    epsilon: Any,
    run: list[Checkpoint],
) -> tuple[str, dict[str, Any]]:
    last, exponent = run[-1], observed_exponent(run)
    zeros = [mode.entry for mode in modes if mode.entry is not None and mode.kind == "degenerate"]
    names = [objective.name(entry) for entry in zeros]
    figures: dict[str, Any] = {"degenerate_zeros": names, "observed_exponent": exponent}
    cause = f"the limit has degenerate zeros, where the eigenvalue is 1 ({_some(names)})"
    # An entry that falls like 1/t loses δ/2 of itself a step. The others fall faster.
    leading = [a for a in zeros if exponent and 0 < -last.move[a] < 0.55 * last.decay * last.x[a]]
    if exponent is None or abs(exponent - 1) > EXPONENT_TOLERANCE or not leading:
        return f"The run has not settled to 1/t in {last.step:,} steps, though {cause}.", figures
    constants = spectrum.inverse_time_constants(objective, limit, leading)
    entry, constant = max(zip(leading, constants, strict=True), key=lambda pair: last.x[pair[0]])
    predicted = float(objective.C * constant / spectrum.effective_step(objective, limit, epsilon))
    observed = float(objective.C / (1 / (last.x + last.move)[entry] - 1 / last.x[entry]))
    figures |= {
        "convergence": "1/t",
        "slowest_entry": objective.name(entry),
        "observed_constant": observed,
        "predicted_constant": predicted,
        "digits_of_agreement": digits_of_agreement(observed, predicted),
    }
    return (
        f"Convergence is like 1/t, and not linear: {cause}. The observed exponent is "
        f"{exponent:.4f}, and {objective.name(entry)} falls like {observed:.6g}/t against a "
        f"predicted {predicted:.6g}/t."
    ), figures


def _some(names: list[str]) -> str:
    return ", ".join(names[:4]) + (f" and {len(names) - 4} more" if len(names) > 4 else "")


def _trace(
    objective: SimplexObjective, checkpoints: list[Checkpoint], limit: Vector | None
) -> Table:
    return [
        {
            "step": checkpoint.step,
            "log10_distance": None
            if limit is None
            else log10(objective.norm(checkpoint.x - limit)),
            "log10_step_length": log10(checkpoint.length),
            "rate": None
            if checkpoint.decay is None
            else objective.mp.nstr(1 - checkpoint.decay, 24),
            "exponent": observed_exponent(checkpoints[max(0, index - 1) : index + 1]),
            "log10_predicted_distance": None,
            "digits_of_agreement": None,
        }
        for index, checkpoint in enumerate(checkpoints)
    ]


def _add_prediction(
    objective: SimplexObjective,
    trace: Table,
    checkpoints: list[Checkpoint],
    summary: dict[str, Any],
) -> None:
    """Fill in the predicted slope, as a line through the last checkpoint."""
    end, last = trace[-1]["log10_distance"], checkpoints[-1].step
    for row, checkpoint in zip(trace, checkpoints, strict=True):
        if "predicted_rate" in summary and (rate := objective.mp.mpf(summary["predicted_rate"])):
            slope = float(objective.mp.log10(rate))
            row["log10_predicted_distance"] = end + (checkpoint.step - last) * slope
            row["digits_of_agreement"] = digits_of_agreement(
                checkpoint.decay or 0, 1 - rate, MOST_DIGITS
            )
        elif summary["convergence"] == "1/t" and checkpoint.step:
            row["log10_predicted_distance"] = end - math.log10(checkpoint.step / last)


def _limit_tables(
    objective: SimplexObjective,
    limit: Vector,
    modes: list[spectrum.Mode],
    epsilon: Any,
    digits: int,
) -> dict[str, Table]:
    eta = float(spectrum.effective_step(objective, limit, epsilon))
    return {
        "limit": objective.entries(limit, digits),
        "spectrum": [
            {
                "eigenvalue": 1 - eta * mode.curvature,
                "kind": mode.kind,
                "entry": None if mode.entry is None else objective.name(mode.entry),
            }
            for mode in modes
        ],
    }


def _overview(start: StartAndStep, summary: dict[str, Any]) -> str:
    labels = {
        "objective": "F at the limit",
        "neutral_directions": "neutral directions",
        "observed_rate": "observed rate",
        "predicted_rate": "predicted rate",
    }
    rows = [(label, summary[key]) for key, label in labels.items() if key in summary]
    return table([("step", start), *rows])


@drawing.drawn
def plot(result: StudyResult) -> Any:
    figure, (left, right) = drawing.panels(2)
    trace, summary = result.tables["trace"], result.summary
    has_limit = "limit" in result.tables
    measure = column(trace, "log10_distance" if has_limit else "log10_step_length")
    left.plot(column(trace, "step"), measure, "o", markersize=4, label="observed")
    left.set_ylabel("distance to the limit, on the simplex" if has_limit else "length of a step")
    left.set_title(f"Convergence: {summary['convergence']} ({step_label(result.summary)})")
    drawing.in_powers_of_ten(left.yaxis)
    if "degenerate_zeros" in summary:
        _draw_inverse_time(result, left, right)
    else:
        _draw_linear(result, left, right)
    drawing.legend(left)
    drawing.legend(right)
    return figure


def _draw_linear(result: StudyResult, left: Any, right: Any) -> None:
    trace = result.tables["trace"]
    steps = column(trace, "step")
    drawing.in_steps(left)
    drawing.in_steps(right)
    if "predicted_rate" not in result.summary:
        right.plot(steps, column(trace, "rate"), "o", markersize=4)
        right.set(ylabel="observed rate", title="Ratio of successive step lengths")
        return
    label = f"predicted slope, λ = {float(result.summary['predicted_rate']):.6g}"
    left.plot(steps, column(trace, "log10_predicted_distance"), label=label, **PREDICTED)
    right.plot(steps, column(trace, "digits_of_agreement"), "o-", markersize=4, linewidth=1)
    right.set(
        ylabel="digits of 1 − λ that agree (at most 20)", ylim=(-0.5, 21), yticks=range(0, 21, 5)
    )
    right.set_title("Observed rate against the Jacobian's")


def _draw_inverse_time(result: StudyResult, left: Any, right: Any) -> None:
    trace = result.tables["trace"]
    steps = column(trace, "step")
    late = steps >= steps[-1] / 30
    if result.summary["convergence"] == "1/t":
        line = column(trace, "log10_predicted_distance")
        left.plot(steps[late], line[late], label="predicted slope, 1/t", **PREDICTED)
    right.plot(steps, column(trace, "exponent"), "o", markersize=4, label="observed")
    right.axhline(1, label="predicted at a degenerate zero", **PREDICTED)
    right.set(ylim=(0, 2), ylabel="exponent p", title="The distance falls like $1/t^p$")
    for axes in (left, right):
        axes.set(xlabel="step", xscale="log", xlim=(1, 1.5 * steps[-1]))


STUDY = Study(ONE_RUN | {"steps": 300_000, "digits": 120}, run, {"rate.png": plot})
