"""The level of each row: its depth, its time, both or neither."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime

import numpy as np

from ..aliases import Rows
from ..geometry.layout import TIME
from .intervals import Intervals


@dataclass(frozen=True, eq=False)
class Levels:
    """The depths and times of a set of rows or bands, in the users' own units.

    With no axis it stands for the plane, which has one level and is false.
    """

    axes: tuple[Intervals, ...] = ()
    """The depths, the times, or both in that order."""

    @classmethod
    def crossed(cls, axes: Sequence[Intervals]) -> Levels:
        """All combinations: every depth at the first time, then at the second, and so on."""
        rows_by_axis = np.indices([len(axis) for axis in reversed(axes)])[::-1]
        return cls(tuple(axis[rows.ravel()] for axis, rows in zip(axes, rows_by_axis)))

    def __bool__(self) -> bool:
        return bool(self.axes)

    def __len__(self) -> int:
        return len(self.axes[0]) if self.axes else 1

    def __getitem__(self, rows: Rows | int) -> Levels:
        return Levels(tuple(axis[rows] for axis in self.axes))

    def repeated(self, count: int) -> Levels:
        """Each level so many times in a row."""
        return self[np.arange(len(self)).repeat(count)] if self.axes else self

    @property
    def kinds(self) -> tuple[str, ...]:
        """The name of each axis: depth or time."""
        return tuple(axis.of for axis in self.axes)

    @property
    def ends(self) -> tuple[np.ndarray, ...]:
        """The start and the end on each axis."""
        return tuple(end for axis in self.axes for end in (axis.top, axis.bottom))

    @property
    def names(self) -> list[str]:
        """Each level's name, which has its depth and then its time."""
        names_by_axis = [axis.names for axis in self.axes]
        return [", ".join(names) for names in zip(*names_by_axis)]

    @property
    def periods(self) -> list[tuple[datetime, datetime]]:
        """When each level starts and ends, if they follow one another in time. Otherwise empty."""
        for axis in self.axes:
            if axis.of == TIME and (np.diff(axis.top) > 0).all():
                return axis.periods
        return []


NO_LEVELS = Levels()
