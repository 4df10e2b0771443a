"""The mistakes in an MWU step or run that hold a constant, which is read off the target's calls."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

from flint import arb

from nmfref.tools.validate.answers import formulas
from nmfref.tools.validate.answers.expected import ball_arguments, to_ball
from nmfref.tools.validate.answers.formulas import Step
from nmfref.tools.validate.diagnosis.evidence import Model, Observation
from nmfref.tools.validate.diagnosis.mistakes.mwu_parts import (
    RunVariant,
    StepVariant,
    Z_at,
    divide_by_sum,
    divide_by_Z,
    divided,
    normalised,
    repeated,
)
from nmfref.tools.validate.kinds import Array, Pair, at_least, flatten, zero_below


def stale_Z_models(failing: list[Observation]) -> Iterator[tuple[Model, str]]:
    if failing[0].case.kind == "step":
        yield _with_last_call_Z, ""


def _with_last_call_Z(seen: Observation) -> Pair:
    Z = 1
    if seen.previous:
        U, W, H, epsilon = ball_arguments(seen.previous, seen.rounding_factor)
        Z = Z_at(U, (W, H), epsilon)
    return divided(StepVariant().numerators(*seen.arguments).y, Z)


def _total(seen: Observation) -> arb:
    return seen.actual_balls.sum() * seen.rounding_factor


def _with_own_C(seen: Observation) -> Pair:
    """The result of a run adds up to the C that it used."""
    return RunVariant(constant=lambda V, r: _total(seen))(*seen.arguments)


def wrong_C_models(failing: list[Observation]) -> Iterator[tuple[Model, str]]:
    ratios = [
        _total(x) / formulas.scaling_constant(x.arguments[0], x.case.shape[2]) for x in failing
    ]
    low, high = min(map(float, ratios)), max(map(float, ratios))
    span = f"{low:.6g}" if high - low < 1e-5 * abs(high) else f"{low:.3g} to {high:.3g}"
    yield _with_own_C, f"Its C is {span} times that."


def _apply_step(step: Step, seen: Observation) -> Pair:
    return (step if seen.case.kind == "step" else RunVariant(repeated(step)))(*seen.arguments)


def floor_models(failing: list[Observation]) -> Iterator[tuple[Model, str]]:
    lifted = [
        (seen, i)
        for seen in failing
        for i in seen.wrong_entries
        if seen.case.steps == 1 and seen.actual[i] > 1000 * seen.expected.values[i] >= 0
    ]
    if not lifted:
        return
    seen, i = min(lifted, key=lambda place: place[0].expected.values[place[1]])
    for variant in range(len(_steps_with_floor(0))):
        floor = seen.actual_balls[i] / seen.actual_balls.sum()
        for _ in range(12):  # the entry is nearly proportional to the floor
            predicted = flatten(_apply_step(_steps_with_floor(floor)[variant], seen))[i]
            floor = (floor * seen.actual_balls[i] / predicted.mid()).mid()
        if floor > 0:
            step = _steps_with_floor(floor * seen.rounding_factor**4 * arb(1, 1e-9))[variant]
            yield partial(_apply_step, step), f"The floor is {float(floor):.3g}."


def threshold_models(failing: list[Observation]) -> Iterator[tuple[Model, str]]:
    lost = [
        seen.expected.values[i] / sum(seen.expected.values)
        for seen in failing
        for i in seen.wrong_entries
        if seen.actual[i] == 0
    ]
    if lost and 0 < max(lost) < 1e-3:
        for step in _steps_with_threshold(4 * to_ball(max(lost))):
            detail = f"An entry of {float(max(lost)):.2g} was lost."
            yield partial(_apply_step, step), detail


def _steps_with_floor(floor: Any) -> list[Step]:
    """Keeping entries above a floor: before, inside or after the step, by max or by sum."""

    def variants(lift: Callable[[Array], Array]) -> list[Step]:
        def both(pair: Pair) -> Pair:
            return lift(pair[0]), lift(pair[1])

        return [
            StepVariant(normalise=lambda s: both(divide_by_sum(s))),
            StepVariant(normalise=lambda s: both(divide_by_Z(s))),
            StepVariant(normalise=lambda s: normalised(both(divide_by_sum(s)))),
            StepVariant(normalise=lambda s: normalised(both(s.y))),
            StepVariant(
                multiply=lambda x, g, epsilon: lift(x * (1 - epsilon * g)), normalise=divide_by_Z
            ),
            lambda U, W, H, epsilon: StepVariant()(U, lift(W), lift(H), epsilon),
        ]

    return variants(lambda x: at_least(x, floor)) + variants(lambda x: x + floor)


def _steps_with_threshold(threshold: Any) -> list[Step]:
    cut = partial(zero_below, threshold=threshold)
    return [
        StepVariant(normalise=lambda s: (cut(divide_by_sum(s)[0]), cut(divide_by_sum(s)[1]))),
        StepVariant(multiply=lambda x, g, epsilon: cut(x * (1 - epsilon * g))),
    ]
