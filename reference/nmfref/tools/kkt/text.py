"""The list of families as a table."""

from collections.abc import Iterator
from decimal import Decimal
from itertools import groupby
from typing import TYPE_CHECKING

from nmfref.ground.numbers import decimal_string
from nmfref.ground.report import table
from nmfref.tools.algebraic_json import as_fraction
from nmfsym.algebraic import Algebraic, Number, identify
from nmfsym.algebraic.convert import to_text

if TYPE_CHECKING:
    from nmfref.tools.kkt.result import Family, KKTResult, Scope

_LONGEST_INLINE = 60
_MOST_UNDECIDED = 20
_LEGEND = (
    "W and H are shown row by row: + is a positive entry, and 0 a zero.\n"
    "Families are grouped by the product WH of their samples; --json gives each sample exactly."
)
_MULTIPLIER = "c is the multiplier of the sum, at the sample."
_SAMPLE_ONLY = "(sample) marks a verdict that is proved for the sample only, not the whole family."


def of_family(family: "Family") -> str:
    return (
        f"<Family F = {_decimal(family._finding.verdict.value, 10)}, {family.pattern}, dimension "
        f"{family.dimension}, second-order: {_verdict(family.second_order, family.verdict_for)}>"
    )


def of_result(result: "KKTResult") -> str:
    families = result.families
    paragraphs = [_title(result)]
    if families:
        scopes = {s for family in families for s in (family.verdict_for, family.weak_verdict_for)}
        paragraphs += ["\n".join(_body(result)), "\n".join(_long_values(families))]
        legend = [
            _LEGEND,
            _MULTIPLIER * (result.C is not None),
            _SAMPLE_ONLY * ("sample" in scopes),
        ]
        paragraphs.append("\n".join(filter(None, legend)))
    if result.undecided:
        lines = [f"  {pattern}" for pattern in result.undecided[:_MOST_UNDECIDED]]
        if (more := len(result.undecided) - len(lines)) > 0:
            lines.append(f"  and {more:,} more, which --json lists")
        heading = "Undecided when the time ran out (? is either + or 0); try a longer --timeout:"
        paragraphs.append("\n".join([heading, *lines]))
    return "\n\n".join(filter(None, paragraphs))


def _title(result: "KKTResult") -> str:
    (n, m, r), count = result._problem.shape, len(result.families)
    where = "on the orthant"
    if result.C is not None:
        side = "above" if result.above_threshold else "not above"
        where = f"on the simplex of sum C = {result.C} ({side} the paper's threshold)"
    families = "1 family" if count == 1 else f"{count:,} families"
    state = (
        "The list is complete and exact."
        if result.complete
        else "The list is INCOMPLETE: what it shows is exact, but dimensions are lower bounds."
    )
    return f"KKT points of a {n}×{m} matrix at rank {r}, {where}: {families}.\n{state}"


def _body(result: "KKTResult") -> Iterator[str]:
    """One aligned table, broken by a heading for each value and each product."""
    extra = [] if result.C is None else ["c"]
    header = ["family", "W", "H", "dimension", *extra, "second-order", "weakly"]
    rows = [_row(number, family) for number, family in enumerate(result.families, 1)]
    lines = (f"    {line}" for line in table(rows, header).splitlines())
    yield from (next(lines), next(lines))
    for _, level in groupby(result.families, lambda f: identify(f._finding.verdict.value)):
        first, *_ = families = list(level)
        yield _value(first._finding.verdict.value) + ", the global minimum" * first.global_minimum
        for _, group in groupby(families, lambda family: family.product_group):
            for place, family in enumerate(group):
                if place == 0:
                    yield f"  {_product(family)}"
                yield next(lines)


def _row(number: int, family: "Family") -> list[object]:
    return [
        number,
        " ".join(family.pattern.W),
        " ".join(family.pattern.H),
        family.dimension,
        *([] if family._problem.C is None else [_decimal(family._finding.verdict.c, 6)]),
        _verdict(family.second_order, family.verdict_for),
        _verdict(family.weakly_second_order, family.weak_verdict_for),
    ]


def _verdict(holds: bool | None, scope: "Scope") -> str:
    if holds is None:
        return "undecided"
    return ("yes" if holds else "no") + " (sample)" * (scope == "sample")


def _decimal(x: Number, digits: int) -> str:
    return decimal_string(as_fraction(x), digits)


def _is_exactly(x: Number, decimal: str) -> bool:
    return not isinstance(x, Algebraic) and as_fraction(x) == Decimal(decimal)


def _value(x: Number) -> str:
    exact, decimal = to_text(x), _decimal(x, 10)
    if exact == decimal:
        return f"F = {exact}"
    if len(exact) > _LONGEST_INLINE:
        return f"F ≈ {decimal} (exact value below)"
    return f"F = {exact} {'=' if _is_exactly(x, decimal) else '≈'} {decimal}"


def _long_values(families: tuple["Family", ...]) -> Iterator[str]:
    values = {identify(x): x for x in (family._finding.verdict.value for family in families)}
    for x in values.values():
        if len(exact := to_text(x)) > _LONGEST_INLINE:
            yield f"{_decimal(x, 10)} ≈ {exact}"


def _product(family: "Family") -> str:
    rows = [[(x, _decimal(x, 4)) for x in row] for row in family._finding.sample.product]
    exact = all(_is_exactly(x, text) for row in rows for x, text in row)
    entries = "; ".join(" ".join(text for _, text in row) for row in rows)
    return f"WH {'=' if exact else '≈'} [{entries}]"
