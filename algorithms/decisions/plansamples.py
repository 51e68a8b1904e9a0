"""pepita:plansamples"""

from __future__ import annotations

import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from qgis.core import QgsFields, QgsGeometry, QgsPointXY, QgsProcessingParameterEnum, QgsWkbTypes

from ...core.decisions.patterns import PATTERNS
from ...core.decisions.planning import MOST_POINTS, Plan, check_request, plan_samples
from ...core.geometry.crs import beside, reproject, ring_mover
from ...core.geometry.polygons import merged, rim_points
from ...core.messages import Caution, Message, PepitaError, phrase
from ...core.model.model import Model
from ...core.refusals import PLAN, require_compatible
from ...core.samples.preparation import prepare_samples
from ...core.samples.samples import Samples
from ...core.samples.trend import TRENDS
from ..display.arrivals import Wording
from ..display.symbols import Categories
from ..figures.canvas import BLUE, RED
from ..framework.base import Algorithm
from ..framework.job import Job
from ..framework.text import tr
from ..framework.versions import is_null, make_field
from ..io.crs import WGS84, crs_text, qgis_crs
from ..io.files.destinations import sink_file
from ..io.read.barriers import read_barriers
from ..io.read.points import Points, field_index
from ..io.read.shapes import PolygonReader
from ..io.read.sources import Source
from ..io.write.features import write_rows
from ..parameters.grid import polygons_of
from ..parameters.kinds import (
    POINTS,
    POLYGONS,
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
)
from ..reports.page import report_page
from ..reports.planning import plan_report

# For a receiver, the fields that its format has.
_FOR_RECEIVERS = {".gpx": ("name", "desc"), ".kml": ("Name", "Description")}


