"""The product that a prescription applies, and amounts of it as people type and read them."""

from __future__ import annotations

from dataclasses import dataclass
from numbers import Real

from ...core.checks import check_not_negative
from ...core.messages import PepitaError
from ...core.parsing.numbers import parse_doses
from ..framework.job import Job
from ..framework.text import amount, number
from .units import rate_and_product_units, unit_of_values


def typed_amount(job: Job, name: str) -> float | None:
    """A dose or a price, or None. It is typed as text, so that 1.500 can be seen and refused."""
    given = job.unwrapped(job.parameters.get(name))
    if isinstance(given, Real):
        return job.number(name)
    # The semicolon makes a lone comma a decimal mark, and keeps a space from parting two numbers.
    amounts = parse_doses(f"{job.text(name)};", job.label(name))
    if len(amounts) > 1:
        raise PepitaError("'{name}' takes one number.", name=job.label(name))
    return amounts[0] if amounts else None


@dataclass(frozen=True)
class Product:
    """What is applied. Its name and its units may be unknown."""

    name: str
    rate_unit: str
    unit: str
    """That of a total: kg, for rates in kg/ha."""
    price: float | None

    @classmethod
    def of(cls, job: Job, unit: str) -> Product:
        """`unit` is that of the rates, or of the product."""
        price = typed_amount(job, "PRICE")
        check_not_negative(job.label("PRICE"), price or 0)
        return cls(" ".join(job.text("PRODUCT").split()), *rate_and_product_units(unit), price)

    @classmethod
    def of_classes(cls, job: Job, rates: list[float]) -> Product:
        """The product of classes or zones. Without rates, the typed unit is not its own."""
        return cls.of(job, unit_of_values(job) if rates else "")

    def rate(self, rate: float) -> str:
        """A rate per hectare, with its unit."""
        # With no product's unit, the rate's is a bare "/ha", which follows the number directly.
        space = " " if self.unit else ""
        return f"{amount(rate)}{space}{self.rate_unit}"

    def quantity(self, total: float) -> str:
        """An amount of the product, with its unit."""
        return f"{amount(total)} {self.unit}".strip()

    def cost(self, total: float) -> float:
        """What an amount of the product costs, or NaN without a price."""
        return float("nan") if self.price is None else total * self.price

    def entry(self, name: str, rate: float | None, hectares: float) -> str:
        """A class's line in the legend. It has a name, a rate or both."""
        words = [name, "" if rate is None else self.rate(rate)]
        return f"{': '.join(filter(None, words))} ({number(hectares, 3)} ha)"
