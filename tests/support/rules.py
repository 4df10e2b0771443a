"""The rules of examples/rules.py, and the studies' default matrix."""

import runpy
from pathlib import Path

EXAMPLES = Path(__file__).parents[2] / "examples" / "rules.py"
V = [[4, 1, 0], [1, 5, 1], [0, 2, 3]]

lee_seung, projected_gradient, projected_als, heavy_ball = map(
    runpy.run_path(str(EXAMPLES)).get,
    ("lee_seung", "projected_gradient", "projected_als", "heavy_ball"),
)
