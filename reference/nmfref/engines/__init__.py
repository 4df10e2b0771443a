"""The iterations. They work on U = V/C² and the unit simplex, and know nothing of `nmfsym`.

There are three kinds of `engine.Engine`, whose steps share no arithmetic:

- `mpmath_engine.MpmathEngine(U, digits)` runs `nmfref/algorithm1.py`, the reference.
- `numpy_engine.FloatEngine(U, dtype)` runs `nmfref/numpy_step.py`. U may be sparse.
- `arb_engine.ArbEngine(U, digits)` uses FLINT's matrices, for long runs at high precision.

A method is a generator of states on any engine: `mwu.constant_steps`, `mwu.searched_steps` and
`mwu.damped_steps`. The last two choose their step from the quartic in `line_search`. A start from
`slack` turns the MWU into the slack method. Every other method is one of `update_rules`.
`driver` takes a method's steps, and owns stopping (by `residual`) and the trace:

    engine = FloatEngine(problem.U())
    start = on_simplex(engine, *random_start(problem.shape, seed))
    run = drive(engine, searched_steps(engine, start), steps=1000, tol=1e-8)

Beside these, `batch` steps many float starts at once, `enclosure` proves where an iterate is, and
`largest_step` finds a large constant step by trial.
"""
