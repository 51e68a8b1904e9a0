"""The level of each row: its depth, its time, both or neither."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any

import numpy as np

from ..geometry.layout import TIME
from .intervals import Intervals


@dataclass(frozen=True, eq=False)
class Levels:
    """In the users' own units. With no axis it is the plane, which is one level and is false."""

    axes: tuple[Intervals, ...] = ()
    """Depth comes before time."""

    @classmethod
    def crossed(cls, axes: Sequence[Intervals]) -> Levels:
        """Every depth at the first time, then every depth at the second, and so on."""
        rows = np.indices([len(axis) for axis in reversed(axes)])[::-1]
        return cls(tuple(axis[index.ravel()] for axis, index in zip(axes, rows)))

    def __bool__(self) -> bool:
        return bool(self.axes)

    def __len__(self) -> int:
        return len(self.axes[0]) if self.axes else 1

    def __getitem__(self, rows: Any) -> Levels:
        return Levels(tuple(axis[rows] for axis in self.axes))

    def repeated(self, count: int) -> Levels:
        """Each level so many times in a row."""
        return self[np.arange(len(self)).repeat(count)] if self.axes else self

    @property
    def kinds(self) -> tuple[str, ...]:
        return tuple(axis.of for axis in self.axes)

    @property
    def ends(self) -> tuple[np.ndarray, ...]:
        """The start and the end on each axis."""
        return tuple(end for axis in self.axes for end in (axis.top, axis.bottom))

    @property
    def names(self) -> list[str]:
        return [", ".join(parts) for parts in zip(*(axis.names for axis in self.axes))]

    @property
    def periods(self) -> list[tuple[datetime, datetime]]:
        """For bands that follow one another in time. Otherwise none."""
        times = [axis for axis in self.axes if axis.of == TIME]
        return times[0].periods if times and (np.diff(times[0].top) > 0).all() else []


NO_LEVELS = Levels()
