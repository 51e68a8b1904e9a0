"""Headers of two rows: names over units, or a merged name over several columns' own."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from itertools import zip_longest

from .....core.parsing.numbers import is_number
from .....core.parsing.units import is_unit
from .angles import HEMISPHERES
from .axes import CoordinateChoices, find_axes, hemisphere_in_name
from .rows import is_value

# Depths, such as 0-20 cm, say nothing without the name above them.
_DEPTH_RANGE = re.compile(r"[0-9.,]+ ?(?:[-–a]|to) ?[0-9.,]+ ?c?m?")


def with_row_above(header: Sequence[str], above: Sequence[str]) -> list[str] | None:
    """The header completed by the row above it, or None if that row adds nothing or is a title."""
    filled = [cell for cell in above if cell]
    if len(filled) < 2 or any(is_number(cell) or cell.endswith(":") for cell in filled):
        return None
    merged = _merge_rows(above, header, prefer_lower=True)
    return None if merged[: len(header)] == list(header) else merged


def with_row_below(
    header: Sequence[str], below: Sequence[str], wanted: CoordinateChoices
) -> list[str] | None:
    """The header completed by the row below it, or None if that row is no part of the header."""
    axes = find_axes(header, wanted) or ()
    if any(is_value(cell) and not _DEPTH_RANGE.fullmatch(cell) for cell in below):
        return None
    pairs = list(zip_longest(header, below, fillvalue=""))
    has_unit = any(is_unit(lower) for _, lower in pairs)
    has_name_under_blank = any(lower and not upper for upper, lower in pairs[1:])
    has_hemisphere = any(_is_hemisphere(pairs[index][1]) for index in axes)
    if not (has_unit or has_name_under_blank or has_hemisphere):
        return None
    merged = _merge_rows(header, below, prefer_lower=False)
    # A coordinate keeps the name by which it was recognised, and gains at most its hemisphere.
    for axis, index in enumerate(axes):
        upper, lower = pairs[index]
        if _is_hemisphere(lower) and not hemisphere_in_name(upper, axis):
            merged[index] = f"{upper} {lower}"
        else:
            merged[index] = upper
    return merged


def _is_hemisphere(text: str) -> bool:
    return text.strip("()[]°º ").lower() in HEMISPHERES


def _merge_rows(uppers: Sequence[str], lowers: Sequence[str], prefer_lower: bool) -> list[str]:
    """One name for each column, from its cells in the two rows.

    A merged cell has its text in its first column and blanks in the others that it spans. Where a
    column has two names and the upper one is not merged, `prefer_lower` says which is kept.
    """
    pairs = list(zip_longest(uppers, lowers, fillvalue=""))
    lower_counts = Counter(lowers)
    names = []
    spanning_name = ""
    for index, (upper, lower) in enumerate(pairs):
        spanning_name = upper or spanning_name
        next_upper, next_lower = pairs[index + 1] if index + 1 < len(pairs) else ("", "")
        is_under_merged_cell = not upper or (next_lower and not next_upper)
        if not lower or (upper and is_unit(lower)) or not (is_under_merged_cell or prefer_lower):
            names.append(upper)
        elif is_unit(lower) or lower_counts[lower] > 1 or _DEPTH_RANGE.fullmatch(lower):
            # The lower text does not tell this column from others by itself.
            names.append(f"{spanning_name} {lower}".strip())
        else:
            names.append(lower)
    return names
