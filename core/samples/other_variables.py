"""Which of several variables can tell cokriging anything, and on what scales."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import repeat
from typing import Union

import numpy as np

from ..messages import Message
from ..transforms.transform import PLAIN, Transform
from .collocation import collocated
from .samples import Samples
from .transformed import anchored, errors_on, transforms_to_try, values_on

Secondary = Union[Samples, Sequence[Samples], None]
"""The argument that holds cokriging's other variables: one, several or none."""
FEWEST = 5
"""The fewest samples that another variable needs. Fewer say nothing of how it varies."""
MOST = 15
"""The most other variables. The sills to be fitted grow with the square of their number."""
# A copy in other units correlates with its original by more than this, even after rounding. A much
# lower limit would refuse variables that are only closely related.
_COPY_CORRELATION = 0.99999
# A transform must lead by this in log likelihood. With less, chance would often transform a
# variable that is not skewed, whose sills would then be harder to read.
_NEEDED_LOG_LIKELIHOOD = 2.0


def as_list(secondary: Secondary) -> list[Samples]:
    return [secondary] if isinstance(secondary, Samples) else list(secondary or ())


def scale_for(variable: Samples) -> Transform:
    """The one of no transform, the root and the log that makes the values most nearly normal.

    Cokriging is linear, so beside a first variable that was made normal, the few highest values
    of a skewed one would throw the map far off.
    """
    values = variable.values
    if values.min() < 0:
        return PLAIN

    def log_likelihood(transform: Transform) -> float:
        variance = anchored(variable, transform).forward(values).var()
        return transform.log_jacobian(values) - len(values) * math.log(variance) / 2

    best = max(transforms_to_try(variable), key=log_likelihood)
    return best if log_likelihood(best) > log_likelihood(PLAIN) + _NEEDED_LOG_LIKELIHOOD else PLAIN


def on_their_scales(others: Sequence[Samples], transforms: Sequence[Transform]) -> list[Samples]:
    """Each variable with its values and known errors transformed. With no transforms, as it is."""
    rescaled = []
    for variable, transform in zip(others, transforms or repeat(PLAIN)):
        if transform.is_identity:
            rescaled.append(variable)
            continue
        scale = anchored(variable, transform)
        values = values_on(variable, scale)
        rescaled.append(replace(variable.with_values(values), errors=errors_on(variable, scale)))
    return rescaled


def without_places_of(primary: Samples, rows: np.ndarray, variable: Samples) -> Samples:
    """Another variable's samples, less those at the places of these rows of the primary one."""
    primary_rows, partner_rows = collocated(primary, variable)
    dropped = partner_rows[np.isin(primary_rows, rows)]
    return variable.take(np.delete(np.arange(len(variable)), dropped))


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
