"""The covariates' parameters, and what is told of them."""

from __future__ import annotations

from collections.abc import Iterator

from qgis.core import (
    QgsProcessing,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterEnum,
    QgsProcessingParameterMultipleLayers,
)

from ...core.automatic.request import DRIFTS
from ..framework.job import Job
from ..framework.text import tr
from ..io.read.covariates import Covariates
from .kinds import Definition, advanced, explained

COVARIATE_NAMES = ("COVARIATES", "CLASS_COVARIATES")


def covariate_parameters() -> Iterator[Definition]:
    rasters = QgsProcessing.SourceType.TypeRaster
    covariates = QgsProcessingParameterMultipleLayers(
        "COVARIATES", tr("Covariates"), rasters, optional=True
    )
    yield explained(
        advanced(covariates),
        tr("Rasters that may explain the field, such as elevation or satellite bands, in any CRS."),
    )
    bands = QgsProcessingParameterBoolean(
        "ALL_BANDS", tr("Use every band of the covariates"), False, True
    )
    # It brings in more covariates, so a script that does not ask for it keeps those that it had.
    bands.setGuiDefaultValueOverride(True)
    yield explained(advanced(bands), tr("Otherwise only the first band of each raster is used."))
    classes = QgsProcessingParameterMultipleLayers(
        "CLASS_COVARIATES", tr("Class covariates"), rasters, optional=True
    )
    yield explained(
        advanced(classes),
        tr("Rasters of codes, such as soil types or land uses. Each class gets a mean of its own."),
    )
    label, options = tr("How covariates count"), list(map(tr, DRIFTS.values()))
    yield explained(
        advanced(
            QgsProcessingParameterEnum("DRIFT", label, options, defaultValue=0, optional=True)
        ),
        tr(
            "Automatic: each counts only as far as it helps, so give all that you have. Linear: an "
            "external drift, with coefficients and their tests. A named family is always linear."
        ),
    )


def covariates_of(job: Job) -> Covariates:
    if job.covariates is None:
        numeric, coded = (
            list(job.read("LayerList", n) if job.given(n) else ()) for n in COVARIATE_NAMES
        )
        job.covariates = Covariates.of(
            numeric, coded, bool(numeric) and job.read("Boolean", "ALL_BANDS")
        )
    return job.covariates
