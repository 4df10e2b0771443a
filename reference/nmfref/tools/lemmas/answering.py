"""From the work on one lemma to its verdict, in words."""

from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

from nmfref.core.report import counted
from nmfref.tools.lemmas.checking import Candidate
from nmfref.tools.lemmas.deciding import Decision
from nmfref.tools.lemmas.definition import Lemma, Shape, by_size
from nmfref.tools.lemmas.result import (
    LemmaResult,
    counterexample_of,
    failing_leaf,
    reproducing_line,
)
from nmfref.tools.lemmas.settings import NotApplicableError, Settings, check_applies
from nmfref.tools.lemmas.shrinking import shrunk
from nmfsym.deadline import UnsettledError, until
from nmfsym.statements.evaluation import Truth, UndefinedError

_SECONDS_TO_SHRINK = 15


def decide(lemma: Lemma, settings: Settings, *, in_batch: bool = False) -> LemmaResult:
    """A counterexample is shrunk after the time for the search, for a quarter as long at most.

    A lemma that does not apply is bad input, unless others are waiting for their verdicts.
    """
    decision, steps = Decision(lemma, settings), None
    try:
        if settings.problem:
            check_applies(lemma, settings.problem)
        with suppress(UnsettledError), until(decision.deadline):
            steps = decision.run()
    except NotApplicableError as error:
        if not in_batch:
            raise
        domain = _domain_in_words(Decision(lemma, replace(settings, problem=None)))
        result = LemmaResult(lemma.name, lemma.text, domain, "open", "sampled", "numerical")
        return replace(result, applies=False, note=error.reason, _problem=settings.problem)
    return replace(_result(decision, steps or _whole_proof(decision)), _problem=settings.problem)


def shapes_in_words(shapes: Any) -> str:
    shapes = sorted(shapes, key=by_size)
    by_rank = {
        r: [f"{n}×{m}" for n, m, own in shapes if own == r] for r in sorted({s[2] for s in shapes})
    }
    return "; ".join(
        f"{', '.join(sizes)}{', each' * (len(sizes) > 1)} at rank {r}"
        for r, sizes in by_rank.items()
    )


def _whole_proof(work: Decision) -> list[str] | None:
    if work.cells is not None and all(task in work.proofs for task in work.cells):
        by_z3 = len({task.family for task in work.cells})
        steps = [f"`kkt` lists every KKT point, in {counted(work.families, 'family', 'families')}"]
        plain = (
            f"In {counted(work.families - by_z3, 'family', 'families')}, the lemma either makes no "
            "claim, or is checked exactly at one point. One point is enough there, because the "
            "statement cannot change its truth within the family"
        )
        solved = f"z3 proves it at every point of {counted(by_z3, 'family', 'families')}"
        return steps + [plain] * (by_z3 < work.families) + [solved] * bool(by_z3)
    if work.is_finite and all(shape in work.proofs for shape in work.shapes):
        return [
            f"{shapes_in_words([shape])}: z3 derives it from {_facts(work.proofs[shape])}"
            for shape in work.shapes
        ]
    return None


def _facts(reasons: Sequence[str]) -> str:
    numbered = ", ".join(f"({k}) {reason}" for k, reason in enumerate(reasons, 1))
    return f"these facts: {numbered}" if reasons else "polynomial algebra alone"


def _division_by_zero(work: Decision, candidate: Candidate) -> tuple[str, str]:
    """The place in the user's file, and what happens at this point."""
    checker = work.checker_for(candidate.point.shape)
    assert checker is not None
    values, what, place = checker.values(candidate), "divides by 0", work.writer.place
    leaf = failing_leaf(checker.statement.formula, values, Truth.UNDEFINED)
    try:
        values.exactly(leaf.left), values.exactly(leaf.right)
    except UndefinedError as error:
        place = work.writer.place_of_division(error.culprit.base)
        what = "takes a root of a negative number" if values.exactly(error.culprit.base) else what
    point = replace(counterexample_of(candidate, checker, None), left=None, description=None)
    return place, f"it {what} at {', '.join(point.lines())}"


