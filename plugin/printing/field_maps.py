"""A map, cut up by a farm's fields. There is a subclass for each kind of layer."""

from __future__ import annotations

import re
from collections.abc import Hashable, Sequence
from typing import TYPE_CHECKING, NamedTuple

from qgis.core import QgsFeatureRequest, QgsRectangle

from ...algorithms.framework.text import amount, tr
from ...algorithms.io.crs import crs_text
from ...core.messages import Message
from .copies import copy_with, qgis_polygons
from .fields import FarmField, hectares_of

if TYPE_CHECKING:
    from qgis.core import QgsMapLayer

HECTARES_IN_LABEL = re.compile(r" \([^()]* ha\)$")
"""How a class's line in a legend ends. It counts the whole map, so no field's page may keep it."""
SLIVER_SHARE = 0.02
"""A map that covers less of a field gets no page there. With less, the rim of a neighbour's map
would get one, and with more a small trial plot would not."""
# A page says how much is mapped if that is less than this share of the field. With more, it would
# say so for the cells along a boundary.
_NEARLY_WHOLE_SHARE = 0.98


class FieldView(NamedTuple):
    """What one field's page shows of a map."""

    layer: QgsMapLayer
    """A copy, which is not in the project."""
    summary: list[str]
    """The lines under the legend."""


class FieldMaps:
    """One layer's part in each field."""

    is_cut = True
    """Whether the copies end at the boundary. Otherwise the page must cover the rest."""

    def __init__(self, layer: QgsMapLayer) -> None:
        self.layer = layer
        self.crs = crs_text(layer.crs())
        self.notes: list[Message] = []

    def measure(self, field: FarmField) -> bool:
        """Reads the field's part of the map, and says whether it is worth a page."""
        raise NotImplementedError

    @property
    def variable(self) -> Hashable:
        """What the map shows. Maps for which it is equal share their colours."""
        return self.layer.id()

    def share_colours(self, maps: Sequence[FieldMaps]) -> None:
        """Takes colours that suit all the measured maps of its variable, which include itself."""

    def view(self, field: FarmField) -> FieldView:
        """The page's layer and figures, for a field that was worth one."""
        raise NotImplementedError

    def area_lines(self, field: FarmField, mapped_share: float) -> list[str]:
        """The field's hectares, and those that the map covers if they are fewer."""
        hectares = hectares_of(field.boundary, field.crs)
        lines = [tr("Area: {area} ha", area=amount(hectares))]
        if mapped_share < _NEARLY_WHOLE_SHARE:
            lines.append(tr("Mapped: {area} ha", area=amount(mapped_share * hectares)))
        return lines


class FieldPlans(FieldMaps):
    """A sampling plan's points in each field."""

    def measure(self, field: FarmField) -> bool:
        return bool(self.view(field).layer.featureCount())

    def view(self, field: FarmField) -> FieldView:
        boundary = field.boundary_in(self.crs)
        inside = qgis_polygons(boundary)
        nearby = self.layer.getFeatures(QgsFeatureRequest(QgsRectangle(*boundary.bounds)))
        points = [point for point in nearby if inside.intersects(point.geometry())]
        count_line = tr("New samples: {count}.", count=len(points))
        return FieldView(copy_with(self.layer, points), [*self.area_lines(field, 1), count_line])
