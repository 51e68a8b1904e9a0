"""pepita:clean, which removes the wrong readings of a harvester's log."""

from __future__ import annotations

import dataclasses
from collections.abc import Iterator
from typing import Any

import numpy as np
from qgis.core import QgsFields

from ...core.cleaning.cleaning import clean
from ...core.cleaning.filters import REASONS, Filters
from ...core.cleaning.log import Cleaning
from ...core.geometry.frame import bounds_of
from ...core.messages import Message, PepitaError, phrase
from ...core.parsing.times import parse_times
from ..display.symbols import Categories, Steps
from ..figures.cleaning import REASON_COLOURS
from ..framework.base import Algorithm
from ..framework.job import Job
from ..framework.text import tr
from ..framework.versions import make_field
from ..io.read.points import Points
from ..io.write.attributes import renamed_to_avoid
from ..io.write.excerpts import Excerpt
from ..io.write.features import write_rows
from ..parameters.grid import polygons_of
from ..parameters.kinds import (
    POINTS,
    POLYGONS,
    Definition,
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
    """Reads a log, calls `clean`, and writes the kept readings and the removed ones."""

    key = "clean"
    section = "decisions"
    title = phrase("Clean a yield log")
    report = phrase("Report of the cleaning")
    advanced_names = "MINIMUM MAXIMUM EDGE DELAY"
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

    def declare(self) -> Iterator[Definition]:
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
        for parameter in _filter_parameters():
            yield advanced(parameter)
        yield layer_output("OUTPUT", tr("Kept"), POINTS)
        yield layer_output("REMOVED", tr("Removed"), POINTS)
        yield report_output()
        yield from number_outputs(
            {"KEPT": tr("Kept"), "DROPPED": tr("Removed"), "DELAY": tr("Grain-flow delay")}
        )

    def execute(self, job: Job) -> None:
        # Each setting of the filters is a parameter of the same name, in capitals.
        filter_options: dict[str, Any] = {
            setting.name: job.number(setting.name.upper())
            for setting in dataclasses.fields(Filters)
        }
        value_field = job.text("FIELD")
        time_field = job.text("TIME_FIELD")
        source = source_of(job, "INPUT")
        field_names = [value_field, time_field] if time_field else [value_field]
        points = Points(source, field_names, job.progress(0, 0.03))
        if (points.ids[1:] == points.ids[:-1]).any():
            raise PepitaError(
                "Some features hold several points. Part them with Multipart to singleparts first."
            )
        values, value_notes = points.numbers(value_field)
        job.tell(*points.notes, *value_notes)

        times = parse_times(points.cells(time_field), time_field) if time_field else None
        has_places = np.isfinite(points.xy).all(axis=1).any()
        mask = polygons_of(job, "MASK", source.crs, bounds_of(points.xy) if has_places else None)
        x, y = points.xy.T
        cleaning = clean(
            x,
            y,
            values,
            times=times,
            crs=source.crs,
            mask=mask,
            progress=job.progress(0.03, 0.48),
            **filter_options,
        )
        _tell_outcome(job, cleaning)
        if job.destination("REPORT"):
            with report_page(job) as page:
                cleaning_report(page, value_field, points.xy, values, cleaning)
        _write_kept_and_removed(job, points, values, cleaning)


def _filter_parameters() -> Iterator[Definition]:
    """The settings that few users change, with the core's own defaults."""
    defaults = Filters()
    yield explained(
        real("OUTLIERS", tr("Global outliers"), defaults.outliers, minValue=0),
        tr(
            "Robust standard deviations from the median. A value that its neighbours share is kept."
        ),
    )
    yield explained(
        real("LOCAL_OUTLIERS", tr("Local outliers"), defaults.local_outliers, minValue=0),
        tr("Robust standard deviations beyond the neighbours in other passes."),
    )
    pass_ends_help = tr("Readings to remove. Empty: as many as differ from the rest of the pass.")
    yield explained(whole("PASS_START", tr("Start of each pass"), minValue=0), pass_ends_help)
    yield explained(whole("PASS_END", tr("End of each pass"), minValue=0), pass_ends_help)
    yield explained(
        real("TURN", tr("Turns"), defaults.turn, minValue=0, maxValue=180),
        tr("The change of heading, in degrees, over a few readings."),
    )
    yield explained(
        real("STOP", tr("Stops"), defaults.stop, minValue=0, maxValue=100),
        tr("Slower than this percentage of the usual speed."),
    )
    yield explained(
        real("SPEED_CHANGE", tr("Changes of speed"), defaults.speed_change, minValue=0),
        tr("In percent of the speed just before and after."),
    )
    yield explained(
        real("OVERLAP", tr("Overlaps"), defaults.overlap, minValue=0, maxValue=100),
        tr("The percentage of the swath that an earlier pass had already cut."),
    )
    yield explained(
        real("SWATH", tr("Width of the swath"), minValue=0),
        tr("Empty: the usual distance between passes."),
    )


def _tell_outcome(job: Job, cleaning: Cleaning) -> None:
    """Sets the numeric outputs, and logs how many readings went for each reason."""
    total = len(cleaning.reason)
    kept_count = int(cleaning.kept.sum())
    job.results.update(KEPT=kept_count, DROPPED=total - kept_count, DELAY=cleaning.delay)
    job.tell(*cleaning.notes)
    job.tell(Message("Readings kept: {count} of {total}.", count=kept_count, total=total))
    counts = [
        Message("{reason} ({count})", reason=Message(REASONS[reason]), count=count)
        for reason, count in cleaning.counts.items()
    ]
    if counts:
        job.tell(Message("Removed: {counts}.", counts=counts))


def _write_kept_and_removed(
    job: Job, points: Points, values: np.ndarray, cleaning: Cleaning
) -> None:
    """Writes the kept features, moved by any delay, and the removed ones with their reasons."""
    source = points.source
    value_field = job.text("FIELD")
    removed_fields = QgsFields()
    for source_field in renamed_to_avoid(job, source, ["reason"]):
        removed_fields.append(source_field)
    removed_fields.append(make_field("reason", str, 60))
    kept_fields = QgsFields()
    for source_field in renamed_to_avoid(job, source, []):
        kept_fields.append(source_field)

    reason_texts = {reason: tr(text) for reason, text in REASONS.items()}
    is_kept = cleaning.kept
    shifts = (cleaning.xy - points.xy)[is_kept] if cleaning.delay else None
    kept = Excerpt(source, points.ids[is_kept], shifts, progress=job.progress(0.5, 0.8))
    reasons = [reason_texts[reason] for reason in cleaning.reason[~is_kept].tolist()]
    removed = Excerpt(
        source,
        points.ids[~is_kept],
        further=[np.array(reasons, object)],
        progress=job.progress(0.87, 0.97),
    )

    value_index = source.fields.lookupField(value_field)
    write_rows(
        job,
        "OUTPUT",
        kept_fields,
        kept,
        source.wkb_type,
        source.crs,
        title=tr("{field}: cleaned", field=value_field),
        style=Steps.by_fifths(value_index, value_field, values[is_kept]),
        offered=value_field,
    )
    legend = [
        (reason_texts[reason], REASON_COLOURS[reason], f"{reason_texts[reason]} ({count})")
        for reason, count in cleaning.counts.items()
    ]
    write_rows(
        job,
        "REMOVED",
        removed_fields,
        removed,
        source.wkb_type,
        source.crs,
        title=tr("{field}: removed", field=value_field),
        style=Categories("reason", legend),
    )
