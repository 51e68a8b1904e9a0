"""Parts rows by a label, such as a date, a depth or a farm."""

from __future__ import annotations

import re
from collections.abc import Sequence
from numbers import Real

import numpy as np

from ..messages import Caution, Message, PepitaError, first_few

# Fewer rows than this in the average group means a measurement, and not a label.
_FEWEST_ROWS = 3
_DAY_MONTH_YEAR = re.compile(r"([0-3]?\d)/(0?\d|1[0-2])/(\d{4})")
# A minus is a number's sign only at the start of a label. Later it is a dash, as in 0-20.
_NUMBER = re.compile(r"(^-\d+(?:[.,]\d+)?|\d+(?:[.,]\d+)?)")


def grouped(labels: Sequence[object]) -> tuple[dict[str, np.ndarray], list[Message]]:
    """The rows of each label, in the order that people count. Rows without one come last, as ''."""
    rows_by_label: dict[str, list[int]] = {}
    for row, label in enumerate(labels):
        rows_by_label.setdefault(label_text(label), []).append(row)
    group_count = len(rows_by_label)
    if group_count > 1 and len(labels) < _FEWEST_ROWS * group_count:
        raise PepitaError(
            "The group field has {count} different values in {total} rows. Choose a field that "
            "many samples share, such as a date, a depth or a farm.",
            count=group_count,
            total=len(labels),
        )

    notes: list[Message] = []
    if "" in rows_by_label:
        notes.append(
            Caution(
                "Samples with no group, which form a group of their own: {count}.",
                count=len(rows_by_label[""]),
            )
        )
    near_duplicates = _near_duplicates(list(rows_by_label))
    if near_duplicates:
        notes.append(
            Caution(
                "Some groups differ only in capitals or spaces, and were kept apart: {names}.",
                names=first_few([f"'{label}'" for label in near_duplicates]),
            )
        )
    in_order = sorted(rows_by_label, key=natural_order)
    return {label: np.array(rows_by_label[label]) for label in in_order}, notes


def label_text(label: object) -> str:
    """A label as text, which is empty for None, NaN and blanks. The number 2.0 is '2'."""
    is_nan = label != label
    if label is None or is_nan:
        return ""
    if isinstance(label, Real) and not isinstance(label, bool):
        return f"{label:.15g}"
    text = str(label)
    return text if text.strip() else ""


def _near_duplicates(labels: Sequence[str]) -> list[str]:
    """The labels that differ from another only in capitals or spaces."""
    spellings_by_key: dict[str, list[str]] = {}
    for label in labels:
        key = "".join(label.casefold().split())
        spellings_by_key.setdefault(key, []).append(label)
    duplicates = []
    for spellings in spellings_by_key.values():
        if len(spellings) > 1:
            duplicates += spellings
    return duplicates


def natural_order(label: str) -> tuple[bool, list[str | float]]:
    """A key that sorts numbers by size, also inside a text, and 31/01/2025 before 01/02/2025."""
    date = _DAY_MONTH_YEAR.fullmatch(label)
    if date:
        day, month, year = date.groups()
        label = f"{year}-{month}-{day}"
    # Splitting at a pattern with a group gives text and numbers in turn.
    tokens: list[str | float] = []
    for index, token in enumerate(_NUMBER.split(label.casefold())):
        tokens.append(float(token.replace(",", ".")) if index % 2 else token)
    return label == "", tokens
