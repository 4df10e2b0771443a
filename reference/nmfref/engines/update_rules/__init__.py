"""An update rule in plain NumPy, the user's or one of `nmfref.rules`, run at any precision.

`rule` says what a rule is, and `loading` and `digest` find one and tell when it has changed.
`runner` takes its steps and refuses bad ones, at the line that `faulty_line` finds. Past float64
its arrays are those of `precise`, with `precise_linalg`. `states` hands a run to the driver.
"""
