"""Saying why: `diagnose` finds the one of the known `mistakes` that accounts for the `evidence`.

`guards` finds how an update keeps clear of zero, among the `guard_forms`.
"""
