"""Where a table begins. A title is prose that could not be one of the table's own lines."""

from collections import Counter
from dataclasses import dataclass, replace

from nmfref.files.reading.cells import TEXT, Kind, Record
from nmfref.files.reading.request import Request, listed
from nmfref.files.reading.runs import is_count
from nmfref.ground import limits


@dataclass(frozen=True)
class Sample:
    """The first records of a table."""

    records: list[Record]
    width: int  # of a row, in cells
    margin: int  # the empty columns at its left

    def after(self, count: int) -> "Sample":
        return replace(self, records=self.records[count:])

    def column(self, j: int) -> list[str]:
        return [record.cell(j) for record in self.records]

    def rows(self, columns: list[int]) -> list[list[str]]:
        return [[record.cell(j) for j in columns] for record in self.records]


def measure(records: list[Record], request: Request) -> Sample:
    """The table is as wide as the records that hold most of the numbers."""
    numbers: Counter[int] = Counter()
    for record in records:
        numbers[len(record.cells)] += record.count(Kind.NUMBER)
    if not numbers.total():
        last = records[-1]
        hint = f". If those are not its cells, give {request.option('delimiter', 'SIGN')}"
        raise request.error(
            f"found no numbers, only text ({listed(last.filled)})" + hint * bool(request.delimiter),
            last.line,
        )
    width = max(numbers, key=lambda length: (numbers[length], length))
    sample = Sample(records, width, min(r.indent for r in records if len(r.cells) == width))
    return _with_empty_edges(sample, request) if request.options.missing else sample


def _with_empty_edges(sample: Sample, request: Request) -> Sample:
    """Where cells may be missing, most rows may begin or end with empty ones."""
    usual = [record for record in sample.records if len(record.cells) == sample.width]
    # Text keeps the delimiters of its empty cells, and the rows of a sheet have no end.
    span = max(record.span for record in usual) if request.delimiter else limits.MAX_SIDE
    fitting = [record for record in sample.records if len(record.cells) <= span]
    rows = [record for record in fitting if record.count(Kind.NUMBER, Kind.MISSING)]
    header = [r for r in fitting if r.line < rows[0].line and r.count(*TEXT) > 1][-1:]
    inside = [row for row in rows if row.line >= usual[0].line or not _is_prose(row)]
    width = max(len(record.cells) for record in rows + header)
    return Sample(sample.records, width, min(record.indent for record in inside + header))


def without_titles(sample: Sample, request: Request) -> Sample:
    """Pass over the lines above the table, with a note for each."""
    if request.options.skip is not None or (request.options.header or 0) > 1:
        return sample  # the user is counting lines
    records, width = sample.records, sample.width
    numeric = [i for i, record in enumerate(records) if record.count(Kind.NUMBER)]
    first = next((i for i in numeric if len(records[i].cells) == width), numeric[0])
    wordy = records[first].count(*TEXT) > records[first].count(Kind.NUMBER)  # "Yields of 2024"
    names = [i for i, r in enumerate(records[: first + 1 + wordy]) if _is_names(r, sample)]
    headed = bool(names) and request.options.header != 0
    end = names[-1] if headed else first
    count = 0
    while count < end and _is_title(sample.after(count), end - count, headed, request):
        title = records[count]
        request.note(f"skipped {request.unit} {title.line} as a title ({listed(title.filled)})")
        count += 1
    return sample.after(count)


def _is_names(record: Record, sample: Sample) -> bool:
    """Whether the record is as wide as the table, and is text with hardly a number in it."""
    text, filled = record.count(*TEXT), len(record.filled)
    if len(record.cells) != sample.width or text < 3 * record.count(Kind.NUMBER):
        return False
    return 2 * text > filled and 2 * filled >= sample.width - sample.margin


def _is_title(sample: Sample, distance: int, headed: bool, request: Request) -> bool:
    """Of the first record, which is that many above the header or else the first full row."""
    record, table = sample.records[0], sample.after(distance)
    top = table.records[0]
    if not _is_prose(record):
        return False
    apart = top.line - record.line > distance  # there is a blank line between
    if headed:
        return apart or len(record.cells) < sample.width or request.delimiter == " "
    if len(record.cells) > sample.width and request.delimiter != " ":
        return False  # it may name a column that has no entries
    if apart and not record.count(Kind.NUMBER):
        return True
    if distance == 1 and may_lack_corner(record, table, request):
        return False
    if top.kind(sample.margin) in TEXT:  # a row with its name, and too little else?
        padded = record.span >= sample.width and request.delimiter not in (" ", None)
        return not padded and record.kind(sample.margin + 1) not in (Kind.NUMBER, Kind.MISSING)
    return len(record.cells) != sample.width


def _is_prose(record: Record) -> bool:
    text, numbers = record.count(*TEXT), record.count(Kind.NUMBER, Kind.SPOILED)
    return text >= max(1, numbers / 2 if record.kind(record.indent) in TEXT else numbers)


def may_lack_corner(record: Record, body: Sample, request: Request) -> bool:
    """R's write.table names every column but the first. A title may be as short by chance."""
    if body.margin or len(record.cells) != body.width - 1 or record.span >= body.width:
        return False
    if body.records[0].kind(0) in TEXT or record.quoted == "all" or request.options.header:
        return True
    return body.width > 2 and (request.delimiter != " " or is_count(body.column(0)))
