"""The answer for one lemma, and its text."""

import re
import shlex
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import islice
from typing import Any, Literal

import sympy

from nmfref.core.report import Rigor, json_fields, table, wrapped
from nmfref.tools.algebraic_json import algebraic_json, as_decimal
from nmfref.tools.lemmas.checking import Candidate, Checker, is_rational
from nmfref.tools.lemmas.definition import Lemma
from nmfsym.algebraic import Enclosed, Number, from_sympy, to_sympy, to_text
from nmfsym.deadline import UnsettledError, within
from nmfsym.kkt import RationalProblem
from nmfsym.proofs.check import Scope
from nmfsym.statements.evaluation import Truth
from nmfsym.statements.formula import (
    AllOf,
    AnyOf,
    Node,
    Property,
    Relation,
    Statement,
    leaves,
    subexpressions,
)
from nmfsym.statements.points import ExactValues

Verdict = Literal["holds", "false", "open"]
_SIGNS = {"==": "=", "!=": "≠", "<=": "≤", ">=": "≥"}
_LONGEST_EXACT, _MOST_STEPS = 45, 6
_LONGEST_MATRIX, _MOST_NODES = 70, 60  # to print V, and a side of a clause


@dataclass(frozen=True)
class Counterexample:
    """An exact point at which a statement is false.

    There the statement needs `left` and `right` to stand in the `relation`, and they do not. If it
    fails in another way, such as by not being second-order, the `description` says so instead.
    `clause` says which part of the statement that relation is. `parameters` has the values of the
    statement's own symbols, and `reproduce` a line to run.
    """

    V: sympy.ImmutableMatrix
    W: sympy.ImmutableMatrix
    H: sympy.ImmutableMatrix
    C: sympy.Expr | None = None
    left: sympy.Expr | None = None
    relation: str | None = None
    right: sympy.Expr | None = None
    parameters: Mapping[str, sympy.Expr] = field(default_factory=dict)
    description: str | None = None
    reproduce: str | None = None
    clause: str | None = None
    _numbers: Mapping[sympy.Expr, Number] = field(default_factory=dict, compare=False, repr=False)

    def _number(self, x: sympy.Expr) -> Number:
        """SymPy's roots are slow to read back, in a process that did not make them."""
        return self._numbers[x] if x in self._numbers else from_sympy([x])[0]

    def to_json(self) -> dict[str, Any]:
        def number(x: Any) -> Any:
            return None if x is None else algebraic_json(self._number(x))

        return {
            **{
                name: [list(map(number, row)) for row in getattr(self, name).tolist()]
                for name in "VWH"
            },
            **{name: number(getattr(self, name)) for name in ("C", "left", "right")},
            "parameters": {name: number(x) for name, x in self.parameters.items()},
            **json_fields(self, "relation", "clause", "description", "reproduce"),
        }

    def _shown(self, name: str, rows: list[list[sympy.Expr]], form: str = "{}") -> str:
        numbers = [list(map(self._number, row)) for row in rows]
        is_short = all(
            x.is_Rational
            or (not x.has(sympy.CRootOf, sympy.Float) and len(str(x)) <= _LONGEST_EXACT)
            for row in rows
            for x in row
        )
        texts = [[to_text(x) if is_short else as_decimal(x) for x in row] for row in numbers]
        between = ", " if any(" " in text for row in texts for text in row) else " "
        text = form.format("; ".join(map(between.join, texts)))
        if is_short and form == "{}" and not rows[0][0].is_Rational:
            text += f" ≈ {as_decimal(numbers[0][0])}"
        return f"{name} {'=' if is_short else '≈'} {text}"

    def lines(self) -> list[str]:
        shown = [self._shown(name, getattr(self, name).tolist(), "[{}]") for name in "VWH"]
        scalars = {**({} if self.C is None else {"C": self.C}), **self.parameters}
        shown += [", ".join(self._shown(name, [[x]]) for name, x in scalars.items())] * bool(
            scalars
        )
        if self.left is not None and self.right is not None:
            left, right = self._shown("left", [[self.left]]), self._shown("right", [[self.right]])
            sign = _SIGNS.get(str(self.relation), self.relation)
            shown.append(f"The lemma needs left {sign} right, but here {left} and {right}.")
        return shown + [self.description or ""] * bool(self.description)


