"""A theorem about a user's input, and that input, as Coq will be given them."""

import math
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property

from nmfref.checkers.arrays import Array
from nmfref.tools.kernel import integers

MAX_SECONDS = 150  # for one theorem, estimated from its size and not by a clock
# What Coq takes on the machine of docs/benchmarks.md, in seconds.
TO_READ = 6e-5  # one number of a table
TO_MULTIPLY = 5e-7  # two words, and add the product to a sum
TO_PASS = 1e-8  # one item of a list, on the way to another


class NotCovered(Exception):
    """Coq is not asked, or its refusal says nothing against the claim. The message says why."""


def denominator(*matrices: integers.Rows) -> int:
    if (common := integers.common_denominator(matrices, integers.MAX_BITS)) is None:
        raise NotCovered(integers.TOO_LONG)
    return common


def to_multiply(a: int, b: int) -> float:
    """Seconds for numbers of so many words. Bignums uses Karatsuba's method on equal lengths."""
    return TO_MULTIPLY * max(a, b) / min(a, b) * min(a, b) ** 1.6


def within_limit(seconds: float) -> None:
    if seconds > MAX_SECONDS:
        raise NotCovered(
            f"it would take Coq about {math.ceil(seconds / 60):,} minutes, and the limit is "
            f"{MAX_SECONDS / 60:g} minutes"
        )


@dataclass(frozen=True, eq=False)
class Input:
    """The exact V = A/D, and the exact pair x = [W; Hᵀ] = X/E."""

    V: Array
    x: Array

    @property
    def shape(self) -> tuple[int, int, int]:
        return len(self.V), self.V.shape[1], self.x.shape[1]

    @cached_property
    def D(self) -> int:
        return denominator(self.V)

    @cached_property
    def E(self) -> int:
        return denominator(self.x)

    @cached_property
    def words_of_V(self) -> int:
        return integers.words(self.V.max() * self.D)

    @property
    def seconds_a_pass(self) -> float:
        """To find each entry of V in its lists."""
        n, m, _ = self.shape
        return TO_PASS * n * m * (n + m) / 2

    def seconds_for_F(self, x: Array, E: int) -> float:
        (n, m, r), size = self.shape, integers.words(abs(x).max() * E)
        products = n * m * r * to_multiply(self.words_of_V, size)
        return products + (n + m) * r * r * to_multiply(size, size) + 2 * self.seconds_a_pass

    def source(self) -> str:
        return "\n".join(
            [
                "From Bignums Require Import BigZ. From NMF Require Import Certificates.Terms.",
                integers.definitions(self.D, {"A": self.V}),
                f"Definition E := {integers.literal(self.E)}%bigZ.",
                f"Definition X : factors := {integers.factors(self.x, len(self.V), self.E)}.",
                "Definition s := Shape {} {} {}.".format(*self.shape),
                "Definition V := matrix_of D A.",
                "Definition x := point_of E X.",
            ]
        )


@dataclass(frozen=True)
class Theorem:
    """`statement` is what the program's `is_sound` concludes, with `numbers` written as decimals.

    `data` defines the `arguments` that follow the input's. If the program refuses them though the
    test `without_hints` holds, then our own hints were too coarse, and the claim is not in doubt.
    """

    name: str
    statement: str
    program: str
    data: str
    arguments: str
    numbers: tuple[Decimal, ...] = ()
    without_hints: str | None = None

    def __str__(self) -> str:
        return f"Theorem {self.name} :\n  {self.statement}."

    def script(self) -> str:
        """The statement is read with only the terms and the data imported."""
        arguments = f"s D A E X {self.arguments}"
        as_decimals = (
            f"replace (Q2R {integers.ratio(number)}) with ({integers.real(number)}) in sound"
            " by (unfold Q2R; cbn [QArith_base.Qnum QArith_base.Qden]; lra)."
            for number in dict.fromkeys(self.numbers)
        )
        return self._with_data(
            f"Lemma accepted : {self.program}.accepts {arguments} = true.",
            "Proof. vm_cast_no_check (eq_refl true). Qed.",
            f"{self}\nProof. pose proof ({self.program}.is_sound {arguments} accepted) as sound.",
            *as_decimals,
            "exact sound. Qed.",
        )

    def script_without_hints(self) -> str:
        proof = "Proof. vm_cast_no_check (eq_refl true). Qed."
        return self._with_data(f"Goal {self.without_hints} = true. {proof}")

    def _with_data(self, *lines: str) -> str:
        """Imports end with their modules, so axioms are still printed with their full names."""
        return "\n".join(
            [
                f"From NMF Require Input Compute.{self.program}.",
                f"Module Data. Import Compute.Integers.\n{self.data}\nEnd Data.",
                "Module Case. Import Lra Certificates.Terms Input Data.",
                *lines,
                "End Case.",
            ]
        )
