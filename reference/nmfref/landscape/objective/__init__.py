"""Σ M d(V, WH) + l1_W ΣW + l1_H ΣH + l2_W ‖W‖² + l2_H ‖H‖², as subclasses of `Point`.

`terms` says which objective is meant. `gram` is F. `entrywise` is any of the `losses` with any
weights, summed over `entries`. `penalised` adds the penalties to either, or fixes a factor.
`rounding` proves inequalities about them all.
"""
