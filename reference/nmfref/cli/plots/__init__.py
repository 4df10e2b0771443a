"""The plots of the studies, drawn from a result's tables. They need the `plot` extra."""

import io

from matplotlib import style

from nmfref.cli.plots import experiments, one_run, starts
from nmfref.cli.plots.canvas import STYLE
from nmfref.tools.studies.result import StudyResult

_PLOTS = {
    "rate": {"rate.png": one_run.rate},
    "precision": {"precision.png": one_run.precision},
    "enclosure": {},
    "escape": {"escape.png": one_run.escape},
    "basins": {"basins.png": starts.basins, "xy.png": starts.portrait},
    "step-size": {"step-size.png": starts.step_size},
    "figure-1": {"figure-1.png": experiments.figure_1},
    "figure-2": {"figure-2.png": experiments.figure_2},
}


def draw(result: StudyResult) -> dict[str, bytes]:
    """Each plot as a PNG, by file name. No display is needed."""
    pictures = {}
    with style.context(["default", STYLE]):
        for name, plot in _PLOTS[result.study].items():
            plot(result).savefig(picture := io.BytesIO(), format="png")
            pictures[name] = picture.getvalue()
    return pictures
