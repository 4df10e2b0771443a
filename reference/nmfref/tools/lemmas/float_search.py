"""Candidates that are sought in floats, many at once, and only then made exact."""

import math
from collections.abc import Iterator
from fractions import Fraction
from itertools import islice
from typing import Any

import numpy as np
from flint import fmpq, fmpq_mat

from nmfref.landscape.stationary import sampling
from nmfref.landscape.stationary.exact_points import recognise
from nmfref.tools.lemmas.checking import Candidate, Checker
from nmfref.tools.lemmas.search import Search
from nmfsym.algebraic import ZERO
from nmfsym.deadline import check_time
from nmfsym.kkt import within_reach
from nmfsym.linear import Vector
from nmfsym.proofs.point import ExactPoint
from nmfsym.statements.domain import MULTIPLIER, OPTIMUM, SUM, unknowns
from nmfsym.statements.evaluation import violations

_RUNS, _STARTS, _SWEEPS, _SURVIVORS = 12_000, 8, 80, 150
_TOLERANCE = 1e-7  # relative, for a point that coordinate descent has found


def _short(x: float) -> fmpq:
    return fmpq(*Fraction(f"{x:.12g}").as_integer_ratio())


class FloatSearch(Search):
    """`float_runs` counts the points that floats have judged."""

    def __init__(self, checker: Checker, seed: str) -> None:
        super().__init__(checker, seed)
        self._rng, self.float_runs = np.random.default_rng(self.random.getrandbits(64)), 0

    def _scores(self, V: Any, x: Any, others: dict[Any, Any], tolerance: float) -> Any:
        """Of many points, each a column of these arrays."""
        symbols = [entry for A in unknowns(*self.shape) for entry in A]
        arrays = {**dict(zip(symbols, [*V, *x], strict=True)), **others}
        return violations(self.checker.statement.formula, arrays, tolerance)

    def refined_points(self) -> Iterator[Candidate]:
        """Feasible points that random changes, in floats, have moved towards a violation."""
        (n, m, r), rng, count = self.shape, self._rng, 1000
        while True:
            seeds = [
                [*c.point.V, *c.point.x, *c.parameters.values()]
                for c in islice(self.feasible_points(), 100)
            ]
            z = np.array([list(map(float, seed)) for seed in seeds]).T
            moving = np.arange(len(z))[:, None] >= (n * m if self.checker.matrix else 0)
            for _ in range(30):
                check_time()
                noise = rng.normal(size=(len(z), count)) * 10 ** rng.uniform(-2.5, 0.3, count)
                trials = z[:, rng.integers(z.shape[1], size=count)] * np.exp(noise * moving)
                z = np.hstack([z, trials.clip(-1e60, 1e60)])
                V, x, rest = np.split(z, [n * m, n * m + r * (n + m)])
                threshold = 2 * r * (n * m * np.sum(V * V, axis=0)) ** 0.25
                C = (
                    2 * threshold + 1e-300
                    if isinstance(self.domain.C, str)
                    else float(self.domain.C) + 0 * threshold
                )
                if self.domain.on_simplex:
                    C = x.sum(axis=0) if self.domain.C == "any" else C
                    x = x * (C / (x.sum(axis=0) + 1e-300))
                scores = self._scores(
                    V, x, {SUM: C, **dict(zip(self._parameters, rest, strict=True))}, 1e-13
                )
                z, self.float_runs = (
                    z[:, np.argsort(-scores, kind="stable")[:60]],
                    self.float_runs + count,
                )
            for best in z.T[:4]:
                numbers, end = list(map(_short, best)), n * m + r * (n + m)
                point = self.placed(self.checker.matrix or numbers[: n * m], numbers[n * m : end])
                yield Candidate(point, dict(zip(self._parameters, numbers[end:], strict=True)))

    def suspects(self, matrices: list[Vector], starts: int = _STARTS) -> list[tuple[int, Any]]:
        """The place of each matrix at which a limit of coordinate descent looks false, with that
        limit, in units in which the matrix has the largest entry 1. The worst come first.
        """
        n, m, r = self.shape
        given = np.array([list(map(float, V)) for V in matrices]).T.reshape(n, m, -1)
        with np.errstate(all="ignore"):
            V, W, H, least = sampling.random_runs(given, r, starts, _SWEEPS, self._rng)
            self.float_runs += len(least)
            runs = np.arange(len(least))
            for sweeps in (400, 1600, 0):  # most that look false are only slow
                scores = self._limit_scores(V, W, H, least)
                kept = np.argsort(-scores, kind="stable")[
                    : min(_SURVIVORS * starts, np.sum(scores > 0))
                ]
                V, W, H, least, runs = (A[..., kept] for A in (V, W, H, least, runs))
                before = sampling.objectives(V, W, H)
                sampling.descend(V, W, H, (sweeps or 20) * bool(len(kept)))
            is_still = before - sampling.objectives(V, W, H) <= 1e-14 * np.sum(V * V, axis=(0, 1))
            x = np.vstack([W.reshape(n * r, -1), H.reshape(r * m, -1)]) / np.sqrt(
                V.max(axis=(0, 1), initial=0)
            )
        return list({int(runs[k]) // starts: x[:, k] for k in np.flatnonzero(is_still)}.items())

    def _limit_scores(self, V: Any, W: Any, H: Any, least: Any) -> Any:
        (n, m, r), count = self.shape, len(least)
        least = np.minimum(least, sampling.objectives(V, W, H))
        x = np.vstack([W.reshape(n * r, count), H.reshape(r * m, count)])
        C = 4 * r * (n * m * np.sum(V * V, axis=(0, 1))) ** 0.25
        drawn = self.with_parameters(ExactPoint(self.shape, [], [], ZERO)).parameters
        others = {OPTIMUM: least, SUM: C, MULTIPLIER: 0 * C} | {
            s: 0 * C + float(e) for s, e in drawn.items()
        }
        scores = self._scores(V.reshape(n * m, count), x * (x > 1e-14), others, _TOLERANCE)
        is_poor = sampling.objectives(V, W, H) > least + _TOLERANCE * np.sum(V * V, axis=(0, 1))
        return np.where(is_poor & (self.domain.at == "global-minimum"), -1, scores)

    def local_minima(self, rounds: int) -> Iterator[Candidate]:
        """Many matrices and starts at once, in floats. A suspect is then solved exactly."""
        n, m, r = self.shape
        for _ in range(rounds):
            matrices, starts = [self.checker.matrix], 200
            if self.checker.matrix is None:
                count, starts = _RUNS * 18 // (_STARTS * n * m * r), _STARTS
                entries = (
                    np.exp(self._rng.uniform(0, math.log(30), (count, n * m))).round().astype(int)
                )
                entries -= 0 if self.domain.positive else self._rng.integers(2, size=(count, 1))
                matrices = [list(map(fmpq, row)) for row in entries.tolist() if any(row)]
            for place, x in self.suspects(matrices, starts)[:3]:  # type: ignore[arg-type]
                yield from self._exactly(matrices[place], x)  # type: ignore[arg-type]

    def _exactly(self, V: Vector, x: Any) -> Iterator[Candidate]:
        (n, m, r), largest = self.shape, max(V)
        if within_reach(n, m, r, on_simplex=False) and not self.domain.on_simplex:
            yield from self.of_matrix(V, 0)
        elif found := recognise(fmpq_mat(n, m, V) / largest, x):
            exact = [e * largest for e in found[0][: n * r]] + found[0][n * r :]
            yield from self.variations(self.placed(V, exact), 4)
