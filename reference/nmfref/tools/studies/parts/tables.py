"""Picking rows and columns from a study's tables."""

import math
from typing import Any

import numpy as np

from nmfref.tools.studies.framework.result import Table


def column(rows: Table, key: str) -> Any:
    """Floats, with NaN for a missing value: Matplotlib leaves a gap there."""
    return np.array([math.nan if row[key] is None else float(row[key]) for row in rows])


def where(rows: Table, **values: Any) -> Table:
    return [row for row in rows if all(row[key] == value for key, value in values.items())]


def distinct(rows: Table, key: str) -> list[Any]:
    return list(dict.fromkeys(row[key] for row in rows))
