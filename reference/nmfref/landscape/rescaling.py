"""The diagonal scale that fits best, for factors that were normalised after they were fitted."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Rescaling:
    """The point is stationary once each of these is multiplied by its number in `scale`."""

    of: Literal["components", "rows of W", "columns of H"]
    scale: tuple[float, ...]
