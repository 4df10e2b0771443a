"""The conclusions of the lemmas, tested on the points of one instance.

In an exact list, the values of F are known for whole families. Everything else is tested at one
point of each.
"""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cmp_to_key

from nmfref.core.report import counted
from nmfref.tools.algebraic_json import as_decimal
from nmfref.tools.claims.enumeration import FirstOrderPoint, PointList
from nmfref.tools.claims.in_balls import NUMERICAL_PASS
from nmfref.tools.claims.verdicts import InstanceResult, outcome_of
from nmfsym.algebraic import Enclosed, Number, compare
from nmfsym.deadline import UnsettledError, check_time, until
from nmfsym.proofs.check import Scope
from nmfsym.proofs.constructions import HypothesisError
from nmfsym.proofs.entrywise import lemma_4_holds

SHOWN = 3  # failures that are named


@dataclass(frozen=True)
class InstancePoints:
    shape: tuple[int, int, int]
    orthant: PointList
    simplex: PointList
    above_threshold: bool


def for_each(
    statement: str,
    listed: PointList,
    test: Callable[[FirstOrderPoint], bool | None],
    *,
    where: Callable[[FirstOrderPoint], object] = lambda _: True,
    required: bool = True,
    why_none: str = "",
    equality: bool = False,
) -> InstanceResult:
    """One failure refutes it. To pass, the list must be finished and every test settled.

    A search that tests nothing shows nothing, unless it is known `why_none` meets the hypothesis.
    Balls cannot prove an `equality`, so its pass at an enclosed point is numerical.
    """
    with until(math.inf):  # only the tests themselves are dear
        samples = [sample for sample in listed.samples if where(sample)]
    answers = [_attempt(test, sample) for sample in samples]
    among = counted(len(samples), *(("point",) if listed.enclosed else ("family", "families")))
    with until(math.inf):
        failures = [str(s) for s, answer in zip(samples, answers, strict=True) if answer is False]
    if failures:
        named = "; ".join(failures[:SHOWN]) + "; …" * (len(failures) > SHOWN)
        holds, detail = False, f"at {len(failures)} of {among}: {named}"
    elif None in answers:
        holds, detail = None, f"not settled at {answers.count(None)} of {among}"
    elif not listed.finished:
        holds, detail = None, f"no failure among {among}, but the list is incomplete"
    elif samples:
        holds, detail = True, among
    elif listed.enclosed and not why_none:
        holds, detail = None, "no point that was proved meets the hypothesis, though others may"
    else:
        detail = "no family meets the hypothesis" + f": {why_none}" * bool(why_none)
        return InstanceResult(statement, "passed", required, detail, vacuous=True)
    result = _result(statement, holds, required, detail, listed)
    if all(sample.rigor == "exact" for sample in samples):
        return result
    is_numerical = holds and (equality or NUMERICAL_PASS in answers)
    return replace(result, rigor="numerical" if is_numerical else "interval")


def _result(
    statement: str, holds: bool | None, required: bool, detail: str, listed: PointList
) -> InstanceResult:
    if not listed.enclosed:
        return InstanceResult(statement, outcome_of(holds), required, detail)
    scope: Scope = "this instance" if holds is False else "sampled"
    return InstanceResult(statement, outcome_of(holds), required, detail, "interval", scope)


def _attempt(
    test: Callable[[FirstOrderPoint], bool | None], sample: FirstOrderPoint
) -> bool | None:
    try:
        check_time()
        answer = test(sample)
    except HypothesisError:
        return False
    except UnsettledError:
        return None
    return answer if answer is None or answer is NUMERICAL_PASS else bool(answer)


def _has_nonzero_product(sample: FirstOrderPoint) -> bool:
    return sample.has_nonzero_product()


def _has_multiplier(sample: FirstOrderPoint) -> bool:
    return sample.has_multiplier()


def _is_out_of_reach(sample: FirstOrderPoint, simplex: PointList) -> bool:
    return compare(sample.value, simplex.known.floor) < 0


def _are_equal(a: Number, b: Number) -> bool | None:
    """Enclosures can tell two values apart, but cannot show that they are one."""
    return False if compare(a, b) else None if Enclosed in (type(a), type(b)) else True


def _by_values(result: InstanceResult, simplex: PointList) -> InstanceResult:
    """A failure that rests on every value of the list is as rigorous as the least of them."""
    enclosed = any(isinstance(sample.value, Enclosed) for sample in simplex.samples)
    return replace(result, rigor="interval") if enclosed and result.outcome == "failed" else result


def lemma_1(instance: InstancePoints) -> Iterator[InstanceResult]:
    orthant, simplex = instance.orthant, instance.simplex
    why = orthant.known.why_no_product

    def is_matched(sample: FirstOrderPoint) -> bool | None:
        if simplex.enclosed:  # enclosures show that two values are equal only through the lift
            return False if _is_out_of_reach(sample, simplex) else sample.lifts() or None
        answers = {_are_equal(sample.value, other.value) for other in simplex.samples}
        return True in answers or (False if simplex.finished and None not in answers else None)

    if not simplex.enclosed:  # only a complete list could show that a value is missing
        text = "as printed: each first-order value of NMF is one of S-NMF"
        yield _by_values(for_each(text, orthant, is_matched, required=False), simplex)
    text = (
        "each first-order value of NMF is one of S-NMF, if"
        if simplex.enclosed
        else "so is each with"
    )
    text = f"repaired: {text} WH ≠ 0"
    matched = for_each(
        text,
        orthant,
        is_matched,
        where=_has_nonzero_product,
        why_none=why,
        equality=simplex.enclosed,
    )
    yield _by_values(matched, simplex)
    yield for_each(
        "balancing and stretching reach such a point",
        orthant,
        lambda sample: sample.lifts(),
        equality=True,
        where=_has_nonzero_product,
        required=instance.above_threshold,
        why_none=why,
    )


