"""What a study's file must provide. Beside it: checked `settings`, `runs`, `folder`, `result`."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from nmfref.tools.studies.framework.result import Findings, Plot
from nmfref.tools.studies.framework.runs import Runs
from nmfref.tools.studies.framework.settings import Settings

EXAMPLE = {"V": [[4, 1, 0], [1, 5, 1], [0, 2, 3]], "rank": 2, "seed": 0}
ONE_RUN = EXAMPLE | {"start": None, "step": None}


@dataclass(frozen=True)
class Study:
    """It takes exactly the options in `defaults`, where None leaves the choice to it.

    `run` asks `Runs` for the results of its jobs, and works out its findings from those alone,
    which is all there is to resuming. `plots` are by file name, and the first is `result.plot()`.
    With `stores_plots`, the command puts them in the folder. `more_plots` are those that only some
    settings call for.
    """

    defaults: Mapping[str, Any]
    run: Callable[[Settings, Runs], Findings]
    plots: Mapping[str, Plot]
    stores_plots: bool = True
    more_plots: Callable[[Settings], Mapping[str, Plot]] | None = None
