"""The conclusions of the lemmas, tested on the two enumerations of one instance.

The values of F are known for whole families. Everything else is tested at one point of each.
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cmp_to_key

from nmfref.ground.report import counted
from nmfref.tools.algebraic_json import as_decimal
from nmfref.tools.claims.enumeration import Enumeration, Sample
from nmfref.tools.claims.verdicts import InstanceResult, outcome_of
from nmfsym.algebraic import ZERO, compare
from nmfsym.deadline import OutOfTimeError
from nmfsym.linear import dot, support
from nmfsym.proofs import constructions
from nmfsym.proofs.constructions import HypothesisError
from nmfsym.proofs.entrywise import lemma_4_holds
from nmfsym.proofs.instability import spectrum

SHOWN = 3  # failures that are named


@dataclass(frozen=True)
class Instance:
    shape: tuple[int, int, int]
    orthant: Enumeration
    simplex: Enumeration
    above_threshold: bool


def for_each(
    statement: str,
    listed: Enumeration,
    test: Callable[[Sample], bool | None],
    *,
    where: Callable[[Sample], object] = lambda _: True,
    required: bool = True,
) -> InstanceResult:
    """One failure refutes it. To pass, the list must be complete and every test settled."""
    samples = [sample for sample in listed.samples if where(sample)]
    answers = [_attempt(test, sample) for sample in samples]
    among = counted(len(samples), "family", "families")
    failures = [str(s) for s, answer in zip(samples, answers, strict=True) if answer is False]
    if failures:
        named = "; ".join(failures[:SHOWN]) + "; …" * (len(failures) > SHOWN)
        holds, detail = False, f"at {len(failures)} of {among}: {named}"
    elif None in answers:
        holds, detail = None, f"not settled at {answers.count(None)} of {among}"
    elif not listed.complete:
        holds, detail = None, f"no failure among {among}, but the list is incomplete"
    else:
        holds, detail = True, among if samples else "no family meets the hypothesis"
    return InstanceResult(statement, outcome_of(holds), required, detail)


def _attempt(test: Callable[[Sample], bool | None], sample: Sample) -> bool | None:
    try:
        answer = test(sample)
    except HypothesisError:
        return False
    except OutOfTimeError:
        return None
    return None if answer is None else bool(answer)


def _is_live(sample: Sample) -> bool:
    return any(sample.point.product)


def _has_multiplier(sample: Sample) -> bool:
    return bool(sample.verdict.c)


def _lifts(sample: Sample) -> bool:
    lifted = constructions.lift(sample.point)
    verdict = lifted.on_simplex()
    return verdict is not None and not verdict.c and lifted.product == sample.point.product


def lemma_1(instance: Instance) -> Iterator[InstanceResult]:
    orthant, simplex = instance.orthant, instance.simplex

    def is_matched(sample: Sample) -> bool | None:
        value = sample.verdict.value
        found = any(compare(value, other.verdict.value) == 0 for other in simplex.samples)
        return found if found or simplex.complete else None

    text = "as printed: each first-order value of NMF is one of S-NMF"
    yield for_each(text, orthant, is_matched, required=False)
    yield for_each("repaired: so is each with WH ≠ 0", orthant, is_matched, where=_is_live)
    yield for_each(
        "balancing and stretching reach such a point",
        orthant,
        _lifts,
        where=_is_live,
        required=instance.above_threshold,
    )


def _escapes(sample: Sample) -> bool:
    point, s = sample.point, constructions.escape_direction(sample.point)
    return not sum(s) and support(s) <= support(point.x) and point.curvature(s) < 0


def lemma_2(instance: Instance) -> Iterator[InstanceResult]:
    yield for_each(
        "no point of S-NMF with c ≠ 0 is second-order",
        instance.simplex,
        lambda sample: None if (full := sample.verdict.second_order) is None else not full,
        where=_has_multiplier,
    )
    yield for_each(
        "its escape direction has negative curvature",
        instance.simplex,
        _escapes,
        where=_has_multiplier,
        required=instance.above_threshold,
    )


def lemma_4(instance: Instance) -> Iterator[InstanceResult]:
    yield for_each(
        "with c ≠ 0, every component is balanced",
        instance.simplex,
        lambda sample: all(w == h for w, h in sample.point.sums),
        where=_has_multiplier,
    )
    # `kkt` uses this lemma as an equation, so its list could not show an unbalanced point.
    yield InstanceResult(
        "no unlisted point breaks it",
        outcome_of(lemma_4_holds(*instance.shape)),
        True,
        "a polynomial identity on this shape",
    )


def product_bound(instance: Instance) -> Iterator[InstanceResult]:
    def is_bounded(sample: Sample) -> bool:
        point = sample.point
        return dot(point.product, point.product) <= dot(point.V, point.V)

    yield for_each("‖WH‖ ≤ ‖V‖ at each first-order point of NMF", instance.orthant, is_bounded)


def _same_optimum(instance: Instance) -> InstanceResult:
    statement = "NMF and S-NMF have the same optimal value"
    lists = instance.orthant, instance.simplex
    if not all(listed.complete for listed in lists):
        return InstanceResult(statement, "undecided", True, "a list is incomplete")
    free, held = (
        min((sample.verdict.value for sample in listed.samples), key=cmp_to_key(compare))
        for listed in lists
    )
    same = compare(free, held) == 0
    detail = f"F = {as_decimal(free)}" + f" against {as_decimal(held)} on the simplex" * (not same)
    return InstanceResult(statement, outcome_of(same), True, detail)


def _stays_second_order(sample: Sample) -> bool | None:
    free = sample.point.on_orthant()
    if free is not None and free.second_order is not False:
        return free.second_order
    return False if sample.verdict.second_order else None


def _carries(sample: Sample) -> bool | None:
    point, free = sample.point, sample.point.on_orthant()
    if free is None or free.direction is None:  # a saddle of S-NMF with c = 0 is one of NMF
        return None if free is not None and free.second_order is None else False
    hat = [ZERO + entry for entry in free.direction]
    s = constructions.carry_to_simplex(point, hat)
    return not sum(s) and point.allows(s) and point.curvature(s) == point.curvature(hat) < 0


def theorem_2(instance: Instance) -> Iterator[InstanceResult]:
    yield _same_optimum(instance)
    yield for_each(
        "each second-order point of S-NMF is one of NMF",
        instance.simplex,
        _stays_second_order,
        where=lambda sample: sample.verdict.second_order is not False,
    )
    yield for_each(
        "at a saddle with c = 0, a way down carries onto the simplex",
        instance.simplex,
        _carries,
        where=lambda sample: sample.verdict.second_order is False and not sample.verdict.c,
        required=instance.above_threshold,
    )


def _repels_as_it_should(sample: Sample) -> bool | None:
    found = spectrum(sample.point)
    if found.above_one is None:
        return None
    return (found.above_one > 0) != sample.verdict.weakly_second_order


def instability(simplex: Enumeration, above_threshold: bool) -> Iterator[InstanceResult]:
    yield for_each(
        "a step has an eigenvalue above 1 just where the weak test fails",
        simplex,
        _repels_as_it_should,
    )
    yield for_each(
        "with c ≠ 0, one is 1/Z > 1",
        simplex,
        lambda sample: spectrum(sample.point).has_inverse_Z,
        where=_has_multiplier,
        required=above_threshold,
    )


CONCLUSIONS: dict[str, Callable[[Instance], Iterable[InstanceResult]]] = {
    "lemma-4": lemma_4,
    "product-bound": product_bound,
    "lemma-1": lemma_1,
    "lemma-2": lemma_2,
    "theorem-2": theorem_2,
    "main-theorem": lambda instance: instability(instance.simplex, instance.above_threshold),
}
