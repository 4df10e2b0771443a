"""Testing another implementation, in any language, and naming its mistake.

`cases` says what is asked, and `expected` what the answer is, from `formulas` and `bounds`.
`target` runs the implementation in a process of its own. `suite`, `trace` and `solver` judge it,
and `diagnosis` matches a wrong answer against `mistakes`. `stored` writes the cases as files.
"""

from nmfref.tools.validate.entry import validate
from nmfref.tools.validate.stored import vectors

__all__ = ["validate", "vectors"]
