"""The names of rows and columns, and how they stay text in a CSV file."""

import re
from collections.abc import Iterable, Sequence

TOTAL = re.compile(
    r"(?:(?:grand|sub|row|column)[ _-]?)?(?:totals?|sums?)\W*"
    r"|(?:all|gesamt|insgesamt|summe|somme|suma|totaal|totale|итого|всего|合计|总计|合計|합계)\W*",
    re.IGNORECASE,
)
MISSING = re.compile(
    r"n[./]?[ad]\.?|<na>|nat|null|nil|none|missing|undefined|[-–—?.*]{0,3}|#[a-z/0]+[!?]|#n/a|#+",
    re.IGNORECASE,
)
# What a spreadsheet would run as a formula, or turn into a number, a date or a truth value.
_NOT_TEXT = re.compile(
    r"[\W\d]|sep=|(?:true|false|nan|inf|infinity)$"
    r"|(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*[-/ .]?\d",
    re.IGNORECASE,
)


def given_labels(labels: Iterable[object]) -> tuple[str, ...] | None:
    """The labels as text, or None where they only count 0, 1, 2, as pandas does by default."""
    texts = tuple(map(str, labels))
    return None if all(text == str(index) for index, text in enumerate(texts)) else texts


def is_default_index(labels: Sequence[str]) -> bool:
    """Whether they only count, as R's 1, 2, 3 and V1, V2, V3 or X1, X2, X3 do."""
    prefix = labels[0][:-1]
    counts = (label == f"{prefix}{index}" for index, label in enumerate(labels, 1))
    return prefix in ("", "V", "X") and all(counts)


def component_labels(*candidates: tuple[str, ...] | None) -> tuple[str, ...] | None:
    """Of the labels of W's columns and H's rows, the first that do more than count."""
    return min(filter(None, candidates), key=is_default_index, default=None)


def escape_for_spreadsheet(label: str) -> str:
    """Put an apostrophe before a label that a spreadsheet, or our reader, would not keep."""
    return f"'{label}" if _needs_guard(label) else label


def unguard(cell: str) -> str:
    """The label that `guard` was given. Any other apostrophe belongs to the label."""
    return cell[1:] if cell.startswith("'") and _needs_guard(cell[1:]) else cell.strip()


def _needs_guard(label: str) -> bool:
    special = _NOT_TEXT.match(label) or MISSING.fullmatch(label) or TOTAL.fullmatch(label)
    return bool(special) or label != label.strip()