class PlanSamples(Algorithm):
    key, section, title = "plansamples", "decisions", phrase("Plan the sampling")
    report = phrase("Report of the plan")
    folded = "MODEL CLOSE_SHARE"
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

    def declare(self) -> Iterator[Any]:
        yield layer("AREA", tr("Area"), POLYGONS)
        yield whole("COUNT", tr("Number of new samples"), minValue=1, maxValue=MOST_POINTS)
        yield explained(
            real("HECTARES", tr("Hectares for each sample"), minValue=0),
            tr("In place of the number."),
        )
        pattern = QgsProcessingParameterEnum(
            "PATTERN",
            tr("Pattern"),
            list(map(tr, PATTERNS.values())),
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
        count, target, share = (
            job.integer("COUNT"),
            job.number("TARGET_ERROR"),
            job.number("CLOSE_SHARE"),
        )
        share = share / 100 if share is not None and share >= 1 else share
        check_request(
            count,
            target,
            share,
            job.given("MODEL") or (job.given("INPUT") and job.given("FIELD")),
            job.number("HECTARES"),
        )
        source, suffix = source_of(job, "AREA"), Path(sink_file(job, "OUTPUT")).suffix.lower()
        samples, model = _existing(job)
        crs = source.crs or (samples.frame.crs if samples else "")
        if suffix in _FOR_RECEIVERS and not crs:
            raise PepitaError(
                "GPX and KML need a place on the Earth. Assign the area its CRS first."
            )
        area = polygons_of(job, "AREA", crs, None)
        if samples is not None:
            job.tell(*_apart(samples, area, crs))
        plan = plan_samples(
            _zones(job, source, crs) or area,
            count=count,
            target_error=target,
            samples=samples,
            model=model,
            close_share=share,
            crs=crs,
            seed=job.integer("SEED") or 0,
            hectares=job.number("HECTARES"),
            pattern=job.choice("PATTERN", PATTERNS),
            within=_shapes(job, "WITHIN", crs, lines=False),
            barriers=_shapes(job, "BARRIERS", crs, lines=True),
            progress=job.progress(0.3, 0.95),
        )
        job.results.update(VARIANCE_BEFORE=plan.variance_before, VARIANCE_AFTER=plan.variance_after)
        job.tell(*plan.notes, Message("New samples: {count}.", count=len(plan.xy)))
        if job.destination("REPORT"):
            with report_page(job, source.name) as page:
                plan_report(page, plan, crs, samples, model, target)
        _write(job, plan, crs, suffix)


def _existing(job: Job) -> tuple[Samples | None, Model | None]:
    if (model := saved_model_of(job)) is not None:
        require_compatible(PLAN, *model.features)
    if job.given("INPUT") and job.given("FIELD"):
        samples = samples_of(job, job.progress(0, 0.05))
        return samples, model_of(job, samples, job.progress(0.05, 0.3))
    if model is not None:
        tell_model(job, model)
        job.tell(*model.notes)
    if not job.given("INPUT"):
        return None, model
    points = Points(source_of(job, "INPUT"), [], job.progress(0, 0.05))
    x, y = points.xy.T
    samples = prepare_samples(x, y, np.ones(len(x)), crs=points.source.crs, ids=points.ids)
    job.tell(*points.notes, *samples.notes)
    return samples, model


def _shapes(job: Job, name: str, crs: str, lines: bool) -> Any:
    return read_barriers(source_of(job, name), crs, lines) if job.given(name) else None


def _zones(job: Job, source: Source, crs: str) -> dict[str, Any]:
    """The polygons with each value of the zones' field. Those with none are a zone too."""
    if not (name := job.text("ZONE_FIELD")):
        return {}
    reader, found = PolygonReader(source, ring_mover(source.crs, crs)), dict[str, list[Any]]()
    index = field_index(source, name)
    for feature in source.features([index]):
        value = feature.attribute(index)
        text = f"{value:.15g}" if isinstance(value, float) else str(value).strip()
        text = "" if is_null(value) else text
        found.setdefault(text or tr("no zone"), []).append(reader.polygon(feature))
    return {zone: merged(parts) for zone, parts in found.items()}


def _apart(samples: Samples, area: Any, crs: str) -> list[Message]:
    xy = samples.frame.project(rim_points(area, math.inf), crs)
    if not np.isfinite(xy).all():
        raise PepitaError(
            "The area cannot be brought into the samples' CRS. Check both layers' CRS."
        )
    reach = 2 * np.hypot(*np.ptp(xy, axis=0))
    note = Caution("The existing samples lie far from the area. Check the CRS of both layers.")
    return [note] if samples.tree.query(xy)[0].min() > reach else []


def _write(job: Job, plan: Plan, crs: str, suffix: str) -> None:
    count, kinds = len(plan.xy), {False: tr("even coverage"), True: tr("close pair")}
    if job.choice("PATTERN", PATTERNS) == "grid":
        kinds[False] = tr("regular grid")
    elif not np.isnan(plan.variance_after):
        kinds[False] = tr("lowers the variance")
    names = [f"P{number:0{len(str(count))}}" for number in range(1, count + 1)]
    described = [kinds[close] for close in plan.close.tolist()]
    wgs84, xy = crs_text(qgis_crs(WGS84)), plan.xy
    degrees = beside(reproject(xy, crs, wgs84), 0.0, 360) if crs and count else xy
    columns: dict[str, Any] = {
        "number": (int, range(1, count + 1)),
        "name": (str, names),
        "kind": (str, described),
    }
    columns |= {
        name: (float, own)
        for name, own in zip(("longitude", "latitude") if crs else "xy", degrees.T.tolist())
    }
    columns |= {"zone": (str, plan.zones)} if plan.zones else {}
    label, kind = "name", "kind"
    if suffix in _FOR_RECEIVERS:
        (label, kind), xy, crs = _FOR_RECEIVERS[suffix], degrees, wgs84
        columns = {label: columns["name"], kind: columns["kind"]}
    fields = QgsFields()
    for name, (own, _) in columns.items():
        fields.append(make_field(name, own))
    points = (QgsGeometry.fromPointXY(QgsPointXY(x, y)) for x, y in xy.tolist())
    rows = zip(points, zip(*(values for _, values in columns.values())))
    entries = [
        (kinds[close], RED if close else BLUE, kinds[close])
        for close in sorted(set(plan.close.tolist()))
    ]
    style = Categories(kind, entries, 2.4, label)
    wording = Wording(
        tr("Sampling plan"), tr("New samples: {count}.", count=count), labelled_by=label
    )
    write_rows(
        job, "OUTPUT", fields, rows, QgsWkbTypes.Type.Point, crs, tr("New samples"), style, wording
    )
