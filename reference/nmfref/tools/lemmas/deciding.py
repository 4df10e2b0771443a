"""The order of work on one lemma: a quick search, the proofs, and then a long search in workers."""

import time
from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import closing, suppress
from dataclasses import replace
from functools import partial
from itertools import count, islice, product, zip_longest
from typing import Any, Literal

from nmfref.core.report import Rigor
from nmfref.tools.kkt import KKTResult
from nmfref.tools.kkt.enumeration import list_by_workers
from nmfref.tools.lemmas.calling import SymbolicLemmaBuilder
from nmfref.tools.lemmas.checking import Checker, least_value
from nmfref.tools.lemmas.definition import Lemma, Shape, by_size
from nmfref.tools.lemmas.on_families import unsettled_cells
from nmfref.tools.lemmas.search import Search
from nmfref.tools.lemmas.settings import NotApplicableError, Settings
from nmfref.tools.lemmas.tasks import CellTask, Findings, ShapeTask
from nmfref.workers import open_executor, run_jobs
from nmfsym.algebraic import ZERO, to_sympy
from nmfsym.deadline import UnsettledError, seconds_left, until, within
from nmfsym.kkt import RationalProblem, within_reach
from nmfsym.proofs.point import ExactPoint
from nmfsym.statements.domain import OPTIMUM, Domain

_LARGER = ((1, 7), (7, 1), (3, 4), (4, 3), (4, 4), (2, 5), (5, 2), (5, 5), (7, 7), (1, 12), (12, 1))
_BATCH, _FIRST_SHAPES, _QUICK_TASKS, _QUICK_EFFORT = 6, 3, 3, 0.4
_SECONDS_TO_WRITE, _SECONDS_FOR_Z3 = 8, 2

Task = ShapeTask | CellTask


def _shapes_to_search(ranks: tuple[int, ...] | None) -> list[Shape]:
    shapes = [(n, m, r) for n, m, r in product((1, 2, 3), (1, 2, 3), ranks or (1, 2, 3))]
    shapes += [(n, m, r) for n, m in _LARGER for r in ranks or (1, 2) if r * (n + m) <= 60]
    return _interleaved(shapes + [(1, 1, 4), (1, 1, 7), (2, 2, 4), (4, 4, 3)] * (not ranks))


def _interleaved(shapes: list[Shape]) -> list[Shape]:
    """After the very smallest, those with one row or column take turns with the others.

    By size alone they would come first, and much is true of them that is false in general.
    """
    shapes = sorted(shapes, key=by_size)
    first, rest = shapes[:_FIRST_SHAPES], shapes[_FIRST_SHAPES:]
    vectors, matrices = [s for s in rest if 1 in s[:2]], [s for s in rest if 1 not in s[:2]]
    return first + [shape for pair in zip_longest(matrices, vectors) for shape in pair if shape]


