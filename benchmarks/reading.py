"""The reader beside its peers: `python benchmarks/reading.py`.

Times are CPU seconds, the best of three. Memory is the peak that Python and NumPy allocate.
"""

import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import numpy as np
import scipy.io
import scipy.sparse
from measuring import CPU, best_times, peak_memory, print_table

from nmfref import read_matrix
from nmfref.files.writing import matrix_csv

Reader = Callable[[Path], object]


def cost(reader: Reader, path: Path) -> tuple[float, float]:
    """Seconds and megabytes."""
    work = partial(reader, path)
    return best_times(work, turns=3, clock=CPU)[0], peak_memory(work) / 1e6


def cases(path: Path) -> Iterator[tuple[str, str, Reader]]:
    """Each is written to the path before it is given."""
    random = np.random.default_rng(0)
    loadtxt = partial(np.loadtxt, delimiter=",")
    path.write_text(matrix_csv(random.random((2000, 2000)).tolist()))
    yield "CSV, 2000×2000, 17 digits", "numpy.loadtxt", loadtxt
    np.savetxt(path, random.poisson(3, (2000, 2000)), "%d", ",")
    yield "CSV, 2000×2000, counts", "numpy.loadtxt", loadtxt
    np.savetxt(path, random.random((250_000, 4)), "%.6f", ",")
    yield "CSV, 250,000×4, 6 digits", "numpy.loadtxt", loadtxt
    with path.open("wb") as file:
        scipy.io.mmwrite(
            file, scipy.sparse.random_array((20_000, 5_000), density=0.005, rng=random)
        )
    yield "Matrix Market, 20,000×5,000 at 0.5%", "scipy.io.mmread", scipy.io.mmread


def rows(path: Path) -> Iterator[tuple[str, ...]]:
    for what, name, peer in cases(path):
        (seconds, size), (peer_seconds, peer_size) = cost(read_matrix, path), cost(peer, path)
        times = f"{seconds:.2f} s", f"{seconds / peer_seconds:.1f}×"
        yield what, name, *times, f"{size:.0f} MB", f"{size / peer_size:.1f}×"


def main() -> None:
    header = "File", "Peer", "Time", "Against the peer", "Memory", "Against the peer"
    with tempfile.TemporaryDirectory() as folder:
        print_table(header, rows(Path(folder, "V")))


if __name__ == "__main__":
    main()
