"""Moving from a point, in floats.

`sweeps` improves one factor at a time, and `cheap` makes a descent of them. `newton` polishes a
nearly stationary point. `escape` leaves a saddle, and `plateau` looks for descent that is too
gentle for the test of curvature. `witness` hands back a pair that is proved lower.
`finishing` goes all the way to a second-order point, with `leaps` along curved valleys, and
`refining` from there to any digits.
"""
