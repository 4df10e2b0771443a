"""The Hessian on the critical `cone`: by `schur`'s complement where small, else by `krylov`."""
