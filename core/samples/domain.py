"""The only way from users' places to the sites that a covariance is on, and to their drift."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from ..geometry.frame import Frame
from ..geometry.layout import COVARIATES
from ..geometry.sites import Sites
from ..messages import PepitaError
from ..parsing.depths import MILLIMETRES
from .covariates import CovariateScale, coordinates_of
from .intervals import Intervals
from .levels import Levels
from .locations import Locations


@dataclass(frozen=True)
class AxisScale:
    """How a model measures depth or time. The fields are those of `AxisModel`."""

    of: str
    """The axis: depth or time."""
    log_offset: float | None = None
    """If it is given, the coordinate is the log of the depth plus this."""
    slope: bool = False
    """Whether the mean has a straight line along the coordinate."""
    unit: str = ""
    points_only: bool = False
    """Whether a term is an ellipsoid, which has no mean over a layer."""

    def coordinates(self, intervals: Intervals) -> tuple[np.ndarray, np.ndarray]:
        """The intervals' starts and ends, on the scale that the ranges are measured on."""
        factor = self._unit_factor(intervals.unit)
        top = intervals.top * factor
        bottom = intervals.bottom * factor
        if self.points_only and (top < bottom).any():
            raise PepitaError(
                "A model with an ellipsoid ('range_along') is for depths that are points, and not "
                "for layers. Use points, or give the term an 'along' in its place."
            )
        if self.log_offset is None:
            return top, bottom
        if (top <= -self.log_offset).any():
            raise PepitaError(
                "The model counts depths down from the surface, so {depth} is out of its reach.",
                depth=float(np.nanmin(top)),
            )
        return np.log(top + self.log_offset), np.log(bottom + self.log_offset)

    def means(self, intervals: Intervals) -> np.ndarray:
        """The mean of the coordinate over each interval."""
        top, bottom = self.coordinates(intervals)
        if self.log_offset is None:
            return (top + bottom) / 2
        # The mean of log(u) over a <= u <= b is log(b) - 1 + t / (e^t - 1), with t = log(b / a).
        # The floor on t gives a point the limit of that, which is log(b).
        thickness = np.maximum(bottom - top, 1e-200)
        return bottom - 1 + thickness / np.expm1(thickness)

    def _unit_factor(self, unit: str) -> float:
        """The factor from this unit to the model's. If either is empty, they are the same."""
        if self.unit == unit or not self.unit or not unit:
            return 1.0
        if self.unit not in MILLIMETRES or unit not in MILLIMETRES:
            raise PepitaError(
                "The model's ranges are in '{own}', which cannot be converted to the layer's "
                "'{unit}'.",
                own=self.unit,
                unit=unit,
            )
        return MILLIMETRES[unit] / MILLIMETRES[self.unit]


@dataclass(frozen=True)
class Domain:
    """The frame with its barriers, the axes of depth and time, and the covariates' parts."""

    frame: Frame = field(default_factory=Frame)
    axes: tuple[AxisScale, ...] = ()
    scales: tuple[CovariateScale, ...] = ()
    """A scale for each of the first covariates, which makes it a coordinate of the covariance."""
    in_mean: tuple[int, ...] = ()
    """The covariates that have a coefficient each, by position."""

    @property
    def is_plane(self) -> bool:
        """Whether distances are straight and nothing else is a place, as the tuned tiles need."""
        return not self.axes and self.frame.paths is None

    def sites(self, locations: Locations) -> Sites:
        """The locations' sites. A block's is its centre, with its first point's covariates."""
        sites = Sites.at(locations.xy, labels=locations.labels, measured=locations.measured)
        for axis, intervals in zip(self.axes, locations.levels.axes):
            sites = sites.with_block(axis.of, axis.coordinates(intervals))
        scores = coordinates_of(self.scales, locations.by_point[:, 0])
        return sites.with_block(COVARIATES, scores).with_paths(self.frame.paths)

    def offsets(self, blocks: Locations) -> np.ndarray | None:
        """The offsets from the `sites` of blocks to their points, or None for points.

        They are only in x and y, unless covariates are coordinates too.
        """
        if blocks.offsets is None:
            return None
        scores = coordinates_of(self.scales, blocks.by_point)
        if not scores:
            return blocks.offsets
        scores_by_point = np.stack(scores, axis=-1)
        shape = scores_by_point.shape[:2]
        in_space = np.broadcast_to(blocks.offsets, (*shape, 2))
        in_depth_and_time = np.zeros((*shape, 2 * len(self.axes)))
        in_covariates = scores_by_point - scores_by_point[:, :1]
        return np.concatenate([in_space, in_depth_and_time, in_covariates], axis=-1)

    def drift(self, locations: Locations) -> np.ndarray:
        """The mean's columns besides its polynomial: the axes' slopes, and then covariates.

        The shape is (places, columns), or for blocks (places, points, columns).
        """
        covariates = locations.covariates if locations.offsets is None else locations.by_point
        # Picking columns makes a copy, so it is skipped where all are wanted, in their order.
        if len(self.in_mean) < covariates.shape[-1] or list(self.in_mean) != sorted(self.in_mean):
            covariates = covariates[..., list(self.in_mean)]
        slopes = self._slope_columns(locations.levels)
        if not slopes:
            return covariates
        columns = np.stack(slopes, axis=-1)
        if locations.offsets is not None:
            columns = np.broadcast_to(columns[:, None], (*covariates.shape[:2], len(slopes)))
        return np.concatenate([columns, covariates], axis=-1)

    def drift_names(self, covariate_names: tuple[str, ...]) -> list[str]:
        """The name of each column of `drift`."""
        slopes = [axis.of for axis in self.axes if axis.slope]
        return [*slopes, *(covariate_names[position] for position in self.in_mean)]

    def _slope_columns(self, levels: Levels) -> list[np.ndarray]:
        """The column of the drift for each axis that has a slope."""
        pairs = zip(self.axes, levels.axes)
        return [axis.means(intervals) for axis, intervals in pairs if axis.slope]
