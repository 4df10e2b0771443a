"""scikit-learn's NMF as targets: nmfref validate solver examples/scikit_learn.py:cd"""

from functools import partial

from sklearn.decomposition import non_negative_factorization


def solve(V, W, H, **options):
    # scikit-learn updates a custom start in place, so it gets copies.
    W, H, _ = non_negative_factorization(
        V, W.copy(), H.copy(), n_components=len(H), init="custom", **options
    )
    return W, H


cd = partial(solve, solver="cd")
mu = partial(solve, solver="mu")
cd_tight = partial(solve, solver="cd", tol=1e-14, max_iter=5000)
mu_tight = partial(solve, solver="mu", tol=0, max_iter=5000)
mu_update = partial(solve, solver="mu", tol=0, max_iter=1)
cd_sweep = partial(solve, solver="cd", tol=0, max_iter=1)
kl = partial(mu, beta_loss="kullback-leibler")
kl_update = partial(mu_update, beta_loss="kullback-leibler")
