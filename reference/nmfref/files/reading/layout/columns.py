"""Which columns of a table hold labels, and which hold the matrix."""

import re
from collections import Counter
from dataclasses import dataclass

from nmfref.core.labels import TOTAL
from nmfref.files.reading.cells.kinds import TEXT, Kind, Record
from nmfref.files.reading.layout.numeric_labels import Suspicion, integers, is_count, suspicion
from nmfref.files.reading.layout.sample import Sample
from nmfref.files.reading.request import Request, listed, shown

_INDEX = re.compile(
    r"unnamed: 0|\.\.\.1|#|n[or]\.?|index|idx|row(?:\.?names)?|(?:.*[ _.-])?id|(?-i:.*[a-z]I[dD])",
    re.I,
)


@dataclass(frozen=True)
class Columns:
    """Positions in a record."""

    data: list[int]
    labels: list[int]
    only_text: list[int]  # labels for no other reason than that they hold no number
    names: list[str] | None  # of the data columns, as written


def split_columns(header: list[Record], body: Sample, request: Request) -> Columns:
    names = _names(header, body, request)
    margin = body.margin
    leading = request.options.row_names
    if leading is None:
        corner = names[margin] if names else None
        leading = request.declared_row_names or int(_starts_with_names(corner, body, request))
    rest = range(margin + leading, body.width)
    only_text = [j for j in rest if request.options.row_names != 0 and _is_text(j, body)]
    labels = [*range(margin, min(margin + leading, body.width)), *only_text]
    for j in labels:
        request.note(f"took column {j + 1} as row names ({listed(body.column(j))})")
    data = sorted(set(rest) - set(only_text))
    if names:
        data = [j for j in data if not drops_total(names[j], request, header[-1].line, j)]
    if not data:
        raise request.error("no column is left for the matrix")
    if names and request.options.row_names is None:
        _check_further_indices(names, data, body, request)
    return Columns(data, labels, only_text, [names[j] for j in data] if names else None)


def _check_further_indices(
    names: list[str], data: list[int], body: Sample, request: Request
) -> None:
    """A frame that was saved twice, or has both a name and an id, has a second index."""
    for j in data:
        if _INDEX.fullmatch(names[j].strip()) and integers(body.column(j)):
            if j != data[0]:
                request.note(f"took column {j + 1} as data, though it is named {shown(names[j])}")
                continue
            more, fewer = (request.option("row_names", j - body.margin + k) for k in (1, 0))
            raise request.error(
                f"cannot tell whether the column {shown(names[j])} holds labels. Give {more} if "
                f"it does, or {fewer} if it holds data",
                column=j,
            )


def _names(header: list[Record], body: Sample, request: Request) -> list[str] | None:
    """A name for each column. The lines of a header of several are joined."""
    lines = []
    for record in header:
        if len(record.cells) > body.width:
            raise request.error(
                f"the header names {len(record.cells)} columns, but the rows fill only "
                f"{body.width}. If it is a title, give {request.option('skip', record.line)}",
                record.line,
            )
        no_corner = record.span == body.width - 1 and len(header) == 1
        lines.append([""] * no_corner + [record.cell(j) for j in range(body.width - no_corner)])
    return [" ".join(filter(str.strip, parts)) for parts in zip(*lines, strict=True)] or None


def _starts_with_names(corner: str | None, body: Sample, request: Request) -> bool:
    """Whether the first column holds row names even though it may have numbers in it."""
    j, column = body.margin, body.column(body.margin)
    if body.width - j < 2:
        return False
    if corner is not None and not corner.strip():
        return True
    if corner and _INDEX.fullmatch(corner.strip()):
        if body.records[0].quoted == "first" or (len(column) > 1 and is_count(column)):
            return True
        if integers(column):
            raise _doubt(j, body, request)
    kinds = Counter(row.kind(j) for row in body.records)
    if not kinds[Kind.NUMBER] and kinds[Kind.WORD]:
        return False  # it is found with the other columns of text
    for row in body.records:
        odd = row.kind(j) in (*TEXT, Kind.SPOILED) and not TOTAL.fullmatch(row.cells[j].strip())
        if odd and len(row.cells) == body.width and row.count(Kind.NUMBER):
            raise request.error(
                f"{shown(row.cells[j])} is not a number. If this column holds row names, give "
                + request.option("row_names", True),
                row.line,
                j,
            )
    if all(row.quoted == "first" for row in body.records):
        raise _doubt(j, body, request)
    return _are_labels(corner, body, request)


def _are_labels(corner: str | None, body: Sample, request: Request) -> bool:
    j, column = body.margin, body.column(body.margin)
    others = [body.column(k) for k in range(j + 1, body.width) if not _is_text(k, body)]
    level = suspicion(column, others) if len(column) > 1 else Suspicion.NONE
    if level is Suspicion.CERTAIN and (corner or len(column) < 4):
        level = Suspicion.STRONG  # pandas gives a plain index no name, and few rows prove little
    if level is Suspicion.STRONG:
        raise _doubt(j, body, request)
    if level is Suspicion.SLIGHT:
        request.note(
            f"took column {j + 1} as data ({listed(column)}); if it holds row names, give "
            + request.option("row_names", True)
        )
    if level is Suspicion.CERTAIN:
        no = request.option("row_names", False)
        request.note(f"column {j + 1} counts as a pandas index does; if it is data, give {no}")
    return level is Suspicion.CERTAIN


def _is_text(j: int, body: Sample) -> bool:
    """Words, and nothing that is a number. A column of 12% or NA is spoiled data, not labels."""
    kinds: Counter[Kind] = Counter()
    for row in body.records:
        if row.kind(j) is Kind.NUMBER and row.cells[j].strip().lower() not in ("nan", "inf"):
            return False
        kinds[row.kind(j)] += 1
    return kinds[Kind.WORD] > 0 and kinds[Kind.WORD] >= kinds[Kind.SPOILED] + kinds[Kind.QUANTITY]


def _doubt(j: int, body: Sample, request: Request) -> Exception:
    return request.error(
        f"cannot tell whether this column holds row names ({listed(body.column(j), 5)}). "
        + request.either("row_names"),
        column=j,
    )


def drops_total(name: str, request: Request, line: int, column: int | None = None) -> bool:
    """Whether to leave out the row or column of this name. Only the user can know that."""
    if request.options.totals == "keep" or not TOTAL.fullmatch(name.strip()):
        return False
    what = "row" if column is None else "column"
    if request.options.totals is None:
        drop, keep = (request.option("totals", word) for word in ("drop", "keep"))
        raise request.error(
            f"the {what} {shown(name)} looks like a total of the others. Give {drop} to leave "
            f"such {what}s out, or {keep} if they belong to the matrix",
            line,
            column,
        )
    place = f"{request.unit} {line}" if column is None else f"column {column + 1}"
    request.note(f"left out {place} as a total ({shown(name)})")
    return True
