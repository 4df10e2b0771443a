"""Matplotlib's figure and style, as we use them. No display is needed."""

import io
from contextlib import AbstractContextManager
from typing import Any

import matplotlib.figure
from matplotlib import cycler, style

from nmfref.drawing import COLOURS

STYLE = {
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.prop_cycle": cycler(color=COLOURS),
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlesize": 11,
    "grid.alpha": 0.25,
    "legend.fontsize": 9,
}


def our_style() -> AbstractContextManager[None]:
    return style.context(["default", STYLE])


class Figure(matplotlib.figure.Figure):
    """One that pyplot does not know, and that a notebook shows all the same."""

    def savefig(self, *arguments: Any, **options: Any) -> None:
        """With TrueType fonts, since publishers refuse Matplotlib's default of Type 3."""
        with matplotlib.rc_context({"pdf.fonttype": 42, "ps.fonttype": 42}):
            super().savefig(*arguments, **options)

    def picture(self, kind: str = "png") -> bytes:
        with our_style():
            self.savefig(file := io.BytesIO(), format=kind)
        return file.getvalue()

    def _repr_png_(self) -> bytes:
        return self.picture()
