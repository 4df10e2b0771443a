"""An exact point, with everything that a statement can ask of it."""

from collections.abc import Callable, Mapping
from functools import cached_property
from typing import Any

from sympy import Expr

from nmfsym.algebraic import ZERO, Algebraic, Enclosed, Number, compare, identify, real_roots
from nmfsym.deadline import UnsettledError
from nmfsym.linear import dot
from nmfsym.proofs.instability import spectrum
from nmfsym.proofs.point import ExactPoint
from nmfsym.statements.domain import MULTIPLIER, OPTIMUM, SUM, unknowns
from nmfsym.statements.evaluation import Exact, Truth, Values, truth_of
from nmfsym.statements.formula import Property
from nmfsym.stationarity import KKTVerdict


def _not_known(*_: Any) -> Any:
    raise UnsettledError


class ExactValues(Values):
    """Two questions need a list of other points, so the caller answers them: the `optimum` for
    this V, and whether the point's value of F `is_on_simplex`, as that of a KKT point there.
    """

    def __init__(
        self,
        point: ExactPoint,
        on_simplex: bool,
        parameters: Mapping[Any, Number] | None = None,
        optimum: Callable[[ExactPoint], Number] = _not_known,
        is_on_simplex: Callable[["ExactValues"], bool | None] = _not_known,
    ) -> None:
        self.point, self.on_simplex = point, on_simplex
        self._optimum, self._is_on_simplex = optimum, is_on_simplex
        V, W, H = unknowns(*point.shape)
        given = zip([*V, *W, *H, SUM], [*point.V, *point.x, point.C], strict=True)
        self._numbers = {**dict(given), **(parameters or {})}
        self.is_exact = Enclosed not in map(type, point.x)
        self._beside = list(self._numbers.values())
        self._exact = Exact(self._in_field, self._beside)

    @cached_property
    def value(self) -> Number:
        residual = [v - x for v, x in zip(self.point.V, self.point.product, strict=True)]
        return dot(residual, residual)

    @cached_property
    def multiplier(self) -> Number:
        """⟨x, ∇F⟩/C, which is c at a KKT point of the simplex."""
        X = self.point.product
        return 4 * (dot(X, X) - dot(X, self.point.V)) / self.point.C if self.on_simplex else ZERO

    @cached_property
    def verdict(self) -> KKTVerdict | None:
        """For the point's own problem. None if it is no KKT point."""
        return self.point.on_simplex() if self.on_simplex else self.point.on_orthant()

    @cached_property
    def _verdict_for_nmf(self) -> KKTVerdict | None:
        return self.point.on_orthant() if self.on_simplex else self.verdict

    @cached_property
    def _unstable_directions(self) -> int | None:
        return spectrum(self.point).above_one

    def number(self, symbol: Any) -> Any:
        if symbol == OPTIMUM:
            return self._optimum(self.point)
        return self.multiplier if symbol == MULTIPLIER else self._numbers[symbol]

    def _in_field(self, symbol: Any) -> Number:
        """The optimum comes from another point, and so from another field."""
        x = self.number(symbol)
        if isinstance(x, Enclosed):
            raise UnsettledError
        if symbol != OPTIMUM or not isinstance(x, Algebraic):
            return x
        if compare(x, self.value) == 0:
            return self.value
        roots = real_roots([ZERO + c for c in identify(x)[0]], self._beside)
        self._beside.append(roots[identify(x)[1]])
        return self._beside[-1]

    def exactly(self, e: Expr) -> Number:
        return self._exact(e)

    def has(self, leaf: Property) -> Truth:
        return truth_of(self._answer(leaf.name), leaf.wanted)

    def _answer(self, name: str) -> bool | None:
        if name == "value_is_on_simplex":
            return self._is_on_simplex(self)
        if not self.is_exact:
            return None
        if name == "unstable":
            count = self._unstable_directions
            return None if count is None else count > 0
        verdict = self._verdict_for_nmf if name == "second_order_for_nmf" else self.verdict
        if verdict is None:
            return False
        return (
            verdict.weakly_second_order if name == "weakly_second_order" else verdict.second_order
        )
