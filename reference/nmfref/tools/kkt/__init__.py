"""Every KKT point of a small instance, in exact families. The mathematics is `nmfsym.kkt`.

`enumeration` checks the input and runs the cases against the clock, `result` and `family` hold the
answer, `description` gives a family's equations, `text` and `plot` show the list, and `matching`
finds the family of a numerical limit.
"""

from nmfref.tools.kkt.enumeration import kkt
from nmfref.tools.kkt.family import Family
from nmfref.tools.kkt.result import KKTResult

__all__ = ["Family", "KKTResult", "kkt"]
