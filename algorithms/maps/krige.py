"""The algorithm pepita:krige."""

from __future__ import annotations

from collections.abc import Iterator
from typing import ClassVar

from ...core.kriging.mean import EstimatedMean, estimate_mean
from ...core.kriging.plausibility import PlausibilityCheck
from ...core.kriging.predictor import Predictor
from ...core.messages import Caution, Message, PepitaError, phrase
from ...core.model.file import model_to_json
from ...core.progress import Progress
from ..framework.base import RARELY_CHANGED, Algorithm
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
from ..reports.covariates import assess_and_log_covariates, gain_outputs
from ..reports.maps import kriging_report
from ..reports.page import report_page


class Krige(Algorithm):
    """Maps one variable by ordinary, universal or simple kriging."""

    key = "krige"
    section = "maps"
    title = phrase("Krige")
    report = phrase("Report of the map")
    advanced_names = RARELY_CHANGED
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

    def declare(self) -> Iterator[Definition]:
        yield from sample_parameters()
        yield from self.fit_parameters()
        yield from self.search_parameters()
        yield from self.outputs()

    def fit_parameters(self) -> Iterator[Definition]:
        """The parameters of the model, and of the map's grid."""
        yield from barrier_parameters()
        yield error_parameter()
        yield from mean_parameters(in_data_units=True)
        yield from model_parameters()
        yield from grid_parameters()

    def search_parameters(self) -> Iterator[Definition]:
        """The parameters of the search, and of the limits and the probability of exceeding."""
        yield from search_parameters(known_trend=True)
        yield explained(
            advanced(
                real("LEVEL", tr("Level of the limits"), default=0.95, minValue=0, maxValue=100)
            ),
            tr("A fraction, or a percentage if above 1."),
        )
        yield threshold_parameter()

    def outputs(self) -> Iterator[Definition]:
        yield raster_output("PREDICTION", tr("Prediction"))
        yield raster_output("VARIANCE", tr("Variance"))
        yield raster_output("STDERR", tr("Standard error"), optional=True, create=False)
        yield raster_output("LOWER", tr("Lower limit"), optional=True, create=False)
        yield raster_output("UPPER", tr("Upper limit"), optional=True, create=False)
        yield raster_output(
            "EXCEEDANCE", tr("Probability of exceeding"), optional=True, create=False
        )
        yield raster_output("TREND_SURFACE", tr("Trend surface"), optional=True, create=False)
        yield model_output(optional=True)
        yield report_output(create=False)
        yield from gain_outputs()

    def execute(self, job: Job) -> None:
        layers = _map_layers(job)
        samples = samples_of(job, job.progress(0, 0.1))
        bands = bands_of(job, samples)
        # These refuse a format with too few bands, and an impossible search, before any fitting.
        for output in (*layers, "TREND_SURFACE"):
            if job.destination(output):
                raster_format(job.destination(output), len(bands))
        search_of(job, samples)
        area = area_of(job, samples)

        model = model_of(job, samples, job.progress(0.1, 0.3))
        gain = assess_and_log_covariates(job, samples, model, job.progress(0.3, 0.35))
        predictor = predictor_of(job, samples, model, progress=job.progress(0.35, 0.37))
        mean = _log_estimated_mean(job, predictor, job.progress(0.37, 0.38))
        if job.destination("TREND_SURFACE"):
            layers["TREND_SURFACE"] = trend_layer(samples.name, predictor, mean)
            job.tell(Message("The trend surface is on {scale}.", scale=model.transform.label))
        self.write_tables(job, predictor, job.progress(0.38, 0.4))

        # The report of profiles or series validates each of several levels, which takes longer.
        end_of_maps = 0.85 if samples.levels and job.destination("REPORT") else 0.97
        plausibility = PlausibilityCheck(samples, predictor.model)
        rasters = write_maps(
            job,
            area,
            [predictor],
            layers,
            job.progress(0.4, end_of_maps),
            plausibility=plausibility,
            bands=bands,
        )
        job.write_text("OUTPUT_MODEL", model_to_json(predictor.model))
        if job.destination("REPORT"):
            with report_page(job) as page:
                kriging_report(page, predictor, area.grid, bands, rasters, mean, gain, plausibility)

    def write_tables(self, job: Job, predictor: Predictor, progress: Progress) -> None:
        """Lets a subclass write outputs besides the maps. Here there are none."""


def _log_estimated_mean(job: Job, predictor: Predictor, progress: Progress) -> EstimatedMean | None:
    """Estimates and logs the mean, unless it is known or no output needs it."""
    is_wanted = bool(job.destination("REPORT") or job.destination("TREND_SURFACE"))
    if known_mean_of(job) is not None or not is_wanted:
        return None
    mean = estimate_mean(predictor.samples, predictor.model, progress)
    job.tell(mean.describe(), *mean.notes)
    return mean


def threshold_parameter() -> Definition:
    return explained(
        advanced(real("THRESHOLD", tr("Threshold"))),
        tr("For the probability of exceeding, in the data's units."),
    )


def threshold_of(job: Job) -> float:
    """The threshold for the probability of exceeding, or 0 if neither was asked for."""
    threshold = job.number("THRESHOLD")
    is_wanted = bool(job.destination("EXCEEDANCE"))
    if is_wanted and threshold is None:
        raise PepitaError("The probability of exceeding needs a threshold. Give one.")
    if threshold is not None and not is_wanted:
        job.tell(
            Caution(
                "A threshold was given, but the probability of exceeding is not among the outputs."
            )
        )
    return threshold or 0.0


def _confidence_of(job: Job) -> float:
    """The probability that the value lies between the lower and the upper limit."""
    confidence = job.number("LEVEL") or 0
    if confidence > 1:
        confidence = confidence / 100
    if not 0 < confidence < 1:
        raise PepitaError("The level of the limits must be above 0% and below 100%.")
    return confidence


def _map_layers(job: Job) -> dict[str, MapLayer]:
    """How each raster output is titled, coloured, and taken from a prediction."""
    field = job.text("FIELD")
    threshold = threshold_of(job)
    confidence = _confidence_of(job)
    return {
        **kriging_layers(field),
        "STDERR": MapLayer(
            tr("{field}: standard error", field=field),
            "uncertainty",
            lambda prediction: [prediction.stderr],
        ),
        "LOWER": MapLayer(
            tr("{field}: lower {percent}% limit", field=field, percent=100 * confidence),
            "value",
            lambda prediction: [prediction.limits(confidence)[0]],
        ),
        "UPPER": MapLayer(
            tr("{field}: upper {percent}% limit", field=field, percent=100 * confidence),
            "value",
            lambda prediction: [prediction.limits(confidence)[1]],
        ),
        "EXCEEDANCE": MapLayer(
            tr("{field}: probability above {threshold}", field=field, threshold=threshold),
            "probability",
            lambda prediction: [prediction.exceedance(threshold)],
        ),
    }
