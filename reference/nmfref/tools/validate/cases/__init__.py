"""What is asked.

`recipes` lists each kind's cases, `generation` draws their numbers, and `shrinking` simplifies one
that fails. A solver gets `solver_problems`. `trace_file` reads recorded iterates as cases.
"""