@dataclass(frozen=True)
class LemmaResult:
    """`domain` says in words what the verdict is about. `steps` are those of a proof, and `tried`
    says for an open lemma what was done. `shapes` are those (n, m, r) for which it is proved one
    by one, whatever the verdict. Unless it `applies` to the given matrix and point, it is open,
    and the `note` says why.
    """

    id: str
    statement: str
    domain: str
    verdict: Verdict
    scope: Scope
    rigor: Rigor
    counterexample: Counterexample | None = None
    steps: tuple[str, ...] = ()
    shapes: tuple[tuple[int, int, int], ...] = ()
    tried: tuple[str, ...] = ()
    note: str | None = None
    applies: bool = True
    _problem: RationalProblem | None = field(default=None, compare=False, repr=False)

    @property
    def outcome(self) -> Literal["passed", "failed", "undecided"]:
        return (
            "passed"
            if self.verdict == "holds"
            else "failed"
            if self.verdict == "false"
            else "undecided"
        )

    def to_json(self) -> dict[str, Any]:
        return {
            **json_fields(
                self, "id", "statement", "domain", "verdict", "outcome", "scope", "rigor"
            ),
            "counterexample": self.counterexample and self.counterexample.to_json(),
            **json_fields(self, "steps", "shapes", "tried", "note", "applies"),
        }

    @property
    def _reach(self) -> str:
        reach = {"all shapes": "for all shapes", "these shapes": "for the shapes that it lists"}
        return reach.get(self.scope, "for this matrix")

    def row(self) -> tuple[str, str, str, str]:
        if not self.applies:
            return self.id, "does not apply", "", str(self.note)
        details = self._reach if self.verdict == "holds" else "no proof and no counterexample"
        if example := self.counterexample:
            shape = f", for a {example.V.rows}×{example.V.cols} V at rank {example.W.cols}"
            details = "counterexample below" + shape * (self._problem is None)
        return self.id, self.verdict, self.rigor, details

    def text(self, verbose: bool) -> str:
        if not self.applies:
            return wrapped(f"{self.id}: does not apply: {self.note}", later="  ")
        answer = {
            "holds": f"holds {self._reach} ({self.rigor})",
            "false": "false, by an exact counterexample",
            "open": "open: neither a proof nor a counterexample was found",
        }
        lines = [f"{self.id}: {answer[self.verdict]}"]
        lines += [wrapped(self.statement, "  Statement: ", "    ")] * bool(self.statement)
        lines.append(wrapped(self.domain, "  Claimed at: ", "    "))
        if self.counterexample:
            *shown, last = self.counterexample.lines()
            if self.counterexample.clause:
                shown.append(f"What fails: {self.counterexample.clause}")
            lines += ["  Counterexample:", *(wrapped(x, "    ", "      ") for x in [*shown, last])]
            lines.append(f"  To reproduce: {self.counterexample.reproduce}")
        steps = self.steps if verbose else self.steps[:_MOST_STEPS]
        for heading, items in (("Proof", steps), ("Tried", self.tried)):
            lines += [f"  {heading}:"] * bool(items)
            lines += [
                wrapped(x if verbose or len(x) < 600 else x[:600] + "…", "    - ", "      ")
                for x in items
            ]
        lines += ["    … and more, which --verbose shows"] * (len(steps) < len(self.steps))
        return "\n".join(lines + [wrapped(self.note or "", "  Note: ", "    ")] * bool(self.note))


def overview(results: Sequence[LemmaResult]) -> str:
    """A row for each lemma, under the matrix if one was given."""
    header, rows = ["lemma", "verdict", "rigor", "details"], [list(own.row()) for own in results]
    problems = [own._problem for own in results if own._problem]
    if not problems:
        return table(rows, header)
    n, m, r = problems[0].shape
    entries = "; ".join(" ".join(map(str, row)) for row in problems[0].V)
    title = f"V = [{entries}]" if len(entries) <= _LONGEST_MATRIX else f"the given {n}×{m} V"
    if all(problem.rank == r for problem in problems):
        return f"For {title} at rank {r}:\n{table(rows, header)}"
    for row, rank in zip([header, *rows], ["rank", *(str(p.rank) for p in problems)], strict=True):
        row.insert(1, rank)
    return f"For {title}, at each lemma's own rank:\n{table(rows, header)}"


def _in_users_notation(e: sympy.Expr) -> str:
    return re.sub(r"\b(d?[VWH])_(\d+)_(\d+)\b", r"\1[\2,\3]", str(e)).replace("p.", "")


def _is_short(e: sympy.Expr) -> bool:
    return next(islice(sympy.preorder_traversal(e), _MOST_NODES, None), None) is None