def lemma_2(instance: InstancePoints) -> Iterator[InstanceResult]:
    yield for_each(
        "no point of S-NMF with c ≠ 0 is second-order",
        instance.simplex,
        lambda sample: None if (full := sample.second_order) is None else not full,
        where=_has_multiplier,
    )
    yield for_each(
        "its escape direction has negative curvature",
        instance.simplex,
        lambda sample: sample.escapes(),
        equality=True,
        where=_has_multiplier,
        required=instance.above_threshold,
    )


def lemma_4(instance: InstancePoints) -> Iterator[InstanceResult]:
    yield for_each(
        "with c ≠ 0, every component is balanced",
        instance.simplex,
        lambda sample: sample.is_balanced(),
        equality=True,
        where=_has_multiplier,
    )
    # `kkt` uses this lemma as an equation, so its list could not show an unbalanced point.
    yield InstanceResult(
        "no unlisted point breaks it",
        outcome_of(lemma_4_holds(*instance.shape)),
        True,
        "a polynomial identity on this shape",
    )


def product_bound(instance: InstancePoints) -> Iterator[InstanceResult]:
    statement = "‖WH‖ ≤ ‖V‖ at each first-order point of NMF"
    yield for_each(statement, instance.orthant, lambda sample: sample.is_bounded())


def _least(listed: PointList) -> FirstOrderPoint:
    order = cmp_to_key(compare)
    return min(listed.samples, key=lambda sample: order(sample.value))


def _reaches(free: FirstOrderPoint, instance: InstancePoints) -> tuple[bool | None, str]:
    """Whether the simplex has a point with the value of this one of the orthant, and in words."""
    if _is_out_of_reach(free, instance.simplex):
        return False, f"is below the simplex's bound of {as_decimal(instance.simplex.known.floor)}"
    if free.second_order is False:
        return None, "is a saddle's, so the optimum was not found"
    if not (instance.orthant.finished and instance.simplex.finished):
        return None, "is from a search that ran out of time"
    # With V = 0, a point that has all of C in W is on the simplex, and needs no lift.
    if instance.orthant.known.why_no_product or (
        free.has_nonzero_product() and _attempt(lambda s: s.lifts(), free)
    ):
        return True, "is reached on the simplex"
    return None, "was not reached on the simplex"


def _same_optimum(instance: InstancePoints) -> InstanceResult:
    statement = "NMF and S-NMF have the same optimal value"
    orthant, simplex = instance.orthant, instance.simplex
    if simplex.enclosed and orthant.samples:
        reached, how = _reaches(free := _least(orthant), instance)
        detail = f"the least value that was found, F ≈ {as_decimal(free.value)}, {how}"
        result = _result(statement, reached, True, detail, simplex)
        return replace(result, rigor="numerical") if reached else result
    if not all(listed.finished and listed.samples for listed in (orthant, simplex)):
        return _result(statement, None, True, "a list is incomplete", simplex)
    free, held = _least(orthant), _least(simplex)
    same = _are_equal(free.value, held.value)
    detail = f"F = {as_decimal(free.value)}"
    detail += f" against {as_decimal(held.value)} on the simplex" * (not same)
    return _by_values(InstanceResult(statement, outcome_of(same), True, detail), simplex)


def theorem_2(instance: InstancePoints) -> Iterator[InstanceResult]:
    with until(math.inf):
        optimum = _same_optimum(instance)
    yield optimum
    yield for_each(
        "each second-order point of S-NMF is one of NMF",
        instance.simplex,
        lambda sample: sample.stays_second_order(),
        where=lambda sample: sample.second_order is not False,
    )
    carried = for_each(
        "at a saddle with c = 0, a descent direction transfers to the simplex",
        instance.simplex,
        lambda sample: sample.carries(),
        equality=True,
        where=lambda sample: sample.second_order is False and not sample.has_multiplier(),
        required=instance.above_threshold,
        why_none=instance.simplex.known.why_no_saddle,
    )
    if carried.vacuous and instance.simplex.may_hide_saddles:
        detail = "no family's sample meets the hypothesis, though other points may"
        carried = replace(carried, outcome="undecided", detail=detail, vacuous=False)
    yield carried


def instability(simplex: PointList, above_threshold: bool) -> Iterator[InstanceResult]:
    yield for_each(
        "a step has an eigenvalue above 1 just where the weak test fails",
        simplex,
        lambda sample: sample.is_unstable_iff_strict_saddle(),
    )
    yield for_each(
        "with c ≠ 0, one is 1/Z > 1",
        simplex,
        lambda sample: sample.has_inverse_Z(),
        equality=True,
        where=_has_multiplier,
        required=above_threshold,
    )


CONCLUSIONS: dict[str, Callable[[InstancePoints], Iterable[InstanceResult]]] = {
    "lemma-4": lemma_4,
    "product-bound": product_bound,
    "lemma-1": lemma_1,
    "lemma-2": lemma_2,
    "theorem-2": theorem_2,
    "main-theorem": lambda instance: instability(instance.simplex, instance.above_threshold),
}
