"""The ledger: every claim of arXiv:2002.11323, and then ours. Each has a page in proofs_notes/."""

from nmfref.tools.claims import sampled
from nmfref.tools.claims.claim import Argument, Claim, Repair
from nmfref.tools.claims.listed_saddles import instability
from nmfsym.proofs import counterexamples, entrywise, examples, identities, trap
from nmfsym.proofs import dynamics_steps as dynamics
from nmfsym.proofs import reduction_steps as reduction
from nmfsym.proofs import rule_steps as rules

CAUCHY_SCHWARZ, TAYLOR = "the Cauchy–Schwarz inequality", "Taylor's theorem"
SUMMING = "the sum over the entries that joins these steps"
_ANALYSIS = (
    CAUCHY_SCHWARZ,
    TAYLOR,
    "Łojasiewicz's gradient inequality (only for convergence to a single point)",
    "the spectral theorem",
    "the inverse function theorem",
    "Fubini's theorem",
    "Lindelöf's lemma",
)

_PULLS = (identities.COLUMN_PULL, identities.ROW_PULL, entrywise.PULLS)
_LEMMA_3 = (identities.LEMMA_3, entrywise.LEMMA_3)
_LEMMA_4 = (*_PULLS, reduction.COMPLEMENTARITY, reduction.BALANCED)
_PRODUCT_BOUND = (
    identities.PRODUCT,
    entrywise.PRODUCT,
    reduction.COMPLEMENTARITY,
    reduction.PRODUCT_BOUND,
)
_LEMMA_1 = (*_PRODUCT_BOUND, reduction.RESCALING, reduction.LIGHT_COMPONENT, reduction.LIFT)
_LEMMA_2 = (
    *_LEMMA_4,
    identities.CURVATURE,
    identities.CURVATURE_BY_GRADIENT,
    entrywise.CURVATURE,
    reduction.OVERSHOOT,
    reduction.NEGATIVE_CURVATURE,
    reduction.POSITIVE_MULTIPLIER,
)
_THEOREM_2 = (
    reduction.BOUNDED_PRODUCT,
    *_LEMMA_1,
    *_LEMMA_2,
    *_LEMMA_3,
    reduction.UNBALANCED,
    reduction.ZERO_SUM,
    reduction.CARRIED,
)
_BOUNDS = (dynamics.SMALL_TARGET, dynamics.SMALL_RESIDUAL, dynamics.DERIVATIVE_BOUNDS)
_THEOREM_A = (
    entrywise.linearisation,
    dynamics.GENERAL_STEP,
    dynamics.GENERAL_DESCENT,
    dynamics.SQUARE_ROOT,
)
_INTERVAL = (counterexamples.INTERVAL, counterexamples.midpoint_is_not_stationary)
_CYCLES = (counterexamples.two_cycle, counterexamples.CYCLES)
_TRAP = trap.CHECKS
_TRAPPING = "the trapping region, from its hypotheses to an open set of starts"
_CORRECTED = Argument(
    (
        identities.UNITS,
        *_BOUNDS,
        dynamics.THEOREM_A_APPLIES,
        *_THEOREM_A,
        *_THEOREM_2,
        identities.INVARIANT,
        dynamics.REPELS,
        instability,
    ),
    written="all but the identities and scalar steps below: the passage from the matrices to "
    "those steps, the linearisation in general, convergence, that the limit is first-order, "
    "measure zero, and the step from strict complementarity",
)
_SLACK = (
    rules.BOUNDS_WITH_SLACK,
    identities.INVARIANT,
    rules.IN_PROPORTION,
    reduction.OVERSHOOT,
    identities.MEAN,
    rules.SLACK_REMAINS,
)
_LONG_STEP = (*_SLACK, rules.SLOPES, rules.ROOM, rules.LONG_ENOUGH, rules.POSITIVE_FACTORS)
_LIMIT = (dynamics.SQUARE_ROOT, *_LEMMA_2, rules.IMBALANCE_GROWS)
_JOINING = (
    "the passage from the matrices to these steps, convergence, that the limit is first-order"
)

