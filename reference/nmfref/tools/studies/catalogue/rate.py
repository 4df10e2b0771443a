"""A method's rate of convergence to 120 digits, confirmed by a run."""

import math
from functools import partial
from typing import Any

from nmfref.core.report import Progress
from nmfref.landscape.simplex import spectrum
from nmfref.landscape.simplex.objective import SimplexObjective
from nmfref.tools.studies.framework import ONE_RUN, Study
from nmfref.tools.studies.framework.result import Findings, Overview, Table
from nmfref.tools.studies.framework.runs import Runs
from nmfref.tools.studies.framework.settings import Settings
from nmfref.tools.studies.parts import any_rule, high_precision
from nmfref.tools.studies.parts.high_precision import digits_of_agreement, log10
from nmfref.tools.studies.parts.long_run import LongRun, MwuRun, RuleRun, observed_exponent
from nmfref.tools.studies.parts.starts import StartAndStep, choose_start_and_step, descent_note
from nmfref.tools.studies.rate import conclusion
from nmfref.tools.studies.rate.following import EndlessRescalingError, Follower
from nmfref.tools.studies.rate.plot import plot
from nmfref.tools.studies.rate.prediction import Prediction, polish_mwu, polish_rule


def run(settings: Settings, runs: Runs) -> Findings:
    if not settings.is_mwu:
        any_rule.check_size(settings)
    start = choose_start_and_step(settings, runs)
    if not settings.is_mwu:
        job = partial(_of_rule, settings, start, runs.inner_progress)
        stored = Findings(*runs.one("findings", job))
        return stored._replace(overview=Overview(*stored.overview))
    objective = settings.objective(high_precision.working_digits(settings.digits))
    epsilon = objective.number(start.epsilon)

    def constants(limit: Any, zeros: list[int]) -> list[float]:
        eta = spectrum.effective_step(objective, limit, epsilon)
        found = spectrum.inverse_time_constants(objective, limit, zeros)
        return [float(objective.C * constant / eta) for constant in found]

    (long_run := MwuRun(settings, runs, objective, start)).advance(0)
    polish = polish_mwu(objective, epsilon, settings.digits)
    findings = _findings(Follower(settings, long_run, polish, constants), start, runs.progress)
    return findings._replace(finding=findings.finding + descent_note(long_run.rises))


def _of_rule(settings: Settings, start: StartAndStep, progress: Progress | None) -> Findings:
    objective = settings.objective(any_rule.linearisation_digits(settings.digits))
    rule = any_rule.PreciseRule(settings, objective, start.epsilon)

    def follow(rescaling: str = "") -> Findings:
        (long_run := RuleRun(rule, start)).advance(0)
        follower = Follower(settings, long_run, polish_rule(rule.black_box), None)
        return _findings(follower, start, progress or (lambda what, done, total: None), rescaling)

    try:
        findings = follow()
    except EndlessRescalingError as error:
        rule.is_balanced = True
        findings = follow(str(error))
    findings.summary["up_to_scaling"] = rule.is_balanced
    notes = f" F rose in {findings.summary['rises']:,} of the steps." * bool(
        findings.summary["rises"]
    )
    notes += rule.constants_note() * findings.decided
    return findings._replace(finding=findings.finding + notes)


def _findings(
    follower: Follower, start: StartAndStep, progress: Progress, rescaling: str = ""
) -> Findings:
    """`rescaling` says why the run's components are balanced, if they are."""
    found, settings = follower.follow(progress), follower.settings
    long_run, prediction, objective = follower.run, follower.prediction, follower.run.objective
    last, finding = long_run.checkpoints[-1], found.finding
    tables = {"trace": _trace(long_run, prediction, found.figures)}
    summary: dict[str, Any] = start.summary() | {
        "steps": last.step,
        "rises": long_run.rises,
        "log10_distance": tables["trace"][-1]["log10_distance"],
        "convergence": "undecided",
        "limit_is_kkt_point": None,
    }
    decided, warning = found.convergence != "undecided", ""
    if prediction or follower.has_limit:
        limit = prediction.limit if prediction else last.x
        F, known = objective.value(limit), objective.mp.mpf(10) ** -settings.digits
        is_zero = (known * objective.norm(objective.U)) ** 2 > F
        summary["objective"] = 0.0 if is_zero else float(F * objective.C**4)
        if decided or (follower.has_limit and last.decay is None):
            warning = conclusion.kkt_warning(objective, limit, prediction)
            summary["limit_is_kkt_point"] = not warning
    if prediction:
        tables["limit"] = _limit(objective, prediction, settings.digits)
        tables["spectrum"] = _spectrum(objective, prediction, settings.digits)
        summary["neutral_directions"] = sum(x.kind == "neutral" for x in prediction.eigenvalues)
        if found.convergence == "linear":
            W, H = objective.factors(prediction.limit)
            rescalings = 0 if rescaling else int((W.any(0) & H.any(1)).sum()) - settings.is_mwu
            summary["depends_on_start"], note = conclusion.dependence_on_start(
                prediction, rescalings
            )
            finding += note
    summary |= found.figures
    if last.step == settings.steps and not found.is_final:
        is_linear = found.convergence == "linear"
        more = " More steps may settle it."
        finding += conclusion.shortfall(long_run, summary, settings.digits) if is_linear else more
    finding = " ".join(filter(None, (warning, rescaling, finding)))
    return Findings(finding, summary, tables, _overview(settings, start, summary), decided)


