"""The algorithm pepita:cokrige."""

from __future__ import annotations

from collections.abc import Iterator

from ...core.messages import PepitaError, phrase
from ...core.model.file import model_to_json
from ..framework.base import RARELY_CHANGED, Algorithm
from ..framework.job import Job
from ..io.write.mapping import write_maps
from ..io.write.room import check_rasters_fit
from ..parameters.grid import area_of, grid_parameters
from ..parameters.kinds import Definition, optional, report_output
from ..parameters.levels import bands_of, level_parameters
from ..parameters.model import joint_model_of, model_output, model_parameters
from ..parameters.samples import (
    barrier_parameters,
    error_parameter,
    mean_parameters,
    sample_parameters,
    samples_of,
)
from ..parameters.search import predictor_of, search_of, search_parameters
from ..parameters.secondary import assess_and_log_cokriging, others_of, secondary_parameters
from ..parameters.section import upwards_of
from ..reports.map_quality import assess_and_log_map
from ..reports.maps import kriging_report
from ..reports.page import report_page
from .distribution import distribution_layers, distribution_outputs, distribution_parameters


class Cokrige(Algorithm):
    """Maps one variable by cokriging, with a linear model of coregionalisation."""

    key = "cokrige"
    section = "maps"
    title = phrase("Cokrige")
    report = phrase("Report of the map")
    advanced_names = RARELY_CHANGED
    paragraphs = (
        phrase(
            "Predicts one variable with the help of one or more others that are correlated with "
            "it and were sampled more densely. They need not share locations, or a CRS."
        ),
        phrase(
            "A linear model of coregionalisation is fitted by REML, and can be saved and given "
            "back as the model file. A model file of the first variable alone is kept as it is, "
            "and the rest is fitted. The number of neighbours applies to each variable."
        ),
        phrase(
            "A transform, known errors and covariates apply to the first variable, and covariates "
            "are a linear drift. Any depths or times must be in fields of the same names in both "
            "layers."
        ),
        phrase(
            "If the first variable is transformed, so is any other that is skewed. A variable "
            "whose correlation cannot be told from chance gets no weight."
        ),
    )

    def declare(self) -> Iterator[Definition]:
        yield from sample_parameters()
        yield from barrier_parameters()
        yield from secondary_parameters(optional=False)
        yield error_parameter()
        yield from level_parameters()
        yield from map(optional, mean_parameters())
        yield from model_parameters()
        yield from grid_parameters()
        yield from search_parameters()
        yield from map(optional, distribution_parameters())
        yield from distribution_outputs()
        yield model_output(optional=True)
        yield report_output()

    def execute(self, job: Job) -> None:
        layers = distribution_layers(job)
        samples = samples_of(job, job.progress(0, 0.05))
        secondary = others_of(job, samples)
        if not secondary:
            raise PepitaError(
                "The layer for '{name}' could not be opened.", name=job.label("SECONDARY")
            )
        bands = bands_of(job, samples)
        # These refuse an impossible search, and rasters that cannot be stored, before any fitting.
        search_of(job, samples)
        area = area_of(job, samples)
        check_rasters_fit(job, area, dict.fromkeys(layers, len(bands)))
        model = joint_model_of(job, samples, secondary, job.progress(0.05, 0.25))
        predictor = predictor_of(job, samples, model, secondary, job.progress(0.25, 0.3))
        gain = assess_and_log_cokriging(job, predictor, job.progress(0.3, 0.5))
        rasters = write_maps(job, area, [predictor], layers, job.progress(0.5, 0.9), bands=bands)
        job.write_text("OUTPUT_MODEL", model_to_json(predictor.model))
        if job.destination("REPORT"):
            quality = assess_and_log_map(job, predictor, job.progress(0.9, 0.97))
            upwards = upwards_of(job, samples)
            with report_page(job) as page:
                kriging_report(
                    page,
                    predictor,
                    area.grid,
                    bands,
                    rasters,
                    quality,
                    cokriging_gain=gain,
                    upwards=upwards,
                )
