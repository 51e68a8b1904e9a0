"""pepita:dependence, which tests for spatial dependence and measures its strength."""

from __future__ import annotations

import math
from collections.abc import Iterator

from ...core.dependence.indexes import DEFAULT_Q, dependence_indexes
from ...core.dependence.replicates import MOST_REPLICATES, Replicates
from ...core.dependence.significance import TEST_KINDS, no_class_note, run_test, shape_to_test
from ...core.kriging.mean import described
from ...core.messages import Caution, Message, phrase
from ...core.variogram.estimators import ESTIMATORS
from ..framework.base import Algorithm
from ..framework.job import Job
from ..framework.text import p_value_text, tr
from ..parameters.kinds import (
    Definition,
    advanced,
    choice,
    explained,
    number_outputs,
    real,
    report_output,
    whole,
)
from ..parameters.lags import lag_parameters, lags_of
from ..parameters.model import model_of, model_parameters
from ..parameters.samples import (
    barrier_parameters,
    mean_parameters,
    sample_parameters,
    samples_of,
    seed_parameter,
)
from ..reports.dependence import dependence_report
from ..reports.page import report_page

# The numeric outputs. Each is the index of the same name in lower case.
_INDEXES = ("ADE", "RD", "IDE1", "IDE2", "IDE3", "CORRECTED_RANGE")
# The simulations behind the report's envelope of the model. More give steadier edges, slowly.
_ENVELOPE_REPLICATES = 199


class Dependence(Algorithm):
    """Runs the Monte Carlo test, and takes the indexes from a fitted or saved model."""

    key = "dependence"
    section = "evidence"
    title = phrase("Spatial dependence")
    report = phrase("Report of the spatial dependence")
    advanced_names = "TREND TRANSFORM FAMILY TEST_KIND REPLICATES"
    paragraphs = (
        phrase(
            "Tests whether there is any spatial dependence, and measures its strength: the area "
            "of dependence (ADE), RD, IDE1, IDE2 and IDE3 with their classes, the corrected range "
            "and the integral scales."
        ),
        phrase(
            "The indexes come from the model; for an anisotropic one the numbers are those of the "
            "major axis, and the report has both. The test fits a spherical model, or the family "
            "that you name, to the data and to every replicate."
        ),
    )

    def declare(self) -> Iterator[Definition]:
        yield from sample_parameters()
        yield from barrier_parameters()
        yield from model_parameters(gives_variance=False)
        yield choice("TEST_KIND", tr("Test"), TEST_KINDS.values())
        yield whole(
            "REPLICATES", tr("Replicates"), default=999, minValue=1, maxValue=MOST_REPLICATES
        )
        yield from mean_parameters()
        yield from lag_parameters()
        yield seed_parameter()
        yield explained(
            advanced(real("Q", "q", DEFAULT_Q, minValue=0)),
            tr("IDE3 measures the range against this share of the largest distance."),
        )
        yield report_output()
        output_labels = {"P_VALUE": tr("p-value")}
        output_labels |= {name: name for name in _INDEXES}
        output_labels["CORRECTED_RANGE"] = tr("Corrected range")
        yield from number_outputs(output_labels)

    def execute(self, job: Job) -> None:
        samples = samples_of(job, job.progress(0, 0.1))
        lags = lags_of(job, samples)
        estimator = job.choice("ESTIMATOR", ESTIMATORS)
        model = model_of(job, samples, job.progress(0.1, 0.4))
        samples = described(samples, model, job.progress(0.4, 0.4))

        replicates = Replicates(
            samples, estimator, lags, trend=model.trend, transform=model.transform
        )
        replicate_count = job.integer("REPLICATES") or 1
        seed = job.integer("SEED") or 0
        test_kind = job.choice("TEST_KIND", TEST_KINDS)
        shape = shape_to_test(model, job.given("MODEL"))
        test = run_test(replicates, test_kind, replicate_count, seed, shape, job.progress(0.4, 0.8))
        job.tell(
            *test.notes,
            Message("p-value of no spatial dependence: {p}.", p=p_value_text(test.p_value)),
        )
        if not test.found:
            job.tell(no_class_note())
        job.results["P_VALUE"] = test.p_value

        # There are indexes for each axis of the anisotropy, the major one first.
        indexes = []
        if model.has_sill:
            indexes = dependence_indexes(model, samples.diameter, job.number("Q") or 0)
        if not indexes:
            job.tell(Caution("The model has no sill, so it has no indexes. The test still holds."))
        for name in _INDEXES:
            job.results[name] = float(getattr(indexes[0], name.lower())) if indexes else math.nan

        if job.destination("REPORT"):
            envelope = None
            # The pairwise relative variogram is not in the model's units.
            if estimator != "pairwise":
                simulated = replicates.simulated(
                    model, _ENVELOPE_REPLICATES, seed, job.progress(0.8, 0.9)
                )
                envelope = replicates.envelope(simulated)
            with report_page(job) as page:
                dependence_report(page, samples, test, model, indexes, envelope)
