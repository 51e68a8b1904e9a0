"""The algorithm pepita:totals."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
from qgis.core import QgsProcessing, QgsWkbTypes

from ...core.aliases import Geometry
from ...core.decisions.totals.results import Total
from ...core.decisions.totals.summing import Question, add_up
from ...core.geometry.polygons import parts_of
from ...core.messages import Message, PepitaError, phrase
from ...core.quantities import quantity
from ...core.samples.samples import Samples
from ..framework.base import RARELY_CHANGED, Algorithm
from ..framework.job import Job
from ..framework.text import amount, tr
from ..framework.versions import is_null
from ..io.read.covariates import covariates_in_frame
from ..io.read.points import field_index
from ..io.read.shapes import PolygonReader
from ..io.read.sources import Source
from ..io.write.totals import write_polygon_totals, write_summary
from ..parameters.covariates import covariates_of
from ..parameters.kinds import (
    POLYGONS,
    TABLE,
    Definition,
    advanced,
    explained,
    field,
    layer,
    layer_output,
    number_outputs,
    precise,
    real,
    report_output,
    text,
)
from ..parameters.levels import bands_of, level_parameters
from ..parameters.model import joint_model_of, model_parameters
from ..parameters.samples import (
    barrier_parameters,
    cautions_if_far_away,
    error_parameter,
    mean_parameters,
    sample_parameters,
    samples_of,
    source_of,
    tell_about_layer,
)
from ..parameters.search import predictor_of, search_of, search_parameters
from ..parameters.secondary import others_of, secondary_parameters
from ..parameters.units import checked_unit, unit_of_values, unit_parameter
from ..reports.page import report_page
from ..reports.totals import TotalsReport, total_with_unit, unit_of_totals

if TYPE_CHECKING:
    from qgis.core import QgsFeature

# A polygon is always a block, of as many points as it needs.
_PARAMETERS_OF_CELLS = ("SUPPORT", "BLOCK_POINTS")


class Totals(Algorithm):
    """Adds up a variable over polygons, groups of them and the whole, with intervals."""

    key = "totals"
    section = "decisions"
    title = phrase("Totals and areas")
    report = phrase("Report of the totals")
    advanced_names = f"{RARELY_CHANGED} LEVEL UNIT TOTAL_UNIT"
    paragraphs = (
        phrase(
            "Says how much there is in each polygon, in each group of them and in all, with an "
            "interval. A total is the kriged mean times the hectares times the factor, so values "
            "per hectare need no factor."
        ),
        phrase(
            "The errors of neighbouring polygons go together, so take the interval of a sum from "
            "the summary, and never add up those of the polygons. With a threshold, it also gives "
            "the area above that."
        ),
        phrase(
            "For profiles or series, give the fields of the depth or the time under the advanced "
            "parameters. Each level then has a row, and a layer's total is also multiplied by its "
            "thickness in metres."
        ),
    )

    def declare(self) -> Iterator[Definition]:
        yield from sample_parameters()
        yield layer("AREAS", tr("Polygons"), POLYGONS)
        yield explained(
            field("GROUP", tr("Field of the groups"), "AREAS", optional=True),
            tr("Polygons with the same value, such as an owner or a species, are also added up."),
        )
        yield explained(
            precise(real("FACTOR", tr("Factor"), default=1, minValue=0)),
            tr(
                "Turns a value times a hectare into the total's unit. For tonnes from g/kg in "
                "layers of soil, it is 10 times the bulk density in g/cm³."
            ),
        )
        yield explained(
            real("THRESHOLD", tr("Threshold")), tr("For the area above it, in the data's units.")
        )
        yield explained(
            real("LEVEL", tr("Level of the limits"), default=0.95, minValue=0, maxValue=100),
            tr("A fraction, or a percentage if above 1."),
        )
        yield unit_parameter(tr("Of the values, such as m³/ha. It goes into the report."))
        yield text(
            "TOTAL_UNIT",
            tr("Unit of the total"),
            tr("The one that the factor gives, such as t. Empty: it is named as a product."),
        )
        yield from barrier_parameters()
        yield error_parameter()
        yield from level_parameters()
        yield from mean_parameters(in_data_units=True)
        yield from model_parameters()
        for definition in search_parameters(known_trend=True):
            if definition.name() not in _PARAMETERS_OF_CELLS:
                yield definition
        yield from map(advanced, secondary_parameters(optional=True))
        yield layer_output(
            "OUTPUT", tr("Totals by polygon"), QgsProcessing.SourceType.TypeVectorPolygon
        )
        yield layer_output("SUMMARY", tr("Totals by group"), TABLE, optional=True)
        yield report_output()
        yield from number_outputs(
            {
                "TOTAL": tr("Total"),
                "TOTAL_LOWER": tr("Lower limit of the total"),
                "TOTAL_UPPER": tr("Upper limit of the total"),
                "AREA_ABOVE": tr("Hectares above the threshold"),
                "AREA_LOWER": tr("Lower limit of those hectares"),
                "AREA_UPPER": tr("Upper limit of those hectares"),
            }
        )

    def execute(self, job: Job) -> None:
        areas = source_of(job, "AREAS")
        if not areas.holds(QgsWkbTypes.GeometryType.PolygonGeometry):
            raise PepitaError("'{name}' must be a layer of polygons.", name=job.label("AREAS"))
        samples = samples_of(job, job.progress(0, 0.05))
        # All that can be refused comes before the long work of fitting.
        question = _question_of(job, samples)
        search_of(job, samples)
        derived_unit = unit_of_totals(samples.name, unit_of_values(job), question)
        total_unit = checked_unit(job.text("TOTAL_UNIT")) or derived_unit
        features = list(areas.features(progress=job.progress(0.05, 0.08)))
        groups = _groups_of(job, areas, features)
        polygons = _polygons_of(job, areas, features, samples)

        secondary = others_of(job, samples)
        model = joint_model_of(job, samples, secondary, job.progress(0.1, 0.35))
        predictor = predictor_of(job, samples, model, secondary, job.progress(0.35, 0.4))
        ids = [feature.id() for feature in features]
        covariates_at = partial(covariates_in_frame, covariates_of(job).columns, samples.frame)
        totals = add_up(
            predictor, question, polygons, ids, groups, covariates_at, job.progress(0.4, 0.92)
        )
        job.tell(*totals.notes)
        _give_numbers(job, totals.overall, question, total_unit)
        write_polygon_totals(job, totals, question, areas, features)
        write_summary(job, totals, question)
        if job.destination("REPORT"):
            with report_page(job) as page:
                report = TotalsReport(page, totals, question, job.text("GROUP"), total_unit)
                report.write(predictor)


def _question_of(job: Job, samples: Samples) -> Question:
    level = job.number("LEVEL") or 0
    if level > 1:
        level = level / 100
    if not 0 < level < 1:
        raise PepitaError("The level of the limits must be above 0% and below 100%.")
    factor = job.number("FACTOR") or 0
    return Question(bands_of(job, samples), factor, job.number("THRESHOLD"), level)


def _groups_of(job: Job, areas: Source, features: Sequence[QgsFeature]) -> list[str] | None:
    """Each feature's group as a text, or None if no field was given."""
    name = job.text("GROUP")
    if not name:
        return None
    position = field_index(areas, name)
    definition = areas.fields.at(position)
    values = (feature.attribute(position) for feature in features)
    texts = ("" if is_null(value) else definition.displayString(value) for value in values)
    return [label.strip() or tr("No group") for label in texts]


