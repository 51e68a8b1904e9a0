"""What `totals` gives."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...messages import Message


class Total(NamedTuple):
    """What one polygon, one group or the whole holds at one level. What is unknown is NaN."""

    name: object
    """The polygon's position, the group's name, or None for the whole."""
    depth: str
    time: str
    hectares: float
    volume: float = math.nan
    """A layer's cubic metres."""
    mean: float = math.nan
    stderr: float = math.nan
    """The standard error of the mean."""
    total: float = math.nan
    lower: float = math.nan
    """With `upper`, the interval of the total."""
    upper: float = math.nan
    area_above: float = math.nan
    """The hectares above the threshold. In a layer, it is their mean over its depths."""
    area_lower: float = math.nan
    area_upper: float = math.nan
    volume_above: float = math.nan
    """A layer's cubic metres above the threshold."""
    volume_lower: float = math.nan
    volume_upper: float = math.nan
    mean_lower: float = math.nan
    mean_upper: float = math.nan
    samples: int = 0
    """How many sampled places lie in it."""
    plain_mean: float = math.nan
    """The mean of those samples, whose interval is Student's, as if they lay at random."""
    plain_lower: float = math.nan
    plain_upper: float = math.nan

    @property
    def level_name(self) -> str:
        """Its depth and its time, as far as it has them."""
        return ", ".join(name for name in (self.depth, self.time) if name)


class ThresholdCurve(NamedTuple):
    """What lies above each of some rising thresholds: a grade-tonnage curve."""

    thresholds: np.ndarray
    hectares: np.ndarray
    amounts: np.ndarray
    """The part of the total that is in those hectares."""


@dataclass(frozen=True, eq=False, repr=False)
class Totals:
    """What `totals` gives.

    Each row is a named tuple, so `pandas.DataFrame(result.polygons)` makes a table. It has `name`,
    `depth`, `time`, `hectares`, `mean` with its `stderr`, and `total` with its `lower` and `upper`
    limits. A threshold adds `area_above`, `area_lower` and `area_upper`. A layer adds `volume`,
    `volume_above`, `volume_lower` and `volume_upper`, in cubic metres. The `samples` inside give
    `plain_mean`, `plain_lower` and `plain_upper`, to set beside `mean_lower` and `mean_upper`.

    Attributes
    ----------
    polygons : list
        A row for each polygon, in their order, and for each level within that.
    groups : list
        The same for each group. Several layers have one more row, for all of them together.
    whole : list
        The same for all the polygons together.
    overall : tuple
        The last row of `whole`: all the layers, at the last time.
    curve : tuple or None
        With a threshold, the `thresholds`, `hectares` and `amounts` above each, for `overall`.
    notes : tuple of Message
        What was left out or noticed.

    Examples
    --------
    >>> from shapely.geometry import box
    >>> from pepita.core import Model, Structure, prepare_samples, totals
    >>> samples = prepare_samples([0, 50, 90], [10, 0, 40], [4.2, 5.0, 6.1])
    >>> len(totals(samples, Model(0, [Structure("spherical", 1, 80)]), [box(0, 0, 99, 50)]).whole)
    1
    """

    polygons: list[Total]
    groups: list[Total]
    whole: list[Total]
    curve: ThresholdCurve | None
    notes: tuple[Message, ...]

    @property
    def overall(self) -> Total:
        return self.whole[-1]

    def __repr__(self) -> str:
        row = self.overall
        interval = f"from {row.lower:.4g} to {row.upper:.4g}"
        return f"<Totals: {row.total:.4g}, {interval}, on {row.hectares:.4g} ha>"
