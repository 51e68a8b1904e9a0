"""The algorithm pepita:krige."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import ClassVar

from ...core.kriging.kriger import SUPPORTS
from ...core.kriging.mean import EstimatedMean, estimate_mean
from ...core.kriging.plausibility import PlausibilityCheck
from ...core.kriging.predictor import Predictor
from ...core.kriging.section import Section, vertical_section
from ...core.messages import Message, phrase
from ...core.model.file import model_to_json
from ...core.progress import Progress
from ..framework.base import RARELY_CHANGED, Algorithm
from ..framework.job import Job
from ..framework.text import tr
from ..io.write.mapping import trend_layer, write_maps
from ..io.write.room import check_rasters_fit
from ..parameters.grid import area_of, grid_parameters
from ..parameters.kinds import Definition, raster_output, report_output
from ..parameters.levels import bands_of
from ..parameters.model import model_of, model_output, model_parameters
from ..parameters.samples import (
    barrier_parameters,
    error_parameter,
    mean_parameters,
    sample_parameters,
    samples_of,
)
from ..parameters.search import known_mean_of, predictor_of, search_of, search_parameters
from ..parameters.section import SectionLine, section_lines_of, upwards_of
from ..reports.covariates import assess_and_log_covariates, gain_outputs
from ..reports.map_quality import assess_and_log_map
from ..reports.maps import kriging_report
from ..reports.page import report_page
from .distribution import distribution_layers, distribution_outputs, distribution_parameters


class Krige(Algorithm):
    """Maps one variable by ordinary, universal or simple kriging."""

    key = "krige"
    section = "maps"
    title = phrase("Krige")
    report = phrase("Report of the map")
    advanced_names = RARELY_CHANGED
    paragraphs: ClassVar[tuple[str, ...]] = (
        phrase(
            "Predicts a raster from point samples, with its variance. Pick a layer and a field "
            "and press Run: the scale and the model are chosen for you, and the report says why."
        ),
        phrase(
            "The default is ordinary kriging. A trend makes it universal, and a known mean or "
            "trend makes it simple. Covariates count as far as they help, and the log says how "
            "much that is. After a transform, results come "
            "back in the data's units with the bias corrected. No result passes the minimum or the "
            "maximum."
        ),
        phrase("Layers in longitude and latitude need no reprojection: distances are in metres."),
    )

    def declare(self) -> Iterator[Definition]:
        yield from sample_parameters()
        yield from self.fit_parameters()
        yield from self.search_parameters()
        yield from self.outputs()

    def fit_parameters(self) -> Iterator[Definition]:
        """The parameters of the model, and of the map's grid."""
        yield from barrier_parameters()
        yield error_parameter()
        yield from mean_parameters(in_data_units=True)
        yield from model_parameters()
        yield from grid_parameters()

    def search_parameters(self) -> Iterator[Definition]:
        """The parameters of the search, and of the limits and the probability of exceeding."""
        yield from search_parameters(known_trend=True)
        yield from distribution_parameters()

    def outputs(self) -> Iterator[Definition]:
        yield from distribution_outputs()
        yield raster_output("TREND_SURFACE", tr("Trend surface"), optional=True, create=False)
        yield model_output(optional=True)
        yield report_output()
        yield from gain_outputs()

    def execute(self, job: Job) -> None:
        layers = distribution_layers(job)
        samples = samples_of(job, job.progress(0, 0.05))
        bands = bands_of(job, samples)
        # These refuse an impossible search, and rasters that cannot be stored, before any fitting.
        search_of(job, samples)
        area = area_of(job, samples)
        check_rasters_fit(job, area, dict.fromkeys([*layers, "TREND_SURFACE"], len(bands)))
        section_lines = section_lines_of(job, area)

        model = model_of(job, samples, job.progress(0.05, 0.25))
        gain = assess_and_log_covariates(job, samples, model, job.progress(0.25, 0.3))
        predictor = predictor_of(job, samples, model, progress=job.progress(0.3, 0.32))
        mean = _log_estimated_mean(job, predictor, job.progress(0.32, 0.33))
        if job.destination("TREND_SURFACE"):
            layers["TREND_SURFACE"] = trend_layer(samples.name, predictor, mean)
            job.tell(Message("The trend surface is on {scale}.", scale=model.transform.label))
        self.write_tables(job, predictor, job.progress(0.33, 0.4))

        end_of_maps = 0.85 if job.destination("REPORT") else 0.95
        plausibility = PlausibilityCheck(samples, predictor.model)
        rasters = write_maps(
            job,
            area,
            [predictor],
            layers,
            job.progress(0.4, end_of_maps),
            plausibility=plausibility,
            bands=bands,
        )
        job.write_text("OUTPUT_MODEL", model_to_json(predictor.model))
        quality = assess_and_log_map(job, predictor, job.progress(end_of_maps, 0.97))
        if job.destination("REPORT"):
            upwards = upwards_of(job, samples)
            sections = _kriged_sections(job, predictor, section_lines, upwards)
            with report_page(job) as page:
                kriging_report(
                    page,
                    predictor,
                    area.grid,
                    bands,
                    rasters,
                    quality,
                    mean,
                    gain,
                    plausibility,
                    sections=sections,
                    upwards=upwards,
                )

    def write_tables(self, job: Job, predictor: Predictor, progress: Progress) -> None:
        """Lets a subclass write outputs besides the maps. Here there are none."""


def _kriged_sections(
    job: Job, predictor: Predictor, lines: Sequence[SectionLine], upwards: bool
) -> list[Section]:
    # A section's cells are no blocks of the map, so they stay points.
    support = "signal" if job.choice("SUPPORT", SUPPORTS) == "signal" else "point"
    return [
        vertical_section(predictor, transect, places, upwards, support, job.progress(0, 0))
        for transect, places in lines
    ]


def _log_estimated_mean(job: Job, predictor: Predictor, progress: Progress) -> EstimatedMean | None:
    """Estimates and logs the mean, unless it is known or no output needs it."""
    is_wanted = bool(job.destination("REPORT") or job.destination("TREND_SURFACE"))
    if known_mean_of(job) is not None or not is_wanted:
        return None
    mean = estimate_mean(predictor.samples, predictor.model, progress)
    job.tell(mean.describe(), *mean.notes)
    return mean
