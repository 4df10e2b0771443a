"""What `factor` promises of its own methods. These claims are ours, and not the paper's."""

from nmfref.tools.claims.claim import Argument, Claim
from nmfref.tools.claims.ledger.arguments import ANALYSIS, LEMMA_2, ONE_LIMIT, THEOREM_A
from nmfsym.proofs import dynamics_steps as dynamics
from nmfsym.proofs import identities
from nmfsym.proofs import reduction_steps as reduction
from nmfsym.proofs import rule_steps as rules

SLACK = (
    rules.BOUNDS_WITH_SLACK,
    identities.INVARIANT,
    rules.IN_PROPORTION,
    reduction.OVERSHOOT,
    identities.MEAN,
    rules.SLACK_REMAINS,
)
LONG_STEP = (*SLACK, rules.SLOPES, rules.ROOM, rules.LONG_ENOUGH, rules.POSITIVE_FACTORS)
LIMIT = (dynamics.SQUARE_ROOT, *LEMMA_2, rules.IMBALANCE_GROWS)
JOINING = "the passage from the matrices to these steps, convergence, that the limit is first-order"

CLAIMS = (
    Claim(
        "slack",
        "With one more coordinate on the simplex, C above the threshold and 0 < ε ≤ ½, every "
        "positive start converges to a first-order point of NMF, and almost every one to a weakly "
        "second-order point.",
        "holds",
        Argument(
            (*SLACK, dynamics.THEOREM_A_APPLIES, *THEOREM_A),
            f"{JOINING}, measure zero",
            theorems=("slack", "slack_measure"),
            beyond_kernel=ONE_LIMIT,
        ),
        trusted=ANALYSIS,
        ours=True,
    ),
    Claim(
        "damped",
        "With C above the threshold, a damped step lowers f by at least Var/16, with or without a "
        "slack. Every run converges, and almost every one to a weakly second-order point of NMF.",
        "holds",
        Argument(
            (*LONG_STEP, rules.SIMPSON, *LIMIT),
            f"{JOINING}, measure zero",
            theorems=("damped", "damped_with_slack"),
            beyond_kernel=f"measure zero, and {ONE_LIMIT}",
        ),
        trusted=ANALYSIS,
        ours=True,
    ),
    Claim(
        "search",
        "With C above the threshold, a searched step lowers f by at least 0.249 Var. Every run "
        "converges, and to a first-order point of NMF if its start is positive and has a slack or "
        "an unbalanced component.",
        "holds",
        Argument(
            (*LONG_STEP, rules.ROUNDED_UP, rules.SEARCH_DESCENT, *LIMIT),
            JOINING,
            theorems=("search", "search_with_slack"),
            beyond_kernel=ONE_LIMIT,
        ),
        trusted=ANALYSIS[:3],
        ours=True,
    ),
    Claim(
        "momentum",
        "Scaling every entry at once by a factor between 1 and (N/D)^¼, where ∂F/∂x = 2(D − N), "
        "never raises F. So neither does the momentum rule.",
        "holds",
        Argument(
            (rules.FOURTH_POWERS, rules.RECIPROCALS, rules.SAFE_FACTOR),
            "Cauchy–Schwarz in each cell, and the sum over the cells",
            theorems=("momentum", "momentum_safe_step"),
        ),
        ours=True,
    ),
)
