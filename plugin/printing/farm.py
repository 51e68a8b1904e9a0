"""Prints a farm: one PDF, with a page for each field and map."""

from __future__ import annotations

import os
from collections.abc import Hashable, Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from qgis.core import QgsFeatureRequest, QgsProject, QgsRasterLayer, QgsRectangle
from qgis.PyQt.QtGui import QImageReader

from ...algorithms.display.presentation import origin_of
from ...algorithms.framework.text import render
from ...algorithms.io.crs import chosen_operations, crs_text
from ...algorithms.io.files.staging import Staging
from ...core.messages import Caution, Message, PepitaError, first_few
from ...core.progress import Progress, advance, stage
from .action import is_map
from .captions import distinct_titles, subtitle, today
from .content import PageContent
from .copies import boundary_layer, plain_samples, qgis_polygons
from .field_maps import FieldMaps, FieldPlans
from .field_polygons import FieldPolygons, FieldPrescriptions
from .field_rasters import FieldRasters
from .fields import FarmField, read_fields
from .pdf import write_pdf
from .samples import PageSamples, samples_behind

if TYPE_CHECKING:
    from qgis.core import QgsMapLayer, QgsVectorLayer


class PrintedPage(NamedTuple):
    """What the PDF says of one map in one field."""

    field: str
    title: str
    summary: str


class PrintedFarm(NamedTuple):
    """What `print_farm` printed, and its warnings in the user's language."""

    pages: list[PrintedPage]
    warnings: list[str]


def print_farm(
    path: str | Path,
    fields: QgsVectorLayer,
    maps: Sequence[QgsMapLayer],
    *,
    name_field: str = "",
    farm: str = "",
    date: str | None = None,
    logo: str | Path = "",
    selected_only: bool = False,
    progress: Progress = None,
) -> PrintedFarm:
    """Writes a PDF with a page for each field and map. Call it on QGIS's main thread.

    The layers, their styles and the project stay as they are.

    Parameters
    ----------
    path : str or Path
        The PDF. A file that is there is replaced once the new one is whole.
    fields : QgsVectorLayer
        The fields' polygons.
    maps : sequence of QgsMapLayer
        Rasters, prescriptions, other polygons or sampling plans, in the order of their pages.
    name_field : str
        The column with the fields' names. Polygons with one name are one field.
    farm : str
        The farm's name.
    date : str, optional
        Any text, such as "2026/27". By default, today's date.
    logo : str or Path
        A picture for the head of each page.
    selected_only : bool
        Whether to print only the fields that are selected.
    progress : callable, optional
        It gets the fraction done, and cancels by returning False.
    """
    check_request(fields, maps, str(logo))
    project = QgsProject.instance()
    date = today() if date is None else date
    pages: list[PrintedPage] = []
    with Staging() as staging, chosen_operations(project.transformContext()):
        staging.protect(layer.source().partition("|")[0] for layer in (fields, *maps))
        draft = staging.path_for(path)
        farm_fields = read_fields(fields, name_field, selected_only)
        field_maps = [_field_maps_of(layer) for layer in maps]
        pairs = _pairs_worth_a_page(farm_fields, field_maps, stage(progress, 0, 0.2))
        printed_maps = list(dict.fromkeys(field_map for _, field_map in pairs))
        _share_colours(printed_maps)
        titles = distinct_titles(project, printed_maps)

        def contents() -> Iterator[PageContent]:
            for index, (field, field_map) in enumerate(pairs):
                advance(progress, 0.2 + 0.8 * index / len(pairs))
                view = field_map.view(field)
                page = PrintedPage(field.name, titles[field_map], "\n".join(view.summary))
                pages.append(page)
                boundary = field.boundary_in(field_map.crs)
                yield PageContent(
                    view.layer,
                    page.title,
                    page.summary,
                    samples=_samples_in(project, field_map.layer, field),
                    boundary=boundary_layer(boundary, field_map.layer.crs(), not field_map.is_cut),
                    subtitle=subtitle(farm, field.name, date),
                    logo=str(logo),
                )

        write_pdf(project, contents(), draft, str(path))
    notes = _notes_on_gaps(farm_fields, field_maps, pairs)
    notes += [note for field_map in printed_maps for note in field_map.notes]
    return PrintedFarm(pages, [render(note) for note in notes])


