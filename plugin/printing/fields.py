"""A farm's fields, and the hectares that shapes in them cover."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from qgis.core import QgsWkbTypes

from ...algorithms.framework.text import tr
from ...algorithms.io.read.field_values import plain_cell
from ...algorithms.io.read.points import field_index
from ...algorithms.io.read.shapes import PolygonReader
from ...algorithms.io.read.sources import Source
from ...core.aliases import Geometry
from ...core.decisions.hectares import cell_hectares
from ...core.geometry.crs import ring_mover
from ...core.geometry.grid import Grid
from ...core.geometry.polygons import merged, moved
from ...core.messages import PepitaError
from ...core.surveying.groups import label_text, natural_order

if TYPE_CHECKING:
    from qgis.core import QgsVectorLayer


@dataclass(frozen=True, eq=False)
class FarmField:
    """One field of a farm."""

    name: str
    boundary: Geometry
    crs: str

    def boundary_in(self, crs: str) -> Geometry:
        """The boundary in another CRS. Where either CRS is missing, they are taken to be one."""
        if not crs or not self.crs or crs == self.crs:
            return self.boundary
        # A buffer of zero repairs any crossing that the move has made.
        return moved(self.boundary, ring_mover(self.crs, crs)).buffer(0)


def read_fields(layer: QgsVectorLayer, name_field: str, selected_only: bool) -> list[FarmField]:
    """The fields in the order of their names. Polygons with one name are one field.

    A polygon with no name is called by its position in the layer.
    """
    source = Source.from_layer(layer, selected_only)
    if not source.holds(QgsWkbTypes.GeometryType.PolygonGeometry):
        raise PepitaError("Choose the layer with the fields' polygons.")
    if selected_only and not source.count:
        raise PepitaError("No field is selected in '{name}'.", name=source.name)
    columns = [field_index(source, name_field)] if name_field else []
    reader = PolygonReader(source, ring_mover(source.crs, source.crs))
    positions = {key: position for position, key in enumerate(sorted(layer.allFeatureIds()), 1)}
    polygons_by_name: dict[str, list[Geometry]] = {}
    for feature in source.features(columns):
        name = name_in(feature.attribute(columns[0])) if columns else ""
        name = name or tr("no. {number}", number=positions[feature.id()])
        polygon = reader.polygon(feature)
        if not polygon.is_empty:
            polygons_by_name.setdefault(name, []).append(polygon)
    return [
        FarmField(name, merged(polygons_by_name[name]), source.crs)
        for name in sorted(polygons_by_name, key=natural_order)
    ]


def name_in(attribute: object) -> str:
    """An attribute as a field's name, which is empty for NULL."""
    return label_text(plain_cell(attribute)).strip()


def hectares_of(polygon: Geometry, crs: str) -> float:
    """A polygon's area, measured as that of a map's cells is."""
    if not polygon.area:
        return 0.0
    left, bottom, right, top = polygon.bounds
    box = Grid(left, top, right - left, top - bottom, rows=1, columns=1, crs=crs)
    box_hectares, _ = cell_hectares(box)
    return float(box_hectares[0, 0] * polygon.area / (box.cell_width * box.cell_height))
