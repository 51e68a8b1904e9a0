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
from .units import of_rates, unit_of_values, unit_parameter


def prescription_parameters(order: str) -> Iterator[Definition]:
    """`order` says which rate goes with which class."""
    yield text("RATES", tr("Rates per hectare"), order)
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
    typed, label = job.text(name), job.label(name)
    numbers = parse_list(typed, label)
    job.tell(*doubtful_thousands(typed, label))
    return numbers


@dataclass(frozen=True)
class Prescription:
    rates: list[float]
    rate_unit: str
    product_unit: str

    @classmethod
    def of(cls, job: Job) -> Prescription:
        rates = typed_numbers(job, "RATES")
        return cls(rates, *of_rates(unit_of_values(job) if rates else ""))

    def options(self, job: Job, grid: Grid) -> dict[str, Any]:
        """For the core."""
        mask = polygons_of(job, "MASK", grid.crs, grid.bounds)
        return {"rates": self.rates, "width": job.number("WIDTH") or 0.0, "mask": mask}

    def entry(self, name: str, index: int, hectares: float) -> str:
        """A class's line in the legend."""
        space = " " * bool(self.product_unit)
        rate = f": {amount(self.rates[index])}{space}{self.rate_unit}" if self.rates else ""
        return f"{name}{rate} ({number(hectares, 3)} ha)"

    def product(self, total: float) -> str:
        return f"{amount(total)} {self.product_unit}".strip()

    def summary(self, hectares: float, total: float) -> str:
        """For under a printed legend."""
        area = tr("Area: {area} ha", area=number(hectares, 3))
        return f"{area}\n{tr('Total: {total}', total=self.product(total))}" if self.rates else area

    def tell(self, job: Job, total: float) -> None:
        job.results["TOTAL"] = total
        if self.rates:
            job.tell(
                Message(
                    "Total of product, as rate times hectares: {total}.", total=self.product(total)
                )
            )

    def crs(self, job: Job, own: str) -> str:
        """Of the polygons."""
        chosen = chosen_crs(job, "TARGET_CRS") if job.given("TARGET_CRS") else ""
        if chosen and not own:
            raise PepitaError(
                "The map has no CRS, so it cannot be put in another. Assign it one first."
            )
        if chosen or not (self.rates and sink_file(job, "OUTPUT").endswith(".shp")):
            return chosen or own
        if not own:
            job.tell(
                Caution("The map has no CRS, so a machine cannot find this prescription's place.")
            )
            return own
        job.tell(
            Message(
                "The shapefile is in WGS 84, for machines' terminals. The rate is in the field "
                "'rate'."
            )
        )
        return crs_text(qgis_crs(WGS84))
