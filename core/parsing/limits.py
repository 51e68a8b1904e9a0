"""Results as a laboratory qualifies them: beyond a limit, as <0,05 or 1.0 U, or with a flag."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..messages import Message, first_few
from .numbers import is_number, tidy
from .units import split_unit, without_unit

_BELOW = "<"
_ABOVE = ">"
# "Not detected" and the names of limits, in English, Portuguese and Spanish.
_NOT_DETECTED = (
    r"n[./ ]?d\.?|b[dqr]l|[mlr]?dl|[mr]?rl|p?ql|l\.?o?[dqc]\.?[mi]?|non-?detect|not detected|"
    r"n[aã]o detectado|no detectado"
)
_LESS = r"<=?|=<|≤|lt|less than|below|menor (?:do )?que|inferior a|abaixo de"
_MORE = r">=?|=>|≥|gt|(?:greater|more) than|above|ma[iy]or (?:do )?que|superior a|acima de"
# A number, perhaps with its unit.
_AMOUNT = r"\+?(?P<amount>[-.,]?[0-9][^()\[\]]*?)"
# The flags of the United States' EPA. U says "not detected at this limit". J and the others
# qualify a measured value: estimated, also in the blank, diluted, or past the calibration.
_UNDETECTED_FLAG = r"[ (\[]*(?-i:UJ?)[)\]]?"
_MEASURED_FLAG = r"(?: ?J| [BDE]| ?\(J\))[JBDE+*-]{0,2}"
_FORMS = [
    (side, re.compile(pattern, re.IGNORECASE).fullmatch)
    for side, pattern in (
        # As <5, ND<5, ND (<5), <LQ (0,05), <0.05 U or <5 (ND).
        (
            _BELOW,
            rf"(?:(?:{_NOT_DETECTED})[ :(\[]*)?(?:{_LESS})(?: *(?:{_NOT_DETECTED}))?[ :=(\[]*"
            rf"{_AMOUNT}[)\]]?(?:{_UNDETECTED_FLAG}|[ (\[]+(?:{_NOT_DETECTED})[)\]]?)?",
        ),
        (_BELOW, rf"(?:{_NOT_DETECTED}) *[(\[] *{_AMOUNT}[)\]]"),
        (_BELOW, rf"{_AMOUNT}{_UNDETECTED_FLAG}"),
        (_ABOVE, rf"(?:{_MORE}) *{_AMOUNT}"),
        ("", rf"{_AMOUNT}(?-i:{_MEASURED_FLAG})"),
    )
]
# No result is longer than this. A longer text is not tried, which keeps the match quick.
_LONGEST_TEXT = 60


class Results(NamedTuple):
    """A column of results, with their signs, flags and unit taken off."""

    cells: list[object]
    below: np.ndarray
    """Whether each cell is a limit that the result is below."""
    above: np.ndarray
    notes: list[Message]


def read_results(cells: Sequence[object], name: str = "") -> Results:
    """Takes the qualifiers off a column's cells. One that it does not understand stays as it is.

    >>> results = read_results(["ND < 0,05", "<LQ", "0,2 J", 3, ">50"])
    >>> results.cells, results.below.tolist()
    (['0,05', '<LQ', '0,2', 3, '50'], [True, False, False, False, False])
    """
    qualified = {cell: _qualified(cell) for cell in cells if isinstance(cell, str)}
    parts = [qualified[cell] if isinstance(cell, str) else ("", cell) for cell in cells]
    sides = np.array([side for side, _ in parts], "U1")
    amounts, notes = _without_one_unit([amount for _, amount in parts], sides != "", name)
    # An amount with some other unit is no number, and is reported as it was written.
    is_read = np.array([not isinstance(text, str) or is_number(text) for text in amounts], bool)
    flagged = [text for text, (side, amount) in qualified.items() if not side and amount != text]
    if flagged:
        notes.append(
            Message(
                "Results of '{name}' with a flag, such as {examples}, count as measured.",
                name=name,
                examples=first_few([f"'{text}'" for text in flagged], 3),
            )
        )
    bare = [amount if read else cell for cell, amount, read in zip(cells, amounts, is_read)]
    return Results(bare, (sides == _BELOW) & is_read, (sides == _ABOVE) & is_read, notes)


def _qualified(cell: str) -> tuple[str, object]:
    """The side of its limit that a result is on, or '', and its number with any unit."""
    text = tidy(cell)
    if len(text) > _LONGEST_TEXT or is_number(text):
        return "", cell
    for side, matches in _FORMS:
        match = matches(text)
        amount = match["amount"].strip() if match else ""
        number, _ = split_unit(amount)
        if is_number(number) and (side != _BELOW or _is_above_zero(number)):
            return side, amount
    return "", cell


def _is_above_zero(number: str) -> bool:
    """A detection limit is, so <0 is more likely a slip or a class than a result."""
    return re.match(r"[0.,]*[1-9]", number) is not None


def _without_one_unit(
    amounts: list[object], is_limit: np.ndarray, name: str
) -> tuple[Sequence[object], list[Message]]:
    """Takes off the column's unit, also where only its limits were written with it."""
    bare, notes = without_unit(amounts, name)
    rows_with_unit = [
        row for row, amount in enumerate(bare) if isinstance(amount, str) and split_unit(amount)[1]
    ]
    if notes or not rows_with_unit or not is_limit[rows_with_unit].all():
        return bare, notes
    bare_limits, notes = without_unit([bare[row] for row in rows_with_unit], name)
    replacements = dict(zip(rows_with_unit, bare_limits))
    return [replacements.get(row, amount) for row, amount in enumerate(bare)], notes
