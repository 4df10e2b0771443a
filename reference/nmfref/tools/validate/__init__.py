"""Testing another implementation, in any language, and naming its mistake.

- What is asked: `kinds` of function, `cases` (made by `drawing`), and a solver's `instances`.
- What is right: `expected`, from `formulas` and `bounds`.
- Asking: a `target` is a `process`, started by `launch`, that speaks the `protocol`. `worker`
  speaks it for a Python function, and a `transcript` holds the answers.
- Judging: `entry` chooses `suite`, `solver` or `trace`. A failure goes through `shrinking` to
  become a `counterexample`.
- Naming: `diagnosis` matches each `observation` against the `mistakes`, which are put together from
  `variations`, and gives `advice` or else `clues`. `guards` finds a Lee–Seung update's guard.

`stored` writes the cases as files, and `pytest_cases` gives them to another project's suite.
"""

from nmfref.tools.validate.entry import validate
from nmfref.tools.validate.stored import vectors

__all__ = ["validate", "vectors"]
