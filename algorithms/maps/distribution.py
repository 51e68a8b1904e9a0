"""The maps that describe a prediction's distribution: its median, limits and probabilities."""

from __future__ import annotations

from collections.abc import Iterator

from ...core.messages import Caution, PepitaError
from ..framework.job import Job
from ..framework.text import tr
from ..io.write.mapping import MapLayer, kriging_layers
from ..parameters.kinds import Definition, advanced, explained, raster_output, real


def distribution_parameters() -> Iterator[Definition]:
    """The level of the limits, and the threshold of the probability of exceeding."""
    yield explained(
        advanced(real("LEVEL", tr("Level of the limits"), default=0.95, minValue=0, maxValue=100)),
        tr("A fraction, or a percentage if above 1."),
    )
    yield threshold_parameter()


def distribution_outputs() -> Iterator[Definition]:
    """The prediction and its variance, and then the rasters that are made only on request."""
    yield raster_output("PREDICTION", tr("Prediction"))
    yield raster_output("VARIANCE", tr("Variance"))
    yield raster_output("STDERR", tr("Standard error"), optional=True, create=False)
    yield explained(
        raster_output("MEDIAN", tr("Median"), optional=True, create=False),
        tr(
            "The value is as likely to be above this as below. Draw a plume's outline from it: "
            "the prediction is a mean, which skewed values pull upwards."
        ),
    )
    yield raster_output("LOWER", tr("Lower limit"), optional=True, create=False)
    yield raster_output("UPPER", tr("Upper limit"), optional=True, create=False)
    yield raster_output("EXCEEDANCE", tr("Probability of exceeding"), optional=True, create=False)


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


def distribution_layers(job: Job) -> dict[str, MapLayer]:
    """How each of `distribution_outputs` is titled, coloured, and taken from a prediction."""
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
        "MEDIAN": MapLayer(
            tr("{field}: median", field=field),
            "value",
            lambda prediction: [prediction.quantile(0.5)],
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
