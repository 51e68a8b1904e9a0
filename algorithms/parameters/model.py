"""The model group: a model that is read from a file or fitted, and the model file as an output."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from qgis.core import QgsProcessingParameterBoolean, QgsProcessingParameterFile

from ...core.automatic.by_terms import fit_samples
from ...core.automatic.local_variance import with_local_variance
from ...core.automatic.request import ANISOTROPIES, DRIFTS, FAMILY_CHOICES, Request
from ...core.automatic.transform_choice import untransformed_note
from ...core.fitting.coregionalisation import fit_coregionalisation
from ...core.fitting.fitter import Fit
from ...core.kriging.indicator import indicator_model, indicator_samples
from ...core.messages import Caution, Detail, Message
from ...core.model.file import read_model
from ...core.model.matching import matched
from ...core.model.model import Model
from ...core.model.variable_bounds import samples_beyond, span, with_bounds
from ...core.progress import Progress, stage
from ...core.samples.samples import Samples
from ...core.samples.trend import TRENDS
from ...core.transforms.transform import AUTOMATIC, PLAIN
from ...core.variogram.estimators import ESTIMATORS
from ..framework.job import Job
from ..framework.text import tr
from ..framework.versions import is_null
from .kinds import Definition, advanced, choice, explained, file_output
from .lags import lag_plan_of
from .samples import transform_of
from .search import known_mean_of, variable_bounds_of


def model_filter() -> str:
    """The filter for model files, in a dialog that opens or saves one."""
    return tr("Pepita models (*.json)")


def family_parameter() -> Definition:
    return explained(
        choice("FAMILY", tr("Model family"), FAMILY_CHOICES.values()),
        tr("Automatic: chosen among the models that fit the samples. The log says which, and why."),
    )


def anisotropy_parameter(optional: bool = False) -> Definition:
    return explained(
        choice("ANISOTROPY", tr("Anisotropy"), ANISOTROPIES.values(), optional=optional),
        tr("With a named family, automatic means none unless a ratio is given."),
    )


def local_variance_parameter() -> Definition:
    box = QgsProcessingParameterBoolean(
        "LOCAL_VARIANCE", tr("Local variance"), defaultValue=True, optional=True
    )
    return explained(
        advanced(box),
        tr(
            "Lets the automatic model's variance follow calm and rough ground, where the samples "
            "show that this helps. The prediction stays the same. Unticked, the variance is the "
            "classical one, with a model file too."
        ),
    )


def model_parameters(gives_variance: bool = True) -> Iterator[Definition]:
    """The model's file and family. An algorithm that gives no variance has no local one."""
    yield model_file(
        tr("It also fixes the trend and the transform. Empty: a model is fitted automatically.")
    )
    yield family_parameter()
    if gives_variance:
        yield local_variance_parameter()


def model_file(help_text: str) -> Definition:
    """The parameter that takes a saved model."""
    # QGIS refuses what its filter does not match, and Windows saves MODEL.JSON or model.json.txt.
    formats = ";;".join([model_filter(), tr("All files (*.*)")])
    file = QgsProcessingParameterFile("MODEL", tr("Model file"), optional=True, fileFilter=formats)
    return explained(file, help_text)


def model_output(optional: bool) -> Definition:
    return file_output(
        "OUTPUT_MODEL", tr("Fitted model"), model_filter(), optional=optional, create=not optional
    )


def request_of(job: Job, **options: Any) -> Request:
    """What the parameters ask of a fit. `options` are further fields of the `Request`."""
    minimum, maximum = variable_bounds_of(job)
    return Request(
        family=job.choice("FAMILY", FAMILY_CHOICES),
        trend=job.choice("TREND", TRENDS),
        boxcox=transform_of(job),
        estimator=job.choice("ESTIMATOR", ESTIMATORS),
        max_lag=job.number("MAX_LAG"),
        lags=lag_plan_of(job),
        minimum=minimum,
        maximum=maximum,
        drift=job.choice("DRIFT", DRIFTS),
        local_variance=job.given("LOCAL_VARIANCE") and job.read("Boolean", "LOCAL_VARIANCE"),
        **options,
    )


