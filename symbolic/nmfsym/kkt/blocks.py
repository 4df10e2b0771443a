"""The connected blocks of V, and their Perron values."""

from collections.abc import Iterator
from dataclasses import dataclass

from flint import fmpq_mat

from nmfsym.algebraic import Number, real_roots
from nmfsym.linear import Rows, Vector, connected_parts, product, support, transpose


@dataclass(frozen=True)
class Block:
    """A connected block A of V. Its Perron value, the largest eigenvalue of AAᵀ, lies between the
    least and the greatest of that matrix's row sums.
    """

    rows: list[int]
    columns: list[int]
    gram: Rows
    row_sums: Vector

    def perron_value(self) -> Number:
        return real_roots(fmpq_mat(self.gram).charpoly().coeffs())[-1]


def blocks(V: Rows) -> Iterator[Block]:
    gram, used = product(V, transpose(V)), [i for i, row in enumerate(V) if any(row)]
    for rows in connected_parts(used, ((i, k) for i in used for k in used if gram[i][k])):
        columns = sorted({j for i in rows for j in support(V[i])})
        own = [[gram[i][k] for k in rows] for i in rows]
        yield Block(rows, columns, own, sorted(map(sum, own)))
