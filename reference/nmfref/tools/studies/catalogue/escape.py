"""The steps to leave a saddle, from 1e-10 to 1e-200 away."""

import math
from collections.abc import Iterator
from fractions import Fraction
from functools import partial
from itertools import islice
from typing import Any

import numpy as np

from nmfref import drawing
from nmfref.core.numbers import ratio_string
from nmfref.drawing import PREDICTED
from nmfref.engines.driver import Stepper
from nmfref.engines.mwu import constant_steps
from nmfref.landscape.simplex import spectrum
from nmfref.landscape.simplex.objective import SimplexObjective, Vector
from nmfref.landscape.simplex.saddles import find_saddle
from nmfref.tools.studies.framework import EXAMPLE, Study
from nmfref.tools.studies.framework.result import (
    Findings,
    Overview,
    StudyResult,
    Table,
    column,
    distinct,
    where,
)
from nmfref.tools.studies.framework.runs import Runs, UnfitSettingsError
from nmfref.tools.studies.framework.settings import Settings
from nmfref.tools.studies.parts import any_rule, escape_by_rule, high_precision
from nmfref.tools.studies.parts.starts import descent_note, method_label

FARTHEST = 10  # the starts are 10^−FARTHEST to 10^−digits from the saddle
DISTANCES = 20


def saddle_to_leave(settings: Settings) -> high_precision.Packed:
    objective = settings.objective(high_precision.working_digits(settings.digits))
    if (saddle := find_saddle(objective, settings.saddle)) is not None:
        return high_precision.pack(saddle)
    raise UnfitSettingsError(
        "the saddle must lie close to a fixed point of the MWU that has an eigenvalue above 1, "
        "and this one does not"
        if settings.saddle
        else "no saddle with an eigenvalue above 1 was found: give one, such as `kkt` lists"
    )


def _direction(settings: Settings, objective: SimplexObjective, saddle: Vector) -> Vector:
    """A random unit vector that leaves no entry negative. For Algorithm 1 it keeps the sum."""
    direction = np.random.default_rng(settings.seed).standard_normal(len(saddle))
    direction = objective.vector(
        np.where(saddle < 10.0 ** (1 - FARTHEST), abs(direction), direction)
    )
    if settings.is_mwu:
        direction = direction - saddle * direction.sum()
    return direction / objective.norm(direction)


def leave(
    settings: Settings,
    saddle: high_precision.Packed,
    epsilon: Fraction | None,
    depth: int,
    radius: float,
) -> dict[str, Any]:
    """The run from 10^−depth away, until it is `radius` away. Its trace is thinned as it grows."""
    objective = settings.objective(high_precision.working_digits(depth))
    mp, centre = objective.mp, high_precision.unpack(objective, saddle)
    start = centre + _direction(settings, objective, centre) * mp.mpf(10) ** -depth
    distances = _distances if settings.is_mwu else escape_by_rule.distances
    run = islice(distances(settings, objective, epsilon, centre, start), settings.steps)
    trace, stride, before = [[0, float(-depth)]], 1, mp.mpf(10) ** (-2 * depth)
    for step, (squared, rises) in enumerate(run, 1):
        if squared >= radius**2:  # between two steps, the distance is taken to grow geometrically
            crossing = step - float(mp.log(squared / radius**2) / mp.log(squared / before))
            trace.append([step, float(mp.log10(squared)) / 2])
            return {"crossing": crossing, "rises": rises, "trace": trace}
        if step % stride == 0 and squared:
            trace.append([step, float(mp.log10(squared)) / 2])
        if len(trace) > 64:
            trace, stride = trace[::2], 2 * stride
        before = squared
    return {"crossing": None, "rises": rises, "trace": trace}


def _distances(
    settings: Settings, objective: SimplexObjective, epsilon: Any, centre: Vector, start: Vector
) -> Iterator[tuple[Any, int]]:
    """After each step, the squared distance from the centre, and the rises of F so far."""
    engine = high_precision.engine_for(settings.problem, objective.mp.dps)
    origin, first = (high_precision.state_at(engine, objective, x) for x in (centre, start))
    stepper = Stepper(engine, constant_steps(engine, first, epsilon))
    while True:
        state = stepper.advance()
        with engine.working_precision():
            dW, dH = state.W - origin.W, state.H - origin.H
            squared = engine.real((dW * dW).sum() + (dH * dH).sum())
        yield squared, stepper.rises


