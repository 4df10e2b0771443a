"""The claims of arXiv:2002.11323, and the invariant that their proofs use."""

from dataclasses import replace

from nmfref.tools.claims.claim import Argument, Claim, Repair
from nmfref.tools.claims.ledger import runs
from nmfref.tools.claims.ledger.arguments import (
    ANALYSIS,
    ATTRACTING_SADDLE,
    BOUNDS,
    CAUCHY_SCHWARZ,
    CORRECTED,
    CYCLES,
    INTERVAL,
    LEMMA_1,
    LEMMA_2,
    LEMMA_3,
    LEMMA_4,
    ON_AN_AXIS,
    ONE_LIMIT,
    ORIGIN,
    PASSAGE,
    PRODUCT_BOUND,
    SUMMING,
    TAYLOR,
    THEOREM_2,
    THEOREM_A,
    TRAPPING,
    TWO_CYCLE,
)
from nmfsym.proofs import counterexamples, entrywise, examples, identities, trap
from nmfsym.proofs import dynamics_steps as dynamics
from nmfsym.proofs import reduction_steps as reduction

CLAIMS = (
    Claim(
        "gradient",
        "∂F/∂W_ik = −2 Σ_j (V − WH)_ij H_kj, and ∂F/∂H_kj = −2 Σ_i (V − WH)_ij W_ik.",
        "holds",
        Argument((identities.GRADIENT_W, identities.GRADIENT_H, entrywise.GRADIENT)),
    ),
    Claim(
        "hessian",
        "The second derivatives of F are those listed in section 2.2.",
        "holds",
        Argument(
            (identities.HESSIAN_WW, identities.HESSIAN_HH, identities.HESSIAN_WH, entrywise.HESSIAN)
        ),
        note="The last printed line is to be read with ℓ ≠ k.",
    ),
    Claim(
        "lemma-3",
        "The Hessian takes the direction s̃_k = (Wᵏ, −H_k) to (−∂F/∂Wᵏ, ∂F/∂H_k).",
        "holds",
        Argument(LEMMA_3),
        note="The printed proof has stray factors of 2, which do not reach its result.",
    ),
    Claim(
        "lemma-4",
        "At a first-order point of S-NMF with c ≠ 0, Σ_i W_ik = Σ_j H_kj for every k.",
        "holds",
        Argument(LEMMA_4, SUMMING, theorems=("lemma_4",)),
    ),
    Claim(
        "product-bound",
        "At a first-order point of NMF, ‖WH‖ ≤ ‖V‖.",
        "holds",
        Argument(PRODUCT_BOUND, SUMMING, theorems=("product_bound",)),
        trusted=(CAUCHY_SCHWARZ,),
    ),
    Claim(
        "lemma-1",
        "For C above the threshold 2r (nm)^¼ √‖V‖ and every first-order point of NMF, S-NMF has a "
        "first-order point of the same value.",
        "false",
        counterexample=Argument((counterexamples.origin_does_not_lift,)),
        example=ORIGIN,
        repair=Repair(
            "With C above the threshold, it holds for every first-order point with WH ≠ 0.",
            Argument(LEMMA_1, PASSAGE, theorems=("lemma_1_repaired",)),
        ),
        trusted=(CAUCHY_SCHWARZ,),
    ),
    Claim(
        "lemma-2",
        "For C above the threshold 2r (nm)^¼ √‖V‖, every second-order point of S-NMF has c = 0, "
        "and so is first-order for NMF.",
        "holds",
        Argument(LEMMA_2, PASSAGE, theorems=("lemma_2",)),
        note="The printed proof has 2 for 4 in the curvature, and a factor 1/16 that must go.",
        trusted=(CAUCHY_SCHWARZ,),
    ),
    Claim(
        "theorem-2",
        "For C > 2r (nm)^¼ √‖V‖, S-NMF has the optimal value of NMF, and each of its "
        "second-order points is second-order for NMF.",
        "holds",
        Argument(
            THEOREM_2,
            written="that NMF has a minimiser, and the passage from the matrices to these steps",
            theorems=("theorem_2_value", "theorem_2"),
        ),
        remarks=(counterexamples.printed_direction_leaves_the_cone,),
        note="The printed proof needs a minimiser to exist, and ŝ + τs̃ in place of s̃ + tŝ.",
        trusted=(
            CAUCHY_SCHWARZ,
            "a continuous function attains its minimum on a compact set",
            "a minimiser is first-order",
        ),
    ),
    Claim(
        "theorem-1",
        "For any polynomial Q on the simplex and ε = Θ(1/L), MWU raises Q, and the starts that "
        "converge to a point that is not second-order have measure zero.",
        "false",
        counterexample=Argument(
            (
                counterexamples.printed_update_leaves_the_simplex,
                counterexamples.gradient_bound_is_not_enough,
                counterexamples.WEDGE,
                counterexamples.corner_is_a_saddle,
            ),
            written="that every ε = κ/L fails, and that the orbits in the invariant set tend to "
            "(0, 0, 1)",
            theorems=("theorem_1", "theorem_1_step", "theorem_1_measure"),
        ),
        repair=Repair(
            "Weight the denominator by x_j, and take a constant ε with ε(G + M/2) < 1, where G and "
            "M bound the first and second derivatives. Then Q rises, every orbit converges, and "
            "from almost every start the limit is weakly second-order.",
            Argument(
                THEOREM_A,
                written="all but the identities and scalar steps below: the Taylor bound behind "
                "descent, the linearisation in general, convergence, that the limit is "
                "first-order, and measure zero",
                theorems=(
                    "theorem_1_repaired",
                    "theorem_1_repaired_measure",
                    "theorem_1_repaired_one_limit",
                ),
                beyond_kernel=ONE_LIMIT,
            ),
        ),
        note="The paper quotes this theorem. The verdict says nothing about its source.",
        trusted=ANALYSIS,
    ),
    Claim(
        "step-size",
        "ε = Θ(1/C²) is small enough for Theorem 1 to apply to Algorithm 1.",
        "false",
        counterexample=Argument((*CYCLES, *INTERVAL)),
        example=TWO_CYCLE,
        repair=Repair(
            "For every V and every C above the threshold, a step with 0 < ε ≤ ½ stays on the "
            "simplex, and lowers F off the fixed points.",
            Argument(
                (identities.MEAN, *BOUNDS, dynamics.EFFECTIVE_STEP, dynamics.SAFE_DESCENT),
                written=PASSAGE,
                theorems=("step_size_repaired",),
            ),
        ),
        proviso="only if Θ is read as uniform in V",
        note="Only small V refute it. For large enough V the rule is safe.",
        trusted=(CAUCHY_SCHWARZ, TAYLOR),
    ),
    Claim(
        "invariant",
        "A step turns each imbalance d_k = Σ_i W_ik − Σ_j H_kj into d_k/Z.",
        "holds",
        Argument((identities.INVARIANT, entrywise.INVARIANT)),
        note="It shows why a point with c ≠ 0 repels.",
        ours=True,
    ),
    Claim(
        "fixed-points",
        "Every first-order point of S-NMF, divided by C, is a fixed point of Algorithm 1.",
        "holds",
        Argument(
            (identities.UNITS, reduction.COMPLEMENTARITY, dynamics.FIXED),
            SUMMING,
            theorems=("fixed_points",),
        ),
        remarks=(counterexamples.vertices_are_fixed,),
        note="The step must be defined there. It is if c = 0, or if ε ≤ ½ above the threshold.",
    ),
    Claim(
        "main-theorem",
        "Algorithm 1 converges to the set of its fixed points from every start, and the starts "
        "that converge to a point that is not second-order for NMF have measure zero.",
        "false",
        counterexample=Argument(
            (*CYCLES, *INTERVAL, *trap.CHECKS),
            TRAPPING,
            theorems=("main_theorem", "main_theorem_trap"),
        ),
        example=ATTRACTING_SADDLE,
        repair=Repair(
            "With C above the threshold and a constant 0 < ε ≤ ½, every orbit converges to one "
            "fixed point. From almost every start the limit is weakly second-order for NMF, and is "
            "second-order if it is strictly complementary.",
            CORRECTED,
        ),
        note="It fails for two separate reasons: the printed ε is too large for small V, and "
        "even with a small ε an open set of starts can end at a saddle.",
        trusted=ANALYSIS,
    ),
    Claim(
        "corollary-1",
        "From a random start, if the iterates converge, the limit is second-order for NMF with "
        "probability 1.",
        "false",
        counterexample=Argument((*INTERVAL, *trap.CHECKS), TRAPPING, theorems=("corollary_1",)),
        example=ATTRACTING_SADDLE,
        repair=Repair(
            "With C above the threshold and a constant 0 < ε ≤ ½, the iterates converge. With "
            "probability 1 the limit is weakly second-order, and is second-order if it is strictly "
            "complementary.",
            replace(
                CORRECTED,
                theorems=("corollary_1_repaired",),
                beyond_kernel="that the iterates converge (see main-theorem), and that a start "
                "with a density misses a null set",
            ),
        ),
        trusted=ANALYSIS,
    ),
    Claim(
        "example-xy",
        "The stationary points of (1 − xy)², on the orthant and for C = 1 and 4, are those listed "
        "in section 2.1.",
        "false",
        counterexample=Argument((examples.printed_lists_are_wrong,)),
        example=ON_AN_AXIS,
        repair=Repair(
            "Strike the points (x, 0) and (0, y), other than the origin, from the first-order "
            "lists. The second-order lists are right.",
            Argument(
                (
                    *map(examples.first_order_list, examples.LISTS),
                    *map(examples.second_order_list, examples.LISTS),
                )
            ),
        ),
    ),
    Claim(
        "example-1",
        "On the 2×2 identity, from W = H = all ones, concurrent Lee–Seung oscillates, and the "
        "alternating method converges.",
        "holds",
        Argument((examples.oscillation, examples.alternating_stops)),
        note="The printed formulas for W and H are exchanged, which does not change this orbit.",
    ),
    Claim(
        "experiments",
        "On random matrices of rank r, MWU always reached a value arbitrarily close to 0.",
        "open",
        remarks=(examples.rank_is_not_enough, runs.weak_criterion, runs.planted_runs),
        note="The paper gives no step size, generator or seeds, so its runs cannot be repeated.",
    ),
)
