"""Naming a mistake, only when its formula accounts for everything that the target returned.

Where none does, the errors themselves may give a hint.
"""

import statistics
from collections.abc import Callable, Iterator, Sequence
from functools import partial

import numpy as np

from nmfref.core.precision import flint_precision
from nmfref.tools.validate.answers.expected import ExpectedResult, allowed_guard
from nmfref.tools.validate.answers.losses import LOSSES
from nmfref.tools.validate.answers.updates import Convention, conventions_of
from nmfref.tools.validate.cases.recipes import FLAGS
from nmfref.tools.validate.diagnosis.evidence import Model, Observation, explains
from nmfref.tools.validate.diagnosis.mistakes import (
    Catalogue,
    Formula,
    Mistake,
    mwu,
)
from nmfref.tools.validate.diagnosis.mistakes.derivatives import gradient_mistakes, hessian_mistakes
from nmfref.tools.validate.diagnosis.mistakes.hals import hals_mistakes
from nmfref.tools.validate.diagnosis.mistakes.lee_seung import lee_seung_mistakes
from nmfref.tools.validate.kinds import ALTERNATING, FLOAT32, Pair, ValidationCase

UNRECOGNISED = "unrecognised"
_NO_FIT = "No known mistake explains all of the results."
# No input separates these, since ⟨W, ∂F/∂W⟩ = ⟨H, ∂F/∂H⟩ at every point.
_HALF_OF_Z = (
    "The results fit a Z that has only half of ⟨x, ∂F/∂x⟩. Three mistakes do that, and no input "
    "tells them apart: Z sums over only W or only H, W and H each get such a Z of their own, or "
    "the gradient in Z lacks its 2. Use Z = 1 − ε(⟨W, ∂F/∂W⟩ + ⟨H, ∂F/∂H⟩)."
)
_SINGLE_PRECISION = (
    "Every result is a float32 number, and is right to float32's precision. If that is meant, "
    "return float32 arrays or give --float32."
)
_OCTAVE_EPS = 2.0**-52
_WRITTEN_AS_ZERO = (
    "Every wrong entry is 0, where a positive number below 2.2e-16 was expected. Octave 7's "
    "jsonencode writes such numbers as 0, so the computation may be right: print them with "
    "sprintf('%.17g', x). Otherwise, the code itself sets small entries to 0."
)


def catalogue_for(case: ValidationCase, conventions: Sequence[Convention] = ()) -> Catalogue:
    """The known mistakes of this case's kind, made under these conventions or else under any."""
    loss = LOSSES[case.loss]
    conventions = conventions or conventions_of(case.kind, loss)
    catalogues: dict[str, Callable[[], Catalogue]] = {
        "gradient": lambda: gradient_mistakes(loss),
        "hessian": lambda: hessian_mistakes(loss),
        "step": lambda: mwu.SLACK_STEP if case.method == "slack" else mwu.STEP,
        "run": lambda: mwu.RUN,
        "lee-seung": lambda: lee_seung_mistakes(loss, conventions),
        "hals": lambda: hals_mistakes(conventions),
    }
    return catalogues[case.kind]()


def diagnose(observations: Sequence[Observation]) -> tuple[str, str]:
    """The name of the mistake that fits, or UNRECOGNISED, and the advice that goes with it."""
    ordered = sorted(observations, key=lambda seen: (seen.case.steps, seen.case.size))
    catalogue = catalogue_for(ordered[0].case)
    with flint_precision(ordered[0].precision.reference_bits), np.errstate(all="ignore"):
        failing = [
            x for x in ordered if x.wrong_entries and all(y.is_finite() for y in x.actual_balls)
        ]
        found: dict[str, str] = {}
        # A fitted constant can imitate another mistake, so those that have nothing else come last.
        for name, mistake in sorted(catalogue.items(), key=lambda item: not item[1].variants):
            if mistake.variants or not found:
                details = (
                    text for model, text in _models(mistake, failing) if explains(model, ordered)
                )
                if (detail := next(details, None)) is not None:
                    found[name] = f"{mistake.advice} {detail}".strip()
        if len(found) == 1:
            return found.popitem()
        if found:
            if set(found) == {"lost-factor-2", "normalised-apart"}:
                return UNRECOGNISED, _HALF_OF_Z
            doubt = f"These results cannot tell {' from '.join(found)}: each explains them."
            return UNRECOGNISED, " ".join([doubt, *(f"If {k}: {v}" for k, v in found.items())])
        if _is_single_precision(ordered):
            return "single-precision", _SINGLE_PRECISION
        return UNRECOGNISED, f"{_NO_FIT} {_hint(ordered)}".strip()


