"""Names for the types that many modules share."""

from __future__ import annotations

from collections.abc import Sequence
from datetime import date
from typing import TYPE_CHECKING, Union

import numpy as np

Rows = Union[slice, np.ndarray]
"""Picks rows of an array: a slice, their numbers, or a mask."""

_Level = Union[float, str, date, np.datetime64]
LevelsAsked = Union[_Level, Sequence[_Level], np.ndarray, None]
"""Depths or times as a script gives them: one, several, or None for the usual ones."""

Precision = type[np.floating]
"""Single or double precision: `np.float32` or `np.float64`."""

if TYPE_CHECKING:
    from shapely.geometry.base import BaseGeometry as Geometry
else:
    # Plain kriging works without shapely, so no annotation may import it.
    Geometry = object

__all__ = ["Geometry", "LevelsAsked", "Precision", "Rows"]
