"""pepita:plansamples, which says where to take new samples, and how many."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
from qgis.core import QgsFields, QgsGeometry, QgsPointXY, QgsProcessingParameterEnum, QgsWkbTypes

from ...core.aliases import Geometry
from ...core.decisions.patterns import PATTERNS
from ...core.decisions.planning import Plan, check_request, plan_samples
from ...core.decisions.sample_size import MOST_POINTS
from ...core.geometry.crs import beside, reproject, ring_mover
from ...core.geometry.polygons import merged, rim_points
from ...core.messages import Caution, Message, PepitaError, phrase
from ...core.model.model import Model
from ...core.refusals import PLAN, require_compatible
from ...core.samples.preparation import prepare_samples
from ...core.samples.samples import Samples
from ...core.samples.trend import TRENDS
from ..display.presentation import Wording
from ..display.symbols import Categories
from ..figures.canvas import BLUE, RED
from ..framework.base import Algorithm
from ..framework.job import Job
from ..framework.text import tr
from ..framework.versions import is_null, make_field
from ..io.crs import WGS84, crs_text, qgis_crs
from ..io.files.destinations import sink_file
from ..io.read.barriers import read_barriers
from ..io.read.points import Points
from ..io.read.shapes import PolygonReader
from ..io.read.sources import Source, field_index
from ..io.write.features import write_rows
from ..parameters.grid import polygons_of
from ..parameters.kinds import (
    POINTS,
    POLYGONS,
    Definition,
    advanced,
    choice,
    explained,
    field,
    layer,
    layer_output,
    number_outputs,
    real,
    report_output,
    whole,
)
from ..parameters.model import model_file, model_of, saved_model_of, tell_model
from ..parameters.samples import (
    TRANSFORMS,
    barrier_parameters,
    error_parameter,
    limit_parameter,
    samples_of,
    seed_parameter,
    source_of,
    strata_of,
)
from ..reports.page import report_page
from ..reports.planning import plan_report

# The formats for a receiver or a phone, each with its own fields for a point's name and its kind.
_RECEIVER_FIELDS = {".gpx": ("name", "desc"), ".kml": ("Name", "Description")}
# GPX has no field for a zone and takes no new one. Receivers show this one as the point's comment.
_GPX_ZONE_FIELD = "cmt"
# Samples farther from the area than this many of its diagonals suggest a wrong CRS. Nearer ones
# may be those of the next field.
_FAR_DIAGONALS = 2


class PlanSamples(Algorithm):
    """Reads an area and any samples or model, calls `plan_samples`, and writes the points."""

    key = "plansamples"
    section = "decisions"
    title = phrase("Plan the sampling")
    report = phrase("Report of the plan")
    advanced_names = "MODEL CLOSE_SHARE"
    paragraphs = (
        phrase(
            "Says where to sample. For a new survey, give the area, and a number or the hectares "
            "for each: the points cover it evenly, and a few come in close pairs so that the "
            "nugget can be estimated. They can also lie on a regular grid, or be shared among "
            "zones."
        ),
        phrase(
            "With existing samples or a model, the new points go where they lower the kriging "
            "variance most. Give a target error in place of the number to learn how many you need."
        ),
        phrase(
            "Points are numbered along a short walk. Save them as GPX or KML for a receiver or a "
            "phone."
        ),
    )

    def declare(self) -> Iterator[Definition]:
        yield layer("AREA", tr("Area"), POLYGONS)
        yield whole("COUNT", tr("Number of new samples"), minValue=1, maxValue=MOST_POINTS)
        yield explained(
            real("HECTARES", tr("Hectares for each sample"), minValue=0),
            tr("In place of the number."),
        )
        pattern = QgsProcessingParameterEnum(
            "PATTERN",
            tr("Pattern"),
            [tr(label) for label in PATTERNS.values()],
            defaultValue=0,
            optional=True,
        )
        yield explained(
            pattern, tr("A grid is square and north up, and has no close pairs unless you ask.")
        )
        yield explained(
            field("ZONE_FIELD", tr("Field of the zones"), "AREA", optional=True),
            tr("The zones share the samples in proportion to their areas, with at least one each."),
        )
        yield explained(
            real("TARGET_ERROR", tr("Target error"), minValue=0),
            tr(
                "The root of the mean kriging variance, in the data's units. It needs a model, or "
                "samples and their field."
            ),
        )
        yield layer("INPUT", tr("Existing samples"), POINTS, optional=True)
        yield explained(
            field("FIELD", tr("Field"), "INPUT", optional=True),
            tr(
                "A model is fitted to it. With no field and no model, the new points fill the gaps."
            ),
        )
        yield model_file(tr("From this survey, or from a similar field."))
        yield explained(
            real("CLOSE_SHARE", tr("Share in close pairs"), minValue=0, maxValue=50),
            tr(
                "Of the new points, as a fraction or a percentage. Empty: 10% if there is no "
                "model, and otherwise none."
            ),
        )
        yield advanced(choice("TREND", tr("Trend"), TRENDS.values()))
        yield explained(
            advanced(choice("TRANSFORM", tr("Transform"), TRANSFORMS.values())),
            tr("For the model that is fitted. Errors and variances are then on its scale."),
        )
        yield from barrier_parameters()
        yield error_parameter()
        yield seed_parameter()
        yield limit_parameter()
        output = layer_output("OUTPUT", tr("New samples"), POINTS)
        # The format is tried beforehand with this field, which GPX has.
        output.setMetadata({"field": "name"})
        yield output
        yield report_output()
        yield from number_outputs(
            {
                "VARIANCE_BEFORE": tr("Mean variance before"),
                "VARIANCE_AFTER": tr("Mean variance after"),
            }
        )

    def execute(self, job: Job) -> None:
        count = job.integer("COUNT")
        target_error = job.number("TARGET_ERROR")
        close_share = job.number("CLOSE_SHARE")
        if close_share is not None and close_share >= 1:
            close_share /= 100  # It was a percentage.
        hectares = job.number("HECTARES")
        has_model = job.given("MODEL") or (job.given("INPUT") and job.given("FIELD"))
        check_request(count, target_error, close_share, hectares, has_model)

        source = source_of(job, "AREA")
        suffix = Path(sink_file(job, "OUTPUT")).suffix.lower()
        samples, model = _existing_samples_and_model(job)
        crs = source.crs or (samples.frame.crs if samples else "")
        if suffix in _RECEIVER_FIELDS and not crs:
            raise PepitaError(
                "GPX and KML need a place on the Earth. Assign the area its CRS first."
            )
        area = polygons_of(job, "AREA", crs, None)
        if samples is not None:
            _warn_if_far_from_area(job, samples, area, crs)

        plan = plan_samples(
            _zones(job, source, crs) or area,
            count=count,
            target_error=target_error,
            samples=samples,
            model=model,
            close_share=close_share,
            crs=crs,
            seed=job.integer("SEED") or 0,
            hectares=hectares,
            pattern=job.choice("PATTERN", PATTERNS),
            within=_barrier_layer(job, "WITHIN", crs, lines=False),
            barriers=_barrier_layer(job, "BARRIERS", crs, lines=True),
            strata=None if samples and samples.frame.strata else strata_of(job, crs),
            progress=job.progress(0.3, 0.95),
        )
        job.results.update(VARIANCE_BEFORE=plan.variance_before, VARIANCE_AFTER=plan.variance_after)
        job.tell(*plan.notes, Message("New samples: {count}.", count=len(plan.xy)))
        if job.destination("REPORT"):
            with report_page(job, source.name) as page:
                plan_report(page, plan, crs, samples, model, target_error)
        _write_points(job, plan, crs, suffix)


def _existing_samples_and_model(job: Job) -> tuple[Samples | None, Model | None]:
    """Any existing samples, and any model: from its file, or else fitted to their field."""
    saved_model = saved_model_of(job)
    if saved_model is not None:
        require_compatible(PLAN, *saved_model.features)
    if job.given("INPUT") and job.given("FIELD"):
        samples = samples_of(job, job.progress(0, 0.05))
        return samples, model_of(job, samples, job.progress(0.05, 0.3))
    if saved_model is not None:
        tell_model(job, saved_model)
        job.tell(*saved_model.notes)
    if not job.given("INPUT"):
        return None, saved_model

    # Without a field only the places count, so any values will do.
    points = Points(source_of(job, "INPUT"), [], job.progress(0, 0.05))
    x, y = points.xy.T
    samples = prepare_samples(x, y, np.ones(len(x)), crs=points.source.crs, ids=points.ids)
    job.tell(*points.notes, *samples.notes)
    return samples, saved_model


def _barrier_layer(job: Job, parameter: str, crs: str, lines: bool) -> Geometry | None:
    """The shore or the barriers in this CRS, if given. `lines` says whether it may hold lines."""
    return read_barriers(source_of(job, parameter), crs, lines) if job.given(parameter) else None


def _zones(job: Job, source: Source, crs: str) -> dict[str, Geometry]:
    """The polygons with each value of the zones' field. Those with none are a zone too."""
    zone_field = job.text("ZONE_FIELD")
    if not zone_field:
        return {}
    reader = PolygonReader(source, ring_mover(source.crs, crs))
    index = field_index(source, zone_field)
    polygons_by_zone: dict[str, list[Geometry]] = {}
    for feature in source.features([index]):
        zone = _zone_name(feature.attribute(index)) or tr("no zone")
        polygons_by_zone.setdefault(zone, []).append(reader.polygon(feature))
    return {zone: merged(polygons) for zone, polygons in polygons_by_zone.items()}


