"""The groups of checks, and the words for what they leave, that several claims share."""

from typing import Any

from sympy import ImmutableMatrix, Integer, Rational, sqrt

from nmfref.tools.claims.claim import Argument
from nmfref.tools.claims.ledger.runs import instability
from nmfref.tools.lemmas.result import Counterexample
from nmfsym.proofs import counterexamples, entrywise, identities
from nmfsym.proofs import dynamics_steps as dynamics
from nmfsym.proofs import reduction_steps as reduction
from nmfsym.proofs.trap import SADDLE

CAUCHY_SCHWARZ, TAYLOR = "the Cauchy–Schwarz inequality", "Taylor's theorem"
SUMMING = "the sum over the entries that joins these steps"
PASSAGE = "the passage from the matrices to these scalar steps"
ONE_LIMIT = "Łojasiewicz's inequality, which Coq assumes for convergence to a single point"
ANALYSIS = (
    CAUCHY_SCHWARZ,
    TAYLOR,
    "Łojasiewicz's gradient inequality (only for convergence to a single point)",
    "the spectral theorem",
    "the inverse function theorem",
    "Fubini's theorem",
    "Lindelöf's lemma",
)

WEIGHTED_SUMS = (
    identities.COLUMN_WEIGHTED_SUM,
    identities.ROW_WEIGHTED_SUM,
    entrywise.WEIGHTED_SUMS,
)
LEMMA_3 = (identities.LEMMA_3, entrywise.LEMMA_3)
LEMMA_4 = (*WEIGHTED_SUMS, reduction.COMPLEMENTARITY, reduction.BALANCED)
PRODUCT_BOUND = (
    identities.PRODUCT,
    entrywise.PRODUCT,
    reduction.COMPLEMENTARITY,
    reduction.PRODUCT_BOUND,
)
LEMMA_1 = (*PRODUCT_BOUND, reduction.RESCALING, reduction.LIGHT_COMPONENT, reduction.LIFT)
LEMMA_2 = (
    *LEMMA_4,
    identities.CURVATURE,
    identities.CURVATURE_BY_GRADIENT,
    entrywise.CURVATURE,
    reduction.OVERSHOOT,
    reduction.NEGATIVE_CURVATURE,
    reduction.POSITIVE_MULTIPLIER,
)
THEOREM_2 = (
    reduction.BOUNDED_PRODUCT,
    *LEMMA_1,
    *LEMMA_2,
    *LEMMA_3,
    reduction.UNBALANCED,
    reduction.ZERO_SUM,
    reduction.CARRIED,
)
BOUNDS = (dynamics.SMALL_TARGET, dynamics.SMALL_RESIDUAL, dynamics.DERIVATIVE_BOUNDS)
THEOREM_A = (
    entrywise.linearisation,
    dynamics.GENERAL_STEP,
    dynamics.GENERAL_DESCENT,
    dynamics.SQUARE_ROOT,
)
INTERVAL = (counterexamples.INTERVAL, counterexamples.midpoint_is_not_stationary)
CYCLES = (counterexamples.two_cycle, counterexamples.CYCLES)
TRAPPING = "the trapping region, from its hypotheses to an open set of starts"
CORRECTED = Argument(
    (
        identities.UNITS,
        *BOUNDS,
        dynamics.THEOREM_A_APPLIES,
        *THEOREM_A,
        *THEOREM_2,
        identities.INVARIANT,
        dynamics.REPELS,
        instability,
    ),
    written="all but the identities and scalar steps below: the passage from the matrices to "
    "those steps, the linearisation in general, convergence, that the limit is first-order, "
    "measure zero, and the step from strict complementarity",
    theorems=(
        "main_theorem_repaired",
        "main_theorem_repaired_strict",
        "main_theorem_repaired_one_limit",
    ),
    beyond_kernel=ONE_LIMIT,
)


def _scalar(v: Any, w: Any, h: Any, claim: str, **more: Any) -> Counterexample:
    V, W, H = (ImmutableMatrix([x]) for x in (v, w, h))
    return Counterexample(V, W, H, reproduce=f"nmfref verify {claim} --verbose", **more)


ORIGIN = _scalar(
    1, 0, 0, "lemma-1", C=Integer(4), description="No KKT point of that simplex has F = 1."
)
ON_AN_AXIS = _scalar(1, 1, 0, "example-xy", description="It is listed, and is no KKT point.")
_C = sqrt(3) / 8  # Algorithm 1's, for this V
TWO_CYCLE = _scalar(
    Rational(3, 1024),
    3 * _C / 4,
    _C / 4,
    "step-size",
    C=_C,
    description="A step with ε = 1/C² exchanges W and H, for ever.",
)
ATTRACTING_SADDLE = Counterexample(
    ImmutableMatrix(SADDLE.V),
    ImmutableMatrix(SADDLE.W),
    ImmutableMatrix(SADDLE.H),
    description="It is a saddle, and an open set of starts converges to rescalings of it.",
    reproduce="nmfref verify main-theorem --verbose",
)
