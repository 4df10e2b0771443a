"""The ledger: every claim of the `paper`, and then our `guarantees`. Each has a page."""

from nmfref.tools.claims.ledger import guarantees, paper

LEDGER = (*paper.CLAIMS, *guarantees.CLAIMS)
