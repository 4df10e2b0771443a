"""What to tell the author of each known mistake."""

ADVICE = {
    "unrecognised": "No known mistake accounts for all of the results.",
    "alternating-updates": "One factor's gradient is taken after the other factor has moved. "
    "Take both gradients at the old (W, H), and then update both.",
    "stale-Z": "Z comes from another point than the one being updated. Algorithm 1 lists Z after "
    "the lines that use it, but it belongs to the current (W, H): compute it first.",
    "missing-Z": "The step is not divided by Z = 1 − ε⟨x, ∂F/∂x⟩.",
    "theorem-1-denominator": "The denominator is 1 − ε Σ ∂F/∂x, as Theorem 1 prints it. Each term "
    "needs its weight: Z = 1 − ε Σ x ∂F/∂x.",
    "lost-factor-2": "A factor of 2 is missing. F = ‖V − WH‖² has no ½, so ∂F/∂W = 2(WH − V)Hᵀ "
    "and ∂F/∂H = 2Wᵀ(WH − V).",
    "extra-factor-2": "A factor of 2 is applied twice. ∂F/∂W = 2(WH − V)Hᵀ.",
    "wrong-sign": "A sign is reversed. The residual is WH − V, and a step multiplies by "
    "1 − ε ∂F/∂x and divides by 1 − ε⟨x, ∂F/∂x⟩.",
    "wrong-sign-and-lost-factor-2": "The residual is taken as V − WH, and the factor of 2 is "
    "missing. ∂F/∂W = 2(WH − V)Hᵀ.",
    "normalised-apart": "W and H are normalised separately. They lie on one simplex: divide both "
    "by one Z, the sum over all the entries of both.",
    "exponential-weights": "The multiplier is exponential in the gradient, as in Hedge. "
    "Algorithm 1's is linear: 1 − ε ∂F/∂x.",
    "additive-update": "The step subtracts ε ∂F/∂x. It should subtract ε x ∂F/∂x.",
    "floor-on-entries": "Entries are kept away from 0. An entry that is 0 must stay 0, and a tiny "
    "one must stay tiny.",
    "entries-zeroed": "Small entries are set to 0, and no multiplicative step can bring them back.",
    "wrong-C": "The run is right for another constant. C = 4r (nm)^¼ √‖V‖, with the Frobenius "
    "norm: that is twice Theorem 2's threshold.",
    "V-not-rescaled": "The iteration does not see U = V/C². Divide V by C² before the first step.",
    "result-not-rescaled": "The last iterate is not multiplied by C. Return (C·W, C·H).",
    "epsilon-rescaled": "ε is rescaled by C². It is the step on the unit simplex, as it is given.",
    "step-count": "The run takes one step too many or too few.",
    "swapped-formulas": "W's formula is applied to H and H's to W, as Example 1 prints them. "
    "W goes with VHᵀ and WHHᵀ, and H with WᵀV and WᵀWH.",
    "zeros-as-missing": "The residual is dropped where V is 0. A zero of V is data like any other.",
    "projected-gradient": "The gradient is clipped where an entry is 0. Return ∂F/∂x itself.",
    "gauss-newton": "The terms in the residual are missing: 2(WH − V)dHᵀ and 2dWᵀ(WH − V).",
    "missing-cross-terms": "The blocks that couple W with H are missing.",
    "concurrent-updates": "Both factors are updated from the old pair, which can oscillate for "
    "ever (Example 1). The second update must use the result of the first.",
    "stale-gram-matrix": "The second update's denominator uses WᵀW or HHᵀ from before the first "
    "update. Compute it again.",
    "one-factor-only": "One factor is returned as it came.",
    "inverted-ratio": "The ratio is upside down. V belongs in the numerator.",
    "square-root-ratio": "The multiplier is the square root of Lee and Seung's ratio.",
    "kullback-leibler": "This is the update for the Kullback–Leibler divergence, not ‖V − WH‖².",
    "rescaled-factors": "The product WH is right, but the components are rescaled afterwards.",
    "large-guard": "The guard against zero is large enough to act as a penalty. Keep it at 1e-5 "
    "or less, or guard only a denominator that is exactly 0.",
    "single-precision": "Every result is a float32 number, and is right to float32's precision. "
    "If that is meant, return float32 arrays or give --float32.",
}


def advice(name: str, detail: str) -> str:
    return f"{ADVICE[name]} {detail}".strip()
