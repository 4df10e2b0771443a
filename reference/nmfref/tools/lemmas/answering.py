"""From the work on one lemma to its verdict, in words."""

from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

from nmfref.core.report import counted
from nmfref.tools.lemmas.checking import Candidate
from nmfref.tools.lemmas.deciding import Decision
from nmfref.tools.lemmas.definition import Lemma, Shape
from nmfref.tools.lemmas.result import (
    LemmaResult,
    counterexample_of,
    failing_leaf,
    reproducing_line,
)
from nmfref.tools.lemmas.settings import Settings
from nmfref.tools.lemmas.shrinking import shrunk
from nmfsym.deadline import UnsettledError, until
from nmfsym.statements.evaluation import Truth, UndefinedError

_SECONDS_TO_SHRINK = 15


def decide(lemma: Lemma, settings: Settings) -> LemmaResult:
    """A counterexample is shrunk after the time for the search, for a quarter as long at most."""
    decision, steps = Decision(lemma, settings), None
    with suppress(UnsettledError), until(decision.deadline):
        steps = decision.run()
    return _result(decision, steps or _whole_proof(decision))


def shapes_in_words(shapes: Any) -> str:
    by_rank = {
        r: [f"{n}×{m}" for n, m, own in shapes if own == r] for r in sorted({s[2] for s in shapes})
    }
    return "; ".join(f"{', '.join(sizes)} at rank {r}" for r, sizes in by_rank.items())


def _whole_proof(work: Decision) -> list[str] | None:
    if work.cells is not None and all(task in work.proofs for task in work.cells):
        by_z3 = len({task.family for task in work.cells})
        steps = [f"`kkt` lists every KKT point, in {counted(work.families, 'family', 'families')}"]
        plain = (
            f"in {work.families - by_z3} of them, no point meets the hypothesis, or the statement "
            "holds at a sample and cannot change its truth within the family"
        )
        return (
            steps
            + [plain] * (by_z3 < work.families)
            + [f"z3 proves it at every point of {by_z3} of them"] * bool(by_z3)
        )
    if work.is_finite and all(shape in work.proofs for shape in work.shapes):
        reasons = {s: "; ".join(work.proofs[s]) or "polynomial algebra alone" for s in work.shapes}
        return [f"{shapes_in_words([s])}: z3 derives it from {reasons[s]}" for s in work.shapes]
    return None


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
    proved = tuple(shape for shape in work.shapes if shape in work.proofs)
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
    return answer("open", "sampled", "numerical", tried=tuple(_tried(work, proved)))


def _domain_in_words(work: Decision) -> str:
    lemma, matrices = work.lemma, "positive V" if work.domain.positive else "V ≥ 0"
    if work.problem:
        (n, m, r), points = (
            work.problem.shape,
            replace(lemma, domain=work.domain).points_in_words,
        )
        return f"{points}, for this {n}×{m} V at rank {r}"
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
            f"`kkt`. The others have the numbers {', '.join(map(str, left))}."
        )
    if work.too_slow:
        yield f"SymPy took too long to write it down for {shapes_in_words(work.too_slow)}."
    tried: Counter[str] = +work.found.tried
    points = " and ".join(f"{number:,} {kind}" for kind, number in tried.items()) or "no point"
    where = (
        ""
        if work.problem or not work.searched
        else f", of shape {shapes_in_words(list(work.searched))}"
    )
    seed, seconds = work.settings.seed, work.settings.seconds
    yield f"A search with seed {seed}, for up to {seconds:g} s, tested {points}{where}."
