"""A step with a common mistake in it: nmfref validate step examples/buggy.py:step"""


def step(U, W, H, epsilon):
    W = W * (1 - epsilon * 2 * (W @ H - U) @ H.T)
    H = H * (1 - epsilon * 2 * W.T @ (W @ H - U))
    Z = W.sum() + H.sum()
    return W / Z, H / Z
