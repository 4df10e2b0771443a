"""The paper's lemmas on one matrix: each of `statements`, at the points of NMF or of S-NMF.

A statement is first evaluated at every point that we have, exactly or in balls. Where the list is
complete, a pass is then extended to whole families if it can be. Otherwise its scope is `sampled`.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cmp_to_key
from typing import Any, Literal, NamedTuple

from nmfref.core.report import Rigor, counted
from nmfref.tools.algebraic_json import as_decimal
from nmfref.tools.claims import statements
from nmfref.tools.claims.enumeration import PointList
from nmfref.tools.claims.verdicts import InstanceResult, outcome_of
from nmfref.tools.lemmas import Lemma
from nmfref.tools.lemmas.calling import SymbolicLemmaBuilder
from nmfref.tools.lemmas.checking import Checker, has_value
from nmfref.tools.lemmas.deciding import general_domain
from nmfref.tools.lemmas.on_families import unsettled_cells
from nmfsym.algebraic import Enclosed, compare, to_sympy
from nmfsym.deadline import UnsettledError, check_time, until
from nmfsym.kkt import RationalProblem
from nmfsym.proofs.entrywise import lemma_4_holds
from nmfsym.statements import one_shape
from nmfsym.statements.evaluation import Truth, truth_of
from nmfsym.statements.formula import Node, Property, Statement, negation

SHOWN = 3  # failures that are named
_SECONDS_FOR_Z3 = 2


@dataclass(frozen=True)
class InstancePoints:
    problem: RationalProblem  # on the simplex
    orthant: PointList
    simplex: PointList

    def is_on_simplex(self, sample: Any) -> bool | None:
        """Whether S-NMF has a first-order point with the value of this one of NMF."""
        if self.simplex.listed is not None:
            return has_value(self.simplex.listed, sample.value)
        if compare(sample.value, self.simplex.known.floor) < 0:
            return False
        # With V = 0, a point that has all of C in W has the value 0, like every point of NMF.
        return bool(self.orthant.known.why_no_product or sample.lifted) or None

    def truth(self, node: Node, sample: Any) -> Truth:
        def of_leaf(leaf: Any) -> Truth:
            if isinstance(leaf, Property) and leaf.name == "value_is_on_simplex":
                return truth_of(self.is_on_simplex(sample), leaf.wanted)
            return sample.of_leaf(leaf)

        try:
            check_time()
            return sample.truth(node, of_leaf)
        except UnsettledError:
            return Truth.UNKNOWN


class Conclusion(NamedTuple):
    """A step of a proof is `required` only above the threshold, and a misprint never. `why_none`
    names the fact, if it is known, by which no point meets the hypothesis.
    """

    lemma: Lemma
    required: Literal["always", "above the threshold", "never"] = "always"
    why_none: str = ""


CONCLUSIONS = {
    "lemma-4": [Conclusion(statements.lemma_4)],
    "product-bound": [Conclusion(statements.product_bound)],
    "lemma-1": [
        Conclusion(statements.lemma_1, "never"),
        Conclusion(statements.lemma_1_repaired, "always", "why_no_product"),
        Conclusion(statements.components_fit, "above the threshold", "why_no_product"),
    ],
    "lemma-2": [
        Conclusion(statements.lemma_2),
        Conclusion(statements.rescaling_descends, "above the threshold"),
    ],
    "theorem-2": [
        Conclusion(statements.same_optimum),
        Conclusion(statements.theorem_2),
        Conclusion(statements.saddles_are_unbalanced, "above the threshold", "why_no_saddle"),
    ],
    "main-theorem": [
        Conclusion(statements.instability),
        Conclusion(statements.imbalances_grow, "above the threshold"),
    ],
    "lemma-3": [Conclusion(statements.lemma_3)],
}


def needs_points(claim: str) -> bool:
    return any(own.lemma.domain.implies("kkt") for own in CONCLUSIONS[claim])


def results_of(
    claim: str, instance: InstancePoints, *, whole: bool = True
) -> Iterator[InstanceResult]:
    """Unless `whole`, only the samples are in question."""
    for conclusion in CONCLUSIONS[claim]:
        # Only a complete list could show that a value is missing.
        if not (conclusion.lemma is statements.lemma_1 and instance.simplex.enclosed):
            yield tested(conclusion, instance, whole)
    if claim == "lemma-4":  # `kkt` uses this lemma as an equation, so its list could not refute it
        holds = outcome_of(lemma_4_holds(*instance.problem.shape))
        yield InstanceResult(
            "The identity behind it holds", holds, True, "as polynomials, on this shape"
        )


def tested(conclusion: Conclusion, instance: InstancePoints, whole: bool = True) -> InstanceResult:
    """One failure refutes it. To pass, the list must be finished and every point settled."""
    lemma, is_above = conclusion.lemma, bool(instance.problem.above_threshold)
    required = {"always": True, "never": False}.get(conclusion.required, is_above)
    blank = InstanceResult(lemma.text.rstrip("."), "undecided", required, "")
    writer = SymbolicLemmaBuilder(lemma, watched=False)
    statement = writer.statement(instance.problem.shape)
    if not lemma.domain.implies("kkt"):
        proof = one_shape.attempt(statement, [], {}, _SECONDS_FOR_Z3, linear=True).reasons
        return replace(
            blank,
            outcome=outcome_of(proof is not None or None),
            detail="as polynomials, on this shape",
        )
    points = instance.simplex if lemma.domain.on_simplex else instance.orthant
    if lemma.domain.at == "global-minimum":
        return _at_the_optimum(blank, statement, instance)
    samples = [s for s in points.samples if instance.truth(statement.hypothesis, s) != Truth.FALSE]
    result = _at_points(
        blank, samples, [instance.truth(statement.formula, s) for s in samples], points
    )
    if result.outcome != "passed" or not whole:
        return result
    if samples:
        return (
            replace(result, scope="this instance")
            if _holds_throughout(writer, statement, instance)
            else result
        )
    why = getattr(points.known, conclusion.why_none, "")
    if why or _holds_throughout(
        writer,
        replace(statement, formula=negation(statement.hypothesis)),
        instance,
        by_cells_only=True,
    ):
        detail = "no family meets the hypothesis" + f": {why}" * bool(why)
        return replace(blank, outcome="passed", detail=detail, vacuous=True)
    return replace(
        result,
        outcome="undecided",
        detail="no point that was tested meets the hypothesis, though others may",
    )


def _at_points(
    blank: InstanceResult, samples: list[Any], answers: list[Truth], points: PointList
) -> InstanceResult:
    among = counted(len(samples), *(("point",) if points.enclosed else ("family", "families")))
    is_exact = not points.enclosed and all(sample.rigor == "exact" for sample in samples)
    rigor: Rigor = "exact" if is_exact else "interval"
    with until(math.inf):  # digits, too, look at the clock
        failures = [
            str(s) for s, answer in zip(samples, answers, strict=True) if answer == Truth.FALSE
        ]
    if failures:
        named = "; ".join(failures[:SHOWN]) + "; …" * (len(failures) > SHOWN)
        return replace(
            blank, outcome="failed", detail=f"at {len(failures)} of {among}: {named}", rigor=rigor
        )
    sampled = replace(blank, rigor=rigor, scope="sampled")
    if unsettled := sum(answer < Truth.NUMERICALLY_TRUE for answer in answers):
        return replace(sampled, detail=f"not settled at {unsettled} of {among}")
    if not points.finished:
        return replace(sampled, detail=f"no failure among {among}, but the list is incomplete")
    rigor = "numerical" if Truth.NUMERICALLY_TRUE in answers else rigor
    return replace(sampled, outcome="passed", detail=among, rigor=rigor)


def _holds_throughout(
    writer: SymbolicLemmaBuilder,
    statement: Statement,
    instance: InstancePoints,
    *,
    by_cells_only: bool = False,
) -> bool:
    """On every point of every family, by the ways that take no long call to z3."""
    problem, domain = instance.problem, writer.lemma.domain
    points = instance.simplex if domain.on_simplex else instance.orthant
    if points.listed is None:
        return False
    V, held = [entry for row in problem.V for entry in row], instance.simplex.listed
    checker = Checker(statement, replace(domain, C=to_sympy(problem.C)), V, simplex_list=held)
    try:
        if next(unsettled_cells(checker, points.listed, problem.C), None) is None:
            return True
    except UnsettledError:
        return False
    if by_cells_only or statement.properties:
        return False
    return not isinstance(
        writer.prove_for_all_shapes(general_domain(domain, problem), None, _SECONDS_FOR_Z3), str
    )


def _at_the_optimum(
    blank: InstanceResult, statement: Statement, instance: InstancePoints
) -> InstanceResult:
    """F is the same all over a family. A search knows only the least value that it found."""
    orthant, simplex, order = instance.orthant, instance.simplex, cmp_to_key(compare)
    if simplex.enclosed:
        blank = replace(blank, rigor="interval", scope="sampled")
    if not orthant.samples or not (simplex.enclosed or (orthant.finished and simplex.finished)):
        return replace(blank, detail="a list is incomplete")
    with until(math.inf):
        least: Any = min(orthant.samples, key=lambda sample: order(sample.value))
        answer, F = instance.truth(statement.formula, least), as_decimal(least.value)
        values = [least.value, *(sample.value for sample in simplex.samples)]
        held = as_decimal(min(values[1:], key=order)) if not simplex.enclosed else ""
    holds = {Truth.TRUE: True, Truth.FALSE: False}.get(answer)
    if not simplex.enclosed:
        detail = f"F = {F}" + f" against {held} on the simplex" * (not holds)
        is_enclosed = holds is False and Enclosed in map(type, values)
        return replace(
            blank,
            outcome=outcome_of(holds),
            detail=detail,
            rigor="interval" if is_enclosed else "exact",
        )
    how = "is reached on the simplex" if holds else "was not reached on the simplex"
    if holds is False:
        blank, how = (
            replace(blank, scope="this instance"),
            f"is below the simplex's bound of {as_decimal(simplex.known.floor)}",
        )
    elif least.second_order is False:
        holds, how = None, "is a saddle's, so the optimum was not found"
    elif not (orthant.finished and simplex.finished):
        holds, how = None, "is from a search that ran out of time"
    return replace(
        blank, outcome=outcome_of(holds), detail=f"the least value that was found, F ≈ {F}, {how}"
    )
