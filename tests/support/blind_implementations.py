"""Wrong and right NumPy implementations, for testing the checker.

These were written by a model without sight of the checker, from the paper's formulas and the six
signatures alone. ``WRONG`` and ``RIGHT`` map a name to ``(kind, function)``. The objective is
F = ||V - WH||^2, with no 1/2. No function changes its arguments.
"""

import numpy as np


def _gradient(V, W, H):
    R = W @ H - V
    return 2 * R @ H.T, 2 * W.T @ R


def _step(U, W, H, epsilon):
    gW, gH = _gradient(U, W, H)
    Z = 1 - epsilon * (np.sum(W * gW) + np.sum(H * gH))
    return W * (1 - epsilon * gW) / Z, H * (1 - epsilon * gH) / Z


def _constant(V, r):
    return 4 * r * V.size**0.25 * np.sqrt(np.linalg.norm(V))


def _run(V, W0, H0, epsilon, steps, C):
    total = W0.sum() + H0.sum()
    U, W, H = V / C**2, W0 / total, H0 / total
    for _ in range(steps):
        W, H = _step(U, W, H, epsilon)
    return C * W, C * H


def _ratio(numerator, denominator):
    """Divide, leaving the factor at 1 where the update is undefined."""
    return np.divide(numerator, denominator, out=np.ones(numerator.shape), where=denominator != 0)


# Wrong implementations.


def gradient_masks_zeros(V, W, H):
    """Treats the zeros of V as missing data and drops their residuals."""
    R = (W @ H - V) * (V != 0)
    return 2 * R @ H.T, 2 * W.T @ R


def gradient_guesses_orientation(V, W, H):
    """Transposes H whenever its last axis has length r, which misfires when m = r > 1."""
    if H.shape[1] == W.shape[1]:
        H = H.T
    return _gradient(V, W, H)


def gradient_projected(V, W, H):
    """Returns the projected gradient: positive components at zero entries are lost."""
    gW, gH = _gradient(V, W, H)
    return np.where(W > 0, gW, np.minimum(gW, 0)), np.where(H > 0, gH, np.minimum(gH, 0))


def hessian_gauss_newton(V, W, H, dW, dH):
    """Omits the residual terms, so it is right only at an exact factorization."""
    dR = dW @ H + W @ dH
    return 2 * dR @ H.T, 2 * W.T @ dR


def hessian_transposed_cross_term(V, W, H, dW, dH):
    """Has H dH^T for dH H^T in one r-by-r product, which is harmless at rank 1."""
    R = W @ H - V
    HW = dW @ (H @ H.T) + W @ (H @ dH.T) + R @ dH.T
    HH = (W.T @ W) @ dH + (W.T @ dW) @ H + dW.T @ R
    return 2 * HW, 2 * HH


def hessian_forward_difference(V, W, H, dW, dH):
    """Takes a forward difference with a fixed step, which is far off when W and H are small."""
    h = 1e-6
    gW, gH = _gradient(V, W, H)
    pW, pH = _gradient(V, W + h * dW, H + h * dH)
    return (pW - gW) / h, (pH - gH) / h


def step_alternating(U, W, H, epsilon):
    """Takes the gradient in H at the updated W, then renormalizes."""
    W = W * (1 - epsilon * _gradient(U, W, H)[0])
    H = H * (1 - epsilon * _gradient(U, W, H)[1])
    Z = W.sum() + H.sum()
    return W / Z, H / Z


def step_exponential(U, W, H, epsilon):
    """Uses exp(-epsilon g) for 1 - epsilon g, which agrees to first order in epsilon."""
    gW, gH = _gradient(U, W, H)
    W, H = W * np.exp(-epsilon * gW), H * np.exp(-epsilon * gH)
    Z = W.sum() + H.sum()
    return W / Z, H / Z


def step_floored(U, W, H, epsilon):
    """Floors the entries at 1e-12, so zeros do not stay zero."""
    W, H = _step(U, W, H, epsilon)
    return np.maximum(W, 1e-12), np.maximum(H, 1e-12)


