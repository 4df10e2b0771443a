"""Right and wrong implementations, written in plain floats and apart from the checker's own."""

import math
import shutil
import subprocess
from functools import partial
from pathlib import Path

import numpy as np

EXAMPLES = Path(__file__).parents[2] / "examples"


def compiled_example(folder, *flags):
    """The C example as a program in that folder, or None when there is no compiler."""
    if not shutil.which("cc"):
        return None
    program = Path(folder, "mwu" + "".join(flags))
    subprocess.run(["cc", "-O1", *flags, "-o", program, EXAMPLES / "mwu.c", "-lm"], check=True)
    return str(program)


def gradient(V, W, H):
    return 2 * (W @ H - V) @ H.T, 2 * W.T @ (W @ H - V)


def gram_gradient(V, W, H):
    return 2 * (W @ (H @ H.T) - V @ H.T), 2 * ((W.T @ W) @ H - W.T @ V)


def expanded_gradient(V, W, H):
    """Every monomial into one accumulator, the negative ones first: the worst order."""
    dW, dH = np.zeros_like(W), np.zeros_like(H)
    for i, j, k in np.ndindex(*V.shape, len(H)):
        dW[i, k] -= 2 * V[i, j] * H[k, j]
        dH[k, j] -= 2 * V[i, j] * W[i, k]
    for i, j, k, l in np.ndindex(*V.shape, len(H), len(H)):
        dW[i, k] += 2 * W[i, l] * H[l, j] * H[k, j]
        dH[k, j] += 2 * W[i, l] * H[l, j] * W[i, k]
    return dW, dH


def hessian(V, W, H, dW, dH, residual=1):
    R, dR = residual * (W @ H - V), dW @ H + W @ dH
    return 2 * dR @ H.T + 2 * R @ dH.T, 2 * W.T @ dR + 2 * dW.T @ R


def complex_step_hessian(V, W, H, dW, dH):
    h = 2.0**-100
    return tuple(g.imag / h for g in gram_gradient(V, W + 1j * h * dW, H + 1j * h * dH))


def numerators(U, W, H, epsilon, gradient=gradient):
    dW, dH = gradient(U, W, H)
    return W * (1 - epsilon * dW), H * (1 - epsilon * dH)


def normalised(W, H):
    Z = W.sum() + H.sum()
    return W / Z, H / Z


def step(U, W, H, epsilon, gradient=gradient):
    return normalised(*numerators(U, W, H, epsilon, gradient))


def true_Z(U, W, H, epsilon):
    dW, dH = gradient(U, W, H)
    return 1 - epsilon * (np.vdot(W, dW) + np.vdot(H, dH))


def formula_step(U, W, H, epsilon, Z=true_Z):
    return tuple(y / Z(U, W, H, epsilon) for y in numerators(U, W, H, epsilon))


def increment_step(U, W, H, epsilon):
    dW, dH = gram_gradient(U, W, H)
    mean = 4 * np.vdot(W @ H - U, W @ H)
    eta = epsilon / (1 - epsilon * mean)
    return W - eta * W * (dW - mean), H - eta * H * (dH - mean)


def logarithmic_step(U, W, H, epsilon):
    dW, dH = gradient(U, W, H)
    with np.errstate(divide="ignore"):
        logs = np.log(W) + np.log1p(-epsilon * dW), np.log(H) + np.log1p(-epsilon * dH)
    return normalised(*map(np.exp, logs))


def constant(V, r):
    return 4 * r * V.size**0.25 * math.sqrt(np.linalg.norm(V))


def run(V, W, H, epsilon, steps, step=step, constant=constant, power=2):
    C = constant(V, len(H))
    for _ in range(steps):
        W, H = step(V / C**power, W, H, epsilon)
    return C * W, C * H


def run_in_V_units(V, W, H, epsilon, steps):
    C = constant(V, len(H))
    W, H = C * W, C * H
    for _ in range(steps):
        W, H = (C * x for x in step(V, W, H, epsilon / C**3))
    return W, H


def lee_seung(V, W, H, first="W", ratio=np.divide, floor=0):
    if first == "H":
        H, W = lee_seung(V.T, H.T, W.T, "W", ratio, floor)
        return W.T, H.T
    with np.errstate(invalid="ignore"):
        W = np.maximum(W * ratio(V @ H.T, W @ H @ H.T), floor)
        return W, np.maximum(H * ratio(W.T @ V, W.T @ W @ H), floor)


def adding(delta):
    return lambda top, bottom: top / (bottom + delta)


def as_type(dtype, x):
    return np.asarray(x, dtype)[()]  # before NumPy 2.4, dtype(x) makes a number of a 1×1 matrix


