"""What `--kernel` asks of Coq. Only a run of Coq, in this call, gives the status `checked`.

`statements` checks the theorems of the ledger's claims, and `pins` says what they must state.
`step` has Coq compute a step, and `witness` has it compare F at two points. `axioms` says what a
proof may assume, `integers` writes matrices for Coq, and `result` is what comes back.
"""
