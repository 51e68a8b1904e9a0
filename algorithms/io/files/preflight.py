"""Refuses, before any work, outputs that could not be written or would destroy something."""

from __future__ import annotations

import os
from collections.abc import Hashable
from pathlib import Path
from typing import TYPE_CHECKING

from qgis.core import QgsProcessing

from ....core.messages import PepitaError
from ...framework.job import Job
from ..crs import WGS84, chosen_crs, crs_text, extent_crs, qgis_crs
from .databases import check_no_other_layers, check_updatable
from .destinations import Sink, sink_of
from .inputs import Input, inputs_of, opened_inputs
from .namesakes import check_namesakes
from .paths import check_name, identity
from .raster_formats import raster_format
from .sidecars import sidecar_files
from .staging import replaces_input, two_outputs
from .vector_files import check_format

if TYPE_CHECKING:
    from qgis.core import QgsProcessingDestinationParameter

# The geometry, in WKT, with which a format is tried for each type of output. Others take a point.
_TRIAL_GEOMETRIES = {
    QgsProcessing.SourceType.TypeVector: "",
    QgsProcessing.SourceType.TypeVectorPolygon: "MULTIPOLYGON (((0 0, 1 0, 0 1, 0 0)))",
}


def check_outputs(job: Job) -> None:
    """Protects the run's inputs, and raises an error for the first output that cannot work."""
    inputs = inputs_of(job)
    job.staging.protect(file for file, _ in inputs)
    claimed_tables: dict[Hashable, set[str]] = {}
    for definition in job.algorithm.destinationParameterDefinitions():
        output_type = definition.type()
        sink = _sink_of_any_output(job, definition)
        check_name(sink.file)
        if not sink.file:
            continue
        if output_type == "folderDestination":
            _check_folder(job, sink.file)
            continue
        _claim(sink, claimed_tables)
        if sink.staged and not sink.table:
            _check_whole_file(job, sink.file, output_type)
        else:
            _check_layer_in_file(job, sink, inputs)
        if output_type == "sink" and sink.staged:
            wkt = _TRIAL_GEOMETRIES.get(definition.dataType(), "POINT (0 0)")
            check_format(sink, wkt, definition.metadata().get("field", "value"))


def files_in_use(job: Job) -> set[str]:
    """The run's inputs and outputs, which no further file may replace."""
    outputs = job.algorithm.destinationParameterDefinitions()
    sinks = [_sink_of_any_output(job, output) for output in outputs]
    output_files = {sink.file for sink in sinks if sink.file}
    input_files = {file for file, _ in inputs_of(job)}
    return output_files | input_files


def _sink_of_any_output(job: Job, definition: QgsProcessingDestinationParameter) -> Sink:
    """Where an output goes. A raster, a report or a folder always takes its whole path."""
    if definition.type() == "sink":
        return sink_of(job, definition.name())
    return Sink(job.destination(definition.name()), staged=True)


def _claim(sink: Sink, claimed_tables: dict[Hashable, set[str]]) -> None:
    """Records an output's files. Outputs may share a file only as different layers of it.

    `claimed_tables` holds the tables of each file that outputs have taken, with '' for all of it.
    """
    # A .prj may be shared, which `check_namesakes` decides.
    sidecars = [file for file in sidecar_files(Path(sink.file)) if file.suffix != ".prj"]
    table = sink.table.lower()
    for file in (Path(sink.file), *sidecars):
        tables = claimed_tables.setdefault(identity(file), set())
        if table and table in tables:
            raise PepitaError(
                "Two outputs would be written to the layer '{name}' of '{path}'. Give each its own "
                "name.",
                name=sink.table,
                path=sink.file,
            )
        needs_whole_file = table == "" or "" in tables
        if tables and needs_whole_file:
            raise two_outputs(file)
        tables.add(table)


def _check_folder(job: Job, path: str) -> None:
    if os.path.isfile(path):
        raise PepitaError("'{path}' is a file. Give a folder.", path=path)
    job.staging.check_writable(Path(path, ".pepita"))


def _check_whole_file(job: Job, path: str, output_type: str) -> None:
    """Checks an output that replaces a whole file."""
    job.staging.check_writable(path)
    is_raster = output_type == "rasterDestination"
    if is_raster:
        raster_format(path)
    if output_type != "fileDestination":
        check_no_other_layers(path, raster=is_raster)
    if sidecar_files(Path(path)):
        check_namesakes(job.staging, path, _possible_crs(job, vector=output_type == "sink"))


def _check_layer_in_file(job: Job, sink: Sink, inputs: list[Input]) -> None:
    """Checks an output that changes one layer of a file, whose other layers may be inputs."""
    for file, table in inputs:
        may_be_same_table = table in (None, sink.table.lower()) or not sink.table
        if may_be_same_table and identity(file) == identity(sink.file):
            raise replaces_input(sink.file)
    if not sink.staged:
        return
    if os.path.isfile(sink.file):
        check_updatable(sink.file)
    else:
        job.staging.check_writable(sink.file)


def _possible_crs(job: Job, vector: bool) -> set[str]:
    """Every CRS that an output might turn out to have. The writer checks again, when it knows."""
    layers = [layer for layer in opened_inputs(job) if not isinstance(layer, str)]
    candidates = {crs_text(layer.crs()) for layer in layers} if layers else {""}
    for definition in job.algorithm.parameterDefinitions():
        if definition.type() == "crs":
            crs = chosen_crs(job, definition.name())
            if crs:
                candidates.add(crs)
    if job.given("EXTENT"):
        candidates.add(extent_crs(job))
    if vector:
        candidates.add(crs_text(qgis_crs(WGS84)))
    return candidates
