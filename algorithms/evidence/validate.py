"""pepita:validate"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from ...core.kriging.kriger import SUPPORTS
from ...core.messages import Message, phrase
from ...core.refusals import INDICATORS, VARIABLES, require_compatible
from ...core.validation.folds import SCHEMES
from ...core.validation.schemes import (
    AT_RANDOM,
    cross_validation,
    predictive_validation,
    quick_between_lines,
    quick_between_sites,
)
from ..figures.canvas import Names
from ..framework.base import Algorithm
from ..framework.job import Job
from ..framework.text import tr
from ..io.write.attributes import write_by_sample
from ..parameters.kinds import (
    POINTS,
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
)
from ..parameters.search import predictor_of, search_of, search_parameters
from ..parameters.secondary import others_of, secondary_parameters, told_help
from ..reports.coregionalisation import coregionalisation_section
from ..reports.covariates import covariates_section, gain_outputs, told_gain
from ..reports.evidence import validation_report
from ..reports.page import report_page
from ..reports.sections import between_lines_section, cite_model

_SCORES = ("ME", "MAE", "RMSE", "ER", "SER", "COVERAGE", "CRPS")


class Validate(Algorithm):
    key, section, title = "validate", "evidence", phrase("Validate")
    report = phrase("Report of the validation")
    folded = "TREND TRANSFORM FAMILY FOLDS TEST TEST_FIELD"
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

    def declare(self) -> Iterator[Any]:
        yield from sample_parameters()
        yield from barrier_parameters()
        yield error_parameter()
        yield from level_parameters(predicts=False)
        yield from mean_parameters(in_data_units=True)
        yield from model_parameters()
        yield choice("SCHEME", tr("Scheme"), (scheme.label for scheme in SCHEMES.values()))
        yield whole("FOLDS", tr("Folds"), 10, minValue=2)
        yield from holdout_parameters()
        yield seed_parameter()
        yield from search_parameters(known_trend=True)
        yield from map(advanced, secondary_parameters(optional=True))
        yield explained(
            advanced(real("THRESHOLD", tr("Threshold"))),
            tr("Given: the indicator of exceeding it is validated, before any clipping."),
        )
        yield layer_output("OUTPUT", tr("Residuals"), POINTS)
        yield report_output()
        yield from gain_outputs()
        yield from number_outputs(
            {**{name: name for name in _SCORES}, "COVERAGE": tr("Coverage of the 95% interval")}
        )

    def execute(self, job: Job) -> None:
        samples = samples_of(job, job.progress(0, 0.1))
        search_of(job, samples)
        test = second_samples_of(job, "TEST", samples, covariates=True)
        secondary, threshold = others_of(job, samples), job.number("THRESHOLD")
        names, fitting = Names.of(samples), job.progress(0.1, 0.5)
        if threshold is not None:
            if secondary:
                require_compatible(INDICATORS, VARIABLES)
            samples, names = (
                indicator_of(job, samples, threshold),
                replace(names, field=tr("indicator")),
            )
            test = test and replace(test, values=(test.values > threshold).astype(float))
            model = indicator_model_of(job, samples, fitting)
        else:
            model = joint_model_of(job, samples, secondary, fitting)
        if job.choice("SUPPORT", SUPPORTS) != "point":
            job.tell(
                Message("Samples are point measurements, so they are validated on point support.")
            )
        predictor = predictor_of(job, samples, model, secondary, job.progress(0.5, 0.55))
        scheme, progress = job.choice("SCHEME", SCHEMES), job.progress(0.55, 0.9)
        if test is None:
            result = cross_validation(
                predictor, scheme, job.integer("FOLDS") or 0, job.integer("SEED") or 0, progress
            )
        else:
            result = predictive_validation(predictor, test, progress)
        scores = result.scores
        job.tell(
            *result.notes, Message("RMSE {rmse}; SER {ser}.", rmse=scores.rmse, ser=scores.ser)
        )
        helped = told_help(job, predictor, job.progress(0.9, 0.9))
        gain = told_gain(job, samples, model, job.progress(0.9, 0.93))
        between = None
        if samples.like_passes and test is None and scheme in AT_RANDOM:
            between = quick_between_lines(predictor, job.progress(0.93, 0.95))
            job.tell(
                Message(
                    "With a fifth of the lines held out whole: RMSE {rmse}; SER {ser}.",
                    rmse=between.scores.rmse,
                    ser=between.scores.ser,
                )
            )
        if samples.levels and test is None and scheme in AT_RANDOM:
            at_new_places = quick_between_sites(predictor, job.progress(0.93, 0.95)).scores
            job.tell(
                Message(
                    "With a fifth of the sites held out whole: RMSE {rmse}; SER {ser}.",
                    rmse=at_new_places.rmse,
                    ser=at_new_places.ser,
                )
            )
        job.results.update({name: getattr(scores, name.lower()) for name in _SCORES})
        if job.destination("REPORT"):
            with report_page(job) as page:
                if between is not None:
                    between_lines_section(page, between)
                cite_model(page, predictor.model)
                page.sources.use(*[scheme] * (test is None and scheme in ("loo", "blocks")))
                page.sources.use(*["indicator"] * (threshold is not None))
                how = tr(SCHEMES[scheme].label) if test is None else tr("Test samples")
                validation_report(page, names, result, predictor.model, how)
                covariates_section(page, gain)
                coregionalisation_section(page, predictor, helped)
        columns = {
            "feature": result.samples.ids,
            **{
                name: getattr(result, name)
                for name in ("observed", "pred", "var", "error", "zscore", "fold")
            },
            "idw": result.inverse_distance,
            "local_mean": result.local_mean,
        }
        source = source_of(job, "INPUT" if test is None else "TEST")
        write_by_sample(job, "OUTPUT", source, result.samples, columns)
