"""The argument `p` of a lemma."""

from functools import cached_property
from typing import Any

import sympy

from nmfref.core.errors import InputError
from nmfsym.any_shape.matrices import AnyMatrix, inner
from nmfsym.statements.domain import MULTIPLIER, OPTIMUM, SUM, Domain, Unknowns


class SymbolicPoint:
    """Any one of the points that a lemma is about, in SymPy's symbols.

    `V` is n×m, `W` is n×r and `H` is r×m. They are immutable: `p.W.as_mutable()` gives a copy.
    """

    def __init__(self, x: Unknowns, domain: Domain) -> None:
        self._x, self._domain = x, domain
        self.V, self.W, self.H = x
        self.n, self.m, self.r = x.V.rows, x.V.cols, x.W.cols

    @cached_property
    def F(self) -> sympy.Expr:
        """‖V − WH‖²."""
        return self._x.objective

    @property
    def optimum(self) -> sympy.Expr:
        """The least F for this V at this rank, over all W, H ≥ 0, on a simplex or not."""
        return OPTIMUM

    @cached_property
    def gradient(self) -> tuple[Any, Any]:
        """(∂F/∂W, ∂F/∂H)."""
        return self._x.gradient

    def curvature(self, dW: Any, dH: Any) -> sympy.Expr:
        """The second derivative of F along the direction (dW, dH), which is sᵀ∇²F s."""
        return self._x.curvature(dW, dH)

    @cached_property
    def direction(self) -> tuple[Any, Any]:
        """(dW, dH) with any real entries. The lemma is claimed for all of them."""
        return _any_like("dW", self.W), _any_like("dH", self.H)

    @property
    def C(self) -> sympy.Expr:
        """On the simplex, ΣW + ΣH."""
        self._needs_simplex("C")
        return SUM

    @property
    def c(self) -> sympy.Expr:
        """On the simplex, ⟨x, ∇F⟩/C. At a KKT point that is the multiplier of the sum."""
        self._needs_simplex("c")
        if self._domain.implies("kkt"):
            return MULTIPLIER
        return (inner(self.W, self.gradient[0]) + inner(self.H, self.gradient[1])) / SUM

    @property
    def second_order(self) -> Any:
        """True or false: it is a KKT point, and ∇²F is non-negative on the critical cone."""
        return sympy.Symbol("p.second_order")

    @property
    def weakly_second_order(self) -> Any:
        """True or false: the same, for the directions that keep every zero at zero."""
        return sympy.Symbol("p.weakly_second_order")

    @property
    def second_order_for_nmf(self) -> Any:
        """True or false: it is second-order without the constraint on the sum."""
        on_simplex = self._domain.on_simplex
        return sympy.Symbol("p.second_order_for_nmf") if on_simplex else self.second_order

    @property
    def unstable(self) -> Any:
        """True or false, at a KKT point of the simplex: a step has an eigenvalue above 1."""
        self._needs_simplex("unstable")
        self._needs_kkt("unstable")
        return sympy.Symbol("p.unstable")

    @property
    def value_is_on_simplex(self) -> Any:
        """True or false, at a KKT point of the orthant: the simplex has a KKT point with this F.

        The lemma is claimed for each simplex whose sum, `simplex_sum`, is above the threshold.
        """
        self._needs_orthant("value_is_on_simplex")
        self._needs_kkt("value_is_on_simplex")
        return sympy.Symbol("p.value_is_on_simplex")

    @property
    def simplex_sum(self) -> sympy.Expr:
        """On the orthant, any C above the threshold: that of a simplex to compare with."""
        self._needs_orthant("simplex_sum")
        return SUM

    def _needs_simplex(self, name: str) -> None:
        if not self._domain.on_simplex:
            raise InputError(f"p.{name} exists only on the simplex: use @lemma(simplex=True)")

    def _needs_orthant(self, name: str) -> None:
        if self._domain.on_simplex:
            raise InputError(f"p.{name} is for a point of the orthant: leave out simplex=")

    def _needs_kkt(self, name: str) -> None:
        if not self._domain.implies("kkt"):
            raise InputError(f'p.{name} is only for KKT points: use @lemma(at="kkt")')


def _any_like(name: str, A: Any) -> Any:
    if isinstance(A, AnyMatrix):
        return AnyMatrix.named(name, *A.shape)
    return sympy.ImmutableMatrix(*A.shape, lambda i, j: sympy.Symbol(f"{name}_{i}_{j}", real=True))
