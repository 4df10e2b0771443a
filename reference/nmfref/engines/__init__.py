"""The iterations. They work on U = V/C² and the unit simplex, and know nothing of `nmfsym`.

Three steps that share no arithmetic, each an `engine.Engine`:

- `numpy_step.FloatEngine(U, dtype)`: matrix products, to be fast; U may be sparse.
- `mpmath_step.MpmathEngine(U, digits)`: the paper's entrywise formulas, to be read.
- `arb_step.ArbEngine(U, digits)`: FLINT's matrices, for long runs at high precision.

A method is a generator of states on any engine: `mwu.constant_steps`, `mwu.searched_steps`,
`mwu.damped_steps`, `lee_seung.alternating` and `lee_seung.concurrent`. `step_rules` choose a step
from the quartic in `line`. A start from `slack` turns the MWU into the slack method.
`driver.drive` runs a method and owns stopping (by `residual`) and the trace:

    engine = FloatEngine(problem.U())
    start = on_simplex(engine, *random_start(problem.shape, seed))
    run = drive(engine, searched_steps(engine, start), steps=1000, tol=1e-8)

Beside these, `batch` steps many float starts at once, and `enclosure` proves where an iterate is.
`watch` takes steps and counts the rises of F, `step_trials` finds a large constant step by trial,
and `precise` makes mpmath's contexts.
"""
