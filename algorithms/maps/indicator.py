"""The algorithm pepita:indicator."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np
from qgis.core import QgsProcessingParameterString

from ...core.kriging.indicator import with_order_relations
from ...core.kriging.prediction import Prediction
from ...core.kriging.predictor import Predictor
from ...core.messages import Message, PepitaError, phrase
from ...core.parsing.numbers import parse_list
from ...core.progress import step
from ...core.samples.samples import Samples
from ..framework.base import RARELY_CHANGED, Algorithm
from ..framework.job import Job
from ..framework.text import tr
from ..io.files.raster_formats import raster_format
from ..io.write.mapping import MapLayer, write_maps
from ..io.write.room import check_rasters_fit
from ..parameters.grid import area_of, grid_parameters
from ..parameters.kinds import Definition, explained, raster_output
from ..parameters.levels import bands_of, level_parameters
from ..parameters.model import indicator_model_of, indicator_of, model_parameters
from ..parameters.samples import barrier_parameters, sample_parameters, samples_of
from ..parameters.search import predictor_of, search_of, search_parameters


class Indicator(Algorithm):
    """Maps the probability of exceeding each of some thresholds, by kriging its indicator."""

    key = "indicator"
    section = "maps"
    title = phrase("Indicator kriging")
    advanced_names = RARELY_CHANGED
    paragraphs = (
        phrase(
            "Maps the probability that the value is above each threshold, one band each, without "
            "assuming any distribution. It suits skewed data, many zeros and legal limits."
        ),
        phrase(
            "A model is fitted for each threshold; a model file, if given, serves them all. "
            "Probabilities are kept between 0 and 1, and never rise with the threshold."
        ),
    )

    def declare(self) -> Iterator[Definition]:
        yield from sample_parameters()
        yield from level_parameters()
        yield from barrier_parameters()
        yield explained(
            QgsProcessingParameterString("THRESHOLDS", tr("Thresholds")),
            tr("Such as 200; 500; 1000. The bands follow this order."),
        )
        yield from model_parameters(gives_variance=False)
        yield from grid_parameters()
        yield from search_parameters()
        yield raster_output("OUTPUT", tr("Probability of exceeding"))

    def execute(self, job: Job) -> None:
        thresholds = _thresholds_of(job)
        raster_format(job.destination("OUTPUT"), len(thresholds))
        samples = samples_of(job, job.progress(0, 0.1))
        bands = bands_of(job, samples)
        # These refuse an impossible search, and rasters that cannot be stored, before any fitting.
        search_of(job, samples)
        area = area_of(job, samples)
        check_rasters_fit(job, area, {"OUTPUT": len(thresholds) * len(bands)})
        predictors = _indicator_predictors(job, samples, thresholds)
        layers = {"OUTPUT": _probability_layer(samples.name, thresholds)}
        write_maps(job, area, predictors, layers, job.progress(0.5, 1), variance=False, bands=bands)


def _thresholds_of(job: Job) -> list[float]:
    thresholds = parse_list(job.text("THRESHOLDS"), job.label("THRESHOLDS"))
    if not thresholds:
        raise PepitaError("The probability of exceeding needs a threshold. Give one.")
    if len(thresholds) > 1 and job.given("MEAN"):
        raise PepitaError(
            "Each threshold has its own mean, so a known mean suits only one threshold."
        )
    return thresholds


def _indicator_predictors(
    job: Job, samples: Samples, thresholds: Sequence[float]
) -> list[Predictor]:
    """A predictor for the indicator of each threshold, with a model of its own."""
    # All are made first, so that a threshold that is refused costs no fit.
    indicators = [indicator_of(job, samples, threshold) for threshold in thresholds]
    predictors = []
    for index, (threshold, indicator) in enumerate(zip(thresholds, indicators)):
        count_above = int(indicator.values.sum())
        job.tell(
            Message("Samples above {threshold}: {count}.", threshold=threshold, count=count_above)
        )
        fit_progress = step(job.progress(0.1, 0.5), index, len(thresholds))
        model = indicator_model_of(job, indicator, fit_progress)
        predictors.append(predictor_of(job, indicator, model, progress=job.progress(0, 0)))
    return predictors


def _probability_layer(field: str, thresholds: list[float]) -> MapLayer:
    """The raster with a band for each threshold, whose order relations are corrected."""
    band_names = [
        tr("{field}: probability above {threshold}", field=field, threshold=threshold)
        for threshold in thresholds
    ]

    def probabilities(*predictions: Prediction) -> np.ndarray:
        kriged = np.array([prediction.pred for prediction in predictions])
        return with_order_relations(thresholds, kriged)

    return MapLayer(band_names[0], "probability", probabilities, band_names)
