"""pepita:krigefeatures"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from qgis.core import QgsProcessing, QgsWkbTypes

from ...core.kriging.areas import polygon_points
from ...core.kriging.kriger import SUPPORTS
from ...core.kriging.plausibility import PlausibilityCheck
from ...core.kriging.prediction import Prediction, no_prediction, shortfall_notes
from ...core.kriging.predictor import Predictor
from ...core.messages import PepitaError, phrase
from ...core.progress import Progress, advance
from ...core.samples.bands import Bands
from ...core.samples.locations import Locations
from ..framework.base import FOLDED, Algorithm
from ..framework.job import Job
from ..framework.text import tr
from ..io.read.covariates import sample_covariates
from ..io.read.shapes import PolygonReader
from ..io.read.sources import Source, points_of
from ..io.write.attributes import with_results
from ..io.write.features import write_rows
from ..parameters.covariates import covariates_of
from ..parameters.kinds import POINTS, POLYGONS, advanced, layer, layer_output
from ..parameters.levels import bands_of, level_parameters
from ..parameters.model import joint_model_of, model_parameters
from ..parameters.samples import (
    barrier_parameters,
    error_parameter,
    far_away,
    mean_parameters,
    sample_parameters,
    samples_of,
    source_of,
    tell_about,
)
from ..parameters.search import predictor_of, search_of, search_parameters
from ..parameters.secondary import others_of, secondary_parameters


class KrigeFeatures(Algorithm):
    key, section, title = "krigefeatures", "maps", phrase("Krige at points or polygons")
    folded = FOLDED
    paragraphs = (
        phrase(
            "Predicts at points, or the mean over each polygon, such as a field or a forest "
            "stand, with the variance of that mean. A feature with several points gets their mean."
        ),
        phrase(
            "The output is the targets with two more fields, pred and var. If those names are "
            "taken, the new fields are numbered."
        ),
        phrase(
            "For profiles or series, give the fields of the depth or the time under the advanced "
            "parameters. Each target then has a row for each level, named in depth and time."
        ),
    )

    def declare(self) -> Iterator[Any]:
        yield from sample_parameters()
        yield from barrier_parameters()
        yield error_parameter()
        yield from level_parameters()
        yield layer("TARGETS", tr("Targets"), POINTS, POLYGONS)
        yield from mean_parameters(in_data_units=True)
        yield from model_parameters()
        yield from search_parameters(known_trend=True)
        yield from map(advanced, secondary_parameters(optional=True))
        yield layer_output(
            "OUTPUT", tr("Predictions"), QgsProcessing.SourceType.TypeVectorAnyGeometry
        )

    def execute(self, job: Job) -> None:
        targets = source_of(job, "TARGETS")
        polygons = targets.holds(QgsWkbTypes.GeometryType.PolygonGeometry)
        if not polygons and not targets.holds(QgsWkbTypes.GeometryType.PointGeometry):
            raise PepitaError("The targets must be points or polygons.")
        samples = samples_of(job, job.progress(0, 0.1))
        bands = bands_of(job, samples)
        search_of(job, samples)
        features = list(targets.features(progress=job.progress(0.1, 0.15)))
        secondary = others_of(job, samples)
        model = joint_model_of(job, samples, secondary, job.progress(0.15, 0.4))
        predictor = predictor_of(job, samples, model, secondary, job.progress(0.4, 0.45))
        results = _Results(job, predictor, bands, len(features))
        predict = results.over_polygons if polygons else results.at_points
        predict(targets, features, job.progress(0.45, 0.95))
        tell_about(job, "TARGETS", *far_away(samples, np.vstack(results.places)))
        job.tell(
            *shortfall_notes(results.unreached, results.simplified), *results.plausibility.notes
        )
        blank = np.isnan(results.values[..., 0])
        if blank.sum() > results.unreached:
            empty = [feature.id() for feature, row in zip(features, blank) if row.any()]
            job.tell(no_prediction(empty))
        _write(job, targets, features, bands, results.values)


def _write(
    job: Job, targets: Source, features: Sequence[Any], bands: Bands, values: np.ndarray
) -> None:
    """A row for each target and level."""
    names = [axis.names for axis in bands.levels.axes]
    levels = [[axis[band] for axis in names] for band in range(len(bands))]
    rows = (
        (feature.geometry(), [*feature.attributes(), *level, *numbers])
        for feature, by_level in zip(features, values.tolist())
        for level, numbers in zip(levels, by_level)
    )
    fields = with_results(job, targets.fields, bands.levels.kinds)
    write_rows(job, "OUTPUT", fields, rows, targets.wkb_type, targets.crs)


class _Results:
    def __init__(self, job: Job, predictor: Predictor, bands: Bands, count: int) -> None:
        self._job, self._predictor, self._bands = job, predictor, bands
        self._frame = predictor.samples.frame
        self._covariates = covariates_of(job).columns
        self.plausibility = PlausibilityCheck(predictor.samples, predictor.model)
        self.places = [np.empty((0, 2))]
        self.values = np.full((count, len(bands), 2), np.nan)
        """The prediction and its variance, for each target and level."""
        self.unreached = self.simplified = 0

    def at_points(self, targets: Source, features: Sequence[Any], progress: Progress) -> None:
        crs, places = targets.crs, [points_of(feature.geometry()) for feature in features]
        single = [row for row, points in enumerate(places) if len(points) == 1]
        xy = self._frame.project(np.reshape([places[row] for row in single], (-1, 2)), crs)
        self.places.append(xy)
        support = self._job.choice("SUPPORT", SUPPORTS)
        locations = self._located(xy)
        made = self._predictor.predict_bands(locations, self._bands, support, progress=progress)
        self._keep(single, made, locations)
        for row, points in enumerate(places):
            if len(points) > 1:
                advance(progress, 1)
                shares = np.full(len(points), 1 / len(points))
                self._mean(row, self._frame.project(np.array(points), crs), shares, support)

    def over_polygons(self, targets: Source, features: Sequence[Any], progress: Progress) -> None:
        crs = targets.crs
        reader = PolygonReader(targets, lambda xy: self._frame.project(xy, crs))
        for row, feature in enumerate(features):
            advance(progress, row / len(features))
            polygon = reader.polygon(feature)
            if polygon.area > 0:
                self._mean(row, *polygon_points(polygon))
        self._job.tell(*reader.notes)

    def _mean(self, row: int, xy: np.ndarray, shares: np.ndarray, support: str = "block") -> None:
        self.places.append(xy[:1])
        points = self._located(xy)
        made = self._predictor.predict_mean_at(
            points, shares, self._bands, support, self._job.progress(0, 0)
        )
        self._keep([row], made, Locations(shares[None] @ xy, shares[None] @ points.covariates))

    def _located(self, xy: np.ndarray) -> Locations:
        if not self._covariates:
            return Locations(xy, np.empty((len(xy), 0)))
        restored = self._frame.restore(xy)
        return Locations(xy, sample_covariates(self._covariates, restored, self._frame.crs))

    def _keep(self, rows: list[int], made: Prediction, places: Locations) -> None:
        self.plausibility.see_predictions(made.pred.ravel(), places.on(self._bands.levels))
        by_level = np.reshape([made.pred, made.var], (2, len(self._bands), len(rows)))
        self.values[rows] = by_level.T
        self.unreached += made.unreached
        self.simplified += made.simplified
