"""Which of several variables can tell cokriging anything."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Union

import numpy as np

from ..messages import Message
from .collocation import collocated
from .samples import Samples

Secondary = Union[Samples, Sequence[Samples], None]
"""The argument that holds cokriging's other variables: one, several or none."""
FEWEST = 5
"""The fewest samples that another variable needs. Fewer say nothing of how it varies."""
MOST = 15
"""The most other variables. The sills to be fitted grow with the square of their number."""
# A copy in other units correlates with its original by more than this, even after rounding. A much
# lower limit would refuse variables that are only closely related.
_COPY_CORRELATION = 0.99999


def as_list(secondary: Secondary) -> list[Samples]:
    return [secondary] if isinstance(secondary, Samples) else list(secondary or ())


def reasons_of_no_use(primary: Samples, others: Sequence[Samples]) -> list[Message | None]:
    """Why each of the other variables is of no use, with None for one that is of use."""
    useful = [primary]
    reasons = []
    for number, variable in enumerate(others, start=2):
        reason = _reason_unusable(variable, variable.name or number, useful)
        reasons.append(reason)
        if reason is None:
            useful.append(variable)
    return reasons


def _reason_unusable(variable: Samples, name: str | int, earlier: list[Samples]) -> Message | None:
    if len(variable) < FEWEST:
        return Message("'{name}' has fewer than {count} samples", name=name, count=FEWEST)
    if variable.is_constant:
        return Message("'{name}' is constant", name=name)
    for original in earlier:
        if _is_copy(variable, original):
            return Message("'{name}' repeats '{other}'", name=name, other=original.name or "?")
    return None


def _is_copy(variable: Samples, original: Samples) -> bool:
    """Whether a variable only repeats another. With places of its own, even a copy tells more."""
    rows, original_rows = collocated(variable, original)
    paired_values = np.array([variable.values[rows], original.values[original_rows]])
    if len(rows) < len(variable) or not np.ptp(paired_values, axis=1).all():
        return False
    return bool(abs(np.corrcoef(paired_values)[0, 1]) > _COPY_CORRELATION)
