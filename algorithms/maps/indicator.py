"""pepita:indicator"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np
from qgis.core import QgsProcessingParameterString

from ...core.kriging.indicator import in_order_of
from ...core.messages import Message, PepitaError, phrase
from ...core.parsing.numbers import parse_list
from ...core.progress import step
from ..framework.base import FOLDED, Algorithm
from ..framework.job import Job
from ..framework.text import tr
from ..io.files.raster_formats import raster_format
from ..io.write.mapping import MapLayer, write_maps
from ..parameters.grid import area_of, grid_parameters
from ..parameters.kinds import explained, raster_output
from ..parameters.levels import bands_of, level_parameters
from ..parameters.model import indicator_model_of, indicator_of, model_parameters
from ..parameters.samples import barrier_parameters, sample_parameters, samples_of
from ..parameters.search import predictor_of, search_of, search_parameters


class Indicator(Algorithm):
    key, section, title = "indicator", "maps", phrase("Indicator kriging")
    folded = FOLDED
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

    def declare(self) -> Iterator[Any]:
        yield from sample_parameters()
        yield from level_parameters()
        yield from barrier_parameters()
        yield explained(
            QgsProcessingParameterString("THRESHOLDS", tr("Thresholds")),
            tr("Such as 200; 500; 1000. The bands follow this order."),
        )
        yield from model_parameters()
        yield from grid_parameters()
        yield from search_parameters()
        yield raster_output("OUTPUT", tr("Probability of exceeding"))

    def execute(self, job: Job) -> None:
        thresholds = parse_list(job.text("THRESHOLDS"), job.label("THRESHOLDS"))
        if not thresholds:
            raise PepitaError("The probability of exceeding needs a threshold. Give one.")
        if len(thresholds) > 1 and job.given("MEAN"):
            raise PepitaError(
                "Each threshold has its own mean, so a known mean suits only one threshold."
            )
        samples = samples_of(job, job.progress(0, 0.1))
        levels = bands_of(job, samples)
        raster_format(job.destination("OUTPUT"), len(thresholds) * len(levels))
        search_of(job, samples)
        area, predictors = area_of(job, samples), []
        indicators = [indicator_of(job, samples, threshold) for threshold in thresholds]
        for index, (threshold, indicator) in enumerate(zip(thresholds, indicators)):
            above = int(indicator.values.sum())
            job.tell(
                Message("Samples above {threshold}: {count}.", threshold=threshold, count=above)
            )
            done = step(job.progress(0.1, 0.5), index, len(thresholds))
            model = indicator_model_of(job, indicator, done)
            predictors.append(predictor_of(job, indicator, model, progress=job.progress(0, 0)))
        bands = [
            tr("{field}: probability above {threshold}", field=samples.name, threshold=threshold)
            for threshold in thresholds
        ]
        layer = MapLayer(
            bands[0],
            "probability",
            lambda *made: in_order_of(thresholds, np.array([each.pred for each in made])),
            bands,
        )
        mapping = job.progress(0.5, 1)
        write_maps(job, area, predictors, {"OUTPUT": layer}, mapping, variance=False, bands=levels)
