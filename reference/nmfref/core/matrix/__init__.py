"""A matrix as the user gave it.

`input_matrix` holds it, as floats and as exact fractions. `conversion` makes one from whatever is
in memory, and `missing` sets apart the cells that have no value. `rearranging` transposes,
reorders and scales one, and `alignment` matches several by their labels. `magnitudes` gives the
sizes of its exact entries.
"""

from nmfref.core.matrix.conversion import as_matrix, as_nonnegative
from nmfref.core.matrix.input_matrix import Floats, Fractions, InputMatrix, TextCells
from nmfref.core.matrix.missing import as_observed

__all__ = [
    "Floats",
    "Fractions",
    "InputMatrix",
    "TextCells",
    "as_matrix",
    "as_nonnegative",
    "as_observed",
]