def check_request(fields: QgsVectorLayer | None, maps: Sequence[QgsMapLayer], logo: str) -> None:
    """Refuses what cannot be printed, before any work."""
    if not hasattr(fields, "geometryType") or not is_map(fields):
        raise PepitaError("Choose the layer with the fields' polygons.")
    if not maps:
        raise PepitaError("Choose at least one map.")
    for layer in maps:
        if not is_map(layer):
            raise PepitaError(
                "'{name}' is no map to print. Give rasters, polygons or sampling plans.",
                name=layer.name() if hasattr(layer, "name") else str(layer),
            )
    if logo and not (os.path.isfile(logo) and QImageReader(logo).canRead()):
        raise PepitaError("The logo '{path}' cannot be read. Use PNG, JPEG or SVG.", path=logo)


def _field_maps_of(layer: QgsMapLayer) -> FieldMaps:
    if isinstance(layer, QgsRasterLayer):
        return FieldRasters(layer)
    if origin_of(layer).get("labelled_by"):
        return FieldPlans(layer)
    return FieldPrescriptions(layer) if FieldPrescriptions.suits(layer) else FieldPolygons(layer)


def _pairs_worth_a_page(
    fields: Sequence[FarmField], maps: Sequence[FieldMaps], progress: Progress
) -> list[tuple[FarmField, FieldMaps]]:
    """Measures each map in each field, and gives the pairs that meet, field by field."""
    pairs = []
    for index, field in enumerate(fields):
        for field_map in maps:
            advance(progress, index / len(fields))
            if field_map.measure(field):
                pairs.append((field, field_map))
    if not pairs:
        raise PepitaError("No map has values in any of the fields. Check the layers and their CRS.")
    return pairs


def _share_colours(maps: Sequence[FieldMaps]) -> None:
    maps_by_variable: dict[Hashable, list[FieldMaps]] = {}
    for field_map in maps:
        maps_by_variable.setdefault(field_map.variable, []).append(field_map)
    for field_map in maps:
        field_map.share_colours(maps_by_variable[field_map.variable])


def _samples_in(project: QgsProject, layer: QgsMapLayer, field: FarmField) -> QgsVectorLayer | None:
    """A copy of the map's samples that lie in the field, if any are to be drawn."""
    samples_layer = project.mapLayer(origin_of(layer).get("samples", ""))
    if samples_layer is None:
        return None
    boundary = field.boundary_in(crs_text(samples_layer.crs()))
    nearby = samples_behind(project, layer, QgsFeatureRequest(QgsRectangle(*boundary.bounds)))
    if nearby is None:
        return None
    inside = qgis_polygons(boundary)
    features = [sample for sample in nearby.features if inside.intersects(sample.geometry())]
    return plain_samples(PageSamples(samples_layer, features)) if features else None


def _notes_on_gaps(
    fields: Sequence[FarmField],
    maps: Sequence[FieldMaps],
    pairs: Sequence[tuple[FarmField, FieldMaps]],
) -> list[Message]:
    """Warnings that name the fields and the maps with no page at all."""
    printed_fields = {field for field, _ in pairs}
    printed_maps = {field_map for _, field_map in pairs}
    bare_fields = [field.name for field in fields if field not in printed_fields]
    far_maps = [field_map.layer.name() for field_map in maps if field_map not in printed_maps]
    notes: list[Message] = []
    if bare_fields:
        notes.append(
            Caution(
                "Fields that no map covers, which have no page: {names}.",
                names=first_few(bare_fields, 12),
            )
        )
    if far_maps:
        notes.append(
            Caution(
                "Maps that cover no field, which have no page: {names}.",
                names=first_few(far_maps, 12),
            )
        )
    return notes
