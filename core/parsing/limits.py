"""Results that a laboratory gives only as below its detection limit, such as <0,05."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np

from ..messages import Caution, Message, first_few, phrase
from .numbers import is_number, tidy

# The order is that of the BELOW_LIMIT parameter: append only.
BELOW_LIMIT = {"omit": phrase("Leave them out"), "half": phrase("Take half the limit")}
# Past this share, the stand-ins begin to shape the variogram and the low part of the map.
_MANY_SHARE = 0.15
# A limit is above zero, so it has no minus sign and some digit other than 0.
_BELOW = re.compile(r"(?:<=?|≤) *\+?((?=[0.,]*[1-9])[0-9.,].*)").fullmatch


def without_limit_signs(cells: Sequence[object]) -> tuple[list[object], np.ndarray]:
    """The cells with each limit as a plain number's text, and which those are.

    >>> without_limit_signs(["< 0,05", "<LQ", "0,2", 3])[0]
    ['0,05', '<LQ', '0,2', 3]
    """
    limits = [_limit_in(cell) for cell in cells]
    is_below = np.fromiter(map(bool, limits), bool, len(cells))
    return [limit or cell for limit, cell in zip(limits, cells)], is_below


def _limit_in(cell: object) -> str:
    """The number after a cell's "less than" sign, as text, or '' if it is no such cell."""
    if not isinstance(cell, str) or not ("<" in cell or "≤" in cell):
        return ""
    match = _BELOW(tidy(cell))
    return match[1] if match and is_number(match[1]) else ""


def limit_notes(ids: np.ndarray, total: int, field: str, halved: bool) -> list[Message]:
    """Says what became of the results below a limit, whose `ids` these are, among `total`."""
    if not len(ids):
        return []
    facts = Message(
        "Results of '{field}' below a detection limit: {count} of {total} (features {ids}).",
        field=field,
        count=len(ids),
        total=total,
        ids=first_few(ids.tolist()),
    )
    if not halved:
        note: Message = Caution(
            "{text} They were left out, which makes the map too high. To use them, set 'Below a "
            "detection limit' (BELOW_LIMIT) to half the limit.",
            text=facts,
        )
    elif len(ids) > _MANY_SHARE * total:
        note = Caution(
            "{text} Each was taken as half its limit. With so many, the low part of the map rests "
            "on that guess, and its variance is too small. Say so in your report.",
            text=facts,
        )
    else:
        note = Message("{text} Each was taken as half its limit.", text=facts)
    return [note]
