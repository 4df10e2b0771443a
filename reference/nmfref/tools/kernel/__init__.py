"""What `--kernel` asks of Coq. Only a run of Coq, in this call, gives the status `checked`.

| File | Job |
|---|---|
| `statements`, `pins` | check the theorems of the ledger's claims; say what they must state |
| `step` | have Coq compute a step |
| `certificates` | have Coq prove `theorem`s about a user's V, W and H |
| `witness`, `lower_bound`, `minimum` | write each such theorem, from the checkers' own data |
| `cholesky` | find the factor that Coq's test of a Hessian needs |
| `axioms`, `integers`, `result` | what a proof may assume; numbers for Coq; what comes back |
"""
