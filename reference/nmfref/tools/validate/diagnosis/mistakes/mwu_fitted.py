"""The mistakes in an MWU step or run that hold a constant, which is read off the target's calls."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
from flint import arb

from nmfref.tools.validate.answers import formulas
from nmfref.tools.validate.answers.comparison import ball, ball_arguments
from nmfref.tools.validate.diagnosis.evidence import Model, Observation
from nmfref.tools.validate.diagnosis.mistakes.mwu_parts import (
    Algorithm,
    Step,
    Update,
    Z_at,
    by_formula,
    by_sum,
    divided,
    normalised,
    repeated,
)
from nmfref.tools.validate.kinds import Array, Pair, at_least, flatten


def last_call_Z(failing: list[Observation]) -> Iterator[tuple[Model, str]]:
    if failing[0].case.kind == "step":
        yield _with_last_call_Z, ""


def _with_last_call_Z(seen: Observation) -> Pair:
    Z = 1
    if seen.previous:
        U, W, H, epsilon = ball_arguments(seen.previous, seen.blur)
        Z = Z_at(U, (W, H), epsilon)
    return divided(Update().move(*seen.arguments).y, Z)


def _total(seen: Observation) -> arb:
    return seen.balls.sum() * seen.blur


def _with_own_C(seen: Observation) -> Pair:
    """The result of a run adds up to the C that it used."""
    return Algorithm(constant=lambda V, r: _total(seen))(*seen.arguments)


def own_constant(failing: list[Observation]) -> Iterator[tuple[Model, str]]:
    ratios = [
        _total(x) / formulas.scaling_constant(x.arguments[0], x.case.shape[2]) for x in failing
    ]
    low, high = min(map(float, ratios)), max(map(float, ratios))
    span = f"{low:.6g}" if high - low < 1e-5 * abs(high) else f"{low:.3g} to {high:.3g}"
    yield _with_own_C, f"Its C is {span} times that."


def _stepping(step: Step, seen: Observation) -> Pair:
    return (step if seen.case.kind == "step" else Algorithm(repeated(step)))(*seen.arguments)


def floors(failing: list[Observation]) -> Iterator[tuple[Model, str]]:
    lifted = [
        (seen, i)
        for seen in failing
        for i in seen.departures
        if seen.case.steps == 1 and seen.actual[i] > 1000 * seen.expected.values[i] >= 0
    ]
    if not lifted:
        return
    seen, i = min(lifted, key=lambda place: place[0].expected.values[place[1]])
    for way in range(len(_floored(0))):
        floor = seen.balls[i] / seen.balls.sum()
        for _ in range(12):  # the entry is nearly proportional to the floor
            predicted = flatten(_stepping(_floored(floor)[way], seen))[i]
            floor = (floor * seen.balls[i] / predicted.mid()).mid()
        if floor > 0:
            step = _floored(floor * seen.blur**4 * arb(1, 1e-9))[way]
            yield partial(_stepping, step), f"The floor is {float(floor):.3g}."


def thresholds(failing: list[Observation]) -> Iterator[tuple[Model, str]]:
    lost = [
        seen.expected.values[i] / sum(seen.expected.values)
        for seen in failing
        for i in seen.departures
        if seen.actual[i] == 0
    ]
    if lost and 0 < max(lost) < 1e-3:
        for step in _zeroed(4 * ball(max(lost))):
            detail = f"An entry of {float(max(lost)):.2g} was lost."
            yield partial(_stepping, step), detail


def _floored(floor: Any) -> list[Step]:
    """Keeping entries above a floor: before, inside or after the step, by max or by sum."""

    def ways(lift: Callable[[Array], Array]) -> list[Step]:
        def both(pair: Pair) -> Pair:
            return lift(pair[0]), lift(pair[1])

        return [
            Update(finish=lambda s: both(by_sum(s))),
            Update(finish=lambda s: both(by_formula(s))),
            Update(finish=lambda s: normalised(both(by_sum(s)))),
            Update(finish=lambda s: normalised(both(s.y))),
            Update(weigh=lambda x, g, epsilon: lift(x * (1 - epsilon * g)), finish=by_formula),
            lambda U, W, H, epsilon: Update()(U, lift(W), lift(H), epsilon),
        ]

    return ways(lambda x: at_least(x, floor)) + ways(lambda x: x + floor)


def _zeroed(threshold: Any) -> list[Step]:
    def cut(x: Array) -> Array:
        return np.where(x < threshold, 0 * x, x)

    return [
        Update(finish=lambda s: (cut(by_sum(s)[0]), cut(by_sum(s)[1]))),
        Update(weigh=lambda x, g, epsilon: cut(x * (1 - epsilon * g))),
    ]
