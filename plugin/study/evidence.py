"""Assesses a model: its likelihood, its leave-one-out validation and a preview of its map.

All of this runs off the GUI thread.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...algorithms.io.read.covariates import Covariate, sample_covariates
from ...algorithms.io.read.shapes import PolygonReader
from ...algorithms.io.read.sources import Source
from ...core.aliases import Geometry
from ...core.dependence.indexes import Indexes, dependence_indexes
from ...core.fitting.fitter import Fit, Fitter
from ...core.fitting.ranking import quick_predictor, quick_validation
from ...core.geometry.frame import bounds_of
from ...core.geometry.grid import Grid
from ...core.geometry.polygons import contains, merged, parts_of
from ...core.kriging.predictor import Predictor
from ...core.kriging.solvers.search import Search
from ...core.messages import Message, PepitaError
from ...core.model.model import Model
from ...core.model.variable_bounds import with_bounds
from ...core.progress import Progress, advance, stage, step
from ...core.samples.sampled_area import SampledArea, enclosed, extremes_of, hull_of
from ...core.samples.samples import Samples
from ...core.validation.schemes import quick_leave_one_out
from ...core.validation.scores import Validation
from .state import PredictionOptions

# Cells on the preview's longer side. More show more detail, but follow a drag more slowly.
_PREVIEW_CELLS = 72


@dataclass(frozen=True, eq=False)
class Evidence:
    """A model, with the figures by which the user judges it."""

    model: Model
    fit: Fit
    """The model's likelihood and AIC on the samples."""
    validation: Validation
    indexes: Indexes | None
    """The indexes of spatial dependence on the major axis. A model without a sill has none."""
    preview: np.ndarray | None = None
    """A coarse map of the prediction, with NaN outside its outline. A candidate has none."""

    @property
    def aic(self) -> float:
        """The AIC, or NaN for an average, whose own curve would say nothing of its map."""
        return math.nan if self.model.members else self.fit.aic

    @property
    def notes(self) -> tuple[Message, ...]:
        return (*self.fit.notes, *self.validation.notes)


class ModelAssessor:
    """Gathers the evidence for one model after another, on the same samples.

    It keeps the likelihood between models, so it must be used from only one lane of `Tasks`.
    """

    def __init__(self, samples: Samples, covariates: Sequence[Covariate] = ()) -> None:
        self.samples = samples
        self._covariates = covariates
        self._fitters_by_trend: dict[str, Fitter] = {}

    def assess_with_preview(
        self, model: Model, mask: Geometry | None, options: PredictionOptions, progress: Progress
    ) -> Evidence:
        """The evidence for the model on show, predicting with the user's bounds and neighbours."""
        samples = self.samples
        fit = self._score(model)
        advance(progress, 0.2)

        bounded_model = with_bounds(fit.model, options.minimum, options.maximum)
        setup_progress = stage(progress, 0.2, 0.4)
        if options.neighbours:
            search = Search(options.neighbours)
            predictor = Predictor(samples, bounded_model, search, progress=setup_progress)
        else:
            predictor = quick_predictor(samples, bounded_model, setup_progress)

        validation = quick_leave_one_out(predictor, stage(progress, 0.4, 0.7))
        preview = self._preview(predictor, mask, options, stage(progress, 0.7, 1))
        return Evidence(model, fit, validation, self._major_axis_indexes(model), preview)

    def assess_candidate(self, model: Model, progress: Progress) -> Evidence:
        """The evidence for a row of the table of candidates, whatever the map's options."""
        validation = quick_validation(self.samples, model, progress)
        return Evidence(model, self._score(model), validation, self._major_axis_indexes(model))

    @cached_property
    def _sampled_area(self) -> SampledArea:
        return SampledArea(self.samples)

    def _score(self, model: Model) -> Fit:
        if model.trend not in self._fitters_by_trend:
            self._fitters_by_trend[model.trend] = Fitter(self.samples, model.trend)
        return self._fitters_by_trend[model.trend].score(model)

    def _major_axis_indexes(self, model: Model) -> Indexes | None:
        if not model.has_sill:
            return None
        return dependence_indexes(model, self.samples.diameter)[0]

    def _preview(
        self,
        predictor: Predictor,
        mask: Geometry | None,
        options: PredictionOptions,
        progress: Progress,
    ) -> np.ndarray:
        """The prediction on a coarse grid, as (rows, columns), with NaN outside the outline."""
        grid, inside = self._preview_cells(mask, options)
        prediction = np.full(grid.size, np.nan)
        if inside.any():
            xy = grid.centres()[inside]
            frame = self.samples.frame
            covariates = sample_covariates(self._covariates, frame.restore(xy), frame.crs)
            kriged = predictor.predict(xy, covariates, variance=False, progress=progress)
            prediction[inside] = kriged.pred
        return prediction.reshape(grid.shape)

    def _preview_cells(
        self, mask: Geometry | None, options: PredictionOptions
    ) -> tuple[Grid, np.ndarray]:
        """The preview's grid, and for each of its cells whether it gets a value."""
        samples = self.samples
        # A mask, or a shore that encloses the samples, takes the place of the sampled area.
        keeps_to_sampled_area = options.outline and mask is None and not enclosed(samples)
        sampled_area = self._sampled_area if keeps_to_sampled_area else None

        extremes = extremes_of(samples, sampled_area)
        bounds = bounds_of(extremes) if mask is None else mask.bounds
        left, bottom, right, top = bounds
        grid = Grid.covering(bounds, max(right - left, top - bottom) / _PREVIEW_CELLS)

        xy = grid.centres()
        inside = np.ones(grid.size, bool) if sampled_area is None else sampled_area.contains(xy)
        hull = hull_of(samples) if options.hull else None
        for polygon in (mask, hull):
            if polygon is not None:
                inside &= contains(polygon, xy)
        return grid, inside


def assess_candidates(
    samples: Samples, models: Sequence[Model], progress: Progress
) -> list[Evidence]:
    """The evidence for each of the models, leaving out those that fail on these samples."""
    assessor = ModelAssessor(samples)
    candidates = []
    for index, model in enumerate(models):
        with suppress(PepitaError):
            candidates.append(assessor.assess_candidate(model, step(progress, index, len(models))))
    return candidates


def read_mask(samples: Samples, source: Source, progress: Progress) -> Geometry:
    """The union of a layer's polygons, in the samples' frame."""
    reader = PolygonReader(source, lambda xy: samples.frame.project(xy, source.crs))
    polygons = []
    for feature in source.features([], progress):
        polygons += parts_of(reader.polygon(feature))
    if not polygons:
        raise PepitaError("The mask '{name}' has no polygon with an area.", name=source.name)
    return merged(polygons)
