"""Whether the first line of a table holds the names of its columns."""

import re
from collections import Counter
from dataclasses import replace

from nmfref.core.errors import InputError
from nmfref.files.reading.cells.kinds import TEXT, Kind, Record
from nmfref.files.reading.layout.numeric_labels import (
    Suspicion,
    counts_from,
    integers,
    is_count,
    suspicion,
)
from nmfref.files.reading.layout.sample import Sample
from nmfref.files.reading.layout.titles import may_lack_corner
from nmfref.files.reading.request import Request, listed

_CORNER = re.compile(
    r"(?:.*[ _.])?(?:id|name|label|index|sample|gene|country|date|time|year|wavelength)s?", re.I
)


def split_header(sample: Sample, request: Request) -> tuple[list[Record], Sample]:
    """The lines of the header, if there are any, and the body."""
    count = request.options.header
    if count is None:
        count = int(_is_header(sample.records[0], sample.after(1), request))
    elif count and request.options.skip is None and sample.records[0].line > 1:
        _check_header_was_not_skipped(sample, request)
    header, body = sample.records[:count], sample.after(count)
    if not body.records:
        raise request.error("there are no numbers under the header")
    for record in header:
        place = f"{request.unit} {record.line}" if record.line else "the keys"
        request.note(f"took {place} as a header ({listed(record.filled)})")
    _check_first_row(body, header, request)
    return header, body


def _check_header_was_not_skipped(sample: Sample, request: Request) -> None:
    """The header that the user means may have gone as a title or a comment, such as `# a,b`."""
    record = sample.records[0]
    try:
        if _is_header(record, sample.after(1), replace(request, notes=[])):
            return
    except InputError:
        return  # this is the doubt that the option settles
    raise request.error(
        f"this looks like data ({listed(record.filled)}), and the lines above it were skipped. "
        f"Give {request.option('skip', record.line - 1)} too if it is the header, or else "
        + request.option("header", False),
        record.line,
    )


def _check_first_row(body: Sample, header: list[Record], request: Request) -> None:
    row = body.records[0]
    if row.count(Kind.NUMBER) or (request.options.missing and _may_be_all_missing(row, body)):
        return
    advice = f"If it is a title, give {request.option('skip', row.line)}"
    if header and header[0].line:
        options = [request.option("skip", header[0].line - 1)] * (header[0].line > 1)
        options.append(request.option("header", len(header) + 1))
        advice = f"If it belongs to the header, give {' and '.join(options)}"
    raise request.error(f"there is no number in it ({listed(row.filled, 5)}). {advice}", row.line)


def _may_be_all_missing(row: Record, body: Sample) -> bool:
    """Whether the row has text only where no row has a number."""
    texts = [j for j, kind in enumerate(row.kinds) if kind not in (Kind.EMPTY, Kind.MISSING)]
    return all(j == body.margin for j in texts) or not any(
        other.kind(j) is Kind.NUMBER for other in body.records for j in texts
    )


def _is_header(record: Record, body: Sample, request: Request) -> bool:
    if not body.records:
        return False
    if may_lack_corner(record, body, request):
        return _is_short_header(record, body, request)
    if len(record.cells) != body.width:
        return not record.count(Kind.NUMBER) and len(record.cells) > body.width
    if _has_corner(record, body):
        return True
    numeric = [
        j
        for j in range(body.width)
        if any(row.kind(j) is Kind.NUMBER for row in body.records)
        or (j > body.margin and record.kind(j) is Kind.NUMBER)
    ]
    kinds = Counter(record.kind(j) for j in numeric)
    text = sum(kinds[kind] for kind in TEXT)
    mostly_text = 2 * text > len(numeric) - kinds[Kind.EMPTY] and text >= 3 * kinds[Kind.NUMBER]
    if mostly_text and (kinds[Kind.WORD] or text > 1):
        return True
    if text or (record.quoted == "all" and body.records[0].quoted != "all"):
        raise _doubt(record, request)
    return _are_labels(record, body, numeric, request)


def _is_short_header(record: Record, body: Sample, request: Request) -> bool:
    if record.quoted == "all" and body.records[0].quoted == "first":
        return True
    named = body.records[0].kind(0) in TEXT
    if record.count(*TEXT) == len(record.cells) > 1 and (
        named or (request.delimiter != " " and is_count(body.column(0)))
    ):
        return True
    if record.count(Kind.NUMBER) and not (named and record.kind(0) is Kind.NUMBER):
        return False  # a ragged row
    raise request.error(
        f"it has one cell fewer than the rows under it ({listed(record.filled)}). Give "
        f"{request.option('header', True)} if it is a header and the rows start with their names, "
        f"or {request.option('skip', record.line)} if it is a title",
        record.line,
    )


def _has_corner(record: Record, body: Sample) -> bool:
    """An empty corner, over a column that plainly holds row names, makes any line a header."""
    if record.kind(body.margin) is not Kind.EMPTY:
        return False
    names, column = record.cells[body.margin + 1 :], body.column(body.margin)
    if all(row.kind(body.margin) in TEXT for row in body.records):
        return True
    if record.quoted == "all" and body.records[0].quoted == "first":
        return True
    if counts_from(0, names) and (len(names) >= 3 or counts_from(0, column)):
        return True
    if counts_from(0, names) and len(names) == 2 and integers(column):
        return not any(integers(row.cells[body.margin + 1 :]) for row in body.records)
    return len(column) >= 3 and is_count(column)


def _are_labels(record: Record, body: Sample, numeric: list[int], request: Request) -> bool:
    """Of a first line with numbers wherever the body has them."""
    if record.kind(body.margin) is Kind.EMPTY:
        advice = request.gap()
        if request.options.missing:
            advice = f"the cell is empty. Give {request.option('header', False)} if it is missing"
        raise request.error(
            f"{advice}. Give {request.option('header', True)} if it is the corner of a header and "
            "row names",
            record.line,
            body.margin,
        )
    level = suspicion([record.cell(j) for j in numeric], body.rows(numeric))
    if level is Suspicion.STRONG or _is_corner_word(record):
        raise _doubt(record, request)
    if level is Suspicion.CERTAIN:
        no = request.option("header", False)
        request.note(
            f"{request.unit} {record.line} counts as a pandas header does; if it is data, give {no}"
        )
    # Beside row names, `country,1,2` may be a header as well as `France,1,2` is a row.
    if level is Suspicion.SLIGHT or (not level and record.count(*TEXT) and not record.quoted):
        request.note(
            f"took {request.unit} {record.line} as data ({listed(record.filled)}); if it is a "
            f"header, give {request.option('header', True)}"
        )
    return level is Suspicion.CERTAIN


def _is_corner_word(record: Record) -> bool:
    """Whether the first cell says what the rows are. We quote the row names that we write."""
    return not record.quoted and bool(_CORNER.fullmatch(record.cells[record.indent].strip()))


def _doubt(record: Record, request: Request) -> Exception:
    return request.error(
        f"cannot tell whether this is a header ({listed(record.filled, 5)}). "
        + request.either("header"),
        record.line,
    )
