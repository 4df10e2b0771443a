"""The theorem that a witness is feasible, and has a smaller F than the input."""

from nmfref.checkers.arrays import Array
from nmfref.tools.kernel.integers import factors, literal
from nmfref.tools.kernel.theorem import Input, Theorem, denominator, within_limit


def theorem(given: Input, y: Array) -> Theorem:
    """The witness y is [W; Hᵀ], in rationals."""
    E = denominator(y)
    within_limit(given.seconds_for_F(given.x, given.E) + given.seconds_for_F(y, E))
    data = (
        f"Definition E' := {literal(E)}%bigZ.\n"
        f"Definition Y : factors := {factors(y, len(given.V), E)}.\n"
        "Definition witness := point_of E' Y."
    )
    statement = "nonnegative (entries s) witness /\\ F s V witness < F s V x"
    return Theorem("witness_improves", statement, "Witness", data, "E' Y")