def step_increment_without_z(U, W, H, epsilon):
    """Uses the increment form with eta = epsilon instead of epsilon / Z."""
    gW, gH = _gradient(U, W, H)
    mean = np.sum(W * gW) + np.sum(H * gH)
    return W - epsilon * W * (gW - mean), H - epsilon * H * (gH - mean)


def run_spectral_norm(V, W0, H0, epsilon, steps):
    """Computes C from the spectral norm, which is right only when V has rank 1."""
    C = 4 * W0.shape[1] * V.size**0.25 * np.sqrt(np.linalg.norm(V, 2))
    return _run(V, W0, H0, epsilon, steps, C)


def run_assumes_square(V, W0, H0, epsilon, steps):
    """Has sqrt(n) for (nm)^(1/4) in C, which is right only when V is square."""
    n, r = W0.shape
    return _run(V, W0, H0, epsilon, steps, 4 * r * np.sqrt(n * np.linalg.norm(V)))


def run_stale_z(V, W0, H0, epsilon, steps):
    """Follows the printed order of the lines, dividing by the previous point's Z."""
    C, total = _constant(V, W0.shape[1]), W0.sum() + H0.sum()
    U, W, H, previous = V / C**2, W0 / total, H0 / total, None
    for _ in range(steps):
        gW, gH = _gradient(U, W, H)
        current = 1 - epsilon * (np.sum(W * gW) + np.sum(H * gH))
        Z = current if previous is None else previous
        W, H, previous = W * (1 - epsilon * gW) / Z, H * (1 - epsilon * gH) / Z, current
    return C * W, C * H


def run_stops_early(V, W0, H0, epsilon, steps):
    """Stops once np.allclose sees no movement, which small step sizes trigger at once."""
    C, total = _constant(V, W0.shape[1]), W0.sum() + H0.sum()
    U, W, H = V / C**2, W0 / total, H0 / total
    for _ in range(steps):
        old_W, old_H = W, H
        W, H = _step(U, W, H, epsilon)
        if np.allclose(W, old_W) and np.allclose(H, old_H):
            break
    return C * W, C * H


def lee_seung_h_first(V, W, H):
    """Updates H before W, where the paper updates W first."""
    H = H * _ratio(W.T @ V, W.T @ W @ H)
    return W * _ratio(V @ H.T, W @ H @ H.T), H


def lee_seung_stale_gram(V, W, H):
    """Reuses the old W^T W in the denominator of the update of H."""
    gram = W.T @ W
    W = W * _ratio(V @ H.T, W @ H @ H.T)
    return W, H * _ratio(W.T @ V, gram @ H)


def lee_seung_absolute_guard(V, W, H):
    """Adds 1e-9 to the denominators, which swamps them when the data are small."""
    W = W * (V @ H.T) / (W @ H @ H.T + 1e-9)
    return W, H * (W.T @ V) / (W.T @ W @ H + 1e-9)


def solver_unguarded_division(V, W0, H0):
    """Divides 0 by 0 and returns NaN when V has a zero row or column."""
    W, H = W0, H0
    with np.errstate(invalid="ignore", divide="ignore"):
        for _ in range(5000):
            W = W * (V @ H.T) / (W @ H @ H.T)
            H = H * (W.T @ V) / (W.T @ W @ H)
    return W, H


def solver_forgets_projection(V, W0, H0):
    """Projects W but not H in alternating least squares, so H can be negative."""
    W, H = W0, H0
    for _ in range(300):
        W = np.maximum(np.linalg.lstsq(H.T, V.T, rcond=None)[0].T, 0)
        H = np.linalg.lstsq(W, V, rcond=None)[0]
    return W, H


# Right implementations.


def gradient_gram(V, W, H):
    """Uses Gram matrices and never forms the residual."""
    return 2 * (W @ (H @ H.T) - V @ H.T), 2 * ((W.T @ W) @ H - W.T @ V)


