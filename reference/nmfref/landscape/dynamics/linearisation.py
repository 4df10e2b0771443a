"""A rule's fixed points, and its linearisation at one, by finite differences at high precision.

A rule with memory has a state that cannot be seen. But started beside a fixed point, its iterates
obey a linear recurrence, whose matrix has the eigenvalues of the hidden state's Jacobian that any
start can excite. That is the realisation of a linear system from its responses.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

import numpy as np

from nmfref.landscape.dynamics.linear_algebra import (
    Array,
    eigenvalues,
    product,
    shift_operator,
    solve,
)

Orbit = Callable[[Array, int], list[Array]]
"""The next few iterates from a point, with a fresh memory. An ArithmeticError if there are none."""

LONGEST_MEMORY = 4  # iterates
SKIPPED = 2  # first steps, which a rule with memory often takes otherwise
RESPONSES = 12  # steps
DIRECTIONS = 3  # random ones, each taken both ways, in which the linearisation is tested

NOT_SMOOTH = "the rule is not smooth there: its response to a small change is not linear"
VARIES = (
    "no single linear map describes the rule there: its coefficients change from step to step, or "
    f"it remembers more than {LONGEST_MEMORY} iterates"
)


class NoLinearisationError(Exception):
    """Its text is NOT_SMOOTH or VARIES."""


class Eigenvalue(NamedTuple):
    """`entry` is that of a zero which the rule multiplies by this value."""

    value: Any
    kind: Literal["support", "neutral", "zero", "degenerate"]
    entry: int | None = None


@dataclass(frozen=True, eq=False)
class Linearisation:
    """A small change v becomes `output` · `matrix`^(t − `delay`) · `input` · v after t steps."""

    eigenvalues: list[Eigenvalue]
    matrix: Array
    input: Array
    output: Array
    delay: int


@dataclass(frozen=True)
class BlackBox:
    """A rule, at the precision of `mp`. Results are good to about half of its digits."""

    mp: Any
    orbit: Orbit
    has_memory: bool

    def tiny(self, share: float) -> Any:
        """10 to the power of minus that share of the digits."""
        return self.mp.mpf(10) ** -round(share * self.mp.dps)

    def move(self, x: Array, steps: int = 1) -> Any:
        """The farthest that an entry moves in those steps, relative to the largest entry."""
        return max(abs(y - x).max() for y in self.orbit(x, steps)) / _size(x)

    def fixed_point(self, x: Array, rounds: int = 25) -> Array | None:
        """By Newton's method on the first step, damped so as to keep off the neutral directions.

        With A = I − J, the correction is A (A² + μ)⁻¹ times the residual. It lies in A's range, so
        it follows the run, and its error along a set of fixed points is of the second order.
        """
        mp, identity, best, idle = self.mp, np.eye(len(x), dtype=int), np.inf, 0
        for _ in range(rounds):
            x = np.where(x > _size(x) * self.tiny(0.8), x, mp.zero)
            residual = self.orbit(x, 1)[0] - x
            if (error := abs(residual).max() / _size(x)) <= self.tiny(0.75):
                return x
            best, idle = (error, 0) if error < best / 2 else (best, idle + 1)
            if idle == 4:
                return None
            A = identity - self._responses(x, 1, _size(x) * self.tiny(0.5))[0]
            square = product(mp, A, A) + identity * (error * min(abs(A).max(), 1))
            try:
                x = x + A @ solve(mp, square, residual[:, None])[:, 0]
            except ZeroDivisionError:
                return None
        return None

    def _responses(self, x: Array, steps: int, h: Any) -> list[Array]:
        """For each t from 1, the derivative of iterate t by the start. It is taken upwards."""
        base, unit = np.array(self.orbit(x, steps)), np.eye(len(x), dtype=int)
        columns = [(np.array(self.orbit(x + e * h, steps)) - base) / h for e in unit]
        return list(np.stack(columns, axis=-1))

    def linearise(self, x: Array, variant: int = 0) -> Linearisation:
        """At a fixed point. Each `variant` has other errors, so two show which digits hold."""
        steps, h = RESPONSES if self.has_memory else 1, _size(x) * self.tiny(0.5) * 37**variant
        responses = self._responses(x, steps, h)
        self._check_linear(x, responses, h)
        first, identity = responses[0], np.eye(len(x), dtype=int)
        # A zero entry that responds only to itself has its own eigenvalue.
        alone = abs(first - np.diag(first.diagonal())).max(1) < self.tiny(0.3)
        zeros = [int(entry) for entry in np.flatnonzero(alone & (x == 0))]
        found = [self._of_zero(first[entry, entry], entry) for entry in zeros]
        if not self.has_memory:
            rest = np.delete(np.delete(first, zeros, 0), zeros, 1)
            return Linearisation(found + self._of_matrix(rest), first, identity, identity, 0)
        matrix, into, out = self._realisation(responses[SKIPPED:])
        values = self._of_matrix(matrix)
        for zero in (one for one in found if one.kind == "degenerate"):
            if neutral := next((one for one in values if one.kind == "neutral"), None):
                values[values.index(neutral)] = zero
        return Linearisation(values, matrix, into, out, SKIPPED + 1)

    def _check_linear(self, x: Array, responses: list[Array], h: Any) -> None:
        """Badly scaled factors leave an error too, but unlike a kink's it shrinks with h."""
        if (error := self._nonlinearity(x, responses, h)) > self.tiny(0.2):
            finer = self._responses(x, len(responses), h / 10**6)
            if not self._nonlinearity(x, finer, h / 10**6) < error / 10**5:
                raise NoLinearisationError(NOT_SMOOTH)

    def _nonlinearity(self, x: Array, responses: list[Array], h: Any) -> Any:
        generator, steps, errors = np.random.default_rng(0), len(responses), []
        base = np.array(self.orbit(x, steps))
        for draw in generator.standard_normal((DIRECTIONS, len(x))):
            for sign in (1, -1):
                # A zero can only grow, so there it is the sizes that vary.
                v = np.where(x > 10 * h, sign * draw, np.exp(2 * sign * draw) / 10).astype(object)
                observed = (np.array(self.orbit(x + v * h, steps)) - base) / h
                errors.append(abs(observed - np.array(responses) @ v).max())
        return max(errors)

    def _realisation(self, responses: list[Array]) -> tuple[Array, Array, Array]:
        size = len(responses[0])
        for memory in range(1, LONGEST_MEMORY + 1):
            last = len(responses) - memory
            states = [np.vstack(responses[t : t + memory]) for t in range(last + 1)]
            before, after = np.hstack(states[:-1]), np.hstack(states[1:])
            if found := shift_operator(self.mp, before, after, self.tiny(0.35)):
                rows, columns, matrix = found
                if not len(rows):
                    return matrix, before[:0, :size], before[:size, :0]
                into = solve(self.mp, before[np.ix_(rows, columns)], states[0][rows])
                return matrix, into, before[:size, columns]
        raise NoLinearisationError(VARIES)

    def _of_zero(self, value: Any, entry: int) -> Eigenvalue:
        if abs(value - 1) < self.tiny(0.2):
            return Eigenvalue(self.mp.one, "degenerate", entry)
        return Eigenvalue(value if abs(value) > self.tiny(0.3) else self.mp.zero, "zero", entry)

    def _of_matrix(self, matrix: Array) -> list[Eigenvalue]:
        return [
            Eigenvalue(self.mp.one, "neutral")
            if abs(value - 1) < self.tiny(0.2)
            else Eigenvalue(value if abs(value.imag) > self.tiny(0.2) else value.real, "support")
            for value in eigenvalues(self.mp, matrix, self.mp.prec * 3 // 5)
        ]


def _size(x: Array) -> Any:
    return x.max() or x.flat[0] + 1


def spectral_radius(values: list[Eigenvalue]) -> Any:
    """The largest modulus, the eigenvalues that are 1 aside."""
    return max((abs(one.value) for one in values if one.kind in ("support", "zero")), default=0)
