"""The diagonal scale that fits best, for factors that were normalised after they were fitted."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np

from nmfref.landscape.curvature.krylov import block_product
from nmfref.landscape.frame import Frame, Triple
from nmfref.landscape.point import Array, Point, ignore_float_errors

MOST_STEPS = 40
PATIENCE = 4  # long Newton steps in a row that may fail to halve the residual
SHORT_STEP = 0.01
LEAST_GAIN = 2  # in the residual, for a rescaling to be worth testing
DIGITS = 10  # of the scale, so that the one that is printed is the one that was tested


@dataclass(frozen=True)
class Rescaling:
    """Multiply each component, row of W or column of H by its number in `scale`.

    If rows or columns were normalised and the components were too, the components also need their
    numbers in `component_scale`.
    """

    of: Literal["components", "rows of W", "columns of H"]
    scale: tuple[float, ...]
    component_scale: tuple[float, ...] | None = None

    @ignore_float_errors
    def applied_to(self, W: Array, H: Array) -> tuple[Array, Array]:
        """The rescaled pair. The components' numbers go into H."""
        scale = np.array(self.scale)
        if self.of == "components":
            return W, scale[:, None] * H
        H = H if self.component_scale is None else np.array(self.component_scale)[:, None] * H
        return (scale[:, None] * W, H) if self.of == "rows of W" else (W, H * scale)


def best_rescalings(inputs: Triple, frame: Frame, point: Point) -> Iterator[Rescaling]:
    """Of each kind the best, if it lowers the residual, and the simplest kind first.

    The objective must have no penalty, so that it does not matter which factor takes the scale.
    """
    free = [side for side in (0, 1) if not inputs.objective.fixed[side]]
    _, components, gain = _fitted(point, free[-1] ^ frame.transposed, False, True)
    if gain > LEAST_GAIN:
        yield Rescaling("components", _rounded(components))
    if point.x.shape[1] == 1:
        return  # a scale for each row would replace the whole factor, and so explain nothing
    for side in free:
        of: Literal["rows of W", "columns of H"] = "columns of H" if side else "rows of W"
        lines, _, gain = _fitted(point, side ^ frame.transposed, True, False)
        if gain > LEAST_GAIN:
            yield Rescaling(of, _rounded(lines))
        if np.median(abs(lines - 1)) > SHORT_STEP:
            lines, components, gain = _fitted(point, side ^ frame.transposed, True, True)
            if gain > LEAST_GAIN:
                yield Rescaling(of, _rounded(lines), _rounded(components))


def _rounded(scale: Array) -> tuple[float, ...]:
    return tuple(float(f"{number:.{DIGITS}g}") for number in scale.ravel())


@ignore_float_errors
def _fitted(
    start: Point, side: int, by_line: bool, by_component: bool
) -> tuple[Array, Array, float]:
    """Scales for one side's rows and columns of x, and the factor by which the residual falls."""
    rows = start.sides[side]
    lines, components = np.ones((len(start.x[rows]), 1)), np.ones(start.x.shape[1])

    def scaled() -> Point:
        x = start.x.copy()
        x[rows] *= lines * components
        return start.at(x)

    if by_line:
        lines *= _multiplicative_update(start, rows, axis=1)[:, None]
    else:
        components *= _multiplicative_update(start, rows, axis=0)
    point, longest, failures = scaled(), np.inf, 0
    for _ in range(MOST_STEPS * by_component):
        before = point.residual
        if (step := _newton_step(point, side, by_line, longest > SHORT_STEP)) is None:
            break
        # A quadratic's step is exact. Otherwise no component falls by more than nine tenths.
        components *= np.where(point.is_quadratic & (step > -1), 1 + step, np.fmax(1 + step, 0.1))
        point, longest = scaled(), abs(step).max()
        if by_line:
            lines *= _multiplicative_update(point, rows, axis=1)[:, None]
            point = scaled()
        failures = 0 if point.residual < before / 2 else failures + 1
        if longest < 10.0**-DIGITS or failures >= (1 if longest < SHORT_STEP else PATIENCE):
            break
    is_usable = np.isfinite(lines).all() and np.isfinite(components).all() and components.all()
    return lines, components, start.residual / max(point.residual, 1e-300) if is_usable else 0.0


def _multiplicative_update(point: Point, rows: slice, axis: int) -> Array:
    """Lee and Seung's update for a scale. For a row of x it is the exact minimum of every loss."""
    growth, overlap = (np.sum(point.x[rows] * term[rows], axis) for term in point.gradient_terms)
    return np.divide(overlap, growth, out=np.ones(len(growth)), where=growth > 0)


def _newton_step(point: Point, side: int, by_line: bool, convex: bool) -> Array | None:
    """The relative change of each component. With `by_line`, the rows' scales are eliminated."""
    x, blocks = point.x[point.sides[side]], point.hessian_blocks(side, convex)
    gradient = np.sum(x * point.gradient[point.sides[side]], axis=0)
    if len(blocks) == 1:
        hessian = blocks[0] * (x.T @ x)
    else:
        hessian = np.einsum("ik,ikl,il->kl", x, blocks, x)
    units = np.sqrt(abs(np.diag(hessian)))
    units[units == 0] = 1
    if by_line:
        mixed = x * block_product(blocks, x)
        own = mixed.sum(axis=1, keepdims=True)
        hessian -= mixed.T @ np.divide(mixed, own, out=np.zeros_like(mixed), where=own > 0)
    system, right = hessian / np.outer(units, units), -gradient / units
    if not (np.isfinite(system).all() and np.isfinite(right).all()):
        return None
    return np.linalg.lstsq(system, right, rcond=1e-11)[0] / units