def _zone_name(attribute: object) -> str:
    if is_null(attribute):
        return ""
    return f"{attribute:.15g}" if isinstance(attribute, float) else str(attribute).strip()


def _warn_if_far_from_area(job: Job, samples: Samples, area: Geometry, crs: str) -> None:
    corners = samples.frame.project(rim_points(area, math.inf), crs)
    if not np.isfinite(corners).all():
        raise PepitaError(
            "The area cannot be brought into the samples' CRS. Check both layers' CRS."
        )
    diagonal = np.hypot(*np.ptp(corners, axis=0))
    to_nearest_sample = samples.tree.query(corners)[0].min()
    if to_nearest_sample > _FAR_DIAGONALS * diagonal:
        job.tell(
            Caution("The existing samples lie far from the area. Check the CRS of both layers.")
        )


def _main_kind(job: Job, plan: Plan) -> str:
    """What the output calls the points that are not the second of a close pair."""
    if job.choice("PATTERN", PATTERNS) == "grid":
        return tr("regular grid")
    if np.isnan(plan.variance_after):
        return tr("even coverage")
    return tr("lowers the variance")


def _write_points(job: Job, plan: Plan, crs: str, suffix: str) -> None:
    """Writes the plan. A receiver's format gets longitude and latitude, and only its own fields."""
    count = len(plan.xy)
    numbers = range(1, count + 1)
    digits = len(str(count))
    names = [f"P{number:0{digits}}" for number in numbers]
    main_kind = _main_kind(job, plan)
    close_kind = tr("close pair")
    kinds = [close_kind if is_close else main_kind for is_close in plan.close]

    # Longitude and latitude, or x and y where there is no CRS.
    wgs84 = crs_text(qgis_crs(WGS84))
    coordinates = beside(reproject(plan.xy, crs, wgs84), 0.0, 360) if crs and count else plan.xy

    columns: list[tuple[str, type, Sequence[object]]]
    if suffix in _RECEIVER_FIELDS:
        output_xy = coordinates
        output_crs = wgs84
        name_field, kind_field = _RECEIVER_FIELDS[suffix]
        columns = [(name_field, str, names), (kind_field, str, kinds)]
    else:
        output_xy = plan.xy
        output_crs = crs
        name_field = "name"
        kind_field = "kind"
        columns = [
            ("number", int, numbers),
            (name_field, str, names),
            (kind_field, str, kinds),
            ("longitude" if crs else "x", float, coordinates[:, 0].tolist()),
            ("latitude" if crs else "y", float, coordinates[:, 1].tolist()),
        ]
    zone_field = ""
    if plan.zones:
        zone_field = _GPX_ZONE_FIELD if suffix == ".gpx" else "zone"
        columns.append((zone_field, str, plan.zones))
    fields = QgsFields()
    for field_name, field_type, _ in columns:
        fields.append(make_field(field_name, field_type))
    geometries = (QgsGeometry.fromPointXY(QgsPointXY(x, y)) for x, y in output_xy.tolist())
    attributes = zip(*(values for _, _, values in columns))

    legend = []
    if not plan.close.all():
        legend.append((main_kind, BLUE, main_kind))
    if plan.close.any():
        legend.append((close_kind, RED, close_kind))
    summary = tr("New samples: {count}.", count=count)
    write_rows(
        job,
        "OUTPUT",
        fields,
        zip(geometries, attributes),
        QgsWkbTypes.Type.Point,
        output_crs,
        title=tr("New samples"),
        style=Categories(kind_field, legend, size=2.4, labelled_by=name_field),
        wording=Wording(tr("Sampling plan"), summary, labelled_by=name_field, zoned_by=zone_field),
    )
