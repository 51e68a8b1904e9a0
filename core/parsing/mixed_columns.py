"""Brings columns of numbers and columns of text to one type, so that they can share a field."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from .numbers import is_ambiguous, parse_column

# The number in a cell such as 0,35, <0,10 or 7,7 J.
_NUMBER_IN_TEXT = re.compile(r"[0-9]+(?:[.,][0-9]+)*").search


class AlikeColumns(NamedTuple):
    """Columns whose cells are all of one type, or None."""

    value_type: type
    columns: list[list[object]]


def of_one_type(columns: Mapping[str, Sequence[object]]) -> AlikeColumns:
    """The named columns as floats or, if any cell is a text, all as text.

    Texts stay as they are, so that a limit is not lost. Numbers take the texts' decimal mark.

    >>> of_one_type({"P 2019": [1.5, None], "P 2020": ["<0,5", "2"]}).columns
    [['1,5', None], ['<0,5', '2']]
    """
    cells = [cell for column in columns.values() for cell in column]
    texts = [cell for cell in cells if isinstance(cell, str) and cell.strip()]
    if not texts:
        return AlikeColumns(float, [list(map(_as_float, column)) for column in columns.values()])
    mark = "."
    if any(isinstance(cell, float) for cell in cells):
        name = next(name for name, column in columns.items() if texts[0] in column)
        matches = map(_NUMBER_IN_TEXT, texts)
        settled = parse_column([match[0] for match in matches if match], name).settled
        if settled:
            mark = settled.mark
    as_texts = [[_as_text(cell, mark) for cell in column] for column in columns.values()]
    return AlikeColumns(str, as_texts)


def _as_float(cell: object) -> object:
    return float(cell) if isinstance(cell, (int, float)) else None


def _as_text(cell: object, mark: str) -> object:
    if not isinstance(cell, float):
        return None if cell is None else str(cell)
    if not math.isfinite(cell):
        return None
    text = repr(cell).removesuffix(".0").replace(".", mark)
    # With one more zero, 1,234 cannot be taken for a thousand.
    return f"{text}0" if is_ambiguous(text) else text
