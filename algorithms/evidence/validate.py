"""pepita:validate, which measures the errors of kriging at samples that were held back."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ...core.kriging.indicator import exceeding
from ...core.kriging.kriger import SUPPORTS
from ...core.kriging.predictor import Predictor
from ...core.messages import Detail, Message, phrase
from ...core.refusals import INDICATORS, VARIABLES, require_compatible
from ...core.samples.samples import Samples
from ...core.validation.folds import SCHEMES
from ...core.validation.schemes import (
    AT_RANDOM,
    cross_validation,
    predictive_validation,
    quick_between_lines,
    quick_between_sites,
)
from ...core.validation.scores import Validation
from ..figures.canvas import Names
from ..framework.base import Algorithm
from ..framework.job import Job
from ..framework.text import tr
from ..io.write.attributes import write_by_sample
from ..parameters.kinds import (
    POINTS,
    Definition,
    advanced,
    choice,
    explained,
    layer_output,
    number_outputs,
    real,
    report_output,
    whole,
)
from ..parameters.levels import level_parameters
from ..parameters.model import (
    indicator_model_of,
    indicator_of,
    joint_model_of,
    model_parameters,
)
from ..parameters.samples import (
    barrier_parameters,
    error_parameter,
    holdout_parameters,
    mean_parameters,
    sample_parameters,
    samples_of,
    second_samples_of,
    seed_parameter,
    source_of,
    tell_about_layer,
)
from ..parameters.search import predictor_of, search_of, search_parameters
from ..parameters.secondary import assess_and_log_cokriging, others_of, secondary_parameters
from ..reports.coregionalisation import coregionalisation_section
from ..reports.covariates import assess_and_log_covariates, covariates_section, gain_outputs
from ..reports.local_variance import ground_section
from ..reports.page import report_page
from ..reports.sections import between_lines_section, between_sites_section, cite_model
from ..reports.validation import validation_answer, validation_report

# The numeric outputs. Each is the score of the same name in lower case.
_SCORES = ("ME", "MAE", "RMSE", "ER", "SER", "COVERAGE", "CRPS")


class Validate(Algorithm):
    """Validates by cross-validation, or on test samples, and writes the residuals."""

    key = "validate"
    section = "evidence"
    title = phrase("Validate")
    report = phrase("Report of the validation")
    advanced_names = "TREND TRANSFORM FAMILY FOLDS TEST TEST_FIELD"
    paragraphs = (
        phrase(
            "Measures how wrong the map is, by predicting samples that were held back. Leave one "
            "out tells about filling in between samples; spatial blocks tell about wider gaps; "
            "whole lines tell about the ground between a harvester's passes. The model "
            "stays the same in every fold."
        ),
        phrase(
            "The output has observed, pred, var, error (observed less predicted), zscore and "
            "fold, and the baselines idw and local_mean, and then the samples' own fields. Give a "
            "second variable to validate cokriging, or a threshold to validate indicator "
            "kriging."
        ),
        phrase(
            "For profiles or series, give the fields of the depth or the time under the advanced "
            "parameters. Whole sites then tell about the map, and gaps about the filled rows."
        ),
    )

    def declare(self) -> Iterator[Definition]:
        yield from sample_parameters()
        yield from barrier_parameters()
        yield error_parameter()
        yield from level_parameters(predicts=False)
        yield from mean_parameters(in_data_units=True)
        yield from model_parameters()
        yield choice("SCHEME", tr("Scheme"), (scheme.label for scheme in SCHEMES.values()))
        yield whole("FOLDS", tr("Folds"), default=10, minValue=2)
        yield from holdout_parameters()
        yield seed_parameter()
        yield from search_parameters(known_trend=True)
        for parameter in secondary_parameters(optional=True):
            yield advanced(parameter)
        yield explained(
            advanced(real("THRESHOLD", tr("Threshold"))),
            tr("Given: the indicator of exceeding it is validated, before any clipping."),
        )
        yield layer_output("OUTPUT", tr("Residuals"), POINTS)
        yield report_output()
        yield from gain_outputs()
        output_labels = {name: name for name in _SCORES}
        output_labels["COVERAGE"] = tr("Coverage of the 95% interval")
        yield from number_outputs(output_labels)

    def execute(self, job: Job) -> None:
        samples = samples_of(job, job.progress(0, 0.1))
        # A neighbourhood that cannot work is refused before the fit.
        search_of(job, samples)
        test_samples = second_samples_of(job, "TEST", samples, covariates=True)
        secondary = others_of(job, samples)
        threshold = job.number("THRESHOLD")
        names = Names.of(samples)

        fitting = job.progress(0.1, 0.5)
        if threshold is None:
            model = joint_model_of(job, samples, secondary, fitting)
        else:
            if secondary:
                require_compatible(INDICATORS, VARIABLES)
            samples = indicator_of(job, samples, threshold)
            names = replace(names, field=tr("indicator"))
            if test_samples:
                test_samples = exceeding(test_samples, threshold)
                tell_about_layer(job, "TEST", *test_samples.notes)
            model = indicator_model_of(job, samples, fitting)
        if job.choice("SUPPORT", SUPPORTS) != "point":
            job.tell(
                Detail("Samples are point measurements, so they are validated on point support.")
            )
        predictor = predictor_of(job, samples, model, secondary, job.progress(0.5, 0.55))

        scheme = job.choice("SCHEME", SCHEMES)
        validation = _validate(job, predictor, scheme, test_samples)
        cokriging_gain = assess_and_log_cokriging(job, predictor, job.progress(0.9, 0.9))
        covariate_gain = assess_and_log_covariates(job, samples, model, job.progress(0.9, 0.93))
        # A sample that is held out at random has close neighbours on its line or at its site, which
        # most cells of a map have not.
        between_lines = None
        between_sites = None
        if test_samples is None and scheme in AT_RANDOM:
            if samples.looks_like_passes:
                between_lines = _validate_between_lines(job, predictor)
            if samples.levels:
                between_sites = _validate_between_sites(job, predictor)
        job.results.update({name: getattr(validation.scores, name.lower()) for name in _SCORES})

        if job.destination("REPORT"):
            with report_page(job) as page:
                validation_answer(page, validation, between_lines, between_sites)
                if between_lines is not None:
                    between_lines_section(page, between_lines)
                if between_sites is not None:
                    between_sites_section(page, between_sites)
                cite_model(page, predictor.model)
                if test_samples is None and scheme in ("loo", "blocks"):
                    page.sources.use(scheme)
                if threshold is not None:
                    page.sources.use("indicator")
                method = tr(SCHEMES[scheme].label) if test_samples is None else tr("Test samples")
                validation_report(page, names, validation, predictor.model, method)
                ground_section(page, predictor, validation)
                covariates_section(page, covariate_gain)
                coregionalisation_section(page, predictor, cokriging_gain)
        source = source_of(job, "INPUT" if test_samples is None else "TEST")
        write_by_sample(job, "OUTPUT", source, validation.samples, _residual_columns(validation))


def _validate(
    job: Job, predictor: Predictor, scheme: str, test_samples: Samples | None
) -> Validation:
    """Validates on the test samples, or else by the scheme, and logs the main scores."""
    progress = job.progress(0.55, 0.9)
    if test_samples is None:
        fold_count = job.integer("FOLDS") or 0
        seed = job.integer("SEED") or 0
        validation = cross_validation(predictor, scheme, fold_count, seed, progress)
    else:
        validation = predictive_validation(predictor, test_samples, progress)
    scores = validation.scores
    job.tell(
        *validation.notes, Message("RMSE {rmse}; SER {ser}.", rmse=scores.rmse, ser=scores.ser)
    )
    return validation


def _validate_between_lines(job: Job, predictor: Predictor) -> Validation:
    """Holds out whole passes or transects, and logs the scores."""
    validation = quick_between_lines(predictor, job.progress(0.93, 0.95))
    job.tell(
        Message(
            "With a fifth of the lines held out whole: RMSE {rmse}; SER {ser}.",
            rmse=validation.scores.rmse,
            ser=validation.scores.ser,
        )
    )
    return validation


def _validate_between_sites(job: Job, predictor: Predictor) -> Validation:
    """Holds out whole profiles or series, and logs the scores."""
    validation = quick_between_sites(predictor, job.progress(0.93, 0.95))
    job.tell(
        Message(
            "With a fifth of the sites held out whole: RMSE {rmse}; SER {ser}.",
            rmse=validation.scores.rmse,
            ser=validation.scores.ser,
        )
    )
    return validation


def _residual_columns(validation: Validation) -> dict[str, np.ndarray | None]:
    return {
        "feature": validation.samples.ids,
        "observed": validation.observed,
        "pred": validation.pred,
        "var": validation.var,
        "error": validation.error,
        "zscore": validation.zscore,
        "fold": validation.fold,
        "idw": validation.inverse_distance,
        "local_mean": validation.local_mean,
    }