def _trace(long_run: LongRun, prediction: Prediction | None, figures: dict[str, Any]) -> Table:
    """The predicted distance is a line through the last checkpoint."""
    objective, checkpoints = long_run.objective, long_run.checkpoints
    distances: list[Any] = [
        prediction and log10(objective.norm(x.x - prediction.limit)) for x in checkpoints
    ]
    rate, end = objective.mp.mpf(figures.get("predicted_rate", 0)), checkpoints[-1].step
    rows = []
    for index, one in enumerate(checkpoints):
        predicted = None
        if rate and distances[-1] is not None:
            predicted = distances[-1] + (one.step - end) * float(objective.mp.log10(rate))
        elif figures.get("convergence") == "1/t" and one.step:
            predicted = distances[-1] - math.log10(one.step / end)
        agreement = digits_of_agreement(one.decay or 0, 1 - rate, 20) if rate else None
        rows.append(
            {
                "step": one.step,
                "log10_distance": distances[index],
                "log10_step_length": log10(one.length),
                "rate": None if one.decay is None else objective.mp.nstr(1 - one.decay, 24),
                "exponent": observed_exponent(checkpoints[max(0, index - 1) : index + 1]),
                "log10_predicted_distance": predicted,
                "digits_of_agreement": agreement,
            }
        )
    return rows


def _limit(objective: SimplexObjective, prediction: Prediction, digits: int) -> Table:
    limit, other = prediction.limit, prediction.second_limit
    error = objective.mp.inf if other is None else abs(limit - other).max()
    known = any_rule.digits_that_hold(limit.max(), error, digits)
    return objective.entries(limit, max(known, 3))


def _spectrum(objective: SimplexObjective, prediction: Prediction, digits: int) -> Table:
    """From the largest in size. `eigenvalue` is the real part as a float, and the rest is text."""

    def text(part: Any, error: Any) -> str:
        error = max(error, objective.mp.mpf(10) ** (-digits - 20))
        known = any_rule.digits_that_hold(part, error, digits)
        return objective.mp.nstr(part, known) if known else "0"

    rows = []
    for value, kind, entry in sorted(prediction.eigenvalues, key=lambda one: -abs(one.value)):
        error = min((abs(one.value - value) for one in prediction.second), default=1e-3)
        parts = {"real": value.real, "imaginary": value.imag, "modulus": abs(value)}
        texts = {name: text(part, error) for name, part in parts.items()}
        name = None if entry is None else objective.name(entry)
        rows.append({"eigenvalue": float(texts["real"]), "kind": kind, "entry": name} | texts)
    return rows


def _overview(settings: Settings, start: StartAndStep, summary: dict[str, Any]) -> Overview:
    labels = {
        "objective": "F at the limit",
        "neutral_directions": "neutral directions",
        "observed_rate": "observed rate",
        "predicted_rate": "predicted rate",
    }
    rows = [("method", settings.rule.name)] * (not settings.is_mwu)
    rows += [("step", str(start))] * bool(start.epsilon)
    rows += [("KKT point", "no")] * (summary["limit_is_kkt_point"] is False)
    return Overview(
        rows + [(label, summary[key]) for key, label in labels.items() if key in summary]
    )


DEFAULTS = ONE_RUN | {"method": "mwu", "steps": 300_000, "digits": 120}
STUDY = Study(DEFAULTS, run, {"rate.png": plot})
