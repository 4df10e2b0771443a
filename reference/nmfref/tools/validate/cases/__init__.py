"""What is asked.

`recipes` lists each kind's cases, `generation` fills them with `dyadic` numbers, and `shrinking`
simplifies one that fails. A solver gets `solver_problems`. `trace_file` reads recorded iterates.
"""
