"""A grid of values as a surface in three dimensions.

The centres of the cells are the surface's vertices, and each four neighbours make a face.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from ...core.messages import PepitaError
from ...core.packages import require
from ..display.colour_scales import ColourScale
from .canvas import colour_map, coloured, ground_aspect, localise_ticks, plain_label

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# More vertices along a side would show finer relief, but each face is drawn as its own polygon.
_MOST_VERTICES_ACROSS = 80


def can_draw_perspective(values: np.ndarray) -> bool:
    """Whether matplotlib can draw in three dimensions, and the values make at least one face."""
    try:
        # It fails to import where two versions of matplotlib are installed.
        require("mpl_toolkits.mplot3d")
    except PepitaError:
        return False
    stride = _stride(values)
    return bool(_has_four_corners(values[::stride, ::stride]).any())


def draw_perspective(
    flat_axes: Axes,
    values: np.ndarray,
    bounds: Sequence[float],
    labels: Sequence[str],
    unit: str = "",
    scale: ColourScale | None = None,
) -> None:
    """Draws the surface over the whole figure, in place of `flat_axes`.

    The first row of `values` is the northernmost, and empty cells leave holes. `labels` are those
    of x, y and z, and `unit` is that of x and y. Without a `scale`, the colours rise evenly.
    """
    flat_axes.set_axis_off()
    axes = flat_axes.figure.add_axes([0, 0, 1, 1], projection="3d")

    faces = _faces(values, bounds)
    corner_heights = faces[..., 2]
    low = corner_heights.min()
    high = corner_heights.max()
    if high <= low:
        high = low + (abs(low) or 1)
    heights = corner_heights.mean(axis=1)
    if scale is None:
        colours = colour_map("value")((heights - low) / (high - low))
    else:
        colours = coloured(heights, scale)
    surface = require("mpl_toolkits.mplot3d.art3d").Poly3DCollection(
        faces,
        facecolors=colours,
        edgecolors=(0, 0, 0, 0.25),
        linewidths=0.15,
    )
    axes.add_collection3d(surface)

    left, bottom, right, top = bounds
    axes.set(xlim=(left, right), ylim=(bottom, top), zlim=(low, high))
    y_over_x = ground_aspect(unit, bottom, top) * (top - bottom) / (right - left)
    y_over_x = float(np.clip(y_over_x, 0.4, 2.5))
    axes.set_box_aspect((1, y_over_x, 0.5 * math.sqrt(y_over_x)))
    axes.view_init(elev=32, azim=-125)  # From the south-west.
    _label_three_axes(axes, labels)


def _faces(values: np.ndarray, bounds: Sequence[float]) -> np.ndarray:
    """The x, y and z of the corners of each face that has all four, with shape (faces, 4, 3)."""
    left, bottom, right, top = bounds
    stride = _stride(values)
    rows, columns = np.indices(values.shape)[:, ::stride, ::stride] + 0.5
    x = left + columns * (right - left) / values.shape[1]
    y = top - rows * (top - bottom) / values.shape[0]
    z = values[::stride, ::stride]
    vertices = np.dstack([x, y, z])
    corners = vertices[:-1, :-1], vertices[1:, :-1], vertices[1:, 1:], vertices[:-1, 1:]
    return np.stack(corners, axis=2)[_has_four_corners(z)]


def _label_three_axes(axes: Axes, labels: Sequence[str]) -> None:
    for axis, label in zip((axes.xaxis, axes.yaxis, axes.zaxis), labels):
        axis.set_major_locator(require("matplotlib.ticker").MaxNLocator(4))
        axis.set_label_text(plain_label(label), fontsize=9)
        axis.labelpad = 9
        localise_ticks(axis)
    axes.zaxis.set_rotate_label(False)
    axes.zaxis.label.set_rotation(90)
    axes.tick_params(labelsize=8)


def _stride(values: np.ndarray) -> int:
    """The step, in rows or in columns, from one vertex to the next."""
    return math.ceil(max(values.shape) / _MOST_VERTICES_ACROSS)


def _has_four_corners(heights: np.ndarray) -> np.ndarray:
    """A mask of the faces between these vertices whose corners all have a height."""
    finite = np.isfinite(heights)
    return finite[:-1, :-1] & finite[1:, :-1] & finite[1:, 1:] & finite[:-1, 1:]
