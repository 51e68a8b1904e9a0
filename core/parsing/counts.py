"""Counts of cases and of people, as statistical offices print them."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..messages import Message, first_few
from .numbers import is_ambiguous, tidy

_DASHES = {"-", "—", "―"}


def with_zero_dashes(
    cells: Sequence[Any], ids: np.ndarray, field: str
) -> tuple[list[Any], list[Message]]:
    """In such tables a dash is zero, and dots are unknown.

    >>> with_zero_dashes(["3", "-", "..."], np.arange(3), "cases")[0]
    ['3', 0, '...']
    """
    dashes = np.array([isinstance(cell, str) and tidy(cell) in _DASHES for cell in cells], bool)
    note = Message(
        "In '{field}', a dash was read as zero cases, as in official statistics: {count} (features "
        "{ids}).",
        field=field,
        count=int(dashes.sum()),
        ids=first_few(ids[dashes].tolist()),
    )
    return [0 if dash else cell for dash, cell in zip(dashes, cells)], [note] * bool(dashes.any())


def without_thousands(cells: Sequence[Any]) -> list[Any]:
    """People come in whole numbers, so the mark in a text such as 42.041 parts thousands.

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
    """A number that shows that thousands were read as decimals: those that are not whole are
    under 1,000, and have three decimals."""
    known = people[people > 0]
    broken = known[known % 1 != 0]
    thousandths = np.abs(1000 * broken - np.rint(1000 * broken)) < 1e-4
    third = np.rint(1000 * broken) % 10 != 0
    odd = len(broken) and broken.max() < 1000 and thousandths.all() and third.any()
    return float(broken[third][0]) if odd else None