class Decision:
    """What has been found and proved of one lemma, and the ways to add to that."""

    def __init__(self, lemma: Lemma, settings: Settings) -> None:
        self.lemma, self.settings, self.writer = lemma, settings, SymbolicLemmaBuilder(lemma)
        self.deadline, self.problem = time.time() + settings.seconds, settings.problem
        self.domain, self.matrix = lemma.domain, None
        self.shapes = list(lemma.shapes or _shapes_to_search(lemma.ranks))
        if self.problem:
            self.domain = replace(lemma.domain, C=to_sympy(self.problem.C))
            self.shapes, self.matrix = (
                [self.problem.shape],
                [v for row in self.problem.V for v in row],
            )
        self.is_finite = bool(self.problem or lemma.shapes)
        self.found, self.least = Findings(), dict[bool, Any]()
        self.proofs: dict[Any, list[str]] = {}  # under a shape, or under a CellTask
        self.searched: dict[Shape, None] = {}
        self.too_slow: list[Shape] = []
        self.notes: list[str] = []
        self.cells: list[CellTask] | None = None
        self.rigor: Rigor = "exact"
        self.families = 0
        self.point_state: Literal["not reached", "undecided", "tested"] = "not reached"

    def checker_for(self, shape: Shape) -> Checker | None:
        is_claimed = (
            shape in self.shapes if self.is_finite else shape[2] in (self.lemma.ranks or [shape[2]])
        )
        if not is_claimed or shape in self.too_slow:
            return None
        try:
            with until(self.deadline if self.is_finite else time.time() + _SECONDS_TO_WRITE):
                return Checker(self.writer.statement(shape), self.domain, self.matrix, self.least)
        except UnsettledError:
            self.too_slow.append(shape)
            return None

    def tell(self, what: str) -> None:
        if self.settings.progress:
            whole = round(self.settings.seconds)
            self.settings.progress(
                f"{self.lemma.name}: {what} (seconds)",
                min(whole, whole - round(seconds_left())),
                whole,
            )

    def tasks(self, shapes: list[Shape] | None = None) -> Iterator[Task]:
        """What is not yet proved. A statement is written only when its turn comes."""
        if self.cells is not None:
            yield from (task for task in self.cells if task not in self.proofs)
            return
        for shape in self.shapes if shapes is None else shapes:
            is_slow = not self.is_finite and any(
                all(map(int.__le__, own, shape)) for own in self.too_slow
            )
            if shape not in self.proofs and not is_slow and (checker := self.checker_for(shape)):
                yield ShapeTask(checker, self.is_finite or by_size(shape)[0] <= 8)

    def first_tasks(self) -> Iterator[Task]:
        """The smallest shapes, and a search of 2×2 that does not wait for their proofs."""
        smallest, *others = self.shapes[:_FIRST_SHAPES]
        yield from self.tasks([smallest])
        two_by_two = [shape for shape in self.shapes[1:] if shape[:2] == (2, 2)]
        for checker in filter(None, map(self.checker_for, two_by_two[:2])):
            yield ShapeTask(checker, only_search=True)
        yield from self.tasks(others)

    def absorb(self, task: Task, found: Findings) -> None:
        self.found.tried += found.tried
        self.found.counterexample = self.found.counterexample or found.counterexample
        self.found.undefined = self.found.undefined or found.undefined
        self.searched[task.checker.statement.shape] = None
        if found.proof is not None:
            self.proofs[task if isinstance(task, CellTask) else task.checker.statement.shape] = (
                found.proof
            )

    def job(self, task: Task, sweep: int, place: int, *, in_worker: bool) -> Any:
        seed, effort = (
            f"{self.settings.seed} {sweep} {place}",
            2.0 ** (sweep - 1) if sweep else _QUICK_EFFORT,
        )
        return partial(task.run, seed, effort, self.deadline, in_worker=in_worker)

    def work_here(self, tasks: Iterator[Task]) -> None:
        for place, task in enumerate(tasks):
            self.tell("trying the smallest cases")
            self.absorb(task, self.job(task, 0, place, in_worker=False)())
            if self.found.counterexample or seconds_left() < 0:
                return

    def work_in_workers(self) -> None:
        """Sweeps through the tasks, each twice as long as the last."""
        if seconds_left() < 0 or next(self.tasks(), None) is None:
            return
        with open_executor(self.settings.executor) as pool:
            for sweep in count(1):
                tasks, done = enumerate(self.tasks()), 0
                while batch := dict(islice(tasks, _BATCH * (1 if self.cells is None else 8))):
                    done += self._run_batch(pool, batch, sweep)
                    if self.found.counterexample or self.found.undefined or seconds_left() < 0:
                        return
                if not done:
                    return

    def _run_batch(self, pool: Executor, batch: dict[int, Task], sweep: int) -> int:
        """Results are taken in order, so that the counterexample does not depend on the workers."""
        jobs = {k: self.job(task, sweep, k, in_worker=True) for k, task in batch.items()}
        waiting, ready = list(batch), {}
        with closing(run_jobs(pool, jobs, deadline=self.deadline)) as results:
            for k, found in results:
                ready[k] = found
                self.tell("searching")
                while waiting and waiting[0] in ready:
                    self.absorb(batch[waiting[0]], ready.pop(waiting.pop(0)))
                if self.found.counterexample:
                    break
        for k in sorted(ready):
            self.absorb(batch[k], ready[k])
        return len(batch)

    def prove_in_general(self) -> list[str] | None:
        self.tell("trying a proof for all shapes")
        domain = general_domain(self.lemma.domain, self.problem)
        ranks = sorted({r for _, _, r in self.shapes}) if self.is_finite or self.lemma.ranks else []
        only = self.problem.shape if self.problem else None
        prove = partial(
            self.writer.prove_for_all_shapes, domain, seconds=_SECONDS_FOR_Z3, only=only
        )
        with within(self.settings.seconds / 3):
            answer = prove(None)
            if isinstance(answer, str) and ranks:
                answer = []
                for r in ranks:
                    if isinstance(own := prove(r), str):
                        answer = own
                        break
                    answer += [f"at rank {r}, {step}" for step in own]
        if isinstance(answer, str):
            self.notes += [f"No proof for all shapes was found: {answer}."] * (not self.is_finite)
            return None
        return answer

    def try_point(self, checker: Checker) -> None:
        assert self.problem is not None and self.settings.point is not None
        search = Search(checker, str(self.settings.seed))
        point = ExactPoint(self.problem.shape, search.matrix(), self.settings.point, self.problem.C)
        first = search.with_parameters(point)
        draws = (search.with_parameters(point) for _ in range(300 if first.parameters else 1))
        with suppress(UnsettledError):
            if not checker.contains(first, checker.values(first)):
                points = replace(self.lemma, domain=self.domain).points_in_words
                raise NotApplicableError(
                    self.lemma, f"the given point is not a {points.removeprefix('every ')}"
                )
            self.found.search(checker, draws, seconds_left())
        if self.found.tried.total():
            self.point_state = "tested"
        elif seconds_left() > 0:
            self.point_state = "undecided"

    def list_families(self, checker: Checker) -> None:
        """Take the KKT list of the matrix, and keep the cells that one point does not settle."""
        assert self.problem is not None and self.matrix is not None
        listed = self._listed(self.domain.on_simplex)
        if OPTIMUM in checker.statement.symbols and self.domain.on_simplex:
            self._listed(False)
        if listed is None:
            self.notes.append("This problem is too large for `kkt` to list its KKT points.")
            return
        self.tell("testing each family")
        search = Search(checker, str(self.settings.seed))
        self.found.search(checker, search.of_list(listed, self.matrix, 0), seconds_left())
        if not listed.complete:
            self.notes.append("`kkt` did not finish its list of the KKT points.")
        elif not self.found.counterexample:
            self.cells = list(unsettled_cells(checker, listed, self.problem.C or ZERO))
            self.rigor, self.families = listed.rigor, len(listed.families)

    def _listed(self, on_simplex: bool) -> KKTResult | None:
        assert self.problem is not None
        if not within_reach(*self.problem.shape, on_simplex=on_simplex):
            return None
        problem = self.problem if on_simplex else replace(self.problem, C=None)
        listed = list_by_workers(
            problem, self.deadline, self.settings.executor, None, self.settings.progress
        )
        with suppress(UnsettledError):
            self.least[on_simplex] = least_value(listed)
        return listed

    def run(self) -> list[str] | None:
        """The steps of a proof for all shapes, if there is one. Other proofs go to `proofs`."""
        if (first := self.checker_for(self.shapes[0])) is None:
            return None
        if self.settings.point is not None:
            self.try_point(first)
        has_list = bool(self.problem) and self.domain.implies("kkt")
        if not (has_list or self.found.counterexample):
            self.work_here(self.first_tasks())
        if not (self.found.counterexample or self.found.undefined) and (
            steps := self.prove_in_general()
        ):
            # A function can tell symbolic sizes from real ones, so real ones get the last word.
            others = (
                [(2, 3, 2), (3, 2, 3)] if not self.lemma.ranks else [(3, 2, self.lemma.ranks[-1])]
            )
            for checker in filter(
                None, map(self.checker_for, self.shapes[-1:] if self.is_finite else others)
            ):
                search = Search(checker, str(self.settings.seed))
                points = search.feasible_points() if self.problem else search.constructed_points()
                self.found.search(checker, islice(points, 12), 1)
            return steps
        if has_list and not self.found.counterexample:
            self.list_families(first)
        if not self.found.counterexample:
            later = self.tasks(None if has_list else self.shapes[_FIRST_SHAPES:])
            with within(self.settings.seconds / 6):
                self.work_here(later if self.is_finite else islice(later, _QUICK_TASKS))
        if not (self.found.counterexample or self.found.undefined):
            self.work_in_workers()
        return None


def general_domain(domain: Domain, problem: RationalProblem | None) -> Domain:
    """What a proof for all shapes may assume, if it is only to cover this problem."""
    if problem is None:
        return domain
    C = "above-threshold" if problem.above_threshold else "any"
    is_positive = all(all(row) for row in problem.V)
    return replace(
        domain, positive=is_positive, C=domain.C if to_sympy(problem.C) == domain.C else C
    )