def single(function):
    def in_float32(*arguments):
        with np.errstate(all="ignore"):
            return function(*(x if isinstance(x, int) else as_type("f4", x) for x in arguments))

    return in_float32


def hals(V, W, H, sweeps=300):
    W, H = W.astype(float), H.astype(float)
    for _ in range(sweeps):
        for A, B, M in ((W, H, V), (H.T, W.T, V.T)):
            for k in range(len(B)):
                if norm := B[k] @ B[k]:
                    A[:, k] = np.maximum(0, A[:, k] + (M - A @ B) @ B[k] / norm)
    return W, H


RIGHT = {
    "gradient, residual form": ("gradient", gradient),
    "gradient, Gram form": ("gradient", gram_gradient),
    "gradient, float32": ("gradient", single(gram_gradient)),
    "hessian": ("hessian", hessian),
    "hessian, by a complex step": ("hessian", complex_step_hessian),
    "hessian, float32": ("hessian", single(hessian)),
    "step, residual form": ("step", step),
    "step, Gram form": ("step", partial(step, gradient=gram_gradient)),
    "step, plain loops": ("step", partial(step, gradient=expanded_gradient)),
    "step, Z by formula": ("step", formula_step),
    "step, as an increment": ("step", increment_step),
    "step, in logarithms": ("step", logarithmic_step),
    "step, float32": ("step", single(increment_step)),
    "step, float32 loops": ("step", single(partial(step, gradient=expanded_gradient))),
    "run, Z by sum": ("run", run),
    "run, Z by formula": ("run", partial(run, step=formula_step)),
    "run, in V's units": ("run", run_in_V_units),
    "run, float32": ("run", single(partial(run, step=formula_step))),
    "lee-seung, W first": ("lee-seung", lee_seung),
    "lee-seung, H first, guarded": ("lee-seung", partial(lee_seung, first="H", ratio=adding(1e-6))),
    "lee-seung, float32": ("lee-seung", single(partial(lee_seung, ratio=adding(1e-7)))),
}


def scaled(function, first, second=None):
    def wrong(*arguments, **options):
        A, B = function(*arguments, **options)
        return first * A, (second or first) * B

    return wrong


def alternating_step(U, W, H, epsilon):
    H = numerators(U, W, H, epsilon)[1]
    return normalised(numerators(U, W, H, epsilon)[0], H)


def in_place_step(U, W, H, epsilon):
    """The lines of Algorithm 1 run one after another, each with its own Z."""
    W = formula_step(U, W, H, epsilon)[0]
    return W, formula_step(U, W, H, epsilon)[1]


def exponential_step(U, W, H, epsilon):
    dW, dH = gradient(U, W, H)
    return normalised(W * np.exp(-epsilon * dW), H * np.exp(-epsilon * dH))


def printed_Z(U, W, H, epsilon):
    return 1 - epsilon * sum(g.sum() for g in gradient(U, W, H))


def floored_step(U, W, H, epsilon, floor=1e-12):
    return normalised(*(np.maximum(y, floor) for y in numerators(U, W, H, epsilon)))


def remembering_step():
    Z = [1.0]

    def stale(U, W, H, epsilon):
        result = tuple(y / Z[0] for y in numerators(U, W, H, epsilon))
        Z[0] = true_Z(U, W, H, epsilon)
        return result

    return stale


def swapped_lee_seung(V, W, H):
    return W * (W.T @ V) / (W.T @ W @ H), H * (V @ H.T) / (W @ H @ H.T)


def concurrent_lee_seung(V, W, H):
    return lee_seung(V, W, H, "W")[0], lee_seung(V, W, H, "H")[1]


def rescaled_lee_seung(V, W, H):
    W, H = lee_seung(V, W, H)
    return W / W.sum(axis=0), H * W.sum(axis=0)[:, None]


def normalised_lee_seung(V, W, H):
    W, H = lee_seung(V, W, H, "H", adding(1e-9))
    return W / W.sum(axis=0), H


def short_sighted_gradient(V, W, H):
    """It sees eight rows at most."""
    return gradient(V, W, H)[0], gradient(V[:8], W[:8], H)[1]


def _steps_with(gradient):
    return partial(step, gradient=gradient)


_WRONG_STEPS = {
    "alternating": (alternating_step, "alternating-updates"),
    "in place": (in_place_step, "alternating-updates"),
    "no Z": (numerators, "missing-Z"),
    "printed Z": (partial(formula_step, Z=printed_Z), "theorem-1-denominator"),
    "half gradient": (_steps_with(scaled(gradient, 0.5)), "lost-factor-2"),
    "ascent": (_steps_with(scaled(gradient, -1)), "wrong-sign"),
    "two simplices": (lambda *a: tuple(y / y.sum() for y in numerators(*a)), "normalised-apart"),
    "Hedge": (exponential_step, "exponential-weights"),
    "floor": (floored_step, "floor-on-entries"),
}

