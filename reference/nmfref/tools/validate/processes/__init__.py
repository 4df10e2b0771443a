"""Asking: a `target` is a `child` process, started by `launch`, that speaks the `protocol`.

`worker` speaks it for a Python function, and a `transcript` holds the answers.
"""
