"""Other factors with the same product: W T and T⁻¹H, for a matrix T near I.

`rigidity` asks which zeros a mixing can lift, or proves that there is no mixing. `inward` moves a
point off the edge of its mixing set. `moves` follows mixings as far as they go, and `uniqueness`
puts the tests in order. docs/methods/proofs.md has the arguments.
"""
