"""Counts of cases and of people, as statistical offices print them."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..messages import Message, first_few
from .numbers import is_ambiguous, tidy

_DASHES = {"-", "—", "―"}


def with_zero_dashes(
    cells: Sequence[object], ids: np.ndarray, field: str
) -> tuple[list[object], list[Message]]:
    """The cells with each dash as 0, and a note if there is any. Dots, for unknown, stay.

    >>> with_zero_dashes(["3", "-", "..."], np.arange(3), "cases")[0]
    ['3', 0, '...']
    """
    dashes = np.array([isinstance(cell, str) and tidy(cell) in _DASHES for cell in cells], bool)
    if not dashes.any():
        return list(cells), []
    note = Message(
        "In '{field}', a dash was read as zero cases, as in official statistics: {count} (features "
        "{ids}).",
        field=field,
        count=int(dashes.sum()),
        ids=first_few(ids[dashes].tolist()),
    )
    return [0 if is_dash else cell for is_dash, cell in zip(dashes, cells)], [note]


def without_thousands(cells: Sequence[object]) -> list[object]:
    """Takes the mark out of a text such as 42.041. People are whole, so it parts thousands.

    >>> without_thousands(["42.041", "8,415", "900", 7.5])
    ['42041', '8415', '900', 7.5]
    """
    return [
        tidy(cell).replace(".", "").replace(",", "")
        if isinstance(cell, str) and is_ambiguous(tidy(cell))
        else cell
        for cell in cells
    ]


def split_thousands(people: np.ndarray) -> float | None:
    """A population that shows that thousands were read as decimals, or None if none does.

    The sign is that all those that are not whole are under 1,000, and have three decimals.
    """
    positive = people[people > 0]
    fractional = positive[positive % 1 != 0]
    if not len(fractional) or fractional.max() >= 1000:
        return None
    thousandths = np.rint(1000 * fractional)
    at_most_three_decimals = np.abs(1000 * fractional - thousandths) < 1e-4
    has_third_decimal = thousandths % 10 != 0
    if at_most_three_decimals.all() and has_third_decimal.any():
        return float(fractional[has_third_decimal][0])
    return None
