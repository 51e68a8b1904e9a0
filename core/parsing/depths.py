"""Reads depths as people write them: 10, 0-20 cm, 0,2 a 0,4 m."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..messages import PepitaError
from .numbers import parse_column, tidy

MILLIMETRES = {"mm": 1, "cm": 10, "m": 1000, "in": 25.4, "ft": 304.8}
_UNIT = "|".join(MILLIMETRES)
_NUMBER = r"-?(?:[0-9]+(?:[.,][0-9]+)?|[.,][0-9]+)"
# Its groups are the top, its unit, the bottom and its unit. Only the first is required.
_DEPTH = re.compile(
    rf"({_NUMBER})[ _]?({_UNIT})?(?: *(?:-|_|—|to|a|à|até|ate|hasta) *({_NUMBER})[ _]?({_UNIT})?)?",
    re.IGNORECASE,
).fullmatch
_UNIT_ENDING_A_NAME = re.compile(rf"[\W_]({_UNIT})\W*$", re.IGNORECASE).search


class Depths(NamedTuple):
    """A column of depths or of layers, all in one unit."""

    top: np.ndarray
    bottom: np.ndarray
    """Equal to the top for a point. Both are NaN where a cell is blank or unreadable."""
    unit: str
    unreadable: np.ndarray


class WrittenDepth(NamedTuple):
    """A cell's two ends as they were written, and their units, or '' where it gives none."""

    top: object
    bottom: object
    top_unit: str = ""
    bottom_unit: str = ""


def parse_depths(cells: Sequence[object], name: str, unit: str = "") -> Depths:
    """Reads the column `name` in `unit`, or else in the first that a cell or that name has."""
    # Each distinct text is split only once.
    texts = [cell for cell in dict.fromkeys(cells) if isinstance(cell, str)]
    split_texts: dict[object, WrittenDepth] = {}
    for text in texts:
        depth = split_depth(text)
        if depth is not None:
            split_texts[text] = depth

    written_units = []
    for depth in split_texts.values():
        written_units += [depth.top_unit, depth.bottom_unit]
    named_units = [named for named in dict.fromkeys(written_units) if named]
    if len(named_units) > 1 and "" in written_units:
        raise PepitaError(
            "The depths in '{name}' are in several units, {units}, and some have none. Give each "
            "its unit.",
            name=name,
            units=named_units,
        )
    column_unit = named_units[0] if named_units else unit_in_name(name)
    unit = unit or column_unit

    # All tops and then all bottoms are read as one column, so that they share a decimal mark.
    depths = [split_texts.get(cell) or WrittenDepth(cell, cell) for cell in cells]
    ends = parse_column([depth.top for depth in depths] + [depth.bottom for depth in depths], name)
    end_units = [depth.top_unit for depth in depths] + [depth.bottom_unit for depth in depths]
    millimetres = [MILLIMETRES.get(end_unit or column_unit or unit, 1) for end_unit in end_units]
    factors = np.array(millimetres) / MILLIMETRES.get(unit, 1)
    # Rounded, since 0.07 m must be the same depth as 7 cm.
    converted = np.where(factors == 1, ends.values, (ends.values * factors).round(9))
    top, bottom = converted.reshape(2, -1)
    return Depths(top, bottom, unit, ends.unreadable.reshape(2, -1).any(axis=0))


def unit_in_name(name: str) -> str:
    """The unit of length at the end of a column's name, or ''.

    >>> unit_in_name("top_cm"), unit_in_name("Depth (m)"), unit_in_name("bottom")
    ('cm', 'm', '')
    """
    match = _UNIT_ENDING_A_NAME(name)
    return match[1].lower() if match else ""


def layers_run_together(texts: Sequence[str]) -> dict[str, str]:
    """The layer that each text stands for, if all look like a top and a bottom run together.

    The layers must start at the surface, and either join or have round ends.

    >>> layers_run_together(["20", "2040", "60100"]), layers_run_together(["20", "40", "1000"])
    ({'20': '0-20', '2040': '20-40', '60100': '60-100'}, {})
    """
    if not all(re.fullmatch("[0-9]{1,6}", text) for text in texts):
        return {}
    ends = {}
    for text in texts:
        # A number has lost the zeros that it started with.
        middle = len(text) // 2 if len(text) > 2 else 0
        ends[text] = int(text[:middle] or 0), int(text[middle:])
    tops = {top for top, _ in ends.values()}
    bottoms = {bottom for _, bottom in ends.values()}
    are_layers = all(top < bottom for top, bottom in ends.values())
    if not (are_layers and 0 in tops and max(tops) >= 10):
        return {}
    if tops.isdisjoint(bottoms) and any(end % 5 for end in tops | bottoms):
        return {}
    return {text: f"{top}-{bottom}" for text, (top, bottom) in ends.items()}


def split_depth(text: str) -> WrittenDepth | None:
    """A text's ends, or None if it is no depth. One unit serves both, and so does one number."""
    match = _DEPTH(tidy(text))
    if not match:
        return None
    top, top_unit, bottom, bottom_unit = match.groups(default="")
    return WrittenDepth(
        top, bottom or top, (top_unit or bottom_unit).lower(), (bottom_unit or top_unit).lower()
    )
