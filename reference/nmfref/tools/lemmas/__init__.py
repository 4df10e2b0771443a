"""A user's own lemma: a proof, or a small exact counterexample. The proofs are `nmfsym.statements`.

`definition` has the decorator, and `point` the argument that a lemma is given. `calling` runs the
lemma's function and explains its mistakes, and `comprehensions` lets it run on symbolic sizes.
`search` and `float_search` propose points, `checking` judges each exactly, and `shrinking` makes a
counterexample small. `tasks` are bouts of such work, `on_families` makes them from the KKT list of
one matrix, and `deciding` puts them in order. `answering` gives the `result`.
"""

from nmfref.tools.lemmas.definition import Lemma, lemma

__all__ = ["Lemma", "lemma"]
