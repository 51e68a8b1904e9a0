"""Writes results for each sample together with the sample's own attributes."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence

from qgis.core import QgsField, QgsFields

from ....core.messages import Message
from ....core.samples.samples import Samples
from ...framework.job import Job
from ...framework.versions import make_field
from ..read.sources import Source
from .features import ExtraFields, write_columns


def write_by_sample(
    job: Job, name: str, source: Source, samples: Samples, columns: Mapping[str, object]
) -> None:
    """Writes a point for each sample, with `columns` and then the attributes of its feature.

    A sample that is the mean of several features has the attributes of the one whose id it bears.
    """
    if not job.given(name):
        return
    fields = renamed_to_avoid(job, source, columns)
    features = source.features(progress=job.progress(0, 0))
    attributes_by_id = {feature.id(): feature.attributes() for feature in features}
    rows = [attributes_by_id[feature_id] for feature_id in samples.ids.tolist()]
    xy = samples.frame.restore(samples.xy)
    write_columns(job, name, columns, xy, samples.frame.crs, ExtraFields(fields, rows))


def renamed_to_avoid(job: Job, source: Source, names: Iterable[str]) -> list[QgsField]:
    """Copies of the source's fields, with a number added to any that has one of these names."""
    # Most formats ignore case in field names, and a GeoPackage would renumber a fid.
    reserved = {"fid", *(name.lower() for name in names)}
    taken = reserved | {name.lower() for name in source.fields.names()}
    fields = [QgsField(field) for field in source.fields.toList()]
    changes = []
    for field in fields:
        old_name = field.name()
        if old_name.lower() not in reserved:
            continue
        number = 2
        while f"{old_name}_{number}".lower() in taken:
            number += 1
        new_name = f"{old_name}_{number}"
        field.setName(new_name)
        taken.add(new_name.lower())
        if old_name.lower() != "fid":
            changes.append(f"{old_name} → {new_name}")
    if changes:
        job.tell(
            Message("The layer's own fields were renamed to make room: {changes}.", changes=changes)
        )
    return fields


def with_results(job: Job, layer_fields: QgsFields, axes: Sequence[str] = ()) -> QgsFields:
    """A layer's fields, then a text field for the level on each of `axes`, then pred and var.

    If the layer has any of the new names already, they all take one number, as in pred_2.
    """
    kinds = {**dict.fromkeys(axes, str), "pred": float, "var": float}
    # Most formats ignore case in field names.
    taken = {name.lower() for name in layer_fields.names()}
    suffix = ""
    number = 1
    while any(f"{name}{suffix}" in taken for name in kinds):
        number += 1
        suffix = f"_{number}"
    fields = QgsFields(layer_fields)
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
