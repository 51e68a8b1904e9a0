"""A raster in each of a farm's fields: its mean there, and one scale of colours for them all."""

from __future__ import annotations

import math
from collections.abc import Hashable, Sequence
from typing import NamedTuple

import numpy as np
from qgis.core import (
    QgsPalettedRasterRenderer,
    QgsRasterLayer,
    QgsSingleBandGrayRenderer,
    QgsSingleBandPseudoColorRenderer,
)

from ...algorithms.display.colour_scales import ColourScale
from ...algorithms.display.presentation import origin_of
from ...algorithms.display.styles import Ramp, applied_palette
from ...algorithms.framework.text import amount, tr
from ...algorithms.io.files.failures import open_quietly
from ...algorithms.io.read.covariates import Covariate
from ...algorithms.parameters.units import with_unit
from ...core.aliases import Geometry
from ...core.geometry.grid import Grid
from ...core.geometry.polygons import contains
from .copies import title_legend
from .field_maps import HECTARES_IN_LABEL, SLIVER_SHARE, FieldMaps, FieldView
from .fields import FarmField

# Where a field's box has more cells, every few are read. More would barely change the mean.
_MOST_CELLS = 1_000_000
# One in so many of a field's values is kept to set the colours. Fewer would follow a skewed map
# less closely, and more would take more memory.
_COLOUR_STRIDE = 7


class _FieldCells(NamedTuple):
    """What is kept of the values in one field."""

    mean: float
    lowest: float
    highest: float
    some_values: np.ndarray
    mapped_share: float


class FieldRasters(FieldMaps):
    """The band on show of a raster, in each field."""

    is_cut = False

    def __init__(self, layer: QgsRasterLayer) -> None:
        super().__init__(layer)
        renderer = layer.renderer()
        self._band = max((renderer.usesBands() or [1])[0], 1)
        self._raster = Covariate.of(layer, self._band)
        self._is_grey = isinstance(renderer, QgsSingleBandGrayRenderer)
        # Codes of classes and photographs have no mean, and keep their colours.
        self._is_quantity = self._is_grey or isinstance(renderer, QgsSingleBandPseudoColorRenderer)
        name, self._unit = self._raster.described()
        self._legend = origin_of(layer).get("legend") or self._legend_from_file(name)
        self._cells: dict[FarmField, _FieldCells] = {}
        self._copy = layer.clone()
        if isinstance(renderer, QgsPalettedRasterRenderer):
            for entry in renderer.classes():
                self._copy.renderer().setLabel(
                    int(entry.value), HECTARES_IN_LABEL.sub("", entry.label)
                )

    def _legend_from_file(self, name: str) -> str:
        """The legend's title for a file that was opened by hand, such as last season's."""
        dataset = open_quietly(self.layer.source())
        if dataset is None or not dataset.GetMetadataItem("PEPITA_FIELD"):
            return with_unit(name, self._unit)
        description = dataset.GetRasterBand(self._band).GetDescription()
        predictions = (f"{name}: prediction", tr("{field}: prediction", field=name))
        if description in predictions:
            return with_unit(name, self._unit)
        return with_unit(description if name in description else self.layer.name(), self._unit)

    def measure(self, field: FarmField) -> bool:
        boundary = field.boundary_in(self.crs)
        if boundary.is_empty:
            return False
        values = self._raster.at(self._centres_in(boundary), self.crs)
        has_value = np.isfinite(values)
        if has_value.mean() < SLIVER_SHARE:
            return False
        values = values[has_value]
        self._cells[field] = _FieldCells(
            float(values.mean()),
            float(values.min()),
            float(values.max()),
            values[::_COLOUR_STRIDE].copy(),
            float(has_value.mean()),
        )
        return True

    def _centres_in(self, boundary: Geometry) -> np.ndarray:
        """The centres of the raster's cells in the field, as if the raster had no edge."""
        extent = self.layer.extent()
        width = extent.width() / self.layer.width()
        height = extent.height() / self.layer.height()
        left, bottom, right, top = boundary.bounds
        left -= (left - extent.xMinimum()) % width
        top += (extent.yMaximum() - top) % height
        cell_count = (right - left) / width * (top - bottom) / height
        stride = math.ceil(math.sqrt(cell_count / _MOST_CELLS))
        width *= stride
        height *= stride
        rows = math.ceil((top - bottom) / height)
        columns = math.ceil((right - left) / width)
        centres = Grid(left, top, width, height, rows=rows, columns=columns).centres()
        centres = centres[contains(boundary, centres)]
        # A field may be smaller than a cell.
        return centres if len(centres) else np.array(boundary.representative_point().coords)

    @property
    def variable(self) -> Hashable:
        if not self._is_quantity:
            return super().variable
        # Rasters of doses all have one legend. Their headings name the products.
        origin = origin_of(self.layer)
        return self._legend, origin["heading"] if origin.get("summary") else ""

    def share_colours(self, maps: Sequence[FieldMaps]) -> None:
        """Takes the first style that the user made, or else a scale that spans all the fields."""
        if not self._is_quantity:
            return
        rasters = [raster for raster in maps if isinstance(raster, FieldRasters)]
        coloured = [raster.layer for raster in rasters if not raster._is_grey]
        restyled = [layer for layer in coloured if not applied_palette(layer)]
        if restyled:
            self._copy.setRenderer(restyled[0].renderer().clone())
        else:
            cells = [cells for raster in rasters for cells in raster._cells.values()]
            values = np.concatenate([field.some_values for field in cells])
            lowest = min(field.lowest for field in cells)
            highest = max(field.highest for field in cells)
            palette = applied_palette(coloured[0]) if coloured else "value"
            Ramp(ColourScale.of(palette, values, (lowest, highest))).apply(self._copy)
        renderer = self._copy.renderer()
        # QGIS 3.38 renamed it.
        set_band = renderer.setInputBand if hasattr(renderer, "setInputBand") else renderer.setBand
        set_band(self._band)
        title_legend(self._copy, self._legend)

    def view(self, field: FarmField) -> FieldView:
        cells = self._cells[field]
        lines = self.area_lines(field, cells.mapped_share)
        if self._is_quantity:
            lines.append(tr("Mean: {mean}", mean=f"{amount(cells.mean)} {self._unit}".strip()))
        return FieldView(self._copy, lines)
