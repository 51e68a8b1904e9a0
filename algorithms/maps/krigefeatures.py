"""The algorithm pepita:krigefeatures."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
from qgis.core import QgsProcessing, QgsWkbTypes

from ...core.kriging.kriger import SUPPORTS
from ...core.kriging.plausibility import PlausibilityCheck
from ...core.kriging.polygon_filler import PolygonFiller
from ...core.kriging.prediction import Prediction, no_prediction, shortfall_notes
from ...core.kriging.predictor import Predictor
from ...core.messages import PepitaError, phrase
from ...core.progress import Progress, advance
from ...core.samples.bands import Bands
from ...core.samples.locations import Locations
from ..framework.base import RARELY_CHANGED, Algorithm
from ..framework.job import Job
from ..framework.text import tr
from ..io.read.covariates import covariates_in_frame
from ..io.read.shapes import PolygonReader
from ..io.read.sources import Source, points_of
from ..io.write.attributes import with_results
from ..io.write.features import write_rows
from ..parameters.covariates import covariates_of
from ..parameters.kinds import POINTS, POLYGONS, Definition, advanced, layer, layer_output
from ..parameters.levels import bands_of, level_parameters
from ..parameters.model import joint_model_of, model_parameters
from ..parameters.samples import (
    barrier_parameters,
    cautions_if_far_away,
    error_parameter,
    mean_parameters,
    sample_parameters,
    samples_of,
    source_of,
    tell_about_layer,
)
from ..parameters.search import predictor_of, search_of, search_parameters
from ..parameters.secondary import others_of, secondary_parameters

if TYPE_CHECKING:
    from qgis.core import QgsFeature


class KrigeFeatures(Algorithm):
    """Predicts at the points, or over the polygons, of a layer of targets."""

    key = "krigefeatures"
    section = "maps"
    title = phrase("Krige at points or polygons")
    advanced_names = RARELY_CHANGED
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

    def declare(self) -> Iterator[Definition]:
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
        are_polygons = targets.holds(QgsWkbTypes.GeometryType.PolygonGeometry)
        if not are_polygons and not targets.holds(QgsWkbTypes.GeometryType.PointGeometry):
            raise PepitaError("The targets must be points or polygons.")
        samples = samples_of(job, job.progress(0, 0.1))
        bands = bands_of(job, samples)
        # This refuses an impossible search before the long work of fitting.
        search_of(job, samples)
        features = list(targets.features(progress=job.progress(0.1, 0.15)))
        secondary = others_of(job, samples)
        model = joint_model_of(job, samples, secondary, job.progress(0.15, 0.4))
        predictor = predictor_of(job, samples, model, secondary, job.progress(0.4, 0.45))

        predictions = _FeaturePredictions(job, predictor, bands, targets, features)
        if are_polygons:
            predictions.predict_over_polygons(job.progress(0.45, 0.95))
        else:
            predictions.predict_at_points(job.progress(0.45, 0.95))
        predictions.log_notes()
        predictions.write()


class _FeaturePredictions:
    """The predictions for a layer's features, which are gathered, checked and then written."""

    def __init__(
        self,
        job: Job,
        predictor: Predictor,
        bands: Bands,
        targets: Source,
        features: Sequence[QgsFeature],
    ) -> None:
        self._job = job
        self._predictor = predictor
        self._bands = bands
        self._targets = targets
        self._features = features
        self._frame = predictor.samples.frame
        self._covariates_at = partial(covariates_in_frame, covariates_of(job).columns, self._frame)
        self._plausibility = PlausibilityCheck(predictor.samples, predictor.model)
        self._results = np.full((len(features), len(bands), 2), np.nan)
        """The prediction and its variance, for each feature and level."""
        self._places = [np.empty((0, 2))]
        """A point of each feature that was predicted, to check that they lie near the samples."""
        # The totals of the counts with these names in `Prediction`.
        self._unreached = 0
        self._simplified = 0

    def predict_at_points(self, progress: Progress) -> None:
        """Predicts all the single points at once, and then the mean of each multipoint."""
        points_by_feature = [points_of(feature.geometry()) for feature in self._features]
        single_rows = [row for row, points in enumerate(points_by_feature) if len(points) == 1]
        single_points = [points_by_feature[row] for row in single_rows]
        xy = self._project(np.reshape(single_points, (-1, 2)))
        self._places.append(xy)
        support = self._job.choice("SUPPORT", SUPPORTS)
        locations = self._with_covariates(xy)
        prediction = self._predictor.predict_bands(
            locations, self._bands, support, progress=progress
        )
        self._store(single_rows, prediction, locations)

        for row, points in enumerate(points_by_feature):
            if len(points) > 1:
                advance(progress, 1)
                equal_weights = np.full(len(points), 1 / len(points))
                locations = self._with_covariates(self._project(np.array(points)))
                self._predict_mean(row, locations, equal_weights, support)

    def predict_over_polygons(self, progress: Progress) -> None:
        """Predicts the mean over each polygon, by block kriging."""
        reader = PolygonReader(self._targets, self._project)
        filler = PolygonFiller(self._predictor.ensemble, self._covariates_at)
        for row, feature in enumerate(self._features):
            advance(progress, row / len(self._features))
            polygon = reader.polygon(feature)
            if polygon.area > 0:
                points, weights = filler.fill(polygon, feature.id())
                self._predict_mean(row, points, weights, support="block")
        self._job.tell(*reader.notes, *filler.notes)

    def log_notes(self) -> None:
        """Warns of features that lie far away, or whose predictions are doubtful or missing."""
        job = self._job
        far_away = cautions_if_far_away(self._predictor.samples, np.vstack(self._places))
        tell_about_layer(job, "TARGETS", *far_away)
        job.tell(*shortfall_notes(self._unreached, self._simplified), *self._plausibility.notes)
        is_missing = np.isnan(self._results[..., 0])
        # Places with too few samples in reach have had their warning already.
        if is_missing.sum() > self._unreached:
            rows = np.flatnonzero(is_missing.any(axis=1))
            job.tell(no_prediction([self._features[row].id() for row in rows]))

    def write(self) -> None:
        """Writes a row for each feature and level."""
        targets = self._targets
        names_by_axis = [axis.names for axis in self._bands.levels.axes]
        names_by_band = [
            [names[band] for names in names_by_axis] for band in range(len(self._bands))
        ]
        rows = (
            (feature.geometry(), [*feature.attributes(), *level_names, *pred_and_var])
            for feature, by_band in zip(self._features, self._results.tolist())
            for level_names, pred_and_var in zip(names_by_band, by_band)
        )
        fields = with_results(self._job, targets.fields, self._bands.levels.kinds)
        write_rows(
            self._job,
            "OUTPUT",
            fields,
            rows,
            targets.wkb_type,
            targets.crs,
            expected_count=len(self._features) * len(self._bands),
        )

    def _project(self, xy: np.ndarray) -> np.ndarray:
        """Moves coordinates from the targets' CRS into the samples' frame."""
        return self._frame.project(xy, self._targets.crs)

    def _predict_mean(self, row: int, points: Locations, weights: np.ndarray, support: str) -> None:
        """Predicts the weighted mean of these points, as the result of one feature."""
        self._places.append(points.xy[:1])
        prediction = self._predictor.predict_mean_at(
            points, weights, self._bands, support, self._job.progress(0, 0)
        )
        centroid = Locations(weights[None] @ points.xy, weights[None] @ points.covariates)
        self._store([row], prediction, centroid)

    def _with_covariates(self, xy: np.ndarray) -> Locations:
        """Places in the samples' frame, with the value of each covariate there."""
        return Locations(xy, self._covariates_at(xy))

    def _store(self, rows: list[int], prediction: Prediction, locations: Locations) -> None:
        """Keeps a prediction for the features at these rows, which comes band after band."""
        at_every_level = locations.on(self._bands.levels)
        self._plausibility.see_predictions(prediction, at_every_level)
        by_band = np.reshape([prediction.pred, prediction.var], (2, len(self._bands), len(rows)))
        self._results[rows] = by_band.T
        self._unreached += prediction.unreached
        self._simplified += prediction.simplified
