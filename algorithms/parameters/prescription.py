"""What classes and zones share as a prescription: rates, the implement, and the boundary."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from ...core.geometry.grid import Grid
from ...core.messages import Caution, Message, PepitaError
from ...core.parsing.numbers import doubtful_thousands, parse_list
from ..framework.job import Job
from ..framework.text import amount, number, tr
from ..io.crs import WGS84, chosen_crs, crs_text, qgis_crs
from ..io.files.destinations import sink_file
from .grid import polygons_of
from .kinds import POLYGONS, Definition, explained, layer, real, text
from .units import rate_and_product_units, unit_of_values, unit_parameter


def prescription_parameters(rates_help: str) -> Iterator[Definition]:
    """The prescription's parameters. `rates_help` says which rate goes with which class."""
    yield text("RATES", tr("Rates per hectare"), rates_help)
    yield unit_parameter(tr("Of the rates, such as kg/ha. It goes into the legend and the total."))
    yield explained(
        real("WIDTH", tr("Width of the implement (m)"), minValue=0),
        tr("The polygons get smooth edges and room for it, and the total stays nearly the same."),
    )
    yield explained(
        layer("MASK", tr("The field's boundary"), POLYGONS, optional=True),
        tr("The polygons cover exactly this. Ground with no value takes its neighbour's class."),
    )


def typed_numbers(job: Job, name: str) -> list[float]:
    """The list of numbers in a text parameter. It warns of a separator that may mean thousands."""
    typed = job.text(name)
    label = job.label(name)
    numbers = parse_list(typed, label)
    job.tell(*doubtful_thousands(typed, label))
    return numbers


@dataclass(frozen=True)
class Prescription:
    """The rate per hectare of a product, for each class or zone. It may have no rates."""

    rates: list[float]
    rate_unit: str
    product_unit: str

    @classmethod
    def of(cls, job: Job) -> Prescription:
        rates = typed_numbers(job, "RATES")
        typed_unit = unit_of_values(job) if rates else ""
        rate_unit, product_unit = rate_and_product_units(typed_unit)
        return cls(rates, rate_unit, product_unit)

    def options(self, job: Job, grid: Grid) -> dict[str, Any]:
        """The keyword arguments that the core's classes and zones take for a prescription."""
        mask = polygons_of(job, "MASK", grid.crs, grid.bounds)
        return {"rates": self.rates, "width": job.number("WIDTH") or 0.0, "mask": mask}

    def entry(self, name: str, index: int, hectares: float) -> str:
        """A class's line in the legend."""
        # With no product's unit, the rate's is a bare "/ha", which follows the number directly.
        space = " " if self.product_unit else ""
        rate = f": {amount(self.rates[index])}{space}{self.rate_unit}" if self.rates else ""
        return f"{name}{rate} ({number(hectares, 3)} ha)"

    def product(self, total: float) -> str:
        """An amount of the product, with its unit."""
        return f"{amount(total)} {self.product_unit}".strip()

    def summary(self, hectares: float, total: float) -> str:
        """The area and any total of product, to print under a legend."""
        area = tr("Area: {area} ha", area=number(hectares, 3))
        if not self.rates:
            return area
        return "\n".join([area, tr("Total: {total}", total=self.product(total))])

    def tell(self, job: Job, total: float) -> None:
        """Makes the total of product a result of the run, and logs it if there are rates."""
        job.results["TOTAL"] = total
        if self.rates:
            job.tell(
                Message(
                    "Total of product, as rate times hectares: {total}.", total=self.product(total)
                )
            )

    def crs(self, job: Job, map_crs: str) -> str:
        """The polygons' CRS: any that was chosen, WGS 84 for a shapefile of rates, or the map's."""
        chosen = chosen_crs(job, "TARGET_CRS") if job.given("TARGET_CRS") else ""
        if chosen and not map_crs:
            raise PepitaError(
                "The map has no CRS, so it cannot be put in another. Assign it one first."
            )
        if chosen:
            return chosen
        is_for_a_machine = bool(self.rates) and sink_file(job, "OUTPUT").endswith(".shp")
        if not is_for_a_machine:
            return map_crs
        if not map_crs:
            job.tell(
                Caution("The map has no CRS, so a machine cannot find this prescription's place.")
            )
            return map_crs
        job.tell(
            Message(
                "The shapefile is in WGS 84, for machines' terminals. The rate is in the field "
                "'rate'."
            )
        )
        return crs_text(qgis_crs(WGS84))
