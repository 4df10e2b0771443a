"""Pieces that studies are built from.

`starts` chooses starts and step rules. `high_precision` carries a point with no bit lost, and
`long_run` follows one in stored segments. `counting_limits` names where many runs end, and
`xy_portrait` is the paper's example in two variables.
"""