def _result(work: Decision, steps: list[str] | None) -> LemmaResult:
    proved = tuple(sorted((s for s in work.shapes if s in work.proofs), key=by_size))
    answer = partial(
        LemmaResult, work.lemma.name, work.lemma.text, _domain_in_words(work), shapes=proved
    )
    seed, undefined = work.settings.seed, work.found.undefined
    if best := work.found.counterexample:
        if work.settings.point is None:
            best = shrunk(
                best,
                work.checker_for,
                str(seed),
                min(_SECONDS_TO_SHRINK, work.settings.seconds / 4),
            )
        checker = work.checker_for(best.point.shape)
        assert checker is not None
        example = counterexample_of(
            best, checker, reproducing_line(work.lemma, best, checker, seed)
        )
        note = None
        if undefined:
            note = "elsewhere {1} ({0}).".format(*_division_by_zero(work, undefined))
        return answer("false", "this instance", "exact", example, note=note)
    if undefined:
        place, text = _division_by_zero(work, undefined)
        raise work.writer.refusal(
            place,
            f"{text}. Exclude that with Implies(divisor > 0, …), or multiply the divisor out",
        )
    if steps:
        scope: Any = (
            "this instance" if work.problem else "these shapes" if work.is_finite else "all shapes"
        )
        return answer("holds", scope, work.rigor, steps=tuple(steps))
    tried = tuple(_tried(work, proved))
    return answer("open", "sampled", "numerical", tried=tried, note=_advice(work))


def _advice(work: Decision) -> str:
    longer = f"A --timeout longer than {work.settings.seconds:g} s may decide it."
    if work.problem:
        return longer
    if work.lemma.shapes:
        return f"{longer} So may fewer or smaller shapes in shapes=."
    return (
        f"{longer} Or narrow the lemma, as with shapes=[(2, 2)]. All the time then goes to "
        "those shapes, and it can be proved for them one by one."
    )


def _domain_in_words(work: Decision) -> str:
    lemma, matrices = work.lemma, "positive V" if work.domain.positive else "V ≥ 0"
    if work.problem:
        (n, m, r), points = (
            work.problem.shape,
            replace(lemma, domain=work.domain).points_in_words,
        )
        checker = None if work.domain.on_simplex else work.checker_for((n, m, r))
        only = f", and only for simplex_sum = {work.domain.C}" * bool(checker and checker.needs_sum)
        return f"{points}, for this {n}×{m} V at rank {r}{only}"
    if lemma.shapes:
        return f"{lemma.points_in_words}, for every {matrices} of shape " + shapes_in_words(
            lemma.shapes
        )
    ranks = f"rank {', '.join(map(str, lemma.ranks))}" if lemma.ranks else "every rank"
    return f"{lemma.points_in_words}, for every {matrices}, at {ranks}"


def _tried(work: Decision, proved: tuple[Shape, ...]) -> Iterator[str]:
    yield from work.notes
    if proved:
        yield f"It is proved for {shapes_in_words(proved)}."
    if work.cells is not None:
        left = sorted({task.family for task in work.cells if task not in work.proofs})
        yield (
            f"It is proved on {work.families - len(left)} of the {work.families} families of "
            f"KKT points. Not proved, by their numbers in `kkt`: {', '.join(map(str, left))}."
        )
    if work.too_slow:
        yield f"SymPy took too long to build the statement for {shapes_in_words(work.too_slow)}."
    if work.settings.point is not None and work.point_state == "not reached":
        yield "Time ran out before the given point was checked."
        return
    if work.settings.point is not None and work.point_state == "undecided":
        yield "The lemma could not be decided exactly at the given point."
    tried: Counter[str] = +work.found.tried
    if not tried:
        yield "The search ended before it had tested a point."
        return
    points = " and ".join(f"{number:,} {kind}" for kind, number in tried.items())
    where = (
        ""
        if work.problem or not work.searched
        else f". Their shapes were {shapes_in_words(list(work.searched))}"
    )
    seed, seconds = work.settings.seed, work.settings.seconds
    yield f"A search with seed {seed}, for up to {seconds:g} s, tested {points}{where}."
