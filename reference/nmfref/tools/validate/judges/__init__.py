"""Passing or failing: a `function` with one right answer, a `solver`, or a `trace`.

`failure` words a wrong value, and makes the counterexample.
"""
