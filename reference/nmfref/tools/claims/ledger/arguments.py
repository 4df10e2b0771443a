"""The groups of checks, and the words for what they leave, that several claims share."""

from nmfref.tools.claims.claim import Argument
from nmfref.tools.claims.ledger.runs import instability
from nmfsym.proofs import counterexamples, entrywise, identities
from nmfsym.proofs import dynamics_steps as dynamics
from nmfsym.proofs import reduction_steps as reduction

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
