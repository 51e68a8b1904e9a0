"""Classes, zones and prescriptions in each of a farm's fields, with that field's own figures."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Hashable, Sequence
from typing import TYPE_CHECKING, NamedTuple

from qgis.core import QgsCategorizedSymbolRenderer, QgsFeature, QgsFeatureRequest, QgsRectangle

from ...algorithms.display.presentation import origin_of
from ...algorithms.display.symbols import Categories, ordered_colours
from ...algorithms.framework.text import amount, number, tr
from ...algorithms.io.read.field_values import plain_cell
from ...algorithms.io.read.shapes import PolygonReader
from ...algorithms.io.read.sources import Source
from ...algorithms.parameters.units import rate_and_product_units
from ...core.aliases import Geometry
from ...core.decisions.hectares import AREA_TOLERANCE
from ...core.geometry.crs import ring_mover
from ...core.geometry.polygons import merged
from ...core.messages import Caution, PepitaError
from .copies import copy_with, qgis_polygons, title_legend
from .field_maps import HECTARES_IN_LABEL, SLIVER_SHARE, FieldMaps, FieldView
from .fields import FarmField, hectares_of, name_in

if TYPE_CHECKING:
    from qgis.core import QgsVectorLayer

# A piece under this share of its field is a neighbour's edge that rounding has moved. A higher
# limit could drop a real cell of a large field.
_ROUNDING_SHARE = 1e-5


class _Piece(NamedTuple):
    """The part of one feature that lies in a field."""

    feature: QgsFeature
    hectares: float


class FieldPolygons(FieldMaps):
    """A layer of polygons in each field, in its own style."""

    def __init__(self, layer: QgsVectorLayer) -> None:
        super().__init__(layer)
        self._reader = PolygonReader(Source.from_layer(layer), ring_mover(self.crs, self.crs))
        self._wholes: dict[int, tuple[Geometry, float]] = {}
        """The polygon and the hectares of each feature that has been read, by its id."""
        self.pieces: dict[FarmField, list[_Piece]] = {}

    def measure(self, field: FarmField) -> bool:
        boundary = field.boundary_in(self.crs)
        if boundary.is_empty:
            return False
        pieces = []
        for feature in self._features_for(field, boundary):
            whole, whole_hectares = self._whole(feature)
            part = merged([whole.intersection(boundary)])
            if part.area > _ROUNDING_SHARE * boundary.area:
                piece = QgsFeature(feature)
                piece.setGeometry(qgis_polygons(part))
                pieces.append(_Piece(piece, whole_hectares * part.area / whole.area))
        if _mapped_share(field, pieces) < SLIVER_SHARE:
            return False
        self.pieces[field] = pieces
        return True

    def _features_for(self, field: FarmField, boundary: Geometry) -> list[QgsFeature]:
        """The features near a field. If some bear its name, only those: fields may overlap."""
        nearby = list(self.layer.getFeatures(QgsFeatureRequest(QgsRectangle(*boundary.bounds))))
        if self.layer.fields().lookupField("field") < 0:
            return nearby
        return [feature for feature in nearby if name_in(feature["field"]) == field.name] or nearby

    def _whole(self, feature: QgsFeature) -> tuple[Geometry, float]:
        """A feature's polygon and its hectares.

        The table's hectares are taken while they fit the polygon. A file in degrees then gives the
        total that its run gave in UTM, and one that was edited gives its present total.
        """
        if feature.id() not in self._wholes:
            polygon = self._reader.polygon(feature)
            measured = hectares_of(polygon, self.crs)
            recorded = _number_in(feature, "hectares")
            still_fits = math.isclose(recorded, measured, rel_tol=AREA_TOLERANCE)
            self._wholes[feature.id()] = polygon, recorded if still_fits else measured
        return self._wholes[feature.id()]

    def view(self, field: FarmField) -> FieldView:
        pieces = self.pieces[field]
        copy = copy_with(self.layer, [piece.feature for piece in pieces])
        if isinstance(copy.renderer(), QgsCategorizedSymbolRenderer):
            _count_classes(copy, pieces)
        return FieldView(copy, self.area_lines(field, _mapped_share(field, pieces)))


class FieldPrescriptions(FieldPolygons):
    """A prescription in each field. Its legend and its total come from its polygons' rates."""

    def __init__(self, layer: QgsVectorLayer) -> None:
        super().__init__(layer)
        self._rate_unit, self._product_unit = rate_and_product_units(_unit_of(layer))
        self._colours: dict[float, str] = {}
        if not self._product_unit:
            self.notes.append(
                Caution(
                    "The rates of '{name}' are printed with no unit. To have one, make the "
                    "prescription again, and give its unit.",
                    name=layer.name(),
                )
            )

    @staticmethod
    def suits(layer: QgsVectorLayer) -> bool:
        """Whether the layer has rates, and is no other result of Pepita's, such as of disease."""
        index = layer.fields().lookupField("rate")
        if index < 0 or (origin_of(layer) and not origin_of(layer).get("summary")):
            return False
        return any(isinstance(rate, (int, float)) for rate in layer.uniqueValues(index))

    def _features_for(self, field: FarmField, boundary: Geometry) -> list[QgsFeature]:
        features = super()._features_for(field, boundary)
        return [feature for feature in features if math.isfinite(_number_in(feature, "rate"))]

    @property
    def variable(self) -> Hashable:
        origin = origin_of(self.layer)
        if not origin.get("classed"):
            return super().variable
        return origin["heading"], origin["classed"], origin.get("product"), self._rate_unit

    def share_colours(self, maps: Sequence[FieldMaps]) -> None:
        rates = {
            _number_in(piece.feature, "rate")
            for prescription in maps
            if isinstance(prescription, FieldPrescriptions)
            for pieces in prescription.pieces.values()
            for piece in pieces
        }
        self._colours = dict(zip(sorted(rates), ordered_colours(len(rates))))

    def view(self, field: FarmField) -> FieldView:
        pieces = self.pieces[field]
        hectares_by_rate: dict[float, float] = defaultdict(float)
        for piece in pieces:
            hectares_by_rate[_number_in(piece.feature, "rate")] += piece.hectares
        entries = [
            (position, self._colours[rate], _with_hectares(self._rate_text(rate), hectares))
            for position, (rate, hectares) in enumerate(sorted(hectares_by_rate.items()))
        ]
        # QGIS matches categories as texts, which two spellings of one float would defeat.
        positions = {rate: position for position, rate in enumerate(sorted(hectares_by_rate))}
        features = [QgsFeature(piece.feature) for piece in pieces]
        for feature in features:
            feature["rate"] = positions[_number_in(feature, "rate")]
        copy = copy_with(self.layer, features)
        copy.setLabelsEnabled(False)
        Categories("rate", entries).apply(copy)
        title_legend(copy, origin_of(self.layer).get("product") or tr("Rate"))

        total = sum(rate * hectares for rate, hectares in hectares_by_rate.items())
        mean_rate = total / sum(hectares_by_rate.values())
        lines = [
            *self.area_lines(field, _mapped_share(field, pieces)),
            tr("Mean: {mean}", mean=self._rate_text(mean_rate)),
            tr("Total: {total}", total=f"{amount(total)} {self._product_unit}".strip()),
        ]
        return FieldView(copy, lines)

    def _rate_text(self, rate: float) -> str:
        # With no product's unit, the rate's is a bare "/ha", which follows the number directly.
        space = " " if self._product_unit else ""
        return f"{amount(rate)}{space}{self._rate_unit}"


