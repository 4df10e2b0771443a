"""Running both engines to their limits, and finding each limit among the exact families.

Where there is no list of families, a limit is held against the proved lower bound on F.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property

from nmfref.algorithm1 import random_start
from nmfref.core.numbers import to_fraction
from nmfref.core.problem import Problem
from nmfref.core.report import Progress
from nmfref.engines.driver import Run, drive, residual_of
from nmfref.engines.engine import GUARD_DIGITS, Engine, State, StepError, on_simplex
from nmfref.engines.mwu import damped_steps, searched_steps
from nmfref.engines.slack import balanced_start, with_slack
from nmfref.landscape.descent.newton import polish, polish_radius
from nmfref.landscape.optimality.bound import lower_bound_of
from nmfref.tools.crosscheck.result import Check, error_check, skipped
from nmfref.tools.factor.arithmetic import Arithmetic
from nmfref.tools.factor.finish import in_floats, refined
from nmfref.tools.kkt import Family, KKTResult

TOL = 1e-9
OPTIMALITY_GAP = 1e-6  # a gap to the lower bound, over F, that shows a run to have arrived
SHORT_RUN, MAX_STEPS = 4_000, 50_000
# Work is counted in multiply-adds of WH, so that what is run does not depend on the clock. Each
# budget is about five seconds, and each overhead is a step's fixed cost in the same unit.
FLOAT_BUDGET, FLOAT_OVERHEAD = 10**10, 200_000
MPMATH_BUDGET, MPMATH_OVERHEAD = 500_000, 30
LAST_STEPS = 50  # that mpmath takes from NumPy's limit, where it cannot afford the whole run


@dataclass(frozen=True)
class LimitChecks:
    """One problem in both engines, with the complete list of its families if there is one."""

    problem: Problem
    floats: Engine
    arithmetic: Arithmetic  # mpmath's, on the exact V
    exact: KKTResult | None
    slack: bool

    @property
    def precise(self) -> Engine:
        return self.arithmetic.engine

    def checks(self, number: int, seed: int, progress: Progress | None) -> Iterator[Check]:
        n, m, r = self.problem.shape
        steps = min(MAX_STEPS, FLOAT_BUDGET // (FLOAT_OVERHEAD + n * m * r))
        first = self._start(self.floats, [seed, number])
        fast = _run(self.floats, first, min(steps, SHORT_RUN), progress)
        if (
            fast.status == "out-of-steps"
            and steps > SHORT_RUN
            and not self._converges_sublinearly(fast)
        ):
            fast = _run(self.floats, first, steps, progress)
        there = self.precise.evaluate(*map(self.precise.array, fast.state[:2]))
        there = there._replace(slack=self.precise.number(fast.state.slack))
        if self.exact is None:
            precise = _run(self.precise, there, 0, None)
            yield self._compare(number, fast, precise)
            yield self._against_bound(number, fast, precise)
            return
        yield self._match(f"random start {number}: NumPy's limit", f"limit-{number}-numpy", fast)
        name, id = f"random start {number}: mpmath's limit", f"limit-{number}-mpmath"
        affordable = MPMATH_BUDGET // (MPMATH_OVERHEAD + n * m * r)
        if fast.status == "converged" and fast.last.step <= affordable:
            first = self._start(self.precise, [seed, number])
            run, origin = _run(self.precise, first, 2 * affordable, progress), ""
        else:
            run = _run(self.precise, there, LAST_STEPS, progress, tol=0)
            origin = ", resumed from NumPy's last iterate"
        check = self._to_every_digit(self._match(name, id, run), run, progress)
        yield replace(check, detail=check.detail + origin)

    def _to_every_digit(self, check: Check, run: Run, progress: Progress | None) -> Check:
        """Refine the limit by Newton's method, and compare F to the digits that were asked for.

        The method itself gains digits at a linear rate at best, and like 1/t at a degenerate zero.
        """
        if check.status != "passed" or (family := self._family(run)) is None:
            return check
        arithmetic, bound = self.arithmetic, Fraction(1, 10 ** (self.arithmetic.digits or 0))
        frame, point = in_floats(self.problem, arithmetic, run.state)
        point = polish(point, polish_radius(_tolerance(run)))
        state = self.precise.evaluate(*map(self.precise.array, frame.to_user_units(point.x)))
        state = refined(arithmetic, frame, point, state, arithmetic.real(bound), progress)
        residual = to_fraction(residual_of(self.precise, state))
        value = to_fraction(self.precise.objective(state) / self.precise.norm**2)
        error = abs(value - self._relative_value(family))
        if residual > max(bound, Fraction(TOL)) or error > 2 * _tolerance(run):
            return replace(check, detail=f"{check.detail}; Newton's method could not refine it")
        stalled = "; Newton's method stalled there" * (residual > bound)
        roundoff = to_fraction(self.precise.roundoff)
        return error_check(
            check.id, check.name, error, max(bound, residual), roundoff, check.detail + stalled
        )

    def _start(self, engine: Engine, seed: list[int]) -> State:
        if not self.slack:
            return on_simplex(engine, *random_start(self.problem.shape, seed))
        pair = balanced_start(self.floats.U, self.problem.rank, seed)
        return with_slack(engine, *map(engine.array, pair))

    def _converges_sublinearly(self, run: Run) -> bool:
        """Is the run at a family, and closing in like 1/t? More steps would then add little."""
        halfway = run.trace[len(run.trace) // 2].kkt_residual
        return halfway / 4 < run.last.kkt_residual < 1e-3 and self._family(run) is not None

    def _family(self, run: Run) -> Family | None:
        if self.exact is None or _tolerance(run) >= TOL**0.25:
            return None
        W, H = (x.astype(float) * self.problem.C for x in run.state[:2])
        return self.exact.match(W, H, tol=_tolerance(run))

    def _compare(self, number: int, fast: Run, there: Run) -> Check:
        """With no exact list, mpmath judges F and the KKT residual where NumPy stopped."""
        rounded, precise = fast.last, there.last
        n, m, r = self.problem.shape
        scale = precise.objective + self.precise.norm**2
        error = max(
            abs(precise.objective - rounded.objective) / scale,
            abs(precise.kkt_residual - rounded.kkt_residual) / (1 + precise.kkt_residual),
        )
        # Both are norms of at most nm + (n + m)r terms, each a sum of at most n + m + r.
        u = to_fraction(self.floats.roundoff)
        bound = 4 * (n * m + (n + m) * r + n + m + r) * u
        relative = rounded.objective**0.5 / float(self.floats.norm)
        name = f"random start {number}: NumPy's last F = mpmath's"
        detail = f"‖V − WH‖/‖V‖ = {relative:.6g}"
        return error_check(f"stop-{number}", name, to_fraction(error), bound, u, detail)

    def _against_bound(self, number: int, fast: Run, there: Run) -> Check:
        """A pass needs a limit: a KKT point by mpmath's residual, or an F that meets the bound."""
        id, name = f"limit-{number}", f"random start {number}: NumPy's limit"
        value = self._relative_objective(there)
        # Rounding U to floats moves the root of F/‖V‖² by a roundoff or two.
        if (value**0.5 + 8 * self.floats.roundoff) ** 2 < self._relative_lower_bound:
            return Check(id, name, "failed", "numerical", "F is below the proved lower bound")
        above = max(0.0, float(value - self._relative_lower_bound))
        gap = f"the relative gap to the proved lower bound is {above / float(value or 1):.2g}"
        if above <= OPTIMALITY_GAP * value:
            detail = f"a global minimum: {gap}"
        elif value <= OPTIMALITY_GAP**2:
            detail = "a global minimum: F is below 1e-12 of ‖V‖²"
        elif there.last.kkt_residual <= 2 * TOL:
            detail = f"a KKT point; {gap}"
        else:
            return skipped(id, name, f"no limit was reached{_convergence_note(fast)}; {gap}")
        return Check(id, name, "passed", "numerical", detail + _convergence_note(fast))

    @cached_property
    def _relative_lower_bound(self) -> Fraction:
        return lower_bound_of(self.problem.V, self.problem.rank).value / self._norm_squared

    @cached_property
    def _norm_squared(self) -> Fraction:
        return sum((x**2 for row in self.problem.V.fractions for x in row), Fraction(0))

    def _relative_objective(self, run: Run) -> Fraction:
        """F/‖V‖²."""
        return to_fraction(run.last.objective / self.precise.norm**2)

    def _match(self, name: str, id: str, run: Run) -> Check:
        assert self.exact is not None
        family, tol = self._family(run), _tolerance(run)
        if family is not None:
            number = self.exact.families.index(family) + 1
            detail = f"family {number}, {_classification(family)}{_convergence_note(run)}"
            # Neither engine's run goes on to more digits than floats have.
            u = to_fraction(self.floats.roundoff)
            return error_check(id, name, self._gap(run, family), Fraction(tol), u, detail)
        if run.status != "converged":
            return Check(
                id,
                name,
                "undecided",
                "numerical",
                f"no KKT point yet{_convergence_note(run)}",
            )
        if any(self._gap(run, family) <= tol for family in self.exact.families):
            reason = "F is the value of a KKT point, but floats cannot tell which entries are zero"
            return Check(id, name, "undecided", "numerical", reason)
        return Check(id, name, "failed", "numerical", "F there is the value of no KKT point")

    def _gap(self, run: Run, family: Family) -> Fraction:
        """|F − the family's value|, relative to ‖V‖²."""
        return abs(self._relative_objective(run) - self._relative_value(family))

    def _relative_value(self, family: Family) -> Fraction:
        digits = (self.arithmetic.digits or 0) + GUARD_DIGITS
        return to_fraction(family.value.evalf(digits)) / self._norm_squared


def _run(
    engine: Engine, start: State, steps: int, progress: Progress | None, tol: float = TOL
) -> Run:
    states = (damped_steps if start.slack else searched_steps)(engine, start)
    run = drive(engine, states, steps, tol, on_simplex=not start.slack, progress=progress)
    if run.rises:
        raise StepError(f"F rose on step {run.first_rise}")
    return replace(run, status="converged") if run.last.kkt_residual <= TOL else run


def _tolerance(run: Run) -> float:
    """Near a KKT point F is off by the residual times the distance, which is below 1."""
    return max(TOL, float(run.last.kkt_residual))


def _classification(family: Family) -> str:
    if family.global_minimum:
        return "a global minimum"
    kind = {True: "second-order", False: "a saddle", None: "second order undecided"}
    return kind[family.second_order] + " at the one point tested" * (family.verdict_for == "sample")


def _convergence_note(run: Run) -> str:
    if run.status == "converged":
        return ""
    how = "at a fixed point of the update" if run.status == "fixed-point" else "not converged"
    return f", {how} (KKT residual {float(run.last.kkt_residual):.0e})"
