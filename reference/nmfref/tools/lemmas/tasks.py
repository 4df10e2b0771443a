"""One bout of work on one statement, which may run in a worker: a search, and a try at a proof."""

import math
import time
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from itertools import islice
from typing import Any

from nmfref.tools.lemmas.checking import Candidate, Checker
from nmfref.tools.lemmas.definition import by_size
from nmfref.tools.lemmas.float_search import FloatSearch
from nmfsym.algebraic import ZERO
from nmfsym.deadline import UnsettledError, until, within
from nmfsym.kkt import within_reach
from nmfsym.kkt.model import Cell
from nmfsym.proofs.point import ExactPoint
from nmfsym.statements import one_shape
from nmfsym.statements.domain import OPTIMUM, SUM, parameters, unknowns
from nmfsym.statements.evaluation import Truth
from nmfsym.statements.families import Verdicts, attempt_on_cell

EXACT_POINTS, FLOAT_POINTS = "points in exact arithmetic", "points in floating point"
_SMALL_FOR_Z3, _LARGEST_FOR_Z3, _LARGEST_FOR_ALGEBRA = 5, 12, 40  # unknowns


@dataclass
class Findings:
    """`undefined` is a point of the domain at which the statement divides by 0."""

    counterexample: Candidate | None = None
    undefined: Candidate | None = None
    proof: list[str] | None = None
    tried: Counter[str] = field(default_factory=Counter)

    def test(self, checker: Checker, candidate: Candidate) -> bool:
        """Whether it is a counterexample."""
        answer = checker.truth(candidate)
        self.tried[EXACT_POINTS] += answer != Truth.UNKNOWN
        if answer == Truth.UNDEFINED:
            self.undefined = self.undefined or candidate
        if answer == Truth.FALSE:
            self.counterexample = candidate
        return answer == Truth.FALSE

    def search(self, checker: Checker, candidates: Iterator[Candidate], seconds: float) -> None:
        """For about that much processor time, so that a busy machine searches as far."""
        end = time.thread_time() + seconds
        with suppress(UnsettledError), within(10 + 10 * seconds):
            for candidate in () if self.counterexample else candidates:
                if self.test(checker, candidate) or time.thread_time() > end:
                    return

    def take(self, checker: Checker, attempt: one_shape.Attempt, given: dict[Any, Any]) -> None:
        """A proof by z3, or the point that it proposes."""
        self.proof = attempt.reasons
        if attempt.candidate is not None:
            values, (V, W, H) = given | attempt.candidate, unknowns(*checker.statement.shape)
            V, x = ([values.get(s, ZERO) for s in own] for own in (V, [*W, *H]))
            point = ExactPoint(checker.statement.shape, V, x, values.get(SUM, ZERO))
            own = {s: values.get(s, ZERO) for s in parameters(checker.statement)}
            # Its irrational numbers may lie in unrelated fields, which arithmetic refuses.
            with suppress(TypeError):
                self.test(checker, Candidate(point, own))


