"""The unit of a map's values, or of a prescription's rates."""

from __future__ import annotations

import re

from ...core.messages import PepitaError
from ..framework.job import Job
from ..framework.text import tr
from .kinds import Definition, text

# In characters. A longer unit would crowd the legend and the labels of figures.
_LONGEST_UNIT = 40
# The ways to end a unit with "per hectare", such as "/ha", "por hectare" and " ha-1".
_PER_HECTARE = re.compile(
    r"\s*(?:(?:/|\bper\b|\bpor\b)\s*(?:ha|hectares?)\.?|[ .·*]ha\^?\(?[-−⁻][1¹]\)?)$", re.IGNORECASE
)


def unit_parameter(help_text: str = "") -> Definition:
    default_help = tr("Such as mg/dm³ or t/ha. It goes into the raster, the legend and the report.")
    return text("UNIT", tr("Unit"), help_text or default_help)


def unit_of_values(job: Job) -> str:
    return checked_unit(job.text("UNIT"))


def checked_unit(typed: str) -> str:
    """A typed unit with its spaces tidied. One that is too long is refused."""
    unit = " ".join(typed.split())
    if len(unit) > _LONGEST_UNIT:
        raise PepitaError("A unit can have at most {most} characters.", most=_LONGEST_UNIT)
    return unit


def to_power(unit: str, power: int) -> str:
    """A unit to the power 0, 1 or 2.

    >>> to_power("m", 2), to_power("t/ha", 2), to_power("t/ha", 0)
    ('m²', '(t/ha)²', '')
    """
    if not unit or power < 1:
        return ""
    if power == 1:
        return unit
    return f"{unit}²" if unit.isalpha() or unit == "%" else f"({unit})²"


def with_unit(name: str, unit: str) -> str:
    """A name followed by its unit, which goes in brackets unless it starts with one."""
    if not unit:
        return name
    return f"{name}, {unit}" if unit.startswith("(") else f"{name} ({unit})"


def rate_and_product_units(unit: str) -> tuple[str, str]:
    """The unit of a rate per hectare, and that of the total product, from either of them.

    >>> [rate_and_product_units(unit) for unit in ("kg", "L ha-1", "")]
    [('kg/ha', 'kg'), ('L ha-1', 'L'), ('/ha', '')]
    """
    product = _PER_HECTARE.sub("", unit)
    if "/" in product:
        raise PepitaError(
            "Rates are per hectare, and '{unit}' is not. Convert them, and give a unit such as "
            "kg/ha.",
            unit=unit,
        )
    is_rate = product != unit
    rate = unit if is_rate else f"{unit}/ha"
    return rate, product
