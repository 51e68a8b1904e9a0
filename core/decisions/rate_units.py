"""The units of product that can be converted, with what ISO 11783 calls each kind of rate."""

from __future__ import annotations

import unicodedata
from typing import NamedTuple

import numpy as np

from ..messages import PepitaError

# Rounding to ISOXML's whole numbers may change a rate by this share. More would be a wrong dose.
_MOST_ROUNDING_SHARE = 0.005
_LARGEST_INTEGER = 2**31 - 1
# The data dictionary identifiers (DDI) of a rate's set-point: in mg/m², 0.01 mm³/m², and 0.001/m².
_MASS = "0006"
_VOLUME = "0001"
_COUNT = "000B"


class IsoUnit(NamedTuple):
    """How ISOXML holds a rate."""

    ddi: str
    factor: float
    """The integer that stands for one unit of product per hectare."""


# Each unit's spellings, in lower case. "ton" is absent, since it means three different masses.
_SPELLINGS = {
    IsoUnit(_MASS, 0.1): "g",
    IsoUnit(_MASS, 100): "kg",
    IsoUnit(_MASS, 100_000): "t tonne tonnes tonelada toneladas",
    IsoUnit(_VOLUME, 10): "ml",
    IsoUnit(_VOLUME, 10_000): "l litre litres liter liters litro litros",
    IsoUnit(_VOLUME, 10_000_000): "m3",
    IsoUnit(_COUNT, 0.1): "seeds sementes plants plantas",
}


def known_unit(product_unit: str) -> IsoUnit | None:
    """The unit with this spelling, such as "kg", or None."""
    # Only the capital tells a megagram from a milligram.
    spelling = "t" if product_unit == "Mg" else unicodedata.normalize("NFKC", product_unit).lower()
    return next((unit for unit, words in _SPELLINGS.items() if spelling in words.split()), None)


def iso_unit(product_unit: str) -> IsoUnit:
    """The unit with this spelling. Any other is refused, since a wrong factor is a wrong dose."""
    unit = known_unit(product_unit)
    if unit is None:
        raise PepitaError(
            "ISOXML needs a unit that it can convert, and '{unit}' is not one. Give the rates in "
            "kg/ha, t/ha, g/ha, L/ha, mL/ha, m³/ha or seeds/ha.",
            unit=product_unit,
        )
    return unit


def iso_integers(rates: np.ndarray, unit: IsoUnit) -> np.ndarray:
    """The rates as ISOXML's integers. One that they cannot hold is refused.

    >>> iso_integers(np.array([0, 1.5]), iso_unit("t")).tolist()
    [0, 150000]
    """
    exact = rates * unit.factor
    whole = np.round(exact)
    is_wrong = (np.abs(whole - exact) > _MOST_ROUNDING_SHARE * exact) | (whole > _LARGEST_INTEGER)
    if is_wrong.any():
        raise PepitaError(
            "ISOXML cannot hold a rate of {rate} in this unit: it counts in steps of {step}, "
            "up to {most}. Check the rates and their unit.",
            rate=rates[is_wrong][0],
            step=1 / unit.factor,
            most=_LARGEST_INTEGER / unit.factor,
        )
    return whole.astype(np.int32)