def _step_and_growth(
    settings: Settings, objective: SimplexObjective, x: Vector
) -> tuple[Fraction, Any]:
    """ε, by default the largest power of two that keeps every eigenvalue positive, and λ."""
    modes = spectrum.modes(objective, x)
    steepest = max(abs(mode.curvature) for mode in modes) + abs(float(x @ objective.gradient(x)))
    epsilon = settings.step or Fraction(2) ** math.floor(math.log2(0.99 / steepest))
    if epsilon >= (edge := spectrum.largest_stable_step(objective, x)):
        raise UnfitSettingsError(
            f"at this saddle the step must be below {edge:.6g}, or the run leaves by overshooting"
        )
    return epsilon, spectrum.eigenvalue(objective, x, modes[0], objective.number(epsilon))


def run(settings: Settings, runs: Runs) -> Findings:
    objective = settings.objective(high_precision.working_digits(settings.digits))
    epsilon: Fraction | None
    if settings.is_mwu:
        packed = runs.one("saddle", partial(saddle_to_leave, settings))
        saddle = high_precision.unpack(objective, packed)
        epsilon, growth = _step_and_growth(settings, objective, saddle)
        jacobian = spectrum.jacobian(objective, saddle, objective.number(epsilon))
        limit = escape_by_rule.high_power(jacobian, float(growth))
    else:
        epsilon = any_rule.step_of(settings, runs, settings.rule)
        found = runs.one("saddle", partial(escape_by_rule.linearised_saddle, settings, epsilon))
        packed, growth, limit = (
            found["saddle"],
            objective.number(found["growth"]),
            np.array(found["limit"]),
        )
        saddle = high_precision.unpack(objective, packed)
    per_decade = float(1 / objective.mp.log10(growth))
    # Far enough to have left, and near enough for the linearised map to hold.
    smaller = min(objective.norm(factor) for factor in objective.factors(saddle))
    radius = max(1e-6, 10.0 ** math.floor(math.log10(smaller / 100 or 1e-4)))
    if (least := per_decade * (FARTHEST + math.log10(radius))) > settings.steps:
        raise UnfitSettingsError(
            f"even the farthest start needs about {least:.3g} steps to "
            f"leave, and the limit is {settings.steps:,}: take more steps, or a larger step"
        )
    # The length of the direction's part in the fastest eigenspace.
    share = float(np.linalg.norm(limit @ _direction(settings, objective, saddle).astype(float)))
    depths = sorted({round(d) for d in np.linspace(FARTHEST, settings.digits, DISTANCES)})
    jobs = {f"from-1e-{d}": partial(leave, settings, packed, epsilon, d, radius) for d in depths}
    results = dict(zip(depths, runs.many("escapes", jobs).values(), strict=True))
    escapes = [
        {
            "log10_distance": -depth,
            "steps": result["crossing"],
            "predicted_steps": per_decade * (depth + math.log10(radius / share)),
        }
        for depth, result in results.items()
    ]
    summary = {
        "step": ratio_string(epsilon) if epsilon else None,
        "objective": float(objective.value(saddle) * objective.C**4),
        "stationary_off_simplex": bool(abs(saddle @ objective.gradient(saddle)) < 1e-30),
        "unstable_eigenvalue": objective.mp.nstr(growth, 20),
        "radius": radius,
        "rises": sum(result["rises"] for result in results.values()),
        "predicted_steps_per_decade": per_decade,
    }
    tables = {
        "escapes": escapes,
        "trace": [
            {"log10_start": -depth, "step": step, "log10_distance": distance}
            for depth, result in results.items()
            for step, distance in result["trace"]
        ],
        "saddle": objective.entries(saddle, settings.digits),
    }
    finding, figures = _compare(escapes, summary, settings.steps)
    decided = all(row["steps"] is not None for row in escapes)
    if settings.is_mwu and not summary["stationary_off_simplex"]:
        finding += " This saddle is stationary only on the simplex."
    finding += descent_note(summary["rises"]) * settings.is_mwu
    return Findings(finding, summary | figures, tables, _overview(escapes), decided)


