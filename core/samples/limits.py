"""Results that are known only to lie below or above a limit, such as <0.05."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..checks import check_option
from ..messages import Caution, Message, PepitaError, Remedy, first_few, phrase
from ..transforms.transform import Transform

# The order is that of the BELOW_LIMIT parameter: append only.
BELOW_LIMIT = {
    "omit": phrase("Leave them out"),
    "half": phrase("Take half the limit"),
    "censored": phrase("Use them as censored values"),
}
# Past this share, halves begin to shape the variogram and the low part of the map.
_MANY_HALVES = 0.15
# Past this share of censored results, the few others decide the whole distribution.
_MANY_CENSORED = 0.8

_USE_AS_CENSORED = Remedy(
    "To use them, set 'Below a detection limit' (BELOW_LIMIT) to censored values.",
    needs="BELOW_LIMIT",
)


@dataclass(frozen=True, eq=False)
class Limits:
    """For each row, the interval that its result lies in. A measured one's is infinite both ways.

    Where no result is negative, one below a limit is also taken to be above zero.
    """

    lower: np.ndarray
    upper: np.ndarray

    def __getitem__(self, rows: np.ndarray | slice) -> Limits:
        return Limits(self.lower[rows], self.upper[rows])

    @property
    def below(self) -> np.ndarray:
        """Whether each result is below a limit."""
        return np.isfinite(self.upper)

    @property
    def above(self) -> np.ndarray:
        """Whether each result is above a limit."""
        return np.isfinite(self.lower) & ~self.below

    @property
    def limited(self) -> np.ndarray:
        """Whether each result is either."""
        return np.isfinite(self.lower) | np.isfinite(self.upper)

    def on(self, transform: Transform) -> Limits:
        """The intervals on the scale of an anchored transform."""
        return Limits(_ends_on(transform, self.lower), _ends_on(transform, self.upper))

    def of_groups(self, group: np.ndarray) -> Limits:
        """The interval of each group's mean, where all its rows are below or all are above.

        Any other group's mean counts as measured.
        """
        counts = np.bincount(group)
        all_below = np.bincount(group, self.below) == counts
        all_above = np.bincount(group, self.above) == counts
        lower = np.bincount(group, self.lower) / counts
        upper = np.bincount(group, self.upper) / counts
        return Limits(np.where(all_below | all_above, lower, -np.inf), upper)


class Equivalents(NamedTuple):
    """For each censored result, the measurement that would tell a model as much as it does.

    They are on the scale of the anchored `transform`. The rows of measured results hold zeros.
    """

    transform: Transform
    values: np.ndarray
    errors: np.ndarray
    """Their error variances."""
    log_corrections: np.ndarray
    """What turns the log density of each into the log probability of its result."""

    def take(self, rows: np.ndarray) -> Equivalents:
        return Equivalents(
            self.transform, self.values[rows], self.errors[rows], self.log_corrections[rows]
        )

    def suit(self, transform: Transform) -> bool:
        """Whether they are on this scale, but for its anchor."""
        return (transform.boxcox, transform.shift) == (self.transform.boxcox, self.transform.shift)


def with_limits_read(
    values: np.ndarray, below: ArrayLike | None, above: ArrayLike | None, treatment: str
) -> tuple[np.ndarray, Limits | None]:
    """The values to use, and the limits if any row has one. Such rows' `values` are their limits.

    A result below a limit gets half of it, and a censored one above gets the limit itself. One that
    is left out gets NaN.
    """
    check_option(treatment, BELOW_LIMIT)
    is_below = _flags(below, values)
    is_above = _flags(above, values)
    if not (is_below | is_above).any():
        return values, None
    if (is_below & is_above).any():
        raise PepitaError("A result cannot be both below and above its limit.")
    is_positive = np.nanmin(values) >= 0 and values[is_below].min(initial=1) > 0
    lower = np.where(is_above, values, np.where(is_below & is_positive, 0.0, -np.inf))
    upper = np.where(is_below, values, np.inf)
    used = np.where(is_below & (values > 0), values / 2, values)
    if treatment != "censored":
        used[is_above] = np.nan
    if treatment == "omit":
        used[is_below] = np.nan
    return used, Limits(lower, upper)


def _ends_on(transform: Transform, ends: np.ndarray) -> np.ndarray:
    """The ends of intervals on the transform's scale. Infinite ones stay infinite."""
    # Any power can take a 1, whose result is then dropped.
    finite_ends = np.nan_to_num(ends, posinf=1, neginf=1)
    return np.where(np.isfinite(ends), transform.forward(finite_ends), ends)


def _flags(flags: ArrayLike | None, values: np.ndarray) -> np.ndarray:
    """Whether each row is marked, and has a limit."""
    if flags is None:
        return np.zeros(len(values), bool)
    marks = np.asarray(flags)
    if marks.shape != values.shape or not np.isin(marks, (0, 1)).all():
        raise PepitaError("The marks of results beyond a limit must be True or False for each row.")
    return marks.astype(bool) & np.isfinite(values)


def limit_notes(
    limits: Limits | None, values: np.ndarray, ids: np.ndarray, field: str, treatment: str
) -> list[Message]:
    """Says what became of the results beyond a limit. A field with no other is refused."""
    if limits is None:
        return []
    total = int((limits.limited | np.isfinite(values)).sum())
    if limits.below.sum() == total:
        raise PepitaError(
            "Every result of '{field}' is below its detection limit, so there is nothing to map.",
            field=field,
        )
    if limits.limited.sum() == total:
        raise PepitaError(
            "Every result of '{field}' is only a limit, so there is nothing to map.", field=field
        )
    notes = []
    if limits.below.any():
        notes.append(_note_on_below(ids[limits.below].tolist(), total, field, treatment))
    if limits.above.any():
        notes.append(_note_on_above(ids[limits.above].tolist(), total, field, treatment))
    return notes


def _note_on_below(ids: list[int], total: int, field: str, treatment: str) -> Message:
    facts = Message(
        "Results of '{field}' below a detection limit: {count} of {total} (features {ids}).",
        field=field,
        count=len(ids),
        total=total,
        ids=first_few(ids),
    )
    if treatment == "omit":
        return Caution(
            "{text} They were left out, which makes the map too high.", text=facts
        ).advising(_USE_AS_CENSORED)
    if treatment == "half" and len(ids) > _MANY_HALVES * total:
        return Caution(
            "{text} Each was taken as half its limit. With so many, the low part of the map "
            "rests on that guess.",
            text=facts,
        ).advising(
            Remedy(
                "Set 'Below a detection limit' (BELOW_LIMIT) to censored values.",
                needs="BELOW_LIMIT",
            )
        )
    if treatment == "half":
        return Message("{text} Each was taken as half its limit.", text=facts)
    if len(ids) > _MANY_CENSORED * total:
        return Caution(
            "{text} They were used as censored values. So few were measured that the map is a "
            "sketch.",
            text=facts,
        ).advising(Remedy("Compare it with indicator kriging.", step="indicator"))
    return Message("{text} They were used as censored values.", text=facts)


def _note_on_above(ids: list[int], total: int, field: str, treatment: str) -> Message:
    facts = Message(
        "Results of '{field}' above a limit: {count} of {total} (features {ids}).",
        field=field,
        count=len(ids),
        total=total,
        ids=first_few(ids),
    )
    if treatment == "censored":
        return Message("{text} They were used as censored values.", text=facts)
    return Caution("{text} They were left out, which makes the map too low.", text=facts).advising(
        _USE_AS_CENSORED
    )
