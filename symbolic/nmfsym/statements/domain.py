"""The points that a statement is about: their symbols, and what is known of all of them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, Literal, NamedTuple, get_args

from sympy import Expr, ImmutableMatrix, Symbol

from nmfsym.any_shape.matrices import COLUMNS, RANK, ROWS, AnyMatrix, inner, total_of
from nmfsym.derivatives import symbols
from nmfsym.statements.formula import Node, Property, Relation, Statement, all_of, any_of

At = Literal["feasible", "kkt", "weakly-second-order", "second-order", "global-minimum"]
LEVELS: tuple[At, ...] = get_args(At)

SUM, MULTIPLIER = Symbol("p.C", positive=True), Symbol("p.c", real=True)
OPTIMUM = Symbol("p.optimum", real=True)


@dataclass(frozen=True)
class Domain:
    """`C` is the sum on the simplex: "any", "above-threshold", "auto", or a SymPy rational.

    On the orthant it is the sum of the simplex that a statement may compare the point with.
    """

    at: At
    positive: bool = False
    on_simplex: bool = False
    C: Any = "above-threshold"

    def implies(self, level: At) -> bool:
        return LEVELS.index(self.at) >= LEVELS.index(level)


class Unknowns(NamedTuple):
    """V, W and H: SymPy's matrices of symbols, or matrices of symbolic size.

    The derivatives are in closed form, as `proofs.identities` proves them for all shapes.
    """

    V: Any
    W: Any
    H: Any

    @property
    def objective(self) -> Expr:
        residual = self.V - self.W * self.H
        return inner(residual, residual)

    @property
    def gradient(self) -> tuple[Any, Any]:
        excess = self.W * self.H - self.V
        return 2 * (excess * self.H.T), 2 * (self.W.T * excess)

    def curvature(self, dW: Any, dH: Any) -> Expr:
        change = dW * self.H + self.W * dH
        return 2 * inner(change, change) + 4 * inner(self.W * self.H - self.V, dW * dH)

    @property
    def threshold_to_the_fourth(self) -> Expr:
        return 16 * self.W.cols**4 * self.V.rows * self.V.cols * inner(self.V, self.V)


@lru_cache(maxsize=128)
def unknowns(n: int, m: int, r: int) -> Unknowns:
    return Unknowns(*map(ImmutableMatrix, symbols(n, m, r)))


def unknowns_of_any_shape(rank: int | None) -> Unknowns:
    r = RANK if rank is None else rank
    shapes = {"V": (ROWS, COLUMNS), "W": (ROWS, r), "H": (r, COLUMNS)}
    return Unknowns(*(AnyMatrix.named(name, *shape) for name, shape in shapes.items()))


def parameters(statement: Statement) -> list[Symbol]:
    """The statement's own symbols, such as a step size or the entries of a direction."""
    given = {SUM, MULTIPLIER, OPTIMUM, *(x for A in unknowns(*statement.shape) for x in A)}
    return sorted(statement.symbols - given, key=str)


class Fact(NamedTuple):
    reason: str
    node: Node


def domain_facts(
    domain: Domain, x: Unknowns, used: set[Any], positions: Sequence[list[Any]]
) -> Iterator[Fact]:
    """What holds alike for one shape and for all, about the `used` symbols and properties.

    The first-order conditions are not among these. The `positions` are the rows, columns and
    components to speak of.
    """
    rows, columns, components = positions
    if domain.on_simplex or SUM in used:
        yield from _of_the_sum(domain, x)
    if OPTIMUM in used or domain.at == "global-minimum":
        lines = [*(x.V[i, :] for i in rows or [0]), *(x.V[:, j] for j in columns or [0])]
        yield from _of_the_optimum(domain, x, lines)
    second_order, weakly = Property("second_order"), Property("weakly_second_order")
    yield Fact(
        "a second-order point is weakly second-order",
        any_of(Property("second_order", False), weakly),
    )
    if used & {"second_order", "weakly_second_order", "second_order_for_nmf"}:
        both = all_of(second_order, Property("second_order_for_nmf"))
        yield Fact("an exact fit is a minimum", any_of(Relation(x.objective, "!="), both))
    if domain.implies("weakly-second-order"):
        if domain.implies("second-order"):
            yield Fact("the point is second-order", second_order)
        else:
            yield Fact("the point is weakly second-order", weakly)
        yield from _of_second_order(domain, x, components)