def diagnose_text(observations: Sequence[Observation]) -> tuple[str, str]:
    """`diagnose`, for results that another program wrote as text, which can lose digits."""
    is_zeroed = all(
        seen.actual[i] == 0 < seen.expected.values[i] < _OCTAVE_EPS
        for seen in observations
        for i in seen.wrong_entries
    )
    return ("entries-zeroed", _WRITTEN_AS_ZERO) if is_zeroed else diagnose(observations)


def _models(mistake: Mistake, failing: list[Observation]) -> Iterator[tuple[Model, str]]:
    remedy = f"If that is meant, give {mistake.option}." if mistake.option else ""
    yield from ((partial(_evaluate, variant), remedy) for variant in mistake.variants)
    if failing:
        yield from mistake.fitted(failing)


def _evaluate(variant: Formula, seen: Observation) -> Pair:
    guard = [allowed_guard(seen.case)] if seen.case.kind in ALTERNATING else []
    return variant(*seen.arguments, *guard)


def _is_single_precision(observations: Sequence[Observation]) -> bool:
    """Every result is a float32 number, as accurate as float32 arithmetic would make it."""
    in_range = [seen for seen in observations if seen.case.fits_float32]
    return any(seen.wrong_entries for seen in in_range) and all(
        _is_right_in_float32(seen) and all(float(np.float32(x)) == float(x) for x in seen.actual)
        for seen in in_range
    )


def _hint(observations: Sequence[Observation]) -> str:
    failing = [seen for seen in observations if seen.wrong_entries]
    flags = {seen.case.flag for seen in failing}
    if len(flags) == 1 and (flag := flags.pop()):
        return f"Only the cases that test for this bug fail: {FLAGS[flag]}"
    failing = [seen for seen in failing if seen.case.fits_float32]
    if not failing or not all(x.is_finite() for seen in failing for x in seen.actual_balls):
        return ""
    if all(map(_is_right_in_float32, failing)):
        error = statistics.median(map(_relative_error, failing))
        needed = failing[0].precision.digits or 17
        return (
            f"The errors are small, typically {error:.0e} of the largest entry: look for an added "
            f"constant, a type of lower precision, or fewer than {needed} digits printed."
        )
    if failing[0].case.kind == "step" and all(map(_is_multiple, failing)):
        return "Each result is a multiple of the right one, so check the normalising constant Z."
    return ""


def _is_right_in_float32(seen: Observation) -> bool:
    if seen.case.kind in ALTERNATING:  # its tolerance also allows for a guard, which cannot scale
        return not seen.wrong_entries or _relative_error(seen) < 1e-4
    wider = seen.expected.tolerances * (FLOAT32.roundoff / seen.precision.roundoff)
    return not ExpectedResult(seen.expected.values, wider).wrong_entries(seen.actual)


def _relative_error(seen: Observation) -> float:
    if not all(x.is_finite() for x in seen.actual_balls):
        return 1.0
    error, size = (abs(x).max() for x in (seen.actual - seen.expected.values, seen.expected.values))
    return float(error / size) if error < size else 1.0


def _is_multiple(seen: Observation) -> bool:
    total = sum(seen.actual)
    return total != 0 and not seen.expected.wrong_entries(seen.actual / total)