def _compare(escapes: Table, summary: dict[str, Any], limit: int) -> tuple[str, dict[str, Any]]:
    left = [row for row in escapes if row["steps"] is not None]
    stayed = (
        f"{len(escapes) - len(left)} of {len(escapes)} starts did not leave in {limit:,} steps."
    )
    if len(left) < 2:
        return stayed, {}
    far, second, near = left[0], left[-2], left[-1]
    # The two nearest starts have had the longest for their other modes to fade.
    slope = (near["steps"] - second["steps"]) / (second["log10_distance"] - near["log10_distance"])
    predicted = summary["predicted_steps_per_decade"]
    miss = max(abs(row["steps"] - row["predicted_steps"]) for row in left)
    figures = {
        "observed_steps_per_decade": slope,
        "digits_of_agreement": high_precision.digits_of_agreement(slope, predicted, most=12),
        "largest_miss": miss,
    }
    size = summary["step"]
    getting = f"With ε = {float(Fraction(size)):g}, getting" if size else "Getting"
    finding = (
        f"{getting} {summary['radius']:g} away from "
        f"the saddle at F = {summary['objective']:.10g} takes {math.ceil(far['steps']):,} steps "
        f"from 1e{far['log10_distance']} and {math.ceil(near['steps']):,} from "
        f"1e{near['log10_distance']}: each factor of ten closer adds {slope:.8g} steps. The "
        f"unstable eigenvalue {float(summary['unstable_eigenvalue']):.10g} predicts "
        f"{predicted:.8g}, and predicts the length of every run to within {miss:.2g} steps."
    )
    return finding if len(left) == len(escapes) else f"{finding} {stayed}", figures


def _overview(escapes: Table) -> Overview:
    shown = [escapes[round(i)] for i in np.linspace(0, len(escapes) - 1, 5)]
    rows = [
        (
            f"1e{row['log10_distance']}",
            "not left" if row["steps"] is None else f"{row['steps']:.2f}",
            f"{row['predicted_steps']:.2f}",
        )
        for row in shown
    ]
    return Overview(rows, ("distance", "steps to leave", "predicted"))


@drawing.drawn
def plot(result: StudyResult) -> Any:
    from matplotlib import colormaps

    figure, (left, right) = drawing.panels(2)
    trace, escapes = result.tables["trace"], result.tables["escapes"]
    for index, start in enumerate(starts := distinct(trace, "log10_start")):
        rows, colour = (
            where(trace, log10_start=start),
            colormaps["viridis"](0.9 * index / len(starts)),
        )
        left.plot(column(rows, "step"), column(rows, "log10_distance"), color=colour)
    unit = "scaled" if "method" in result.settings else "on the simplex"
    left.set_ylabel(f"distance from the saddle, {unit}")
    step = method_label(result)
    left.set_title(f"Leaving the saddle at F = {result.summary['objective']:.6g} ({step})")
    drawing.in_steps(left)
    drawing.in_powers_of_ten(left.yaxis)
    distances = column(escapes, "log10_distance")
    right.plot(distances, column(escapes, "steps"), "o", label="observed")
    label = f"predicted, λ = {float(result.summary['unstable_eigenvalue']):.6g}"
    right.plot(distances, column(escapes, "predicted_steps"), label=label, **PREDICTED)
    right.set(
        xlabel="distance at the start", ylabel=f"steps to get {result.summary['radius']:g} away"
    )
    right.set_title("Against the unstable eigenvalue")
    right.yaxis.set_major_formatter("{x:,.0f}")
    right.invert_xaxis()
    drawing.in_powers_of_ten(right.xaxis)
    right.legend()
    return figure


DEFAULTS = EXAMPLE | {
    "method": "mwu",
    "saddle": None,
    "step": None,
    "steps": 200_000,
    "digits": 200,
}
STUDY = Study(DEFAULTS, run, {"escape.png": plot})
