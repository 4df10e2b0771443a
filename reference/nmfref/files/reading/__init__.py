"""The one reader of matrices. `detection` hands an argument to its format.

| Folder    | Job                                                     |
|-----------|---------------------------------------------------------|
| `formats` | one module a file format. A new format goes there       |
| `layout`  | telling a table's titles and labels from its data       |
| `cells`   | cutting lines into cells, and reading them as numbers   |
| `source`  | opening, unpacking and decoding, within the limits      |

Each uses only those under it. Every guess goes through the `request`: as a note where the file
leaves little doubt, and otherwise as an error that names the one of the `options` which settles it.
"""

import os
from typing import TYPE_CHECKING

from nmfref.files.reading.options import Options
from nmfref.files.reading.request import Request

if TYPE_CHECKING:
    from nmfref.core.matrix import InputMatrix


def read_matrix(
    source: str | os.PathLike[str],
    *,
    name: str = "V",
    header: bool | int | None = None,
    row_names: bool | int | None = None,
    skip: int | None = None,
    comments: bool | None = None,
    totals: str | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | int | None = None,
    variable: str | None = None,
    missing: str | None = None,
) -> "InputMatrix":
    """Read a file, "-" for standard input, or a literal such as "1 2; 3 4".

    Every tool takes the result, and so does `numpy.asarray`. Its `notes` say what was taken as a
    header or as labels. An option left at None is worked out from the file, and where the file
    is ambiguous an InputError names the option to give:

    header, row_names: whether the first line, or column, holds labels; or how many do.
    skip: the number of lines to pass over at the top.
    comments: whether a line that starts with # or % is a comment.
    totals: "keep" or "drop" the rows and columns with a name such as Total.
    delimiter: one character, "tab" or "space".
    decimal: "." or ",".
    encoding: of a text file, such as "cp1251".
    sheet: of a workbook, by name or by number from 1.
    variable: in a .mat, .npz or JSON file that holds several matrices.
    missing: "ignore" reads a cell that is empty or NA as NaN, and the result's `missing` is then
        True at every NaN. Only `certify` takes such a matrix.
    """
    from nmfref.files.reading.detection import read

    options = Options.checked(
        header=header,
        row_names=row_names,
        skip=skip,
        comments=comments,
        totals=totals,
        delimiter=delimiter,
        decimal=decimal,
        encoding=encoding,
        sheet=sheet,
        variable=variable,
        missing=missing,
    )
    return read(source, Request(name, options))
