"""The first records of a table, by which its layout is judged."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace

from nmfref.core import limits
from nmfref.files.reading.cells.kinds import TEXT, Kind, Record
from nmfref.files.reading.layout.numeric_labels import SAMPLE
from nmfref.files.reading.request import Request, listed

_SAMPLE_CELLS = 60_000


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


def first_records(stream: Iterator[Record], request: Request) -> list[Record]:
    records, cells = [], 0
    enough = request.options.header or 0
    for record in stream:
        records.append(record)
        if len(record.cells) > limits.MAX_SIDE:
            limits.check_shape((1, len(record.cells)), request.title)
        cells += len(record.cells)
        if len(records) - enough >= (SAMPLE if cells < _SAMPLE_CELLS else 10):
            break
    if not records:
        raise request.error("it is empty")
    return records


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
    inside = [row for row in rows if row.line >= usual[0].line or not is_prose(row)]
    width = max(len(record.cells) for record in rows + header)
    return Sample(sample.records, width, min(record.indent for record in inside + header))


def is_prose(record: Record) -> bool:
    text, numbers = record.count(*TEXT), record.count(Kind.NUMBER, Kind.SPOILED)
    return text >= max(1, numbers / 2 if record.kind(record.indent) in TEXT else numbers)