# name: (kind, function, the diagnosis that it must get)
WRONG = {
    **{f"step, {name}": ("step", f, named) for name, (f, named) in _WRONG_STEPS.items()},
    **{
        f"run, {name}": ("run", partial(run, step=f), named)
        for name, (f, named) in _WRONG_STEPS.items()
    },
    "step, last call's Z": ("step", remembering_step(), "stale-Z"),
    "step, floor of 1e-300": ("step", partial(floored_step, floor=1e-300), "floor-on-entries"),
    "step, flush to zero": (
        "step",
        lambda *a: tuple(np.where(x < 1e-16, 0, x) for x in step(*a)),
        "entries-zeroed",
    ),
    "step, float32 Hedge": ("step", single(exponential_step), "exponential-weights"),
    "step, float32 inside": (
        "step",
        lambda *a: tuple(x.astype(float) for x in single(step)(*a)),
        "single-precision",
    ),
    "step, W off by 1e-9": ("step", scaled(step, 1 + 1e-9, 1), "unrecognised"),
    "step, ε off by 1e-9": (
        "step",
        lambda U, W, H, epsilon: step(U, W, H, epsilon * (1 + 1e-9)),
        "unrecognised",
    ),
    "step, ε times 0.51": ("step", _steps_with(scaled(gradient, 0.51)), "unrecognised"),
    "step, two mistakes": (
        "step",
        lambda U, W, H, epsilon: exponential_step(U, W, H, epsilon / 2),
        "unrecognised",
    ),
    "step, Hedge on small input only": (
        "step",
        lambda U, *a: exponential_step(U, *a) if U.size < 20 else step(U, *a),
        "unrecognised",
    ),
    "step, stands still": ("step", lambda U, W, H, epsilon: (W, H), "unchanged"),
    "run, stale Z": (
        "run",
        lambda *a: run(*a, step=remembering_step()),
        "stale-Z",
    ),
    "run, the threshold as C": (
        "run",
        partial(run, constant=lambda V, r: constant(V, r) / 2),
        "wrong-C",
    ),
    "run, C from V's sum": (
        "run",
        partial(run, constant=lambda V, r: 4 * r * V.size**0.25 * V.sum() ** 0.5),
        "wrong-C",
    ),
    "run, V as it is": ("run", partial(run, power=0), "V-not-rescaled"),
    "run, left on the simplex": ("run", lambda *a: normalised(*run(*a)), "result-not-rescaled"),
    "run, one step more": ("run", lambda *a: run(*a[:4], a[4] + 1), "step-count"),
    "run, stops at 100": ("run", lambda *a: run(*a[:4], min(a[4], 100)), "unrecognised"),
    "run, off by 1e-9": ("run", scaled(run, 1 + 1e-9), "unrecognised"),
    "gradient, of F/2": ("gradient", scaled(gradient, 0.5), "lost-factor-2"),
    "gradient, negated": ("gradient", scaled(gradient, -1), "wrong-sign"),
    "gradient, swapped": ("gradient", lambda *a: gradient(*a)[::-1], "swapped-formulas"),
    "gradient, eight rows": ("gradient", short_sighted_gradient, "unrecognised"),
    "hessian, Gauss–Newton": ("hessian", partial(hessian, residual=0), "gauss-newton"),
    "hessian, residual negated": ("hessian", partial(hessian, residual=-1), "wrong-sign"),
    "lee-seung, Example 1": ("lee-seung", swapped_lee_seung, "swapped-formulas"),
    "lee-seung, concurrent": ("lee-seung", concurrent_lee_seung, "concurrent-updates"),
    "lee-seung, rescaled": ("lee-seung", rescaled_lee_seung, "rescaled-factors"),
    "lee-seung, penalty": ("lee-seung", partial(lee_seung, ratio=adding(0.01)), "large-guard"),
    "lee-seung, W normalised": ("lee-seung", normalised_lee_seung, "one-factor-normalised"),
    "lee-seung, stands still": ("lee-seung", lambda V, W, H: (W, H), "unchanged"),
    "lee-seung, H and W": ("lee-seung", lambda *a: lee_seung(*a)[::-1], "swapped-outputs"),
    "step, H and W": ("step", lambda *a: step(*a)[::-1], "swapped-outputs"),
    "lee-seung, off by 1e-9": ("lee-seung", scaled(lee_seung, 1 + 1e-9), "unrecognised"),
}
