"""Taking a rule's steps in one arithmetic, and refusing any that cannot be trusted."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import count, islice
from typing import Any, NoReturn

import numpy as np

from nmfref.engines.engine import Array
from nmfref.engines.update_rules import faulty_line
from nmfref.engines.update_rules.faulty_line import at, lines_run
from nmfref.engines.update_rules.rule import Rule, RuleError, UndefinedStepError

Pair = tuple[Array, Array]

REPEATED_STEPS = 24  # the first steps of a run are taken twice, and later ones now and then
_KEEP_DIGITS = (
    "Make arrays with np.zeros_like(W) or W.copy(), take functions from NumPy and not from math or "
    "SciPy, and do not convert to float"
)


class Runner:
    """A rule on one V with one ε, in floats of type `dtype` or at the precision of `mp`."""

    def __init__(
        self, rule: Rule, V: Any, epsilon: Fraction | None, mp: Any = None, dtype: Any = np.float64
    ) -> None:
        self.rule, self.dtype = rule, dtype
        self.precision: Any = None
        self._losses: tuple[type[BaseException], ...] = ()
        if mp is not None:  # imported late, since a float run needs no MPFR
            from nmfref.engines.update_rules.precise import HighPrecisionTypes, PrecisionLoss

            self.precision, self._losses = HighPrecisionTypes(mp), (PrecisionLoss,)
        self.V = V
        if mp is not None or not hasattr(V, "nnz"):
            self.V = np.asarray(V, dtype).view() if mp is None else self.precision.array(V)
            self.V.flags.writeable = False
        self._options = {}
        if rule.has_step:
            size = float(epsilon or 0) if mp is None else self.precision.array(epsilon)
            self._options = {"epsilon": size}
        self.has_memory = False  # known once a step has been taken

    def array(self, x: Any) -> Array:
        """A new array in this arithmetic."""
        if self.precision is None:
            return np.array(x, self.dtype)
        known = set(self.precision.rounded_constants)  # the start's floats are not the rule's
        result = self.precision.array(x)
        self.precision.rounded_constants = known
        return result

    def steps(self, W: Any, H: Any) -> Iterator[Pair]:
        """The pair after each step. The caller may keep the arrays, but not change them."""
        pair = self.array(W), self.array(H)
        if self.rule.uses_built_in_rule and self.precision is None:
            return self._trusted_steps(pair)
        return self._checked_steps(pair, repeat=not self.rule.uses_built_in_rule)

    def orbit(self, W: Any, H: Any, steps: int) -> list[Pair]:
        """A few steps, for a caller who has seen by `steps` that the rule is not random."""
        return list(islice(self._checked_steps((self.array(W), self.array(H)), False), steps))

    def _trusted_steps(self, pair: Pair) -> Iterator[Pair]:
        """Our own rules leave their arguments alone, so in floats they are spared the copies."""
        smallest = np.finfo(self.dtype).smallest_normal
        while True:
            result = self.rule.function(self.V, *pair, **self._options)
            if isinstance(result, Iterator):
                yield from result
            if self.rule.has_step and (fault := self._fault(result)):
                raise UndefinedStepError(f"the rule {self.rule.name} returns {fault}")
            for x in result:
                x[x < smallest] = 0  # a subnormal entry would stick, and slow every later step
            yield (pair := result)

    def unchecked_steps(self, pair: Pair) -> Iterator[Any]:
        """What the rule gives at each step. It works on copies."""
        while True:
            W, H = pair[0].copy(), pair[1].copy()
            result = self.rule.function(self.V, W, H, **self._options)
            if isinstance(result, Iterator):
                self.has_memory = True
                for index, item in enumerate(result):
                    if (
                        index or not _is_pair(item) or not _equal(item, pair)
                    ):  # not the start itself
                        yield item
                return
            yield (result := (W, H) if result is None and not _equal((W, H), pair) else result)
            pair = self._converted(result or pair)

    def _checked_steps(self, start: Pair, repeat: bool) -> Iterator[Pair]:
        results, second, pair = self.unchecked_steps(start), self.unchecked_steps(start), start
        for t in count(1):
            # Where to begin if this step must be taken again, and how many steps come before it.
            again = (start, t - 1) if self.has_memory else (pair, 0)
            following = self._next_pair(results, t, again, pair, is_first=repeat and t == 1)
            if repeat and (t <= REPEATED_STEPS or (t.bit_count() == 1 and not self.has_memory)):
                second = second if self.has_memory else self.unchecked_steps(pair)
                if self._differ(following, self._next_pair(second, t, again, pair, False)):
                    self._refuse_as_random(t, again)
            yield (pair := following)

    def _next_pair(
        self, results: Iterator[Any], t: int, again: tuple[Pair, int], pair: Pair, is_first: bool
    ) -> Pair:
        where = f"at step {t:,}, the rule {self.rule.name}"
        result = self._next_result(results, where)
        if result is None and not is_first and not self.has_memory:  # in place, at a fixed point
            return pair
        if fault := self._wrong_form(result, pair):
            raise RuleError(f"{where} returns {fault}{at(_last(self._lines(again)))}")
        result = self._converted(result)
        if fault := self._fault(result):
            lines = self._lines(again)
            line = faulty_line.first_with_nan(lines) if "NaN" in fault else None
            raise UndefinedStepError(f"{where} returns {fault}{at(line or _last(lines))}")
        return result

    def _next_result(self, results: Iterator[Any], where: str) -> Any:
        try:
            with np.errstate(all="ignore"):
                return next(results)
        except StopIteration:
            raise RuleError(f"{where} has ended: a generator must yield for ever") from None
        except self._losses as error:
            line = faulty_line.line_of_exception(error)
            raise RuleError(f"{where} drops to float64{at(line)}. {_KEEP_DIGITS}") from None
        except (Exception, SystemExit) as error:
            is_numerical = isinstance(error, ArithmeticError | np.linalg.LinAlgError)
            kind = UndefinedStepError if is_numerical else RuleError
            hint = _hint(str(error), self.precision is not None)
            raise kind(f"{where} raises {faulty_line.describe_exception(error)}{hint}") from None

    def _wrong_form(self, result: Any, before: Pair) -> str | None:
        if not _is_pair(result):
            what = "None" if result is None else f"a {type(result).__name__}"
            what = (
                f"{len(result)} values" if isinstance(result, tuple) and len(result) != 2 else what
            )
            return f"{what}, and not a pair of arrays (W, H)"
        for name, x, old in zip("WH", result, before, strict=True):
            if x.shape != old.shape:
                return f"a {name} of shape {x.shape}, and not {old.shape}"
            if x.dtype.kind not in "fiub" + "O" * (self.precision is not None):
                return f"a {name} of type {x.dtype}"
            if x.dtype.kind == "f" and x.dtype.itemsize < np.dtype(self.dtype).itemsize:
                return f"a {name} that has dropped to {x.dtype}"
        return None

    def _converted(self, pair: Any) -> Pair:
        convert = self.array if self.precision is None else self.precision.array
        return convert(pair[0]), convert(pair[1])

    def _fault(self, pair: Pair) -> str | None:
        for name, x in zip("WH", pair, strict=True):
            x = x if self.precision is None else self.precision.unwrap(x)
            if not (good := (x >= 0) & (x < np.inf)).all():
                i, j = np.argwhere(~good)[0]
                value = x[i, j]
                what = "NaN" if value != value else "infinity" if value > 0 else "a negative entry"
                return f"{what} in row {i + 1}, column {j + 1} of {name}"
        return None

    def _differ(self, pair: Pair, other: Pair) -> bool:
        """In floats, BLAS may order a sum otherwise the second time."""
        if self.precision is not None:
            return not _equal(pair, other)
        rounding = 256 * np.finfo(self.dtype).eps
        return any(abs(a - b).max() > rounding * a.max() for a, b in zip(pair, other, strict=True))

    def _lines(self, again: tuple[Pair, int]) -> list[faulty_line.Line]:
        """The lines of the step that failed."""
        results = self.unchecked_steps(again[0])
        with np.errstate(all="ignore"):
            for _ in islice(results, again[1]):
                pass
            return lines_run(lambda: next(results))

    def _refuse_as_random(self, t: int, again: tuple[Pair, int]) -> NoReturn:
        def first_steps() -> list[faulty_line.Line]:
            with np.errstate(all="ignore"):
                return lines_run(lambda: list(islice(self.unchecked_steps(again[0]), again[1] + 1)))

        tries = (faulty_line.first_to_differ(first_steps(), first_steps()) for _ in range(20))
        raise RuleError(
            f"at step {t:,}, the rule {self.rule.name} gives two results from one point"
            f"{at(next(filter(None, tries), None))}. It may be random, or keep state between "
            "calls: a rule with memory must be a generator"
        )


def _is_pair(result: Any) -> bool:
    is_two = isinstance(result, tuple | list) and len(result) == 2
    return is_two and all(isinstance(x, np.ndarray) for x in result)


def _equal(pair: Any, other: Pair) -> bool:
    return all(
        np.array_equal(np.asarray(a), np.asarray(b)) for a, b in zip(pair, other, strict=True)
    )


def _last(lines: list[faulty_line.Line]) -> faulty_line.Line | None:
    return lines[-1] if lines else None


def _hint(message: str, is_precise: bool) -> str:
    if "read-only" in message:
        return ". A rule may change W and H in place, but not V"
    if is_precise and any(word in message for word in ("dtype('O')", "object", "not supported")):
        return ". That may work on floats only, and here the arrays hold high-precision numbers"
    return ""
