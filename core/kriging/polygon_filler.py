"""Fills polygons with as many points as their kriged means need, each with its covariates."""

from __future__ import annotations

import math
from typing import Callable

import numpy as np
from scipy.spatial import cKDTree

from ..aliases import Geometry
from ..geometry.polygons import rows_inside
from ..messages import Caution, Message, first_few
from ..model.terms import planar_structure
from ..samples.locations import Locations
from .areas import POLYGON_POINTS, polygon_points
from .ensemble import Ensemble

CovariatesAt = Callable[[np.ndarray], np.ndarray]
"""Gives a row of covariates for each of (m, 2) places in the samples' frame."""

# Too few points overstate a mean's variance, and the time grows with their number. These keep the
# excess to about 3%: so many points for each sampled place in the polygon,
_POINTS_PER_SAMPLE = 25
# and so many in a square whose side is the shortest range.
_POINTS_PER_SQUARE_RANGE = 16
# The most points that a short range may ask for, and the most in all. More take more memory.
_MOST_FOR_A_RANGE = 5000
_MOST_POINTS = 100_000
# A raster that was clipped to a polygon lacks some cells on its rim. Up to this share of the
# polygon, the nearest values stand in for them without a warning.
_RIM_SHARE = 0.1
# Past this share they would be mostly a guess, and the polygon gets no mean.
_MOST_SHARE_FILLED = 0.5


class PolygonFiller:
    """Gives the points that stand for polygons in the samples' frame, and has `notes` on them."""

    def __init__(self, ensemble: Ensemble, covariates_at: CovariatesAt) -> None:
        self._covariates_at = covariates_at
        self._sampled_places = np.unique(ensemble.problem.observations.sites.xy, axis=0)
        self._strata = ensemble.problem.samples.frame.strata
        self._square_range = _smallest_square_range(ensemble)
        self._partly_covered: list[int] = []

    def count_for(self, polygon: Geometry) -> int:
        """How many points resolve both the samples' spacing in a polygon and the model's range."""
        places = self._sampled_places
        for_samples = _POINTS_PER_SAMPLE * len(rows_inside(polygon, places))
        for_range = _POINTS_PER_SQUARE_RANGE * polygon.area / self._square_range
        # Under a short range, the doubt about the mean of all the samples hides the excess.
        for_range = min(for_range, _POINTS_PER_SAMPLE * len(places), _MOST_FOR_A_RANGE)
        needed = min(max(POLYGON_POINTS, for_samples, for_range), _MOST_POINTS)
        # The usual squares are cut evenly, so that more points refine the same lattice.
        cuts = math.ceil(math.sqrt(needed / POLYGON_POINTS))
        return POLYGON_POINTS * cuts**2

    def fill(
        self, polygon: Geometry, polygon_id: int, count: int | None = None
    ) -> tuple[Locations, np.ndarray]:
        """The polygon's points, by default as many as it needs, and their shares of its area."""
        xy, shares = self._points_in(polygon, count or self.count_for(polygon))
        covariates = np.array(self._covariates_at(xy))
        is_missing = ~np.isfinite(covariates)
        missing_share = shares @ is_missing.any(axis=1)
        if 0 < missing_share <= _MOST_SHARE_FILLED:
            for column, lacks in zip(covariates.T, is_missing.T):
                if lacks.any():
                    _, nearest = cKDTree(xy[~lacks]).query(xy[lacks])
                    column[lacks] = column[~lacks][nearest]
            if missing_share > _RIM_SHARE:
                self._partly_covered.append(polygon_id)
        return Locations(xy, covariates), shares

    def _points_in(self, polygon: Geometry, count: int) -> tuple[np.ndarray, np.ndarray]:
        """Points and their shares. The map jumps at a stratum's border, so none lies across one."""
        if self._strata is None:
            return polygon_points(polygon, count)
        all_xy = []
        areas = []
        for piece in self._strata.pieces_of(polygon):
            xy, shares = polygon_points(piece, math.ceil(count * piece.area / polygon.area))
            all_xy.append(xy)
            areas.append(shares * piece.area)
        point_areas = np.concatenate(areas)
        return np.vstack(all_xy), point_areas / point_areas.sum()

    @property
    def notes(self) -> list[Message]:
        """A caution on the polygons so far that lack a covariate on more than their rim."""
        if not self._partly_covered:
            return []
        return [
            Caution(
                "Polygons that the covariates cover only in part: {count} (features {ids}). The "
                "nearest values were used in the rest. Give rasters that cover them.",
                count=len(self._partly_covered),
                ids=first_few(self._partly_covered),
            )
        ]


def _smallest_square_range(ensemble: Ensemble) -> float:
    """The least product of a structure's two ranges in the plane. It is infinite without any."""
    products = [math.inf]
    for _, covariance in ensemble.function.members:
        signal_terms = [term for term in covariance.terms if not term.noise and term.sill[0, 0]]
        for factor in (factor for term in signal_terms for factor in term.factors):
            structure = planar_structure(factor)
            if structure is not None:
                products.append(structure.range**2 * (structure.ratio or 1))
    return min(products)
