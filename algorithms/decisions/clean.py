"""pepita:clean"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import fields as declared
from typing import Any

import numpy as np
from qgis.core import QgsFields

from ...core.cleaning.cleaning import REASONS, Cleaning, Filters, clean
from ...core.geometry.frame import bounds_of
from ...core.messages import Message, PepitaError, phrase
from ...core.parsing.times import parse_times
from ..display.symbols import Categories, Steps
from ..figures.decisions import REASON_COLOURS
from ..framework.base import Algorithm
from ..framework.job import Job
from ..framework.text import tr
from ..framework.versions import make_field
from ..io.read.points import Points
from ..io.write.attributes import making_room
from ..io.write.features import write_rows
from ..parameters.grid import polygons_of
from ..parameters.kinds import (
    POINTS,
    POLYGONS,
    advanced,
    explained,
    field,
    layer,
    layer_output,
    number_outputs,
    real,
    report_output,
    whole,
)
from ..parameters.samples import source_of
from ..reports.cleaning import cleaning_report
from ..reports.page import report_page


class Clean(Algorithm):
    key, section, title = "clean", "decisions", phrase("Clean a yield log")
    report = phrase("Report of the cleaning")
    folded = "MINIMUM MAXIMUM EDGE DELAY"
    paragraphs = (
        phrase(
            "Removes the wrong readings of a harvester's or a sensor's log: zeros, outliers and "
            "the field's edge, and along a track also the ends of passes, turns, stops, sudden "
            "changes of speed and overlaps. A patch that several passes agree on is kept."
        ),
        phrase(
            "If opposite passes show a grain-flow delay, the kept points are moved back to where "
            "the crop was cut. No value is changed, and each removed point comes out with its "
            "reason. Every filter can be set, or switched off with 0."
        ),
    )

    def declare(self) -> Iterator[Any]:
        yield layer("INPUT", tr("Readings"), POINTS)
        yield field("FIELD", tr("Field"), "INPUT")
        yield explained(
            field("TIME_FIELD", tr("Time field"), "INPUT", optional=True),
            tr(
                "Numbers, times, or dates with times. Empty: the order of the rows, if it is a "
                "track."
            ),
        )
        yield explained(
            real("MINIMUM", tr("Minimum")),
            tr("Lower readings are removed. Empty: those that are zero or negative."),
        )
        yield explained(real("MAXIMUM", tr("Maximum")), tr("Higher readings are removed."))
        yield explained(
            layer("MASK", tr("The field's boundary"), POLYGONS, optional=True),
            tr("Readings outside it are removed. Empty: the outline of the readings is the edge."),
        )
        yield explained(
            real("EDGE", tr("Width of the edge"), minValue=0),
            tr(
                "In the layer's unit, or metres for longitude and latitude. Empty: as far in as "
                "the readings differ from the rest."
            ),
        )
        yield explained(
            whole("DELAY", tr("Grain-flow delay"), minValue=-200, maxValue=200),
            tr("In readings. Empty: estimated, and zero without evidence."),
        )
        yield from map(advanced, _filter_parameters())
        yield layer_output("OUTPUT", tr("Kept"), POINTS)
        yield layer_output("REMOVED", tr("Removed"), POINTS)
        yield report_output()
        yield from number_outputs(
            {"KEPT": tr("Kept"), "DROPPED": tr("Removed"), "DELAY": tr("Grain-flow delay")}
        )

    def execute(self, job: Job) -> None:
        options: dict[str, Any] = {
            each.name: job.number(each.name.upper()) for each in declared(Filters)
        }
        name, clock, source = job.text("FIELD"), job.text("TIME_FIELD"), source_of(job, "INPUT")
        points = Points(source, [name, *filter(None, [clock])], job.progress(0, 0.15))
        if (points.ids[1:] == points.ids[:-1]).any():
            raise PepitaError(
                "Some features hold several points. Part them with Multipart to singleparts first."
            )
        values, notes = points.numbers(name)
        job.tell(*points.notes, *notes)
        placed = np.isfinite(points.xy).all(axis=1).any()
        result = clean(
            points.xy[:, 0],
            points.xy[:, 1],
            values,
            times=parse_times(points.cells(clock), clock) if clock else None,
            crs=source.crs,
            mask=polygons_of(job, "MASK", source.crs, bounds_of(points.xy) if placed else None),
            progress=job.progress(0.15, 0.45),
            **options,
        )
        kept = int(result.kept.sum())
        job.results.update(KEPT=kept, DROPPED=len(values) - kept, DELAY=result.delay)
        counts = [
            Message("{reason} ({count})", reason=Message(REASONS[key]), count=n)
            for key, n in result.counts.items()
        ]
        job.tell(
            *result.notes,
            Message("Readings kept: {count} of {total}.", count=kept, total=len(values)),
        )
        job.tell(*[Message("Removed: {counts}.", counts=counts)] * bool(counts))
        if job.destination("REPORT"):
            with report_page(job) as page:
                cleaning_report(page, name, points.xy, values, result)
        _write(job, points, values, result)


def _filter_parameters() -> Iterator[Any]:
    usual = Filters()
    yield explained(
        real("OUTLIERS", tr("Global outliers"), usual.outliers, minValue=0),
        tr(
            "Robust standard deviations from the median. A value that its neighbours share is kept."
        ),
    )
    yield explained(
        real("LOCAL_OUTLIERS", tr("Local outliers"), usual.local_outliers, minValue=0),
        tr("Robust standard deviations beyond the neighbours in other passes."),
    )
    ends = tr("Readings to remove. Empty: as many as differ from the rest of the pass.")
    yield explained(whole("PASS_START", tr("Start of each pass"), minValue=0), ends)
    yield explained(whole("PASS_END", tr("End of each pass"), minValue=0), ends)
    yield explained(
        real("TURN", tr("Turns"), usual.turn, minValue=0, maxValue=180),
        tr("The change of heading, in degrees, over a few readings."),
    )
    yield explained(
        real("STOP", tr("Stops"), usual.stop, minValue=0, maxValue=100),
        tr("Slower than this percentage of the usual speed."),
    )
    yield explained(
        real("SPEED_CHANGE", tr("Changes of speed"), usual.speed_change, minValue=0),
        tr("In percent of the speed just before and after."),
    )
    yield explained(
        real("OVERLAP", tr("Overlaps"), usual.overlap, minValue=0, maxValue=100),
        tr("The percentage of the swath that an earlier pass had already cut."),
    )
    yield explained(
        real("SWATH", tr("Width of the swath"), minValue=0),
        tr("Empty: the usual distance between passes."),
    )


def _write(job: Job, points: Points, values: np.ndarray, result: Cleaning) -> None:
    """The layer is read once more for both outputs, and its features go on as they are."""
    source, name, removed = points.source, job.text("FIELD"), list[Any]()
    fields, own = QgsFields(), QgsFields()
    for each in making_room(job, source, ["reason"]):
        fields.append(each)
    for each in making_room(job, source, []):
        own.append(each)
    fields.append(make_field("reason", str, 60))
    texts = {key: tr(text) for key, text in REASONS.items()}
    rows = dict(zip(points.ids.tolist(), range(len(values))))
    reasons, (east, north) = result.reason.tolist(), (result.xy - points.xy).T.tolist()

    def kept() -> Iterator[Any]:
        for feature in source.features(None, job.progress(0.5, 0.95)):
            row = rows[feature.id()]
            if reasons[row]:
                removed.append((feature.geometry(), [*feature.attributes(), texts[reasons[row]]]))
                continue
            if result.delay:
                geometry = feature.geometry()
                geometry.translate(east[row], north[row])
                feature.setGeometry(geometry)
            yield feature

    steps = Steps.by_fifths(source.fields.lookupField(name), name, values[result.kept])
    layout = source.wkb_type, source.crs
    write_rows(
        job, "OUTPUT", own, kept(), *layout, tr("{field}: cleaned", field=name), steps, offered=name
    )
    entries = [
        (texts[key], REASON_COLOURS[key], f"{texts[key]} ({n})") for key, n in result.counts.items()
    ]
    title = tr("{field}: removed", field=name)
    write_rows(job, "REMOVED", fields, removed, *layout, title, Categories("reason", entries))