LEDGER = (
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
        Argument(_LEMMA_3),
        note="The printed proof has stray factors of 2, which do not reach its result.",
    ),
    Claim(
        "lemma-4",
        "At a first-order point of S-NMF with c ≠ 0, Σ_i W_ik = Σ_j H_kj for every k.",
        "holds",
        Argument(_LEMMA_4, written=SUMMING),
    ),
    Claim(
        "product-bound",
        "At a first-order point of NMF, ‖WH‖ ≤ ‖V‖.",
        "holds",
        Argument(_PRODUCT_BOUND, written=SUMMING),
        trusted=(CAUCHY_SCHWARZ,),
    ),
    Claim(
        "lemma-1",
        "For C above the threshold 2r (nm)^¼ √‖V‖ and every first-order point of NMF, S-NMF has a "
        "first-order point of the same value.",
        "false",
        counterexample=Argument((counterexamples.origin_does_not_lift,)),
        repair=Repair(
            "With C above the threshold, it holds for every first-order point with WH ≠ 0.",
            Argument(_LEMMA_1, written="the passage from the matrices to these scalar steps"),
        ),
        trusted=(CAUCHY_SCHWARZ,),
    ),
    Claim(
        "lemma-2",
        "For C above the threshold 2r (nm)^¼ √‖V‖, every second-order point of S-NMF has c = 0, "
        "and so is first-order for NMF.",
        "holds",
        Argument(_LEMMA_2, written="the passage from the matrices to these scalar steps"),
        note="The printed proof has 2 for 4 in the curvature, and a factor 1/16 that must go.",
        trusted=(CAUCHY_SCHWARZ,),
    ),
    Claim(
        "theorem-2",
        "For C > 2r (nm)^¼ √‖V‖, S-NMF has the optimal value of NMF, and each of its "
        "second-order points is second-order for NMF.",
        "holds",
        Argument(
            _THEOREM_2,
            written="that NMF has a minimiser, and the passage from the matrices to these steps",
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
        ),
        repair=Repair(
            "Weight the denominator by x_j, and take a constant ε with ε(G + M/2) < 1, where G and "
            "M bound the first and second derivatives. Then Q rises, every orbit converges, and "
            "from almost every start the limit is weakly second-order.",
            Argument(
                _THEOREM_A,
                written="all but the identities and scalar steps below: the Taylor bound behind "
                "descent, the linearisation in general, convergence, that the limit is "
                "first-order, and measure zero",
            ),
        ),
        note="The paper quotes this theorem. The verdict says nothing about its source.",
        trusted=_ANALYSIS,
    ),
    Claim(
        "step-size",
        "ε = Θ(1/C²) is small enough for Theorem 1 to apply to Algorithm 1.",
        "false",
        counterexample=Argument((*_CYCLES, *_INTERVAL)),
        repair=Repair(
            "For every V and every C above the threshold, a step with 0 < ε ≤ ½ stays on the "
            "simplex, and lowers F off the fixed points.",
            Argument(
                (identities.MEAN, *_BOUNDS, dynamics.EFFECTIVE_STEP, dynamics.SAFE_DESCENT),
                written="the passage from the matrices to these scalar steps",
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
        Argument((identities.UNITS, reduction.COMPLEMENTARITY, dynamics.FIXED), written=SUMMING),
        remarks=(counterexamples.vertices_are_fixed,),
        note="The step must be defined there. It is if c = 0, or if ε ≤ ½ above the threshold.",
    ),
    Claim(
        "main-theorem",
        "Algorithm 1 converges to the set of its fixed points from every start, and the starts "
        "that converge to a point that is not second-order for NMF have measure zero.",
        "false",
        counterexample=Argument((*_CYCLES, *_INTERVAL, *_TRAP), _TRAPPING),
        repair=Repair(
            "With C above the threshold and a constant 0 < ε ≤ ½, every orbit converges to one "
            "fixed point. From almost every start the limit is weakly second-order for NMF, and is "
            "second-order if it is strictly complementary.",
            _CORRECTED,
        ),
        note="It fails for two separate reasons: the printed ε is too large for small V, and "
        "even with a small ε an open set of starts can end at a saddle.",
        trusted=_ANALYSIS,
    ),
    Claim(
        "corollary-1",
        "From a random start, if the iterates converge, the limit is second-order for NMF with "
        "probability 1.",
        "false",
        counterexample=Argument((*_INTERVAL, *_TRAP), _TRAPPING),
        repair=Repair(
            "With C above the threshold and a constant 0 < ε ≤ ½, the iterates converge. With "
            "probability 1 the limit is weakly second-order, and is second-order if it is strictly "
            "complementary.",
            _CORRECTED,
        ),
        trusted=_ANALYSIS,
    ),
    Claim(
        "example-xy",
        "The stationary points of (1 − xy)², on the orthant and for C = 1 and 4, are those listed "
        "in section 2.1.",
        "false",
        counterexample=Argument((examples.printed_lists_are_wrong,)),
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
        remarks=(examples.rank_is_not_enough, sampled.weak_criterion, sampled.planted_runs),
        note="The paper gives no step size, generator or seeds, so its runs cannot be repeated.",
    ),
    Claim(
        "slack",
        "With one more coordinate on the simplex, C above the threshold and 0 < ε ≤ ½, every "
        "positive start converges to a first-order point of NMF, and almost every one to a weakly "
        "second-order point.",
        "holds",
        Argument((*_SLACK, dynamics.THEOREM_A_APPLIES, *_THEOREM_A), f"{_JOINING}, measure zero"),
        trusted=_ANALYSIS,
        ours=True,
    ),
    Claim(
        "damped",
        "With C above the threshold, a damped step lowers f by at least Var/16, with or without a "
        "slack. Every run converges, and almost every one to a weakly second-order point of NMF.",
        "holds",
        Argument((*_LONG_STEP, rules.SIMPSON, *_LIMIT), f"{_JOINING}, measure zero"),
        trusted=_ANALYSIS,
        ours=True,
    ),
    Claim(
        "search",
        "With C above the threshold, a searched step lowers f by at least 0.249 Var. Every run "
        "converges, and to a first-order point of NMF if its start is positive and has a slack or "
        "an unbalanced component.",
        "holds",
        Argument((*_LONG_STEP, rules.ROUNDED_UP, rules.SEARCH_DESCENT, *_LIMIT), _JOINING),
        trusted=_ANALYSIS[:3],
        ours=True,
    ),
)
