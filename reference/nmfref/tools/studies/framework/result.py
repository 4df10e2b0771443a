"""What a study finds, and how that is printed and stored."""

import csv
import io
import json
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from nmfref import drawing
from nmfref.core import latex
from nmfref.core.errors import InputError
from nmfref.core.limits import whole_number
from nmfref.core.report import HOLDS, UNDECIDED, Drawable, Rigor, json_fields, wrapped

Table = list[dict[str, Any]]
"""Rows with the same keys. A cell is a number, text, a Boolean, or None for "no value"."""


def column(rows: Table, key: str) -> Any:
    """Floats, with NaN for a missing value: Matplotlib leaves a gap there."""
    return np.array([math.nan if row[key] is None else float(row[key]) for row in rows])


def where(rows: Table, **values: Any) -> Table:
    return [row for row in rows if all(row[key] == value for key, value in values.items())]


def distinct(rows: Table, key: str) -> list[Any]:
    return list(dict.fromkeys(row[key] for row in rows))


class Findings(NamedTuple):
    """The part of a result that each study works out for itself."""

    finding: str
    summary: dict[str, Any]
    tables: dict[str, Table]
    overview: str = ""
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
    _overview: str
    _plots: Mapping[str, "Plot"]
    _main_table: str | None = None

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

    def to_latex(self, table: str | None = None, digits: int = 10) -> str:
        r"""One of `tables` as a LaTeX `tabular`, which needs no package.

        Parameters
        ----------
        table : str, optional
            Its name. The default is the study's main table.
        digits : int
            The most significant digits of a number. The ends of an enclosure keep all of theirs.

        Examples
        --------
        >>> import nmfref
        >>> print(nmfref.study("rate", [[1]], 1, step=4, digits=20).to_latex("limit", digits=3))
        \begin{tabular}{lr}
        ...
        W[1,1] & $0.268$ \\
        ...
        """
        if table is None:
            table = self._main_table if self._main_table in self.tables else None
            table = table or next(iter(self.tables), None)
        if not isinstance(table, str) or table not in self.tables:
            raise InputError(f"there is no table {table!r}: this study has {list(self.tables)}")
        digits, rows = whole_number(digits, "digits", 1), self.tables[table]
        keys = [key for key in (rows[0] if rows else ()) if any(x[key] is not None for x in rows)]
        cells = [
            [
                latex.cell(row[key], None if key in _UNROUNDED else digits, key in _TEXT)
                for key in keys
            ]
            for row in rows
        ]
        return latex.tabular([latex.text(key.replace("_", " ")) for key in keys], cells)


_UNROUNDED = ("lower", "upper")  # rounded to the nearest, they would no longer be bounds
_TEXT = ("pattern", "method")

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
