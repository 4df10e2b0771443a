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

    The content decides the format: delimited text, .xlsx, .gct, JSON, .npy, .npz, .mat, Matrix
    Market or a bag of words, compressed or not. An option left at None is worked out from the file.

    Parameters
    ----------
    source : str or path
        The file, "-", or the matrix itself.
    name : str
        What messages call the matrix. Of several sheets or variables, the one so named is read.
    header, row_names : bool or int
        Whether the first line, or the first column, holds labels; or how many do.
    skip : int
        The number of lines to skip at the top.
    comments : bool
        Whether a line that starts with # or % is a comment.
    totals : str
        "keep" or "drop" the rows and columns with a name such as Total.
    delimiter : str
        One character, "tab" or "space".
    decimal : str
        The decimal mark, "." or ",".
    encoding : str
        Of a text file, such as "cp1251".
    sheet : str or int
        Of a workbook, by name or by number from 1.
    variable : str
        In a .mat, .npz or JSON file that holds several matrices.
    missing : str
        "ignore" reads a cell that is empty or NA as NaN. Only `certify` takes such a matrix.

    Returns
    -------
    InputMatrix
        Every function of nmfref takes it, and so does `numpy.asarray`. It has the `shape`, the
        entries as `floats` (an array, or a SciPy CSR array) and as exact `fractions`, `row_labels`
        and `column_labels`, a mask of the `missing` entries, and `notes` on what was skipped or
        taken as labels.

    Raises
    ------
    InputError
        If the file cannot be read, or has two readings. It names the place, and the option to give.

    Examples
    --------
    >>> V = read_matrix("1 0.1; 1/3 4")
    >>> V.shape, V.fractions[0]
    ((2, 2), [Fraction(1, 1), Fraction(1, 10)])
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
