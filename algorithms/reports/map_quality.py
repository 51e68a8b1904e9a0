"""How good a map is, as a line of the log and as sections of its report."""

from __future__ import annotations

from ...core.fitting.ranking import quick_predictor
from ...core.kriging.predictor import Predictor
from ...core.messages import Detail, PepitaError
from ...core.progress import Progress, stage
from ...core.validation.map_quality import MapQuality
from ..figures.canvas import Names
from ..figures.evidence import draw_observed_against_predicted
from ..framework.job import Job
from ..framework.text import tr
from ..parameters.units import unit_of_values
from .local_variance import ground_section
from .page import ReportPage
from .sections import between_lines_section, error_sentence, scores_section


def assess_and_log_map(job: Job, predictor: Predictor, progress: Progress) -> MapQuality | None:
    """Validates a map in the plane, and logs the result. A failure must not cost the user the map.

    Among many samples a tile for each one that is left out takes about as long as the map. So
    unless a report asks for that, each is predicted from its nearest samples.
    """
    if predictor.samples.levels:
        return None
    try:
        if predictor.search.by_tiles and not job.destination("REPORT"):
            predictor = quick_predictor(predictor.samples, predictor.model, stage(progress, 0, 0))
        quality = MapQuality.of(predictor, progress)
    except PepitaError as error:
        job.tell(Detail("The map's error could not be measured. {reason}", reason=error))
        return None
    job.tell(quality.describe(unit_of_values(job)))
    return quality


def quality_sections(page: ReportPage, predictor: Predictor, quality: MapQuality | None) -> str:
    """Shows the validations, and gives a sentence on the error that the map's users can expect."""
    if quality is None:
        return tr("Its error could not be measured.")
    left_out, between_lines = quality
    if between_lines is not None:
        between_lines_section(page, between_lines)
    page.sources.use("kriging", "loo")
    page.heading(tr("Leave-one-out validation"))
    scores_section(page, left_out.scores)
    names = Names.of(predictor.samples)
    page.figure(
        tr("Each sample against its prediction from the others."),
        lambda axes: draw_observed_against_predicted(axes, left_out, names),
    )
    ground_section(page, predictor, left_out)
    if between_lines is not None:
        return error_sentence(page, between_lines, tr("Between the lines"))
    return error_sentence(page, left_out, tr("At a sample that is left out"))
