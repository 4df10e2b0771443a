"""What a study finds, and how that is printed and stored."""

import csv
import io
import json
import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from nmfref import drawing
from nmfref.core import latex
from nmfref.core.errors import InputError
from nmfref.core.limits import whole_number
from nmfref.core.report import HOLDS, UNDECIDED, Drawable, Rigor, json_fields, table, wrapped

Table = list[dict[str, Any]]
"""Rows with the same keys. A cell is a number, text, a Boolean, or None for "no value"."""


def column(rows: Table, key: str) -> Any:
    """Floats, with NaN for a missing value: Matplotlib leaves a gap there."""
    return np.array([math.nan if row[key] is None else float(row[key]) for row in rows])


def where(rows: Table, **values: Any) -> Table:
    return [row for row in rows if all(row[key] == value for key, value in values.items())]


def distinct(rows: Table, key: str) -> list[Any]:
    return list(dict.fromkeys(row[key] for row in rows))


class Overview(NamedTuple):
    """The table that a study prints. Without a header, each row is a label and its value.

    `omitted` is a last line, on the rows that are left out.
    """

    rows: Sequence[Sequence[Any]] = ()
    header: Sequence[str] = ()
    omitted: str = ""

    def __str__(self) -> str:
        return f"{table(self.rows, self.header)}\n{self.omitted}".rstrip()

    def to_latex(self, digits: int | None, columns: Any) -> str:
        rows, header = self.rows, self.header or ("quantity", "value")
        if self.header:
            places = _places(columns, header)
        else:
            rows, places = [rows[k] for k in _places(columns, [row[0] for row in rows])], [0, 1]

        def cell(value: Any, name: str) -> str:
            return latex.printed_cell(value, None if name in _UNROUNDED else digits, name in _TEXT)

        cells = [[cell(row[k], header[k]) for k in places] for row in rows]
        if self.omitted:
            cells.append([rf"\multicolumn{{{len(places)}}}{{l}}{{{latex.text(self.omitted)}}}"])
        return latex.tabular([latex.text(header[k]) for k in places], cells)


def _places(columns: Any, names: Sequence[str]) -> list[int]:
    """Where the chosen columns are among the names. None chooses them all."""
    if columns is None:
        return list(range(len(names)))
    if not isinstance(columns, list | tuple | range) or not columns:
        raise InputError(f"columns must be a list of one or more of {list(names)}")
    for one in columns:
        if not (one in range(len(names)) if type(one) is int else one in names):
            raise InputError(f"there is no column {one!r}: this table has {list(names)}")
    return [one if type(one) is int else names.index(one) for one in columns]


class Findings(NamedTuple):
    """The part of a result that each study works out for itself."""

    finding: str
    summary: dict[str, Any]
    tables: dict[str, Table]
    overview: Overview = Overview()
    decided: bool = True
    rigor: Rigor = "numerical"


@dataclass(frozen=True, repr=False)
class StudyResult(Drawable):
    """A study's finding in words, its figures (`summary`) and its data (`tables`).

    `decided` is False when the runs ended before they could answer the study's question.
    `reused` counts the runs that were found finished in the folder.
    """

    study: str
    finding: str
    decided: bool
    rigor: Rigor
    summary: dict[str, Any]
    tables: dict[str, Table]
    settings: dict[str, Any]
    versions: dict[str, str]
    reused: int
    _overview: Overview
    _plots: Mapping[str, "Plot"]

    def __str__(self) -> str:
        finding = wrapped(f"{self.finding} (rigor: {self.rigor})", width=92)
        return f"{finding}\n\n{self._overview}".rstrip()

    def to_json(self) -> dict[str, Any]:
        keys = ("study", "finding", "decided", "rigor", "summary", "settings", "versions", "tables")
        return {"format": 1, **json_fields(self, *keys)}

    @property
    def exit_status(self) -> int:
        return HOLDS if self.decided else UNDECIDED

    def plot(self, ax: Any = None) -> Any:
        """Draw the result.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Draw in these axes, if the plot has one panel, as for `enclosure` and `stability`.

        Returns
        -------
        matplotlib.figure.Figure
        """
        with drawing.into(ax):
            return next(iter(self._plots.values()))(self)

    def to_latex(
        self,
        table: str | None = None,
        digits: int | None = None,
        columns: Sequence[str | int] | None = None,
    ) -> str:
        r"""The printed table, or one of `tables`, as a LaTeX `tabular` that needs no package.

        Parameters
        ----------
        table : str, optional
            The name of one of `tables`. The default is the table that the study prints.
        digits : int, optional
            The most significant digits of a number. By default the printed table keeps its digits,
            and a named table has 10. The bounds of an enclosure are never rounded.
        columns : list of str or int, optional
            The columns to keep, in order, by name or by position from 0. The names are the printed
            headings, or the keys of a named table. `rate` prints one quantity in each row, so there
            they choose rows.

        Returns
        -------
        str

        Examples
        --------
        >>> import nmfref
        >>> result = nmfref.study("rate", [[1]], 1, step=4, digits=20)
        >>> print(result.to_latex(columns=["predicted rate"]))
        \begin{tabular}{lr}
        \hline
        quantity & value \\
        \hline
        predicted rate & $0.625$ \\
        \hline
        \end{tabular}
        """
        digits = None if digits is None else whole_number(digits, "digits", 1)
        if table is None and self._overview.rows:
            return self._overview.to_latex(digits, columns)
        if table is None:
            raise InputError("this study printed no table")
        if not isinstance(table, str) or table not in self.tables:
            raise InputError(f"there is no table {table!r}: this study has {list(self.tables)}")
        rows = self.tables[table]
        names = list(rows[0] if rows else ())
        keys = [names[k] for k in _places(columns, names)]
        if columns is None:
            keys = [k for k in keys if k not in _ON_REQUEST and any(x[k] is not None for x in rows)]
        cells = [
            [
                latex.cell(row[key], None if key in _UNROUNDED else digits or 10, key in _TEXT)
                for key in keys
            ]
            for row in rows
        ]
        return latex.tabular([latex.text(key.replace("_", " ")) for key in keys], cells)


# Rounded to the nearest, these would no longer be bounds.
_UNROUNDED = ("lower", "upper", "at least", "plus at most")
_TEXT = ("pattern", "zeros", "method")
_ON_REQUEST = ("reason", "eigenvalue")  # a whole error message, and a copy of `real`

Plot = Callable[[StudyResult], Any]


def files_of(result: StudyResult) -> dict[str, str]:
    """The text of each data file, by name."""
    files = {f"{name}.csv": _csv(rows) for name, rows in result.tables.items() if rows}
    return files | {"result.json": json.dumps(result.to_json(), allow_nan=False) + "\n"}


def _csv(rows: Table) -> str:
    text = io.StringIO()
    writer = csv.DictWriter(text, list(rows[0]), lineterminator="\n")
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue()
