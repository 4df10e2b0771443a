"""The list of families as a table."""

from collections.abc import Iterator, Sequence
from decimal import Decimal
from itertools import groupby, islice

from nmfref.core.report import counted, table
from nmfref.tools.algebraic_json import as_decimal, as_fraction
from nmfref.tools.kkt.family import Family, in_words
from nmfsym.algebraic import Algebraic, Enclosed, Number, identify
from nmfsym.algebraic.convert import to_text
from nmfsym.kkt import Pattern, RationalProblem

_LONGEST_INLINE = 60
_MOST_UNDECIDED, _MOST_LINES, _MOST_VALUES = 20, 24, 14
_LEGEND = (
    "W and H are shown row by row: + is a positive entry, and 0 a zero.\n"
    "The verdicts and WH are computed at one sample point of each family.\n"
    "The column weakly tests second order only along the directions that keep every zero at zero."
)
_SUMMARY = (
    "A family is all the KKT points with one value of F and one pattern of zeros.\n"
    "Each is tested at one sample point. `--verbose` lists them."
)
_MULTIPLIER = "c is the multiplier of the constraint ΣW + ΣH = C, at the sample point."
_SAMPLE_ONLY = "(sample) marks a verdict that is proved for the sample only, not the whole family."


def of_list(
    problem: RationalProblem,
    families: Sequence[Family],
    undecided: Sequence[Pattern],
    verbose: bool,
) -> str:
    paragraphs = [_title(problem, families, not undecided)]
    body = (
        list(islice(_body(problem, families), None if verbose else _MOST_LINES + 1))
        if families
        else []
    )
    if len(body) > _MOST_LINES and not verbose:
        paragraphs += [_by_value(families), _SUMMARY]
    elif families:
        scopes = {s for family in families for s in (family.verdict_for, family.weak_verdict_for)}
        paragraphs.append("\n".join(body))
        legend = [
            _LEGEND,
            _MULTIPLIER * (problem.C is not None),
            _SAMPLE_ONLY * ("sample" in scopes),
        ]
        paragraphs.append("\n".join(filter(None, legend)))
    if undecided:
        lines = [f"  {pattern}" for pattern in undecided[: _MOST_UNDECIDED if verbose else 5]]
        if (more := len(undecided) - len(lines)) > 0:
            lines.append(f"  and {more:,} more, which --json lists")
        heading = "Undecided zero patterns (? is + or 0). A longer --timeout may settle them:"
        paragraphs.append("\n".join([heading, *lines]))
    return "\n\n".join(filter(None, paragraphs))


def _title(problem: RationalProblem, listed: Sequence[Family], complete: bool) -> str:
    n, m, r = problem.shape
    where = "over W, H ≥ 0"
    if problem.C is not None:
        side = "above" if problem.above_threshold else "not above"
        where = f"on the simplex of sum C = {problem.C} ({side} the paper's threshold)"
    families = counted(len(listed), "family", "families")
    enclosed = sum(family.rigor != "exact" for family in listed)
    if complete and enclosed:
        state = (
            f"The list is complete. Interval arithmetic proves {enclosed:,} of the families, "
            "and the rest are exact."
        )
    elif complete:
        state = "The list is complete and exact."
    else:
        state = "The list is INCOMPLETE: what it shows is proved, but dimensions are lower bounds."
    title = f"KKT points of a {n}×{m} matrix at rank {r}, {where}: {families}."
    return f"{title}\n{state}{_answer(listed)}"


def _answer(listed: Sequence[Family]) -> str:
    if not (listed and listed[0].global_minimum):
        return ""
    others = sum(bool(family.second_order) and not family.global_minimum for family in listed)
    more = counted(others, "family", "families") if others else "No family"
    return (
        f"\nThe global minimum is {_value(listed[0]._part.verdict.value)}.\n"
        f"{more} with a larger F {'are' if others > 1 else 'is'} second-order "
        "(one point of each family was tested)."
    )


def _by_value(listed: Sequence[Family]) -> str:
    levels = [list(own) for _, own in groupby(listed, lambda f: identify(f._part.verdict.value))]
    rows = [
        (
            as_decimal(level[0]._part.verdict.value),
            len(level),
            sum(bool(family.second_order) for family in level),
            sum(family.second_order is False for family in level),
        )
        for level in levels[:_MOST_VALUES]
    ]
    header = "F", "families", "second-order at the sample", "saddle at the sample"
    return table(rows, header) + f"\n… and {len(levels) - len(rows):,} higher values" * (
        len(levels) > len(rows)
    )


def _body(problem: RationalProblem, listed: Sequence[Family]) -> Iterator[str]:
    """One aligned table, broken by a heading for each value and each product."""
    extra = [] if problem.C is None else ["c"]
    header = ["family", "W", "H", "dimension", *extra, "second-order", "weakly"]
    rows = [_row(number, family) for number, family in enumerate(listed, 1)]
    lines = (f"    {line}" for line in table(rows, header).splitlines())
    yield from (next(lines), next(lines))
    for _, level in groupby(listed, lambda f: identify(f._part.verdict.value)):
        first, *_ = families = list(level)
        yield _value(first._part.verdict.value) + ", the global minimum" * first.global_minimum
        for _, group in groupby(families, lambda family: family.product_group):
            for place, family in enumerate(group):
                if place == 0:
                    yield f"  {_product(family)}"
                yield next(lines)


def _row(number: int, family: Family) -> list[object]:
    return [
        number,
        " ".join(family.pattern.W),
        " ".join(family.pattern.H),
        family.dimension,
        *([] if family._problem.C is None else [as_decimal(family._part.verdict.c, 6)]),
        in_words(family.second_order, family.verdict_for),
        in_words(family.weakly_second_order, family.weak_verdict_for),
    ]


def _is_exactly(x: Number, decimal: str) -> bool:
    return not isinstance(x, Algebraic | Enclosed) and as_fraction(x) == Decimal(decimal)


def _value(x: Number) -> str:
    if isinstance(x, Enclosed):
        return f"F ≈ {as_decimal(x)} (interval)"
    exact, decimal = to_text(x), as_decimal(x, 10)
    if exact == decimal:
        return f"F = {exact}"
    if len(exact) > _LONGEST_INLINE or "RootOf" in exact:
        degree = len(identify(x)[0]) - 1
        kind = "a long fraction" if degree == 1 else f"algebraic, of degree {degree}"
        return f"F ≈ {decimal} ({kind})"
    return f"F = {exact} {'=' if _is_exactly(x, decimal) else '≈'} {decimal}"


def _product(family: Family) -> str:
    rows = [[(x, as_decimal(x, 4)) for x in row] for row in family._part.sample.product]
    exact = all(_is_exactly(x, text) for row in rows for x, text in row)
    entries = "; ".join(" ".join(text for _, text in row) for row in rows)
    return f"WH {'=' if exact else '≈'} [{entries}]"
