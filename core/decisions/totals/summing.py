"""Adds up kriged values over polygons, groups of them and the whole, at every level.

The ground is kriged once at each time, point by point. Every row is a weighted sum of those points,
so the polygons add up to the whole, and a sum's variance has the correlations between them.
"""

from __future__ import annotations

import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass

import numpy as np

from ...aliases import Geometry
from ...checks import check_positive, check_value
from ...geometry.layout import DEPTH, TIME
from ...kriging.plausibility import PlausibilityCheck
from ...kriging.polygon_filler import CovariatesAt, PolygonFiller
from ...kriging.predictor import Predictor
from ...kriging.sums import KrigedPoints, SumErrors, squared_offset
from ...messages import Caution, Message, PepitaError, first_few
from ...progress import Progress, advance, stage, step
from ...samples.bands import Bands
from ...samples.intervals import Intervals
from ...samples.levels import Levels
from .curve import threshold_curve
from .doubt import DistributionDoubt
from .ground import Cover, Ground
from .limits import limits_of_mean, limits_of_share
from .misfit import threshold_misfit
from .plain_means import PlainMeans
from .results import ThresholdCurve, Total, Totals
from .slabs import Slab, Slabs, checked_layers

_SQUARE_METRES_PER_HECTARE = 10_000


@dataclass(frozen=True)
class Question:
    """What is asked of the polygons, as in the verb `totals`. It refuses what cannot be done."""

    bands: Bands
    factor: float = 1.0
    threshold: float | None = None
    level: float = 0.95

    def __post_init__(self) -> None:
        check_positive("factor", self.factor)
        check_value("level", self.level, 0 < self.level < 1, Message("above 0 and below 1"))
        if self.threshold is not None:
            is_finite = math.isfinite(self.threshold)
            check_value("threshold", self.threshold, is_finite, Message("a finite number"))
        if DEPTH in self.bands.levels.kinds:
            checked_layers(self.bands.levels)

    @property
    def times(self) -> Intervals | None:
        """The distinct times, if there are any."""
        levels = self.bands.levels
        return levels.axes[-1].distinct() if TIME in levels.kinds else None


def add_up(
    predictor: Predictor,
    question: Question,
    polygons: Sequence[Geometry],
    ids: Sequence[int],
    groups: Sequence[Hashable] | None,
    covariates_at: CovariatesAt,
    progress: Progress = None,
) -> Totals:
    """The totals of polygons in the samples' frame, of which some may be empty.

    `ids` name them in notes, and `groups` has each one's group.
    """
    if not any(polygon.area > 0 for polygon in polygons):
        raise _nothing_to_add()
    samples = predictor.samples
    in_parts = question.threshold is not None or not predictor.transform.is_identity
    slabs = Slabs.of(samples, question.bands.levels, in_parts)
    filler = PolygonFiller(predictor.ensemble, covariates_at)
    depth_count = 1 if slabs.depths is None else len(slabs.depths)
    ground = Ground(polygons, ids, filler, samples.frame, depth_count, stage(progress, 0, 0.1))
    plain_means = PlainMeans(samples, polygons, question.level)
    plausibility = PlausibilityCheck(samples, predictor.model)
    doubt = DistributionDoubt.of(predictor)

    members_of_group: dict[Hashable, list[int]] = {}
    for position, group in enumerate(() if groups is None else groups):
        members_of_group.setdefault(group, []).append(position)
    sum_slabs = [*slabs.asked, *slabs.together]
    polygon_sums = [_Sum(position, [position], slabs.asked) for position in range(len(polygons))]
    group_sums = [_Sum(name, members, sum_slabs) for name, members in members_of_group.items()]
    whole = _Sum(None, list(range(len(polygons))), sum_slabs)
    sums = [*polygon_sums, *group_sums, whole]

    time_count = 1 if question.times is None else len(question.times)
    is_left_out = np.zeros(len(polygons), bool)
    for index in range(time_count):
        time_progress = step(stage(progress, 0.1, 1), index, time_count)
        kriging_progress = stage(time_progress, 0, 0.3)
        kriged = _KrigedGround(
            predictor, doubt, question, ground, slabs.depths, index, kriging_progress
        )
        kriged.show_to(plausibility)
        is_left_out |= ~kriged.has_mean
        for turn, wanted in enumerate(sums):
            advance(time_progress, 0.3 + 0.7 * turn / len(sums))
            wanted.rows += [kriged.row(wanted, slab, plain_means) for slab in wanted.slabs]
    if all(math.isnan(row.total) for row in whole.rows):
        raise _nothing_to_add()

    notes = [*question.bands.notes, *ground.notes, *filler.notes, *plausibility.notes]
    if question.threshold is not None:
        notes += threshold_misfit(predictor, question.threshold)
    if is_left_out.any():
        notes.append(_left_out([ids[position] for position in np.flatnonzero(is_left_out)]))
    return Totals(
        polygons=[row for wanted in polygon_sums for row in wanted.rows],
        groups=[row for wanted in group_sums for row in wanted.rows],
        whole=whole.rows,
        curve=kriged.curve(whole),
        notes=tuple(notes),
    )


