"""Headers of two rows: names over units, or a merged name over several columns' own."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from itertools import zip_longest

from .....core.parsing.numbers import is_number
from .....core.parsing.units import is_unit
from .angles import SIDES
from .axes import Wanted, find_axes, side_named
from .rows import is_value

# Depths, such as 0-20 cm, say nothing without the name above them.
_DEPTHS = re.compile(r"[0-9.,]+ ?(?:[-–a]|to) ?[0-9.,]+ ?c?m?").fullmatch


def with_row_above(header: Sequence[str], above: Sequence[str]) -> list[str] | None:
    """The header completed by the row above it, unless that is only a title."""
    filled = list(filter(None, above))
    if len(filled) < 2 or any(is_number(cell) or cell.endswith(":") for cell in filled):
        return None
    merged = _merged(above, header, lower_first=True)
    return None if merged[: len(header)] == list(header) else merged


def with_row_below(header: Sequence[str], below: Sequence[str], wanted: Wanted) -> list[str] | None:
    """The header completed by the row below it, unless that is a sample."""
    axes = find_axes(header, wanted) or ()
    if any(is_value(cell) and not _DEPTHS(cell) for cell in below):
        return None
    pairs = list(zip_longest(header, below, fillvalue=""))
    if not any(
        is_unit(lower) or (lower and not upper and i) or (i in axes and _is_side(lower))
        for i, (upper, lower) in enumerate(pairs)
    ):
        return None
    merged = _merged(header, below, lower_first=False)
    for axis in axes:
        upper, lower = pairs[axis]
        merged[axis] = (
            f"{upper} {lower}"
            if _is_side(lower) and not side_named(upper, axes.index(axis))
            else upper
        )
    return merged


def _is_side(text: str) -> bool:
    return text.strip("()[]°º ").lower() in SIDES


def _merged(uppers: Sequence[str], lowers: Sequence[str], lower_first: bool) -> list[str]:
    pairs, repeats = list(zip_longest(uppers, lowers, fillvalue="")), Counter(lowers)
    names, spanning = [], ""
    for index, (upper, lower) in enumerate(pairs):
        spanning = upper or spanning
        following = pairs[index + 1 : index + 2]
        spans = not upper or any(below and not above for above, below in following)
        if not lower or (upper and is_unit(lower)) or not (spans or lower_first):
            names.append(upper)
        elif is_unit(lower) or repeats[lower] > 1 or _DEPTHS(lower):
            names.append(f"{spanning} {lower}".strip())
        else:
            names.append(lower)
    return names
