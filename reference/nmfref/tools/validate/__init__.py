"""Testing another implementation, in any language, and naming its mistake.

Each line imports only from those below it.

    entry, stored_vectors, assertions     what users call
    judges/      pass or fail a function, a solver or a trace
    diagnosis/   name the cause; a new known mistake goes in diagnosis/mistakes/
    cases/       the inputs that the target is called with
    answers/     the expected results, and their tolerances
    processes/   run the target, and speak to it
    kinds, result   the kinds of function, one call to one of them, and the report
"""

from nmfref.tools.validate.entry import validate
from nmfref.tools.validate.stored_vectors import vectors

__all__ = ["validate", "vectors"]
