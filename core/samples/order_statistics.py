"""The minimum, the median and their kin, for samples that may have results beyond a limit."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..messages import Message
from .samples import Samples


def order_statistics(samples: Samples, probabilities: Sequence[float]) -> list[float | Message]:
    """Each quantile as a number, or as a text such as "<1" if a limit hides it."""
    limits = samples.limits
    if limits is None:
        return list(np.quantile(samples.values, probabilities).tolist())
    lowest_possible = np.sort(np.where(limits.limited, limits.lower, samples.values))
    highest_possible = np.sort(np.where(limits.limited, limits.upper, samples.values))
    statistics: list[float | Message] = []
    for probability in probabilities:
        position = probability * (len(samples) - 1)
        before, after = int(np.floor(position)), int(np.ceil(position))
        both = [before, after]
        low, high = lowest_possible[before], highest_possible[after]
        if (lowest_possible[both] == highest_possible[both]).all():
            statistics.append(float(low + (position - before) * (high - low)))
        elif np.isfinite(high):
            sign = "<" if high in limits.upper else "≤"
            statistics.append(Message("{sign}{value}", sign=sign, value=float(high)))
        else:
            sign = ">" if low in limits.lower else "≥"
            statistics.append(Message("{sign}{value}", sign=sign, value=float(low)))
    return statistics
