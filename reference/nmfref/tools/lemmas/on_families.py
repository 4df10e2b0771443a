"""A statement on the KKT list of one matrix: the cells on which one point decides, and the rest."""

import operator
from collections.abc import Iterator
from dataclasses import replace

from nmfref.tools.kkt import Family, KKTResult
from nmfref.tools.lemmas.checking import Candidate, Checker
from nmfref.tools.lemmas.search import Search
from nmfref.tools.lemmas.tasks import CellTask
from nmfsym.algebraic import Number
from nmfsym.deadline import UnsettledError, check_time
from nmfsym.statements.evaluation import Truth
from nmfsym.statements.families import Invariance, Verdicts, orderings, point_of
from nmfsym.statements.formula import Property, any_of


def _verdicts(family: Family) -> Verdicts:
    known = {}
    if family.verdict_for == "family" and family.second_order is not None:
        known["second_order"] = family.second_order
    if family.weak_verdict_for == "family":
        known["weakly_second_order"] = family.weakly_second_order
    if not family._part.verdict.value:  # an exact fit is a minimum of NMF too
        known["second_order_for_nmf"] = True
    return known


def unsettled_cells(checker: Checker, listed: KKTResult, C: Number) -> Iterator[CellTask]:
    """The cells of a complete list on which the statement is not plainly true throughout."""
    at, problem, statement = checker.domain.at, listed._problem, checker.statement
    if checker.domain.implies("weakly-second-order"):
        name = "weakly_second_order" if at == "weakly-second-order" else "second_order"
        statement = replace(statement, formula=any_of(Property(name, False), statement.formula))
    invariance, search = Invariance(statement, problem), Search(checker, "")
    # Where two enclosed values overlap, neither is marked, and either may be the least.
    knows_least = at == "global-minimum" and any(f.global_minimum for f in listed.families)
    for number, family in enumerate(listed.families, 1):
        if knows_least and not family.global_minimum:
            continue
        for cell in family._part.cells:
            for x in orderings(cell):
                check_time()
                sample: Candidate = search.with_parameters(point_of(problem, x, C))
                values, verdicts = checker.values(sample), _verdicts(family)
                if cell is family._part.sample and all(map(operator.is_, x, cell.x)):
                    values.verdict = family._part.verdict
                try:
                    answer = invariance.truth(statement.formula, cell, values, verdicts)
                except UnsettledError:
                    answer = Truth.UNKNOWN
                if answer != Truth.TRUE:
                    yield CellTask(checker, cell, sample, verdicts, statement, number)