def gradient_float32(V, W, H):
    """Works in single precision throughout."""
    return _gradient(*(np.asarray(A, dtype=np.float32) for A in (V, W, H)))


def hessian_einsum(V, W, H, dW, dH):
    """Expands the product into its eight index contractions."""
    HW = np.einsum("il,lj,kj->ik", dW, H, H) + np.einsum("il,lj,kj->ik", W, dH, H)
    HW = HW + np.einsum("il,lj,kj->ik", W, H, dH) - np.einsum("ij,kj->ik", V, dH)
    HH = np.einsum("ik,il,lj->kj", W, W, dH) + np.einsum("ik,il,lj->kj", W, dW, H)
    HH = HH + np.einsum("ik,il,lj->kj", dW, W, H) - np.einsum("ik,ij->kj", dW, V)
    return 2 * HW, 2 * HH


def step_subtract_and_normalize(U, W, H, epsilon):
    """Divides x - epsilon x g by its own sum, which is Z on the simplex."""
    gW, gH = _gradient(U, W, H)
    W, H = W - epsilon * W * gW, H - epsilon * H * gH
    Z = sum(H.ravel()[::-1]) + sum(W.ravel()[::-1])
    return W / Z, H / Z


def step_increment(U, W, H, epsilon):
    """Uses x - eta x (g - mean), with eta = epsilon / Z."""
    gW, gH = _gradient(U, W, H)
    mean = np.vdot(W, gW) + np.vdot(H, gH)
    eta = epsilon / (1 - epsilon * mean)
    return W - eta * W * (gW - mean), H - eta * H * (gH - mean)


def step_float32(U, W, H, epsilon):
    """Works in single precision throughout."""
    return _step(*(np.asarray(A, dtype=np.float32) for A in (U, W, H)), np.float32(epsilon))


def run_flat_vector(V, W0, H0, epsilon, steps):
    """Keeps one flat vector in V's units, on the simplex of size C."""
    C, cut = _constant(V, W0.shape[1]), W0.size
    x = np.concatenate([W0.ravel(), H0.ravel()])
    x = x * (C / x.sum())
    for _ in range(steps):
        gW, gH = gradient_gram(V, x[:cut].reshape(W0.shape), x[cut:].reshape(H0.shape))
        x = x * (1 - epsilon * np.concatenate([gW.ravel(), gH.ravel()]) / C**3)
        x = x * (C / x.sum())
    return x[:cut].reshape(W0.shape), x[cut:].reshape(H0.shape)


def lee_seung_by_symmetry(V, W, H):
    """Applies one half-update to the problem and then to its transpose."""
    W = W * _ratio(V @ H.T, (W @ H) @ H.T)
    return W, (H.T * _ratio(V.T @ W, (H.T @ W.T) @ W)).T


def _by_name(groups):
    return {f.__name__: (kind, f) for kind, functions in groups.items() for f in functions}


WRONG = _by_name(
    {
        "gradient": [gradient_masks_zeros, gradient_guesses_orientation, gradient_projected],
        "hessian": [
            hessian_gauss_newton,
            hessian_transposed_cross_term,
            hessian_forward_difference,
        ],
        "step": [step_alternating, step_exponential, step_floored, step_increment_without_z],
        "run": [run_spectral_norm, run_assumes_square, run_stale_z, run_stops_early],
        "lee-seung": [lee_seung_h_first, lee_seung_stale_gram, lee_seung_absolute_guard],
        "solver": [solver_unguarded_division, solver_forgets_projection],
    }
)

RIGHT = _by_name(
    {
        "gradient": [gradient_gram, gradient_float32],
        "hessian": [hessian_einsum],
        "step": [step_subtract_and_normalize, step_increment, step_float32],
        "run": [run_flat_vector],
        "lee-seung": [lee_seung_by_symmetry],
    }
)