def _side_in_words(e: sympy.Expr) -> str:
    if _is_short(e):
        return _in_users_notation(e)
    names = sorted(_in_users_notation(x) for x in subexpressions(Relation(e, "==")) if x.is_Symbol)
    return f"(a long expression in {', '.join(names)})"


def _clause(leaf: Relation, statement: Statement) -> str | None:
    """SymPy reorders the parts of an And, so a clause is named by its formula and not its place."""
    is_whole = len(list(leaves(statement.formula))) == 1
    if is_whole and not (_is_short(leaf.left) and _is_short(leaf.right)):
        return None
    left, right = _side_in_words(leaf.left), _side_in_words(leaf.right)
    places = ["entry [{},{}] of the matrices".format(*leaf.entry)] if leaf.entry else []
    places += ["the conclusion"] * any(leaves(statement.hypothesis))
    formula = f"{left} {_SIGNS.get(leaf.operator, leaf.operator)} {right}"
    return f"{', in '.join(places)}: {formula}" if places else formula


def failing_leaf(node: Node, values: ExactValues, answer: Truth = Truth.FALSE) -> Any:
    """One that makes the node false, or undefined. Of an Implies, it is in the conclusion."""
    if not isinstance(node, AllOf | AnyOf):
        return node if values.truth(node) == answer else None
    parts = node.parts if isinstance(node, AllOf) else node.parts[::-1]
    return next(
        (failing_leaf(part, values, answer) for part in parts if values.truth(part) == answer), None
    )


def _side(e: sympy.Expr, values: ExactValues) -> Number:
    """Enclosed, if its exact form would take long. The verdict does not rest on this."""
    try:
        with within(10):
            return values.number(e) if e.is_Symbol else values.exactly(e)
    except UnsettledError:
        return Enclosed(values.balls(e))


def counterexample_of(
    candidate: Candidate, checker: Checker, reproduce: str | None
) -> Counterexample:
    point, values, numbers = candidate.point, checker.values(candidate), {}

    def exact(x: Number) -> sympy.Expr:
        numbers[e := to_sympy(x)] = x
        return e

    leaf = failing_leaf(checker.statement.formula, values)
    sides: dict[str, Any] = {}
    if isinstance(leaf, Relation):
        sides = {name: exact(_side(getattr(leaf, name), values)) for name in ("left", "right")}
        sides |= {"relation": leaf.operator, "clause": _clause(leaf, checker.statement)}
    elif isinstance(leaf, Property):
        sides = {"description": f"At this point p.{leaf.name} is {str(not leaf.wanted).lower()}."}
    elif values.truth(checker.statement.formula) == Truth.FALSE:
        sides = {"description": "SymPy simplifies the statement to False, whatever the point."}
    n, m, r = point.shape
    parts = (n, m, point.V), (n, r, point.x[: n * r]), (r, m, point.x[n * r :])
    V, W, H = (sympy.ImmutableMatrix(rows, cols, list(map(exact, x))) for rows, cols, x in parts)
    own = {str(symbol): exact(x) for symbol, x in candidate.parameters.items()}
    C = exact(point.C) if checker.needs_sum else None
    return Counterexample(
        V, W, H, C, **sides, parameters=own, reproduce=reproduce, _numbers=numbers
    )


def reproducing_line(lemma: Lemma, candidate: Candidate, checker: Checker, seed: int) -> str:
    """It names as much of the point as is rational. The rest is found again."""
    point, (n, m, r) = candidate.point, candidate.point.shape

    def typed(x: list[Number], width: int) -> Any:
        rows = [x[start : start + width] for start in range(0, len(x), width)]
        if lemma.target:
            return "; ".join(" ".join(map(str, row)) for row in rows)
        return [[int(e.p) if e.q == 1 else str(e) for e in row] for row in rows]

    options: dict[str, Any] = {}
    if is_rational([*point.V, point.C]):
        options = {"matrix": typed(point.V, m), "rank": r}
        options |= {"simplex": str(point.C)} if checker.needs_sum else {}
    if options and is_rational(point.x):
        options["point"] = typed(point.x[: n * r], r), typed(point.x[n * r :], m)
    options |= {"seed": seed} if seed and ("point" not in options or candidate.parameters) else {}
    if not lemma.target:
        return (
            f"nmfref.verify({', '.join([lemma.name, *(f'{k}={v!r}' for k, v in options.items())])})"
        )
    words = [w for k, v in options.items() for w in (f"--{k}", *(v if k == "point" else [str(v)]))]
    return shlex.join(["nmfref", "verify", lemma.target, *words])