def saved_model_of(job: Job) -> Model | None:
    """The model in any model file that was given. It warns of choices that the file overrides."""
    if not job.given("MODEL"):
        return None
    model = read_model(job.read("File", "MODEL"))
    request = request_of(job)
    # A choice that was left at its default, or that agrees with the file, needs no warning.
    trend_differs = request.trend not in ("constant", model.trend)
    saved_transform = replace(model.transform, table=None, shift=0.0)
    transform_differs = request.transform not in (PLAIN, AUTOMATIC, saved_transform)
    if trend_differs or transform_differs or request.family != "auto":
        job.tell(
            Caution(
                "The model file fixes the family, trend and transform, so the ones chosen here "
                "were not used."
            )
        )
    if model.scales and request.drift == "linear":
        job.tell(
            Caution(
                "The model file has its covariates in the covariance, so no linear drift was used."
            )
        )
    return model if request.local_variance else replace(model, local_variance=())


def model_of(
    job: Job,
    samples: Samples,
    progress: Progress = None,
    request: Request | None = None,
    fit: Fit | None = None,
) -> Model:
    """The model from the file, or else one that is fitted, with the bounds of the request.

    `request` defaults to that of the parameters. `fit` is a fit of `request_to_fit` that was made
    ahead. The model's notes go to the log, and are then dropped from it.
    """
    saved = saved_model_of(job)
    request = request or request_of(job)
    if saved is None:
        adjusted = request_to_fit(job, request)
        if adjusted.transform != request.transform:
            job.tell(untransformed_note())
        fit = fit or fit_samples(samples, adjusted, progress)
        model = fit.model
        notes = fit.notes
    else:
        model = with_bounds(matched(saved, samples), request.minimum, request.maximum)
        notes = model.notes
    tell_model(job, model)
    job.tell(*notes)
    return replace(model, notes=())


def request_to_fit(job: Job, request: Request) -> Request:
    """Adjusts a request for simple kriging, if a mean or a trend is known.

    A known mean needs a known scale, and a known trend needs a coefficient for each covariate.
    """
    if known_mean_of(job) is not None:
        request = _without_automatic_transform(request)
    if job.given("KNOWN_TREND"):
        request = replace(request, drift="linear")
    return request


def _without_automatic_transform(request: Request) -> Request:
    """The request, with no transform in place of the automatic one."""
    return replace(request, boxcox=PLAIN) if request.transform == AUTOMATIC else request


def joint_model_of(
    job: Job, samples: Samples, secondary: list[Samples], progress: Progress = None
) -> Model:
    """The model of the samples, coregionalised with any secondary variables."""
    if not secondary:
        return model_of(job, samples, progress)
    # The joint fit moves the model again, so the most probable family is start enough.
    request = replace(request_of(job), method="reml", drift="linear")
    if is_null(job.parameters.get("TRANSFORM")):
        # A script that leaves it out has always meant none.
        request = _without_automatic_transform(request)
    model = model_of(job, samples, stage(progress, 0, 0.4), request=request)
    if model.secondary is None:
        hold_primary = job.given("MODEL")
        model = fit_coregionalisation(
            samples, secondary, model, hold_primary, stage(progress, 0.4, 1)
        )
        job.tell(Message("Joint model of the first variable: {model}.", model=model.describe()))
        if request_of(job).tries_local_variance and not hold_primary:
            model, notes = with_local_variance(model, samples)
            job.tell(*notes)
    return model


def tell_model(job: Job, model: Model) -> None:
    """Logs the model, and says so if it only stands for an average."""
    job.tell(Message("Model: {model}.", model=model.describe()))
    if model.members:
        job.tell(
            Detail(
                "That model stands for an average, which makes the map. Its members: {count}.",
                count=len(model.members),
            )
        )


def indicator_model_of(job: Job, indicator: Samples, progress: Progress = None) -> Model:
    """The model of an indicator, to which the variable's own bounds do not apply."""
    request = replace(
        _without_automatic_transform(request_of(job)),
        minimum=None,
        maximum=None,
        local_variance=False,
    )
    return indicator_model(model_of(job, indicator, progress, request=request))


def indicator_of(job: Job, samples: Samples, threshold: float) -> Samples:
    """The samples as indicators of a threshold. A value beyond a bound counts as on that bound."""
    minimum, maximum = variable_bounds_of(job)
    job.tell(*samples_beyond(samples, minimum, maximum))
    clipped = np.clip(samples.values, *span(minimum, maximum))
    indicators = indicator_samples(replace(samples, values=clipped), threshold)
    job.tell(*indicators.notes)
    return indicators
