"""The inputs that a target is called with.

`recipes` lists each kind's cases, `generation` fills them with numbers, and `shrinking`
simplifies one that fails. A solver gets `solver_problems`. `trace_file` reads recorded iterates.
"""
