"""What one cell of a table is, and how its number is spelled."""

import re
from enum import Enum, auto
from functools import cached_property

from nmfref.core.labels import MISSING

COMMENT = re.compile(r"\s*(?:#(?![,;]\w)|%(?![,;]\w)|//)")
_GROUP_SIGNS = "'’\u00a0\u2009\u202f"  # between thousands, under either decimal mark
_PLAIN = str.maketrans("０１２３４５６７８９．，－＋／−⁄", "0123456789.,-+/-/")


def _notation(mark: str, groups: str) -> re.Pattern[str]:
    whole = (
        rf"(?:[1-9][0-9]{{0,2}}(?P<group>[{groups}])[0-9]{{3}}(?:(?P=group)[0-9]{{3}})*+|[0-9]++)"
    )
    return re.compile(
        rf"[+-]?(?:{whole}(?:[{mark}][0-9]*+)?|[{mark}][0-9]++)(?:[eEdD][+-]?[0-9]+)?"
    )


_NOTATIONS = {".": _notation(".", f", {_GROUP_SIGNS}"), ",": _notation(",", f". {_GROUP_SIGNS}")}
_UNMARKED = re.compile(r"[+-]?(?:[0-9]++ ?/ ?[0-9]++|nan|inf|infinity)", re.IGNORECASE | re.ASCII)
# Until the decimal mark is known, "1 200" and "1," are more likely parts of a list.
_LIST_LIKE = re.compile(r"[+-]?[0-9]+ [0-9 ]+|.*,")
_DATE = re.compile(r"\d{1,4}([-/.])\d{1,2}\1\d{2,4}(?:[ T].*)?|\d{4}-\d\d|\d\d?:\d\d.*")
_SPOILED = re.compile(
    r"[-+<>~≈≤≥(\[{=$€£¥ ]*+\.?\d[-+\d\s.,;:/'’%‰°*^±×()\[\]{}$€£¥eE]*+"
    r"(?P<unit>[^\W\d_]{1,4}\)?)?|true|false|[=+-].*",
    re.IGNORECASE,
)


class Kind(Enum):
    EMPTY = auto()
    MISSING = auto()  # NA, null, #DIV/0!
    NUMBER = auto()  # under some decimal mark
    SPOILED = auto()  # meant as a number, but not one: 12%, $3, 1.2.3, TRUE
    QUANTITY = auto()  # 400nm, 5 kg: a good name for a column, or a spoiled number
    WORD = auto()


TEXT = (Kind.WORD, Kind.QUANTITY)


def plain(cell: str) -> str:
    """The cell without its padding, and with ASCII digits and signs."""
    return cell.strip() if cell.isascii() else cell.strip().translate(_PLAIN).replace("∞", "inf")


def canonical(cell: str, mark: str) -> str | None:
    """The number as `parse_number` spells it, if it is one under this decimal mark."""
    cell = plain(cell)
    if match := _NOTATIONS[mark].fullmatch(cell):
        cell = cell.replace(match["group"], "") if match["group"] else cell
        return cell.replace(",", ".").lower().replace("d", "e")  # Fortran writes 1.0D+00
    return cell if _UNMARKED.fullmatch(cell) else None


def kind_of(cell: str) -> Kind:
    cell = plain(cell)
    if not cell:
        return Kind.EMPTY
    if (canonical(cell, ".") or canonical(cell, ",")) and not _LIST_LIKE.fullmatch(cell):
        return Kind.NUMBER
    if MISSING.fullmatch(cell):
        return Kind.MISSING
    if not _DATE.fullmatch(cell) and (match := _SPOILED.fullmatch(cell)):
        return Kind.QUANTITY if match["unit"] else Kind.SPOILED
    return Kind.WORD


class Record:
    """A line of a file, or a row of a sheet, without the empty cells at its end."""

    def __init__(self, line: int, cells: list[str], quoted: str = "") -> None:
        self.line = line
        self.span = len(cells)  # with those empty cells
        self.quoted = quoted  # "all" cells, the "first" one only, or none
        while cells and not cells[-1].strip():
            cells.pop()
        self.cells = cells

    @cached_property
    def kinds(self) -> list[Kind]:
        return [kind_of(cell) for cell in self.cells]

    def kind(self, column: int) -> Kind:
        return self.kinds[column] if column < len(self.cells) else Kind.EMPTY

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""

    @property
    def indent(self) -> int:
        return next(j for j, cell in enumerate(self.cells) if cell.strip())

    def count(self, *kinds: Kind) -> int:
        return sum(map(self.kinds.count, kinds))

    @property
    def filled(self) -> list[str]:
        return [cell for cell in self.cells if cell.strip()]
