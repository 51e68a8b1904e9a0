"""Refuses, before any work, outputs that could not be written or would destroy something."""

from __future__ import annotations

import os
from collections.abc import Hashable
from pathlib import Path
from typing import Any

from qgis.core import QgsProcessing

from ....core.messages import PepitaError
from ...framework.job import Job
from ..crs import WGS84, chosen_crs, crs_text, extent_crs, qgis_crs
from .databases import check_updatable, spare_other_layers
from .destinations import Sink, sink_of
from .inputs import Input, inputs_of, opened_inputs
from .neighbours import check_neighbours
from .paths import check_name, identity
from .raster_formats import raster_format
from .sidecars import parts
from .staging import replaces_input, two_outputs
from .vector_files import check_format

_SHAPES = {
    QgsProcessing.SourceType.TypeVector: "",
    QgsProcessing.SourceType.TypeVectorPolygon: "MULTIPOLYGON (((0 0, 1 0, 0 1, 0 0)))",
}


def check_outputs(job: Job) -> None:
    inputs, taken = inputs_of(job), dict[Hashable, set[str]]()
    job.staging.protect(own.file for own in inputs)
    for definition in job.algorithm.destinationParameterDefinitions():
        kind, sink = definition.type(), _destination(job, definition)
        check_name(sink.file)
        if sink.file and kind == "folderDestination":
            _check_folder(job, sink.file)
        elif sink.file:
            _claim(sink, taken)
            if sink.staged and not sink.table:
                _check_file(job, sink.file, kind)
            else:
                _check_layer(job, sink, inputs)
            if kind == "sink" and sink.staged:
                shape = _SHAPES.get(definition.dataType(), "POINT (0 0)")
                check_format(sink, shape, definition.metadata().get("field", "value"))


def files_in_use(job: Job) -> set[str]:
    """The run's inputs and outputs, which no further file may replace."""
    outputs = job.algorithm.destinationParameterDefinitions()
    files = filter(None, (_destination(job, output).file for output in outputs))
    return {*files, *(own.file for own in inputs_of(job))}


def _destination(job: Job, definition: Any) -> Sink:
    if definition.type() == "sink":
        return sink_of(job, definition.name())
    return Sink(job.destination(definition.name()), staged=True)


def _claim(sink: Sink, taken: dict[Hashable, set[str]]) -> None:
    """Outputs may share a file only as different layers of it. A .prj is looked at later."""
    own = [part for part in parts(Path(sink.file)) if part.suffix != ".prj"]
    for file in (Path(sink.file), *own):
        tables, table = taken.setdefault(identity(file), set()), sink.table.lower()
        if table and table in tables:
            raise PepitaError(
                "Two outputs would be written to the layer '{name}' of '{path}'. Give each its own "
                "name.",
                name=sink.table,
                path=sink.file,
            )
        if tables and "" in {table, *tables}:
            raise two_outputs(file)
        tables.add(table)


def _check_folder(job: Job, path: str) -> None:
    if os.path.isfile(path):
        raise PepitaError("'{path}' is a file. Give a folder.", path=path)
    job.staging.check_writable(Path(path, ".pepita"))


def _check_file(job: Job, path: str, kind: str) -> None:
    job.staging.check_writable(path)
    if kind == "rasterDestination":
        raster_format(path)
    if kind != "fileDestination":
        spare_other_layers(path, kind == "rasterDestination")
    if parts(Path(path)):
        check_neighbours(job.staging, path, _possible_crs(job, kind == "sink"))


def _check_layer(job: Job, sink: Sink, inputs: list[Input]) -> None:
    for own in inputs:
        read = own.table in (None, sink.table.lower()) or not sink.table
        if read and identity(own.file) == identity(sink.file):
            raise replaces_input(sink.file)
    if sink.staged and os.path.isfile(sink.file):
        check_updatable(sink.file)
    elif sink.staged:
        job.staging.check_writable(sink.file)


def _possible_crs(job: Job, vector: bool) -> set[str]:
    """The writer checks again, when it knows which."""
    chosen = [own.name() for own in job.algorithm.parameterDefinitions() if own.type() == "crs"]
    found = {crs_text(own.crs()) for own in opened_inputs(job) if not isinstance(own, str)} or {""}
    found |= {crs for name in chosen if (crs := chosen_crs(job, name))}
    found |= {extent_crs(job)} if job.given("EXTENT") else set()
    return found | {crs_text(qgis_crs(WGS84))} if vector else found
