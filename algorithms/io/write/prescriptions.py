"""The outputs that classes, zones and doses share: polygons, a summary, and a terminal's files."""

from __future__ import annotations

import json
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Callable

import numpy as np

from ....core.decisions.fields import DrawnField
from ....core.geometry.crs import ground_sides
from ....core.geometry.grid import Grid
from ....core.messages import Message
from ....core.progress import Progress, step
from ...display.presentation import LayerPresentation, Wording
from ...framework.job import Job
from ...framework.text import amount, number, tr
from ...parameters.prescription import polygons_crs
from ...parameters.product import Product
from ...parameters.samples import source_of
from ..crs import WGS84
from .features import write_columns
from .outlines import Column, Outlines, note_patches, write_classes
from .terminals import FieldRates, check_terminal, write_for_terminal

# The cells of a terminal's grid across the implement, or else across a cell of the map. More would
# follow the polygons more closely, in a larger file.
_TERMINAL_CELLS_ACROSS_IMPLEMENT = 4
_TERMINAL_CELLS_ACROSS_MAP_CELL = 2


@dataclass(frozen=True)
class FarmWording(Wording):
    """What a layer of classes, zones or doses also records for printing."""

    product: str = ""
    rate_unit: str = ""
    product_unit: str = ""
    fields: str = "[]"
    """A list in JSON, with each field's `field`, `hectares`, `total` and `cost`, or null."""


@dataclass(frozen=True)
class Delivery:
    """How a run's drawn fields are written."""

    job: Job
    product: Product
    crs: str
    """That of the polygons."""
    single_name: str
    """What a field with no name of its own is called."""

    @classmethod
    def of(cls, job: Job, product: Product, grid: Grid, map_name: str, has_rates: bool) -> Delivery:
        """Reads the run's choices, and refuses before the work what could not be written."""
        check_terminal(job, product, grid.crs)
        single_name = source_of(job, "MASK").name if job.given("MASK") else map_name
        return cls(job, product, polygons_crs(job, grid.crs, has_rates), single_name)

    def name_of(self, field: DrawnField) -> str:
        return field.name or self.single_name

    def wording(self, heading: str, fields: Sequence[DrawnField], classed: str = "") -> Wording:
        """The texts for printing. The area and any total of product go under the legend."""
        hectares = sum(field.hectares.sum() for field in fields)
        total = sum(field.total for field in fields)
        lines = [tr("Area: {area} ha", area=number(hectares, 3))]
        if not math.isnan(total):
            lines.append(tr("Total: {total}", total=self.product.quantity(total)))
        summary = self._summary(fields)
        rows = [dict(zip(summary, map(_or_none, row))) for row in zip(*summary.values())]
        return FarmWording(
            heading,
            "\n".join(lines),
            classed,
            product=self.product.name,
            rate_unit="" if math.isnan(total) else self.product.rate_unit,
            product_unit=self.product.unit,
            fields=json.dumps(rows),
        )

    def write(
        self,
        fields: Sequence[DrawnField],
        rates: np.ndarray | None,
        columns_of: Callable[[DrawnField], list[Column]],
        presentation: LayerPresentation,
        progress: Progress,
        by_patch: bool = False,
    ) -> None:
        """Gives TOTAL, OUTPUT, SUMMARY and FOLDER. `write_classes` describes the arguments."""
        job = self.job
        self._tell_total(sum(field.total for field in fields))
        write_columns(job, "SUMMARY", self._summary(fields))
        if not job.given("OUTPUT") and not job.given("FOLDER"):
            return
        outlines = [
            Outlines(field, step(progress, index, len(fields)))
            for index, field in enumerate(fields)
        ]
        note_patches(job, outlines)
        columns = [columns_of(field) for field in fields]
        write_classes(job, outlines, columns, self.crs, presentation, by_patch)
        if rates is not None and job.given("FOLDER"):
            field_rates = [
                self._field_rates(field, field_outlines, rates)
                for field, field_outlines in zip(fields, outlines)
            ]
            write_for_terminal(job, field_rates, self.product, self._cell_metres(fields[0].grid))

    def _tell_total(self, total: float) -> None:
        self.job.results["TOTAL"] = total
        if math.isnan(total):
            return
        quantity = self.product.quantity(total)
        self.job.tell(Message("Total of product, as rate times hectares: {total}.", total=quantity))
        if self.product.price is not None:
            self.job.tell(Message("Cost: {cost}.", cost=amount(self.product.cost(total))))

    def _summary(self, fields: Sequence[DrawnField]) -> dict[str, list[object]]:
        """The columns of a table with a row for each field."""
        hectares = [float(field.hectares.sum()) for field in fields]
        return {
            "field": [self.name_of(field) for field in fields],
            "hectares": [*hectares],
            "mean_rate": [field.total / area for field, area in zip(fields, hectares)],
            "total": [field.total for field in fields],
            "unit": [self.product.unit] * len(fields),
            "cost": [self.product.cost(field.total) for field in fields],
        }

    def _field_rates(self, field: DrawnField, outlines: Outlines, rates: np.ndarray) -> FieldRates:
        indexes, geometries = zip(*outlines.geometries(WGS84, self.job.progress(0, 0)))
        hectares = float(field.hectares.sum())
        return FieldRates(self.name_of(field), hectares, field.total, geometries, rates[[*indexes]])

    def _cell_metres(self, grid: Grid) -> float:
        """The side of a cell of a terminal's grid."""
        if width := self.job.number("WIDTH"):
            return width / _TERMINAL_CELLS_ACROSS_IMPLEMENT
        metres_per_unit = ground_sides(np.array([grid.left, grid.top]), grid.crs)
        map_cell = np.min(metres_per_unit * (grid.cell_width, grid.cell_height))
        return float(map_cell) / _TERMINAL_CELLS_ACROSS_MAP_CELL


def _or_none(value: object) -> object:
    """JSON has no NaN."""
    return None if isinstance(value, float) and math.isnan(value) else value
