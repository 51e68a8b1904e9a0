"""pepita:krige"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, ClassVar

from ...core.kriging.mean import EstimatedMean, estimate_mean
from ...core.kriging.plausibility import PlausibilityCheck
from ...core.kriging.predictor import Predictor
from ...core.messages import Caution, Message, PepitaError, phrase
from ...core.model.file import model_to_json
from ...core.progress import Progress
from ..framework.base import FOLDED, Algorithm
from ..framework.job import Job
from ..framework.text import tr
from ..io.files.raster_formats import raster_format
from ..io.write.mapping import MapLayer, kriging_layers, trend_layer, write_maps
from ..parameters.grid import area_of, grid_parameters
from ..parameters.kinds import Definition, advanced, explained, raster_output, real, report_output
from ..parameters.levels import bands_of
from ..parameters.model import model_of, model_output, model_parameters
from ..parameters.samples import (
    barrier_parameters,
    error_parameter,
    mean_parameters,
    sample_parameters,
    samples_of,
)
from ..parameters.search import known_mean_of, predictor_of, search_of, search_parameters
from ..reports.covariates import gain_outputs, told_gain
from ..reports.maps import kriging_report
from ..reports.page import report_page


class Krige(Algorithm):
    key, section, title = "krige", "maps", phrase("Krige")
    report = phrase("Report of the map")
    folded = FOLDED
    paragraphs: ClassVar[tuple[str, ...]] = (
        phrase(
            "Predicts a raster from point samples, with its variance. Pick a layer and a field "
            "and press Run: the scale and the model are chosen for you, and the log says which "
            "and why."
        ),
        phrase(
            "The default is ordinary kriging. A trend makes it universal, and a known mean or "
            "trend makes it simple. Covariates count as far as they help, and the log says how "
            "much that is. After a transform, results come "
            "back in the data's units with the bias corrected. No result passes the minimum or the "
            "maximum."
        ),
        phrase("Layers in longitude and latitude need no reprojection: distances are in metres."),
    )

    def declare(self) -> Iterator[Any]:
        yield from sample_parameters()
        yield from self.fit_parameters()
        yield from self.search_parameters()
        yield from self.outputs()

    def fit_parameters(self) -> Iterator[Definition]:
        yield from barrier_parameters()
        yield error_parameter()
        yield from mean_parameters(in_data_units=True)
        yield from model_parameters()
        yield from grid_parameters()

    def search_parameters(self) -> Iterator[Definition]:
        yield from search_parameters(known_trend=True)
        yield explained(
            advanced(real("LEVEL", tr("Level of the limits"), 0.95, minValue=0, maxValue=100)),
            tr("A fraction, or a percentage if above 1."),
        )
        yield threshold_parameter()

    def outputs(self) -> Iterator[Any]:
        yield raster_output("PREDICTION", tr("Prediction"))
        yield raster_output("VARIANCE", tr("Variance"))
        yield raster_output("STDERR", tr("Standard error"), True, False)
        yield raster_output("LOWER", tr("Lower limit"), True, False)
        yield raster_output("UPPER", tr("Upper limit"), True, False)
        yield raster_output("EXCEEDANCE", tr("Probability of exceeding"), True, False)
        yield raster_output("TREND_SURFACE", tr("Trend surface"), True, False)
        yield model_output(optional=True)
        yield report_output(create=False)
        yield from gain_outputs()

    def execute(self, job: Job) -> None:
        layers = _layers(job)
        samples = samples_of(job, job.progress(0, 0.1))
        bands = bands_of(job, samples)
        for path in filter(None, map(job.destination, (*layers, "TREND_SURFACE"))):
            raster_format(path, len(bands))
        search_of(job, samples)
        area = area_of(job, samples)
        model = model_of(job, samples, job.progress(0.1, 0.3))
        gain = told_gain(job, samples, model, job.progress(0.3, 0.35))
        predictor = predictor_of(job, samples, model, progress=job.progress(0.35, 0.37))
        mean = _told_mean(job, predictor, job.progress(0.37, 0.38))
        if job.destination("TREND_SURFACE"):
            layers["TREND_SURFACE"] = trend_layer(samples.name, predictor, mean)
            job.tell(Message("The trend surface is on {scale}.", scale=model.transform.label))
        self.write_tables(job, predictor, job.progress(0.38, 0.4))
        # The report of profiles or series validates each of several levels.
        end = 0.85 if samples.levels and job.destination("REPORT") else 0.97
        seen = PlausibilityCheck(samples, predictor.model)
        mapping = job.progress(0.4, end)
        rasters = write_maps(
            job, area, [predictor], layers, mapping, plausibility=seen, bands=bands
        )
        job.write_text("OUTPUT_MODEL", model_to_json(predictor.model))
        if job.destination("REPORT"):
            with report_page(job) as page:
                kriging_report(page, predictor, area.grid, bands, rasters, mean, gain, seen)

    def write_tables(self, job: Job, predictor: Predictor, progress: Progress) -> None:
        """Any outputs besides the maps."""


def _told_mean(job: Job, predictor: Predictor, progress: Progress) -> EstimatedMean | None:
    """None where it is known, or no output needs it."""
    wanted = job.destination("REPORT") or job.destination("TREND_SURFACE")
    if known_mean_of(job) is not None or not wanted:
        return None
    mean = estimate_mean(predictor.samples, predictor.model, progress)
    job.tell(mean.describe(), *mean.notes)
    return mean


def threshold_parameter() -> Any:
    return explained(
        advanced(real("THRESHOLD", tr("Threshold"))),
        tr("For the probability of exceeding, in the data's units."),
    )


def threshold_of(job: Job) -> float:
    """0 when no probability is asked for."""
    threshold, wanted = job.number("THRESHOLD"), job.destination("EXCEEDANCE")
    if wanted and threshold is None:
        raise PepitaError("The probability of exceeding needs a threshold. Give one.")
    if threshold is not None and not wanted:
        job.tell(
            Caution(
                "A threshold was given, but the probability of exceeding is not among the outputs."
            )
        )
    return threshold or 0.0


def _layers(job: Job) -> dict[str, MapLayer]:
    field, threshold, level = job.text("FIELD"), threshold_of(job), job.number("LEVEL") or 0
    level = level / 100 if level > 1 else level
    if not 0 < level < 1:
        raise PepitaError("The level of the limits must be above 0% and below 100%.")
    lower = tr("{field}: lower {percent}% limit", field=field, percent=100 * level)
    upper = tr("{field}: upper {percent}% limit", field=field, percent=100 * level)
    above = tr("{field}: probability above {threshold}", field=field, threshold=threshold)
    return {
        **kriging_layers(field),
        "STDERR": MapLayer(
            tr("{field}: standard error", field=field), "uncertainty", lambda p: [p.stderr]
        ),
        "LOWER": MapLayer(lower, "value", lambda p: p.limits(level)[:1]),
        "UPPER": MapLayer(upper, "value", lambda p: p.limits(level)[1:]),
        "EXCEEDANCE": MapLayer(above, "probability", lambda p: [p.exceedance(threshold)]),
    }
