"""Passing or failing: a `function` with one right answer, a `solver`, or a `trace`.

`solver_properties` are what a solver need not promise. `failure` describes a wrong value,
and makes the counterexample.
"""
