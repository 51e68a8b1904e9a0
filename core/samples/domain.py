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
    log_offset: float | None = None
    slope: bool = False
    unit: str = ""
    points_only: bool = False
    """Whether a term is an ellipsoid, which has no mean over a layer."""

    def coordinates(self, intervals: Intervals) -> tuple[np.ndarray, np.ndarray]:
        """Their starts and ends, on the scale that the ranges are measured on."""
        factor = self._factor(intervals.unit)
        top, bottom = intervals.top * factor, intervals.bottom * factor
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
        thickness = np.maximum(bottom - top, 1e-200)
        return bottom - 1 + thickness / np.expm1(thickness)

    def _factor(self, unit: str) -> float:
        """From this unit to the model's. An empty unit, on either side, means the same one."""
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
    """So many of the first covariates are coordinates of the covariance."""
    in_mean: tuple[int, ...] = ()
    """The covariates that have a coefficient each, by position."""

    @property
    def is_plane(self) -> bool:
        """Whether distances are straight and nothing else is a place, as the tuned tiles need."""
        return not self.axes and self.frame.paths is None

    def sites(self, locations: Locations) -> Sites:
        """Of a block, its centre with the covariates of its first point."""
        sites = Sites.at(locations.xy, labels=locations.labels, measured=locations.measured)
        for axis, intervals in zip(self.axes, locations.levels.axes):
            sites = sites.with_block(axis.of, axis.coordinates(intervals))
        scores = coordinates_of(self.scales, locations.by_point[:, 0])
        return sites.with_block(COVARIATES, scores).with_paths(self.frame.paths)

    def offsets(self, blocks: Locations) -> np.ndarray | None:
        """From the `sites` of blocks to their points, in every coordinate that differs."""
        if blocks.offsets is None or not (scores := coordinates_of(self.scales, blocks.by_point)):
            return blocks.offsets
        in_covariates = np.stack(scores, axis=-1)
        shape = in_covariates.shape[:2]
        in_space = np.broadcast_to(blocks.offsets, (*shape, 2))
        along_axes = np.zeros((*shape, 2 * len(self.axes)))
        return np.concatenate([in_space, along_axes, in_covariates - in_covariates[:, :1]], axis=-1)

    def drift(self, locations: Locations) -> np.ndarray:
        """The mean's columns besides its polynomial: the axes' slopes, and then covariates.

        It is (m, k), or for blocks (m, p, k).
        """
        covariates = locations.covariates if locations.offsets is None else locations.by_point
        if len(self.in_mean) < covariates.shape[-1] or list(self.in_mean) != sorted(self.in_mean):
            covariates = covariates[..., list(self.in_mean)]
        if not (slopes := self._slopes(locations.levels)):
            return covariates
        columns = np.stack(slopes, axis=-1)
        if locations.offsets is not None:
            columns = np.broadcast_to(columns[:, None], (*covariates.shape[:2], len(slopes)))
        return np.concatenate([columns, covariates], axis=-1)

    def drift_names(self, covariate_names: tuple[str, ...]) -> list[str]:
        slopes = [axis.of for axis in self.axes if axis.slope]
        return [*slopes, *(covariate_names[at] for at in self.in_mean)]

    def _slopes(self, levels: Levels) -> list[np.ndarray]:
        pairs = zip(self.axes, levels.axes)
        return [axis.means(intervals) for axis, intervals in pairs if axis.slope]
