"""Writes results for each sample together with the sample's own attributes."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from qgis.core import QgsField, QgsFields

from ....core.messages import Message
from ....core.samples.samples import Samples
from ...framework.job import Job
from ...framework.versions import make_field
from ..read.sources import Source
from .features import Extra, write_columns


def write_by_sample(
    job: Job, name: str, source: Source, samples: Samples, columns: Mapping[str, Any]
) -> None:
    """Samples that were averaged have the attributes of the one that `feature` names."""
    if not job.given(name):
        return
    fields = making_room(job, source, columns)
    own = {
        feature.id(): feature.attributes() for feature in source.features(None, job.progress(0, 0))
    }
    extra = Extra(fields, [own[number] for number in samples.ids.tolist()])
    write_columns(job, name, columns, samples.frame.restore(samples.xy), samples.frame.crs, extra)


def making_room(job: Job, source: Source, names: Iterable[str]) -> list[QgsField]:
    """The source's fields, with any that has one of these names renamed."""
    # Most formats ignore case in field names, and a GeoPackage would renumber a fid.
    ours, fields, changes = {"fid", *(title.lower() for title in names)}, [], []
    taken = ours | {title.lower() for title in source.fields.names()}
    for field in map(QgsField, source.fields.toList()):
        title = field.name()
        if title.lower() in ours:
            free = (f"{title}_{number}" for number in range(2, len(taken) + 2))
            field.setName(next(new for new in free if new.lower() not in taken))
            taken.add(field.name().lower())
            changes += [f"{title} → {field.name()}"] * (title.lower() != "fid")
        fields.append(field)
    if changes:
        job.tell(
            Message(
                "The samples' own fields were renamed to make room: {changes}.", changes=changes
            )
        )
    return fields


def with_results(job: Job, own: QgsFields, axes: Sequence[str] = ()) -> QgsFields:
    """These fields, then a text for the level on each of the axes, and then pred and var."""
    kinds = {**dict.fromkeys(axes, str), "pred": float, "var": float}
    # Most formats ignore case in field names.
    taken, suffix, number = {name.lower() for name in own.names()}, "", 1
    while taken & {f"{name}{suffix}" for name in kinds}:
        number += 1
        suffix = f"_{number}"
    fields = QgsFields(own)
    for name, kind in kinds.items():
        fields.append(make_field(f"{name}{suffix}", kind))
    if suffix:
        job.tell(
            Message(
                "The layer already has fields with such names, so the results are in: {names}.",
                names=[f"{name}{suffix}" for name in kinds],
            )
        )
    return fields
