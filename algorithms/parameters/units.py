"""The unit of a map's values, or of a prescription's rates."""

from __future__ import annotations

import re

from ...core.messages import PepitaError
from ..framework.job import Job
from ..framework.text import tr
from .kinds import Definition, text

_LONGEST = 40
_PER_HECTARE = re.compile(
    r"\s*(?:(?:/|\bper\b|\bpor\b)\s*(?:ha|hectares?)\.?|[ .·*]ha\^?\(?[-−⁻][1¹]\)?)$", re.IGNORECASE
)


def unit_parameter(help_text: str = "") -> Definition:
    usual = tr("Such as mg/dm³ or t/ha. It goes into the raster, the legend and the report.")
    return text("UNIT", tr("Unit"), help_text or usual)


def unit_of_values(job: Job) -> str:
    return checked_unit(job.text("UNIT"))


def checked_unit(typed: str) -> str:
    if len(unit := " ".join(typed.split())) > _LONGEST:
        raise PepitaError("A unit can have at most {most} characters.", most=_LONGEST)
    return unit


def to_power(unit: str, power: int) -> str:
    """
    >>> to_power("m", 2), to_power("t/ha", 2), to_power("t/ha", 0)
    ('m²', '(t/ha)²', '')
    """
    if not unit or power < 2:
        return unit * power
    return f"{unit}²" if unit.isalpha() or unit == "%" else f"({unit})²"


def with_unit(name: str, unit: str) -> str:
    if not unit:
        return name
    return f"{name}, {unit}" if unit.startswith("(") else f"{name} ({unit})"


def of_rates(unit: str) -> tuple[str, str]:
    """The unit of a rate, and of the total. Either may have been typed.

    >>> of_rates("kg"), of_rates("L ha-1"), of_rates("")
    (('kg/ha', 'kg'), ('L ha-1', 'L'), ('/ha', ''))
    """
    product = _PER_HECTARE.sub("", unit)
    if "/" in product:
        raise PepitaError(
            "Rates are per hectare, and '{unit}' is not. Convert them, and give a unit such as "
            "kg/ha.",
            unit=unit,
        )
    return unit if product != unit else f"{unit}/ha", product
