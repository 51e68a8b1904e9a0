"""The covariates group: the rasters that may explain the field, and how they enter the model."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from qgis.core import (
    QgsProcessing,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterMultipleLayers,
)

from ...core.automatic.request import DRIFTS
from ..framework.job import Job
from ..framework.text import tr
from ..io.read.covariates import Covariates
from .kinds import Definition, advanced, choice, explained

if TYPE_CHECKING:
    from qgis.core import QgsRasterLayer

COVARIATE_NAMES = ("COVARIATES", "CLASS_COVARIATES")
"""The names of the parameters that take rasters of covariates."""


def covariate_parameters() -> Iterator[Definition]:
    rasters = QgsProcessing.SourceType.TypeRaster
    covariates = QgsProcessingParameterMultipleLayers(
        "COVARIATES", tr("Covariates"), rasters, optional=True
    )
    yield explained(
        advanced(covariates),
        tr(
            "Rasters that may explain the values, such as elevation or satellite bands, in any CRS."
        ),
    )
    all_bands = QgsProcessingParameterBoolean(
        "ALL_BANDS", tr("Use every band of the covariates"), defaultValue=False, optional=True
    )
    # It brings in more covariates, so a script that does not ask for it keeps those that it had.
    all_bands.setGuiDefaultValueOverride(True)
    yield explained(
        advanced(all_bands), tr("Otherwise only the first band of each raster is used.")
    )
    classes = QgsProcessingParameterMultipleLayers(
        "CLASS_COVARIATES", tr("Class covariates"), rasters, optional=True
    )
    yield explained(
        advanced(classes),
        tr("Rasters of codes, such as soil types or land uses. Each class gets a mean of its own."),
    )
    yield explained(
        advanced(choice("DRIFT", tr("How covariates count"), DRIFTS.values(), optional=True)),
        tr(
            "Automatic: each counts only as far as it helps, so give all that you have. Linear: an "
            "external drift, with coefficients and their tests. A named family is always linear."
        ),
    )


def covariates_of(job: Job) -> Covariates:
    """The run's covariates, which are opened once and then kept on the job."""
    if job.covariates is None:
        numeric_rasters = _rasters_of(job, "COVARIATES")
        class_rasters = _rasters_of(job, "CLASS_COVARIATES")
        all_bands = bool(numeric_rasters) and job.read("Boolean", "ALL_BANDS")
        job.covariates = Covariates.of(numeric_rasters, class_rasters, all_bands)
    return job.covariates


def _rasters_of(job: Job, name: str) -> list[QgsRasterLayer]:
    return list(job.read("LayerList", name)) if job.given(name) else []
