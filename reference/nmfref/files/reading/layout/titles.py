"""Where a table begins. A title is prose that could not be one of the table's own lines."""

from nmfref.files.reading.cells.kinds import TEXT, Kind, Record
from nmfref.files.reading.layout.numeric_labels import is_count
from nmfref.files.reading.layout.sample import Sample, is_prose
from nmfref.files.reading.request import Request, listed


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
    if not is_prose(record):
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
        if request.options.missing and record.count(Kind.NUMBER) and record.count(*TEXT) == 1:
            return False
        return not padded and record.kind(sample.margin + 1) not in (Kind.NUMBER, Kind.MISSING)
    return len(record.cells) != sample.width


def may_lack_corner(record: Record, body: Sample, request: Request) -> bool:
    """R's write.table names every column but the first. A title may be as short by chance."""
    if body.margin or len(record.cells) != body.width - 1 or record.span >= body.width:
        return False
    if body.records[0].kind(0) in TEXT or record.quoted == "all" or request.options.header:
        return True
    return body.width > 2 and (request.delimiter != " " or is_count(body.column(0)))
