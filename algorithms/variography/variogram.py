"""pepita:variogram, which estimates the experimental variogram and its cloud."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

import numpy as np
from qgis.core import QgsProcessingParameterString

from ...core.messages import PepitaError, phrase
from ...core.parsing.numbers import parse_list
from ...core.progress import step
from ...core.samples.samples import Samples
from ...core.variogram.empirical import Variogram, variogram_of
from ...core.variogram.estimators import ESTIMATORS
from ...core.variogram.lags import DEFAULT_TOLERANCE, Direction
from ...core.variogram.views import Cloud, variogram_cloud
from ..framework.base import Algorithm
from ..framework.job import Job
from ..framework.text import tr
from ..io.write.features import write_columns
from ..parameters.kinds import (
    TABLE,
    Definition,
    advanced,
    explained,
    layer_output,
    real,
    report_output,
)
from ..parameters.lags import lag_parameters, lags_of
from ..parameters.samples import (
    barrier_parameters,
    error_parameter,
    mean_parameters,
    sample_parameters,
    samples_of,
    variogram_inputs_of,
)
from ..reports.page import report_page
from ..reports.variography import variogram_report


class EstimateVariogram(Algorithm):
    """Estimates a variogram for each direction, and writes them as one table."""

    key = "variogram"
    section = "variogram"
    title = phrase("Variogram")
    report = phrase("Report of the variogram")
    advanced_names = "TREND"
    paragraphs = (
        phrase(
            "Estimates the variogram, in all directions or by azimuth, with any of eight "
            "estimators. With a trend or covariates it is the variogram of the residuals."
        ),
        phrase(
            "The table has a row for each lag: azimuth, lag (the mean distance), upper (its far "
            "edge, where New-1 and New-2 belong), pairs, gamma, few_pairs (under 30) and scale. "
            "The cloud has a row for each pair, in all directions, with gamma and root (of the "
            "absolute difference). The report adds box plots, "
            "kernel smoothing, the covariogram and the correlogram."
        ),
    )

    def declare(self) -> Iterator[Definition]:
        yield from sample_parameters()
        yield from barrier_parameters()
        yield error_parameter()
        yield from lag_parameters()
        yield explained(
            QgsProcessingParameterString("AZIMUTHS", tr("Azimuths"), optional=True),
            tr(
                "Degrees clockwise from north, such as 0,45,90,135. Empty: all directions together."
            ),
        )
        yield advanced(
            real("TOLERANCE", tr("Angular tolerance"), DEFAULT_TOLERANCE, minValue=0, maxValue=90)
        )
        yield explained(
            advanced(real("BANDWIDTH", tr("Bandwidth"), minValue=0)),
            tr("The farthest that a pair may lie from the direction's axis. Empty: no limit."),
        )
        yield from mean_parameters()
        yield layer_output("OUTPUT", tr("Variogram"), TABLE)
        yield layer_output("CLOUD", tr("Cloud"), TABLE, optional=True, create=False)
        yield report_output()

    def execute(self, job: Job) -> None:
        directions = _directions(job)
        samples = samples_of(job, job.progress(0, 0.1))
        lags = lags_of(job, samples)
        samples, (trend, transform) = variogram_inputs_of(job, samples)
        estimator = job.choice("ESTIMATOR", ESTIMATORS)
        variograms = []
        for index, direction in enumerate(directions):
            progress = step(job.progress(0.1, 0.7), index, len(directions))
            variogram = variogram_of(
                samples, estimator, lags, direction, trend, transform, progress
            )
            job.tell(*variogram.notes)
            variograms.append(variogram)
        if not any(len(variogram.lag) for variogram in variograms):
            raise PepitaError(
                "No direction has any pairs. Widen the tolerance, the bandwidth or the largest lag."
            )
        if job.destination("REPORT") or job.given("CLOUD"):
            cloud = variogram_cloud(
                samples, lags, trend=trend, transform=transform, progress=job.progress(0.7, 0.8)
            )
            job.tell(*cloud.pairs.notes)
            if job.destination("REPORT"):
                with report_page(job) as page:
                    variogram_report(page, samples, variograms, cloud)
            write_columns(job, "CLOUD", _cloud_columns(samples, cloud))
        write_columns(job, "OUTPUT", variogram_columns(variograms))


def _directions(job: Job) -> Sequence[Direction | None]:
    """The distinct directions that were typed, or else just None, for all directions together."""
    azimuths = parse_list(job.text("AZIMUTHS"), job.label("AZIMUTHS"))
    if not azimuths:
        return [None]
    tolerance = job.number("TOLERANCE") or 0
    bandwidth = job.number("BANDWIDTH")
    directions = [Direction(azimuth, tolerance, bandwidth) for azimuth in azimuths]
    return list(dict.fromkeys(directions))


def variogram_columns(variograms: Sequence[Variogram]) -> dict[str, np.ndarray]:
    """The table of one or more variograms. The azimuth is NaN for all directions."""
    azimuths = []
    scales = []
    for variogram in variograms:
        lag_count = len(variogram.lag)
        azimuth = variogram.direction.azimuth if variogram.direction else math.nan
        azimuths += [azimuth] * lag_count
        scales += [str(variogram.transform.formula())] * lag_count
    columns = {"azimuth": np.array(azimuths, float)}
    for name in ("lag", "upper", "pairs", "gamma", "few_pairs"):
        columns[name] = np.concatenate([getattr(variogram, name) for variogram in variograms])
    columns["scale"] = np.array(scales, str)
    return columns


def _cloud_columns(samples: Samples, cloud: Cloud) -> dict[str, np.ndarray]:
    """The table of the cloud, with a row for each pair of samples."""
    pairs = cloud.pairs
    dx, dy = (samples.xy[pairs.second] - samples.xy[pairs.first]).T
    return {
        "first": samples.ids[pairs.first],
        "second": samples.ids[pairs.second],
        "distance": pairs.distance,
        "azimuth": np.degrees(np.arctan2(dx, dy)) % 180,
        "gamma": cloud.gamma,
        "root": cloud.root,
    }
