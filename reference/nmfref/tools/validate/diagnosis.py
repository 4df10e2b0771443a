"""Naming a mistake, only when its formula accounts for everything that the target returned.

A wrong formula has its own rounding errors, and may be unstable. So it is evaluated on balls whose
radius is that of the rounding. A value outside its ball refutes it. A wide ball refutes nothing and
proves nothing: the evidence must come from failing cases whose balls are narrow.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import partial

import numpy as np
from flint import arb, ctx

from nmfref.tools.validate import formulas, mistakes
from nmfref.tools.validate.clues import clue, is_single_precision
from nmfref.tools.validate.expected import any_guard, ball, ball_arguments
from nmfref.tools.validate.kinds import FLOAT32, ON_SIMPLEX, Array, Pair, flat
from nmfref.tools.validate.observation import Observation
from nmfref.tools.validate.variations import (
    Algorithm,
    Formula,
    Step,
    Update,
    Z_at,
    divided,
    repeated,
)

UNRECOGNISED = "unrecognised"
_WITNESSES = 3  # failing cases that a mistake must predict sharply, where there are that many


Model = Callable[[Observation], Pair]


def model_of(kind: str, formula: Formula) -> Model:
    if kind == "lee-seung":
        return lambda seen: formula(*seen.arguments, any_guard(seen.case))
    return lambda seen: formula(*seen.arguments)


def diagnose(observations: Sequence[Observation]) -> tuple[str, str]:
    """The mistake that fits, or UNRECOGNISED, and any detail that was fitted or noticed."""
    ordered = sorted(observations, key=lambda seen: (seen.case.steps, seen.case.size))
    kind = ordered[0].case.kind
    with ctx.workprec(ordered[0].precision.bits), np.errstate(all="ignore"):
        catalogue = {
            name: [model_of(kind, formula) for formula in ways]
            for name, ways in mistakes.CATALOGUES[kind].items()
        }
        if kind == "step":
            catalogue["stale-Z"].append(_with_last_call_Z)
        names = [x for x, models in catalogue.items() if any(fits(m, ordered) for m in models)]
        if len(names) == 1:
            return names[0], ""
        if names:
            return UNRECOGNISED, f"These results cannot tell {' from '.join(names)}."
        for name, model, detail in _fitted_models(ordered):
            if fits(model, ordered):
                return name, detail
        if is_single_precision(ordered):
            return "single-precision", ""
        return UNRECOGNISED, clue(ordered)


def fits(model: Model, observations: Sequence[Observation]) -> bool:
    witnesses = 0
    for seen in observations:
        try:
            pair = model(seen)
        except ValueError:  # the formula needs other shapes, so it cannot explain a wrong value
            pair = None
        if pair is None or [A.shape for A in pair] != [A.shape for A in seen.arguments[1:3]]:
            if seen.departures:
                return False
            continue
        predicted = flat(pair) * seen.blur
        if not _allows(predicted, seen):
            return False
        witnesses += _is_sharp(predicted, seen)
    return witnesses >= min(_WITNESSES, sum(bool(seen.departures) for seen in observations))


def _allows(predicted: Array, seen: Observation) -> bool:
    # A formula that blows up, or sinks to nothing, may leave the range of the target's floats.
    reach = 1e18 if seen.precision == FLOAT32 else 1e150
    if not all(x.is_zero() or 1 / reach**2 < x.abs_upper() < reach for x in predicted):
        return True
    return all(p.contains(x) for p, x in zip(predicted, seen.balls, strict=True))


def _is_sharp(predicted: Array, seen: Observation) -> bool:
    """Whether the prediction holds, and pins down the departure from the right answer to 2%."""
    if not seen.departures or not all(map(arb.contains, predicted, seen.balls)):
        return False
    worst = seen.departures[0]
    departure = abs(seen.balls[worst] - ball(seen.expected.values[worst]))
    size = max(x.abs_upper() for x in seen.balls)
    return predicted[worst].rad() < departure / 50 and all(x.rad() < size / 50 for x in predicted)


def _with_last_call_Z(seen: Observation) -> Pair:
    Z = 1
    if seen.previous:
        U, W, H, epsilon = ball_arguments(seen.previous, seen.blur)
        Z = Z_at(U, (W, H), epsilon)
    return divided(Update().move(*seen.arguments).y, Z)


def _fitted_models(observations: Sequence[Observation]) -> Iterator[tuple[str, Model, str]]:
    """The mistakes that have a constant in them, which is read off the output."""
    failing = [x for x in observations if x.departures and all(y.is_finite() for y in x.balls)]
    if not failing or failing[0].case.kind not in ON_SIMPLEX:
        return
    yield from _floors(failing)
    yield from _thresholds(failing)
    if failing[0].case.kind == "run":
        ratios = [_total(x) / formulas.constant(x.arguments[0], x.case.shape[2]) for x in failing]
        low, high = min(map(float, ratios)), max(map(float, ratios))
        span = f"{low:.6g}" if high - low < 1e-5 * abs(high) else f"{low:.3g} to {high:.3g}"
        yield "wrong-C", _with_own_C, f"Its C is {span} times that."


def _total(seen: Observation) -> arb:
    return seen.balls.sum() * seen.blur


def _with_own_C(seen: Observation) -> Pair:
    """The result of a run adds up to the C that it used."""
    return Algorithm(constant=lambda V, r: _total(seen))(*seen.arguments)


def _stepping(step: Step, seen: Observation) -> Pair:
    return (step if seen.case.kind == "step" else Algorithm(repeated(step)))(*seen.arguments)


def _floors(failing: list[Observation]) -> Iterator[tuple[str, Model, str]]:
    lifted = [
        (seen, i)
        for seen in failing
        for i in seen.departures
        if seen.case.steps == 1 and seen.actual[i] > 1000 * seen.expected.values[i] >= 0
    ]
    if not lifted:
        return
    seen, i = min(lifted, key=lambda place: place[0].expected.values[place[1]])
    for way in range(len(mistakes.floored(0))):
        floor = seen.balls[i] / seen.balls.sum()
        for _ in range(12):  # the entry is nearly proportional to the floor
            predicted = flat(_stepping(mistakes.floored(floor)[way], seen))[i]
            floor = (floor * seen.balls[i] / predicted.mid()).mid()
        if floor > 0:
            step = mistakes.floored(floor * seen.blur**4 * arb(1, 1e-9))[way]
            yield "floor-on-entries", partial(_stepping, step), f"The floor is {float(floor):.3g}."


def _thresholds(failing: list[Observation]) -> Iterator[tuple[str, Model, str]]:
    lost = [
        seen.expected.values[i] / sum(seen.expected.values)
        for seen in failing
        for i in seen.departures
        if seen.actual[i] == 0
    ]
    if lost and 0 < max(lost) < 1e-3:
        for step in mistakes.zeroed(4 * ball(max(lost))):
            detail = f"An entry of {float(max(lost)):.2g} was lost."
            yield "entries-zeroed", partial(_stepping, step), detail