def _polygons_of(
    job: Job, areas: Source, features: Sequence[QgsFeature], samples: Samples
) -> list[Geometry]:
    """The features' polygons in the samples' frame. It warns of any repaired, or all far away."""
    reader = PolygonReader(areas, partial(samples.frame.project, crs=areas.crs))
    polygons = [reader.polygon(feature) for feature in features]
    job.tell(*reader.notes)
    middles = [part.centroid.coords[0] for polygon in polygons for part in parts_of(polygon)]
    tell_about_layer(job, "AREAS", *cautions_if_far_away(samples, np.reshape(middles, (-1, 2))))
    return polygons


def _give_numbers(job: Job, overall: Total, question: Question, total_unit: str) -> None:
    """Logs the total and what is above any threshold, and sets the numeric results."""
    percent = 100 * question.level
    notes = [
        Message(
            "Total on {hectares} ha: {total}, with a {percent}% interval from {lower} to {upper}.",
            hectares=amount(overall.hectares),
            total=total_with_unit(amount(overall.total), total_unit),
            percent=percent,
            lower=amount(overall.lower),
            upper=amount(overall.upper),
        )
    ]
    job.results.update(TOTAL=overall.total, TOTAL_LOWER=overall.lower, TOTAL_UPPER=overall.upper)
    if question.threshold is not None:
        notes.append(
            Message(
                "Above {threshold}: {hectares} ha, with a {percent}% interval from {lower} to "
                "{upper}.",
                threshold=quantity(question.threshold, unit_of_values(job)),
                hectares=amount(overall.area_above),
                percent=percent,
                lower=amount(overall.area_lower),
                upper=amount(overall.area_upper),
            )
        )
        job.results.update(
            AREA_ABOVE=overall.area_above,
            AREA_LOWER=overall.area_lower,
            AREA_UPPER=overall.area_upper,
        )
    if not np.isnan(overall.volume_above):
        notes.append(
            Message(
                "Volume above {threshold}: {volume} m³, with a {percent}% interval from {lower} to "
                "{upper}.",
                threshold=question.threshold,
                volume=amount(overall.volume_above),
                percent=percent,
                lower=amount(overall.volume_lower),
                upper=amount(overall.volume_upper),
            )
        )
    if overall.level_name:
        notes = [Message("{name}: {text}", name=overall.level_name, text=note) for note in notes]
    job.tell(*notes)
