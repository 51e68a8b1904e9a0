"""A number with its unit, as messages give every distance."""

from __future__ import annotations

from collections.abc import Mapping
from types import MappingProxyType

from .messages import Message, phrase

DAYS = phrase("days")
Units = Mapping[str, str]
"""The unit of each block of coordinates, by its name: space, depth or time."""
NO_UNITS: Units = MappingProxyType({})


def quantity(value: float, unit: str) -> Message:
    """The value and its unit. Samples without a CRS have none, and get the value alone."""
    if not unit:
        return Message("{text}", text=value)
    if unit in ("%", "°"):
        return Message("{value}{unit}", value=value, unit=unit)
    return Message("{value} {unit}", value=value, unit=Message(DAYS) if unit == DAYS else unit)


def to_two_digits(value: float) -> float:
    """The value rounded to two significant digits, for a distance that is only rough."""
    return float(f"{value:.2g}")
