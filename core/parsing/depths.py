"""Reads depths as people write them: 10, 0-20 cm, 0,2 a 0,4 m."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ..messages import PepitaError
from .numbers import parse_column, tidy

MILLIMETRES = {"mm": 1, "cm": 10, "m": 1000, "in": 25.4, "ft": 304.8}
_UNIT, _NUMBER = "|".join(MILLIMETRES), r"-?(?:[0-9]+(?:[.,][0-9]+)?|[.,][0-9]+)"
_DEPTH = re.compile(
    rf"({_NUMBER})[ _]?({_UNIT})?(?: *(?:-|_|—|to|a|até) *({_NUMBER})[ _]?({_UNIT})?)?",
    re.IGNORECASE,
).fullmatch
_IN_A_NAME = re.compile(rf"[\W_]({_UNIT})\W*$", re.IGNORECASE).search


class Depths(NamedTuple):
    top: np.ndarray
    bottom: np.ndarray
    """Equal to the top for a point. Both are NaN where a cell is blank or unreadable."""
    unit: str
    unreadable: np.ndarray


def parse_depths(cells: Sequence[Any], name: str, unit: str = "") -> Depths:
    """In `unit`, or else in the first one that a cell or the column's name has."""
    texts = {cell: _DEPTH(tidy(cell)) for cell in dict.fromkeys(cells) if isinstance(cell, str)}
    found = {cell: own for cell, own in texts.items() if own}
    units = {cell: (own[2] or own[4] or "", own[4] or own[2] or "") for cell, own in found.items()}
    named = list(dict.fromkeys(each.lower() for own in units.values() for each in own if each))
    own_unit = named[0] if named else unit_in_name(name)
    if len(named) > 1 and not all(all(own) for own in units.values()):
        raise PepitaError(
            "The depths in '{name}' are in several units, {units}, and some have none. Give each "
            "its unit.",
            name=name,
            units=named,
        )
    tops = [found[cell][1] if cell in found else cell for cell in cells]
    bottoms = [found[cell][3] or found[cell][1] if cell in found else cell for cell in cells]
    column, unit = parse_column(tops + bottoms, name), unit or own_unit
    each = (
        units.get(cell, ("", ""))[side].lower() or own_unit for side in (0, 1) for cell in cells
    )
    sizes = np.array([MILLIMETRES.get(own or unit, 1) for own in each]) / MILLIMETRES.get(unit, 1)
    # 0.07 m must be the same depth as 7 cm.
    top, bottom = np.where(sizes == 1, column.values, (column.values * sizes).round(9)).reshape(
        2, -1
    )
    return Depths(top, bottom, unit, column.unreadable.reshape(2, -1).any(axis=0))


def unit_in_name(name: str) -> str:
    """
    >>> unit_in_name("top_cm"), unit_in_name("Depth (m)"), unit_in_name("bottom")
    ('cm', 'm', '')
    """
    found = _IN_A_NAME(name)
    return found[1].lower() if found else ""