@dataclass(frozen=True, eq=False)
class ShapeTask:
    """All the points of one shape; or with the checker's matrix, of that V."""

    checker: Checker
    may_prove: bool = True  # whether a proof for this shape would be worth its time
    only_search: bool = False

    def run(self, seed: str, effort: float, deadline: float, *, in_worker: bool) -> Findings:
        """Only a worker can be stopped inside z3, so only there does z3 get large problems."""
        found, search = Findings(), FloatSearch(self.checker, seed)
        with suppress(UnsettledError), until(deadline):
            for source, seconds in self._sources(search, effort, in_worker):
                found.search(self.checker, source(), seconds)
            found.tried[FLOAT_POINTS] += search.float_runs
            if not (found.counterexample or found.undefined or self.only_search):
                self._solve(found, search, effort, in_worker)
        return found

    def _sources(
        self, search: FloatSearch, effort: float, in_worker: bool
    ) -> Iterator[tuple[Callable[..., Any], float]]:
        checker, (n, m, r), seconds = self.checker, self.checker.statement.shape, effort / 8
        if not checker.domain.implies("kkt"):
            yield search.feasible_points, seconds
            if in_worker and OPTIMUM not in checker.statement.symbols:
                yield search.refined_points, 2 * seconds
        elif checker.matrix is not None:
            yield search.points_of_lower_rank, 10
        elif within_reach(n, m, r, on_simplex=checker.domain.on_simplex):
            if n * m <= 4 and effort <= 1:
                yield search.smallest_matrices, 2 * seconds
            if n * m <= 6 or r == 1 or effort > 2:
                yield search.random_matrices, seconds * (1 if n * m <= 6 or r == 1 else 4)
        if checker.matrix is None:
            yield search.constructed_points, seconds
        # Minima that are not global need two components, and a V that they cannot fit.
        if in_worker and (1 < r < min(n, m) or checker.matrix) and (n * m <= 16 or checker.matrix):
            rounds = math.ceil(effort * (3 if n * m <= 9 else 0.5))
            yield partial(search.local_minima, rounds), 3 * rounds

    def _solve(self, found: Findings, search: FloatSearch, effort: float, in_worker: bool) -> None:
        statement, matrix = self.checker.statement, self.checker.matrix
        V, W, H = unknowns(*statement.shape)
        given = dict(zip(V, matrix, strict=True)) if matrix else {}
        size = by_size(statement.shape)[0] - len(given)
        if size > _LARGEST_FOR_ALGEBRA and not self.may_prove:
            return
        facts = list(one_shape.shape_facts(statement, self.checker.domain))
        if self.may_prove and effort <= 2:
            with within(20 * effort):
                found.proof = one_shape.attempt(
                    statement, facts, given, 5 * effort, linear=True
                ).reasons
        limit = _SMALL_FOR_Z3 if not in_worker else 99 if self.may_prove else _LARGEST_FOR_Z3
        if found.proof is None and size <= limit:
            attempt = one_shape.attempt(
                statement, facts, given, effort * (1 + self.may_prove), linear=False
            )
            found.take(self.checker, attempt, given)
        if found.proof is not None or not in_worker or matrix:
            return
        # With W and H fixed the first-order conditions are linear in V, so z3 can meet an equation.
        is_kkt = self.checker.domain.implies("kkt")
        with within(effort / 2):
            for start in islice(
                search.constructed_points() if is_kkt else search.feasible_points(), 40
            ):
                pairs = list(zip([*W, *H, *V], [*start.point.x, *start.point.V], strict=True))
                held = pairs[: len(start.point.x)] if is_kkt else pairs
                held = search.random.sample(
                    held, max(0, len(held) - search.random.randint(1 - is_kkt, 3))
                )
                attempt = one_shape.attempt(statement, facts, dict(held), effort / 10, linear=False)
                if found.counterexample is None:
                    found.take(self.checker, attempt._replace(reasons=None), dict(held))


@dataclass(frozen=True, eq=False)
class CellTask:
    """One cell of a family of `kkt`, with its components ordered as in the `sample`."""

    checker: Checker
    cell: Cell
    sample: Candidate
    verdicts: Verdicts
    conditional: Any  # the statement, with the lemma's `at` as its hypothesis
    family: int

    def run(self, seed: str, effort: float, deadline: float, *, in_worker: bool) -> Findings:
        found, checker = Findings(), self.checker
        with suppress(UnsettledError), until(deadline):
            values = checker.values(self.sample)
            if values.is_exact:
                found.search(
                    checker,
                    FloatSearch(checker, seed).variations(self.sample.point, 20),
                    effort / 4,
                )
            is_small = self.cell.is_orbit or not self.cell.dimension
            if not found.counterexample and (in_worker or is_small):
                attempt = attempt_on_cell(
                    self.conditional, checker.domain, self.cell, values, self.verdicts, effort
                )
                found.take(checker, attempt, {})
        return found