def _unit_of(layer: QgsVectorLayer) -> str:
    """The unit of a prescription's rates: its table's, or else the one that its run recorded."""
    units = {name_in(unit) for unit in layer.uniqueValues(layer.fields().lookupField("unit"))} - {
        ""
    }
    if len(units) > 1:
        raise PepitaError(
            "The rates of '{name}' are in several units, so they have no total.", name=layer.name()
        )
    return units.pop() if units else origin_of(layer).get("rate_unit", "")


def _count_classes(copy: QgsVectorLayer, pieces: Sequence[_Piece]) -> None:
    """Keeps in the legend only the field's classes, each with its hectares there."""
    renderer = copy.renderer()
    column = renderer.classAttribute()
    if copy.fields().lookupField(column) < 0:
        return
    hectares_by_class: dict[str, float] = defaultdict(float)
    for piece in pieces:
        hectares_by_class[name_in(piece.feature[column])] += piece.hectares
    for index, category in reversed(list(enumerate(renderer.categories()))):
        label, had_hectares = HECTARES_IN_LABEL.subn("", category.label())
        hectares = hectares_by_class.get(name_in(category.value()))
        if had_hectares and hectares:
            renderer.updateCategoryLabel(index, _with_hectares(label, hectares))
        elif had_hectares:
            renderer.deleteCategory(index)


def _with_hectares(label: str, hectares: float) -> str:
    return f"{label} ({number(hectares, 3)} ha)"


def _mapped_share(field: FarmField, pieces: Sequence[_Piece]) -> float:
    return sum(piece.hectares for piece in pieces) / hectares_of(field.boundary, field.crs)


def _number_in(feature: QgsFeature, column: str) -> float:
    """A feature's number in this column, or NaN if it has none."""
    cell = plain_cell(feature[column]) if feature.fields().lookupField(column) >= 0 else None
    return float(cell) if isinstance(cell, (int, float)) else math.nan
