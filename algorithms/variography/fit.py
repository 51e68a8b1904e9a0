"""pepita:fit, which fits a variogram model and saves it for kriging."""

from __future__ import annotations

import math
from collections.abc import Iterator

from ...core.automatic.request import ANISOTROPIES, MOST_STRUCTURES
from ...core.fitting.fitter import Fit, Fitter
from ...core.fitting.profiles import PARAMETER_LABELS, LikelihoodSurface, Profile, Profiler
from ...core.fitting.specification import LIKELIHOOD_METHODS, METHODS
from ...core.messages import Detail, phrase
from ...core.model.file import model_to_json
from ...core.model.structure import DEFAULT_P
from ..framework.base import Algorithm
from ..framework.job import Job
from ..framework.text import tr
from ..io.write.features import write_columns
from ..parameters.kinds import (
    TABLE,
    Definition,
    advanced,
    choice,
    explained,
    layer_output,
    number_outputs,
    precise,
    real,
    report_output,
    whole,
)
from ..parameters.lags import lag_parameters
from ..parameters.model import (
    anisotropy_parameter,
    family_parameter,
    local_variance_parameter,
    model_output,
    request_of,
    tell_model,
)
from ..parameters.samples import (
    barrier_parameters,
    error_parameter,
    mean_parameters,
    sample_parameters,
    samples_of,
)
from ..reports.covariates import assess_and_log_covariates, covariates_section, gain_outputs
from ..reports.fitting import fit_report
from ..reports.mean import estimate_and_log_mean
from ..reports.page import report_page

# The model's parameters that may be held fixed. Each is an input of that name in capitals.
_HOLDABLE = ("nugget", "psill", "range", "kappa", "azimuth", "ratio")
# From this value on, P is a percentage. As an exponent it would mean the whole sill anyway.
_LEAST_PERCENTAGE = 50
# The options of PROFILES, by the most samples for which each draws them. Profiles take a few
# thousand evaluations of the likelihood.
_PROFILES = {
    200: phrase("Automatic (up to 200 samples)"),
    math.inf: phrase("Always"),
    0: phrase("Never"),
}


class FitModel(Algorithm):
    """Fits the model that the parameters ask for, and writes it with its report."""

    key = "fit"
    section = "variogram"
    title = phrase("Fit a model")
    report = phrase("Report of the fit")
    advanced_names = "TREND TRANSFORM ESTIMATOR"
    paragraphs = (
        phrase(
            "Fits a variogram model and saves it for kriging. No starting values are needed. "
            "Left automatic, it chooses one model: the one that Krige would map with. The Bayesian "
            "method keeps an average of the models that fit the samples."
        ),
        phrase(
            "Any parameter that is given is held fixed; give them all to fit by eye. The partial "
            "sill and range hold the first structure, and kappa, azimuth and ratio hold every "
            "one. The estimator and lags matter to least squares, and a little to the automatic "
            "model. The nugget and the sills are on the scale of the transform."
        ),
    )

    def declare(self) -> Iterator[Definition]:
        yield from sample_parameters()
        yield from barrier_parameters()
        yield error_parameter()
        yield family_parameter()
        yield choice("METHOD", tr("Method"), METHODS.values())
        yield anisotropy_parameter()
        yield from mean_parameters()
        yield from lag_parameters()
        yield local_variance_parameter()
        yield advanced(
            whole(
                "STRUCTURES",
                tr("Number of structures"),
                default=1,
                minValue=0,
                maxValue=MOST_STRUCTURES,
            )
        )
        yield explained(
            advanced(
                real(
                    "P",
                    tr("p, or the percentage of the sill at the range"),
                    DEFAULT_P,
                    minValue=0.1,
                    maxValue=100,
                )
            ),
            tr(
                "1 - exp(-p) of the partial sill is reached at the range: 3 is about 95%. A "
                "number of 50 or more is that percentage itself."
            ),
        )
        for name in _HOLDABLE:
            label = tr("{name}, held fixed", name=tr(PARAMETER_LABELS[name]))
            yield advanced(precise(real(name.upper(), label)))
        yield advanced(
            choice(
                "PROFILES",
                tr("Profile likelihoods in the report (ML and REML)"),
                _PROFILES.values(),
            )
        )
        yield model_output(optional=False)
        yield layer_output(
            "COEFFICIENTS", tr("Coefficients of the mean"), TABLE, optional=True, create=False
        )
        yield report_output()
        yield from gain_outputs()
        output_labels = {
            "NUGGET": tr("Nugget, on the scale of the transform"),
            "PSILL": tr("Partial sill, on the scale of the transform"),
            "RANGE": tr("Range"),
            "MEAN": tr("Mean, or the trend's constant, on the scale of the transform"),
            "LOGLIK": tr("Log-likelihood"),
            "AIC": "AIC",
        }
        yield from number_outputs(output_labels)

    def execute(self, job: Job) -> None:
        p = _exponent_p(job.number("P") or DEFAULT_P)
        held_values = {name: job.number(name.upper()) for name in _HOLDABLE}
        request = request_of(
            job,
            method=job.choice("METHOD", METHODS),
            anisotropy=job.choice("ANISOTROPY", ANISOTROPIES),
            structures=job.integer("STRUCTURES"),
            p=p,
            **held_values,
        )
        fitter = request.fitter(samples_of(job, job.progress(0, 0.1)))
        chosen = request.fit(fitter, job.progress(0.1, 0.5))
        fit = chosen.fit
        model = fit.model
        tell_model(job, model)
        job.tell(*fit.notes)
        gain = assess_and_log_covariates(job, fitter.samples, model, job.progress(0.5, 0.6))
        mean = estimate_and_log_mean(job, fitter.samples, model, job.progress(0.6, 0.62))

        job.write_text("OUTPUT_MODEL", model_to_json(model))
        job.results.update(
            NUGGET=float(model.nugget),
            PSILL=model.psill,
            RANGE=float(model.range),
            MEAN=math.nan if mean is None else float(mean.estimate[0]),
            LOGLIK=fit.loglik,
            AIC=fit.aic,
        )
        if job.destination("REPORT"):
            with report_page(job) as page:
                profiles, surfaces = _profile_likelihoods(job, fitter, fit)
                fit_report(page, fitter, chosen, mean, profiles, surfaces)
                covariates_section(page, gain)
        if mean is not None:
            coefficients = {
                "term": mean.terms,
                "estimate": mean.estimate,
                "stderr": mean.stderr,
                "t": mean.t,
                "p_value": mean.p_value,
            }
            write_columns(job, "COEFFICIENTS", coefficients)


def _exponent_p(typed: float) -> float:
    """The p for which 1 - exp(-p) of the sill is reached at the range, from it or a percentage."""
    if typed < _LEAST_PERCENTAGE:
        return typed
    return -math.log(max(1 - typed / 100, 1e-300))


def _profile_likelihoods(
    job: Job, fitter: Fitter, fit: Fit
) -> tuple[list[Profile], list[LikelihoodSurface]]:
    """The report's profiles and surfaces, if the fit has a likelihood and PROFILES allows them."""
    most_samples = job.choice("PROFILES", _PROFILES)
    if fit.method not in LIKELIHOOD_METHODS or not most_samples:
        return [], []
    if len(fitter.samples) > most_samples:
        job.tell(
            Detail(
                "Profile likelihoods are slow for this many samples. To get them, set them to "
                "Always."
            )
        )
        return [], []
    return Profiler(fitter.on(fit.model.scales), fit).all(job.progress(0.62, 0.95))
