"""Names for the types that many modules share."""

from __future__ import annotations

from typing import TYPE_CHECKING, Union

import numpy as np

Rows = Union[slice, np.ndarray]
"""Picks rows of an array: a slice, their numbers, or a mask."""

if TYPE_CHECKING:
    from shapely.geometry.base import BaseGeometry as Geometry
else:
    # Plain kriging works without shapely, so no annotation may import it.
    Geometry = object

__all__ = ["Geometry", "Rows"]