class _Sum:
    """Some polygons that are added up in each of some slabs, and the `rows` found so far."""

    def __init__(self, name: object, positions: list[int], slabs: list[Slab]) -> None:
        self.name = name
        self.positions = positions
        self.slabs = slabs
        self.rows: list[Total] = []


class _KrigedGround:
    """The ground's points, kriged at every depth at one time."""

    def __init__(
        self,
        predictor: Predictor,
        doubt: DistributionDoubt,
        question: Question,
        ground: Ground,
        depths: Intervals | None,
        time_index: int,
        progress: Progress,
    ) -> None:
        self._predictor = predictor
        self._distributions = predictor.distributions
        self._question = question
        self._ground = ground
        times = question.times
        time = None if times is None else times[time_index]
        self._time = time
        self._time_name = "" if times is None else times.names[time_index]
        self._known_rows: dict[tuple[tuple[int, ...], ...], Total] = {}
        self._doubt = doubt

        is_usable = ground.is_open & ground.points.known
        self._usable = np.flatnonzero(is_usable)
        """The ground's rows that are kriged. They come again at each depth."""
        levels = Levels.crossed([axis for axis in (depths, time) if axis is not None])
        locations = ground.points[self._usable].on(levels)
        with_variance = question.threshold is not None or not predictor.transform.is_identity
        self._points = KrigedPoints.at(
            predictor.ensemble, locations, "block", with_variance, progress
        )

        is_kriged = is_usable.copy()
        estimates = self._points.solution.estimate.reshape(len(levels), -1)
        is_kriged[is_usable] = np.isfinite(estimates).all(axis=0)
        self.has_mean = np.zeros(len(ground.polygons), bool)
        """Whether each polygon has some open ground, and a prediction all over that."""
        self.has_mean[ground.owner[is_kriged]] = True
        self.has_mean[ground.owner[ground.is_open & ~is_kriged]] = False

    def show_to(self, plausibility: PlausibilityCheck) -> None:
        if self.has_mean.any():
            prediction = self._distributions.prediction(self._points.solution)
            plausibility.see_predictions(prediction, self._points.locations)

    def row(self, wanted: _Sum, slab: Slab, plain_means: PlainMeans) -> Total:
        """What the wanted polygons hold in a slab."""
        # A lone polygon is also its group and the whole, and is added up only once.
        key = tuple(wanted.positions), tuple(slab.parts)
        if key not in self._known_rows:
            self._known_rows[key] = self._new_row(wanted, slab, plain_means)
        return self._known_rows[key]._replace(name=wanted.name)

    def _new_row(self, wanted: _Sum, slab: Slab, plain_means: PlainMeans) -> Total:
        """The row of those of the polygons that have a mean. If none has, it has only sizes."""
        positions = self._with_means(wanted)
        cover = self._ground.cover(positions or wanted.positions)
        hectares = float(cover.hectares.sum())
        volume = math.nan
        if slab.layers is not None:
            volume = hectares * _SQUARE_METRES_PER_HECTARE * slab.metres
        plain_mean = plain_means.within(positions or wanted.positions, slab.layers, self._time)
        row = Total(
            wanted.name, slab.name, self._time_name, hectares, volume, **plain_mean._asdict()
        )
        if not positions:
            return row
        points, shares = self._points_in(cover, slab)
        errors = SumErrors(self._predictor.ensemble, points, "block")
        row = self._with_total(row, points, shares, errors, slab.metres)
        if self._question.threshold is None:
            return row
        return self._with_area_above(row, points, shares, errors, self._question.threshold)

    def curve(self, whole: _Sum) -> ThresholdCurve | None:
        """The curve of the whole's last row, if there is a threshold."""
        positions = self._with_means(whole)
        threshold = self._question.threshold
        if threshold is None or not positions:
            return None
        points, shares = self._points_in(self._ground.cover(positions), whole.slabs[-1])
        return threshold_curve(points, shares, self._distributions, threshold, whole.rows[-1])

    def _with_means(self, wanted: _Sum) -> list[int]:
        return [position for position in wanted.positions if self.has_mean[position]]

    def _points_in(self, cover: Cover, slab: Slab) -> tuple[KrigedPoints, np.ndarray]:
        """The kriged points of some ground in a slab, and their shares of its volume."""
        at_first_depth = np.searchsorted(self._usable, cover.rows)
        rows = slab.parts[:, None] * len(self._usable) + at_first_depth
        shares = np.outer(slab.shares, cover.hectares / cover.hectares.sum())
        return self._points.take(rows.ravel()), shares.ravel()

    def _with_total(
        self, row: Total, points: KrigedPoints, shares: np.ndarray, errors: SumErrors, metres: float
    ) -> Total:
        values = points.values(self._distributions)
        mean = float(shares @ values.prediction)
        variance = errors.variance(values, shares)
        variance += squared_offset(points, values, shares, self._distributions)
        variance += self._doubt.variance(values, points, shares)
        variance *= self._doubt.error_excess
        back = self._distributions.back
        lower, upper = limits_of_mean(mean, variance, back, self._question.level).tolist()
        size = row.hectares * metres * self._question.factor
        return row._replace(
            mean=mean,
            stderr=math.sqrt(variance),
            mean_lower=lower,
            mean_upper=upper,
            total=mean * size,
            lower=lower * size,
            upper=upper * size,
        )

    def _with_area_above(
        self,
        row: Total,
        points: KrigedPoints,
        shares: np.ndarray,
        errors: SumErrors,
        threshold: float,
    ) -> Total:
        is_above = points.exceedance(self._distributions, threshold)
        share = min(float(shares @ is_above.prediction), 1)
        variance = errors.variance(is_above, shares)
        variance += self._doubt.variance(is_above, points, shares)
        lower, upper = limits_of_share(share, variance, self._question.level).tolist()
        return row._replace(
            area_above=share * row.hectares,
            area_lower=lower * row.hectares,
            area_upper=upper * row.hectares,
            volume_above=share * row.volume,
            volume_lower=lower * row.volume,
            volume_upper=upper * row.volume,
        )


def _left_out(ids: list[int]) -> Caution:
    return Caution(
        "Polygons that are left out of every sum: {count} (features {ids}). They have no area, no "
        "value in a covariate, no samples in reach, or no open ground.",
        count=len(ids),
        ids=first_few(ids),
    )


def _nothing_to_add() -> PepitaError:
    return PepitaError(
        "No polygon can be added up. They have no area, no value in a covariate, no samples in "
        "reach, or no open ground."
    )