def _of_the_sum(domain: Domain, x: Unknowns) -> Iterator[Fact]:
    yield Fact("C > 0", Relation(SUM, ">"))
    if domain.on_simplex:
        yield Fact("ΣW + ΣH = C", Relation(total_of(x.W) + total_of(x.H), "==", SUM))
    if domain.C in ("above-threshold", "auto"):
        yield Fact("C is above the threshold", Relation(SUM**4, ">", x.threshold_to_the_fourth))
    if domain.C == "auto":
        twice = Relation(SUM**4, ">=", 16 * x.threshold_to_the_fourth)
        yield Fact("C is at least twice the threshold", twice)
    if not isinstance(domain.C, str):
        yield Fact(f"C = {domain.C}", Relation(SUM, "==", domain.C))


def _of_the_optimum(domain: Domain, x: Unknowns, lines: list[Any]) -> Iterator[Fact]:
    F, size = x.objective, inner(x.V, x.V)
    yield Fact("the optimum is at least 0", Relation(OPTIMUM, ">="))
    yield Fact("the optimum is at most F", Relation(OPTIMUM, "<=", F))
    reason = "the optimum is no worse than fitting just one row or column of V"
    yield from (Fact(reason, Relation(OPTIMUM, "<=", size - inner(v, v))) for v in lines)
    yield Fact(reason, any_of(Relation(size, "=="), Relation(OPTIMUM, "<", size)))
    if domain.at == "global-minimum" and not domain.on_simplex:
        yield Fact("F is the optimum", Relation(F, "==", OPTIMUM))
    elif (
        isinstance(x.W.cols, int)
        and x.W.cols == 1
        and domain.implies("kkt")
        and not domain.on_simplex
    ):
        is_best, reason = Relation(F, "==", OPTIMUM), "at rank 1, the Perron–Frobenius theorem"
        yield Fact(reason, any_of(Property("second_order", False), is_best))
        if domain.positive:
            yield Fact(reason, any_of(Relation(inner(x.W * x.H, x.W * x.H), "=="), is_best))


def _of_second_order(domain: Domain, x: Unknowns, components: list[Any]) -> Iterator[Fact]:
    """The curvature along directions that are known to lie in the critical cone."""
    sums = [(total_of(x.W[:, k]), total_of(x.H[k, :])) for k in components]
    fits = Relation(x.objective, "==")
    if domain.on_simplex:
        # With c ≠ 0, the rescaling of a component has the sum 0, and the curvature −c(ΣW_k + ΣH_k).
        yield Fact("rescaling a component has no negative curvature", Relation(MULTIPLIER, "<="))
        return
    if not domain.implies("second-order"):
        return
    # As ⟨V − WH, V⟩ = F, a misfit has an entry with V > WH. Raise W_ik and H_kj there.
    reason = "a second-order point has F = 0 if one of its components is zero or if WH = 0"
    for size in (inner(x.W * x.H, x.W * x.H), *(w + h for w, h in sums)):
        yield Fact(reason, any_of(Relation(size, ">"), fits))


def proved_theorems(domain: Domain, x: Unknowns, used: set[Any]) -> Iterator[Fact]:
    """What the results of arXiv:2002.11323, which `verify` checks, say of this domain."""
    if domain.C not in ("above-threshold", "auto") or not domain.implies("kkt"):
        return
    if "value_is_on_simplex" in used:
        is_zero = Relation(inner(x.W * x.H, x.W * x.H), "==")
        yield Fact("Lemma 1, as repaired", any_of(is_zero, Property("value_is_on_simplex")))
    if not domain.on_simplex:
        return
    yield Fact("c ≥ 0, from the proof of Lemma 2", Relation(MULTIPLIER, ">="))
    free = all_of(Relation(MULTIPLIER, "=="), Property("second_order_for_nmf"))
    yield Fact("Lemma 2 and Theorem 2", any_of(Property("second_order", False), free))
    if domain.implies("global-minimum"):
        yield Fact("Theorem 2", Relation(x.objective, "==", OPTIMUM))
