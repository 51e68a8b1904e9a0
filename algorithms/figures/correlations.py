"""A matrix of correlations as a figure, for more variables than a table can hold."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from ..framework.text import tr
from .canvas import add_colour_bar, plain_label

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# In characters. Longer names would take the matrix's own room.
_LONGEST_NAME = 24
# In points: the height that the names down the side share.
_ROOM_FOR_NAMES = 300


def draw_correlations(axes: Axes, names: Sequence[str], matrix: np.ndarray) -> None:
    """Colours each cell by its correlation, from blue to red. NaN is left grey."""
    axes.set_facecolor("#d8dee4")
    image = axes.imshow(matrix, cmap="RdBu_r", vmin=-1, vmax=1, interpolation="nearest")
    labels = [plain_label(_shortened(name)) for name in names]
    size = min(9, _ROOM_FOR_NAMES / len(names))
    axes.set_xticks(range(len(names)))
    axes.set_yticks(range(len(names)))
    axes.set_xticklabels(labels, fontsize=size, rotation=90)
    axes.set_yticklabels(labels, fontsize=size)
    axes.tick_params(length=0)
    add_colour_bar(axes, image, tr("Correlation"))


def _shortened(name: str) -> str:
    return name if len(name) <= _LONGEST_NAME else f"{name[: _LONGEST_NAME - 1]}…"
