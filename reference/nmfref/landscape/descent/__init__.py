"""Moving from a point, in floats.

`coordinate` improves one factor at a time. `newton` polishes a nearly stationary point, descends
along curved valleys, and refines a minimum to any digits. `escape` leaves a saddle, `inert` one at
entries that do not change the objective, and `plateau` looks for descent that is too gentle for
the test of curvature. `finishing` goes all the way to a second-order point. `witness` hands back a
pair that is proved lower.
"""
