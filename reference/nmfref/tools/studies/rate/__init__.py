"""The parts of the study `rate`.

`prediction` polishes a run's limit and linearises there. `conclusion` sets that beside the run,
and `following` takes the run only as far as a conclusion needs. `plot` draws it.
"""
