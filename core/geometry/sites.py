"""Where values were measured or are wanted, and how far apart two such sets lie."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, reduce
from typing import Any, Callable

import numpy as np

from ..linalg.routines import product
from .barriers.paths import Paths
from .layout import AXES, COVARIATES, PLANE, Layout

VARIABLE, PAIRING = "variable", "pairing"
"""Labels: which variable, from 0; and a number that different variables share at one place."""
LINE = "line"
"""The label of a harvester's pass, or the like."""
STATION = "station"
"""The label of a place that has a profile or a series."""


@dataclass(frozen=True, eq=False)
class Sites:
    """Arrays of any one shape: x, y and any further coordinates, in the blocks of a `Layout`.

    Labels are whole numbers, such as a pass or a station. A negative one equals no other.
    """

    coordinates: tuple[np.ndarray, ...]
    labels: Mapping[str, np.ndarray] = field(default_factory=dict)
    error: np.ndarray | None = None
    """The known error variance of each measurement, on top of the nugget."""
    measured: bool = False
    """Only measurements share noise. A map filters it out."""
    paths: Paths | None = None
    unfolded: tuple[np.ndarray, ...] = ()
    """With `paths`, the coordinates that stand for x and y in every distance."""
    layout: Layout = PLANE

    @classmethod
    def at(cls, points: np.ndarray, **more: Any) -> Sites:
        return cls(tuple(map(np.ascontiguousarray, np.moveaxis(points, -1, 0))), **more)

    def __len__(self) -> int:
        return len(self.coordinates[0])

    def __getitem__(self, index: Any) -> Sites:
        return self._each(lambda array: array[index])

    def __add__(self, other: Sites) -> Sites:
        """One after the other, without their errors."""
        names = {*self.labels, *other.labels}
        labels = {name: np.r_[self.label(name), other.label(name)] for name in names}
        axes = tuple(map(np.concatenate, zip(self.coordinates, other.coordinates)))
        unfolded = tuple(map(np.concatenate, zip(self.unfolded, other.unfolded)))
        measured = self.measured and other.measured
        return Sites(axes, labels, None, measured, self.paths, unfolded, self.layout)

    def block(self, name: str) -> tuple[np.ndarray, ...]:
        return tuple(self.coordinates[at] for at in self.layout.positions(name))

    def with_block(self, name: str, coordinates: Sequence[np.ndarray]) -> Sites:
        """With no coordinates, the block is not added."""
        if not coordinates:
            return self
        layout = self.layout.with_block(name, len(coordinates))
        return replace(self, coordinates=(*self.coordinates, *coordinates), layout=layout)

    def without(self, *blocks: str) -> Sites:
        layout = self.layout.without(*blocks)
        kept = tuple(axis for name, _ in layout.widths for axis in self.block(name))
        return replace(self, coordinates=kept, layout=layout)

    def with_paths(self, paths: Paths | None) -> Sites:
        if paths is None or paths is self.paths:
            return self
        return replace(self, paths=paths, unfolded=paths.unfolded(*self.coordinates[:2]))

    def columns(self, index: np.ndarray) -> Sites:
        """`sites[:, index]`, but laid out by rows, as the batched solvers need."""
        return self._each(lambda array: array.take(index, axis=1))

    def _each(self, pick: Callable[[np.ndarray], np.ndarray]) -> Sites:
        labels = {name: pick(own) for name, own in self.labels.items()}
        error = None if self.error is None else pick(self.error)
        axes, unfolded = (tuple(map(pick, own)) for own in (self.coordinates, self.unfolded))
        return Sites(axes, labels, error, self.measured, self.paths, unfolded, self.layout)

    def label(self, name: str) -> np.ndarray:
        missing = np.broadcast_to(0 if name == VARIABLE else -1, self.coordinates[0].shape)
        return self.labels.get(name, missing)

    def moved(self, offsets: np.ndarray) -> Sites:
        """The offsets' last axis runs over the first coordinates."""
        steps = [*np.moveaxis(offsets, -1, 0), *[0.0] * len(self.coordinates)]
        axes = np.broadcast_arrays(*(own + step for own, step in zip(self.coordinates, steps)))
        return Sites(tuple(axes), self.labels, layout=self.layout).with_paths(self.paths)

    def beside(self, xy: np.ndarray) -> Sites:
        """Unsampled places, each with the further coordinates of one of these."""
        coordinates = *Sites.at(xy).coordinates, *self.coordinates[2:]
        return Sites(coordinates, layout=self.layout).with_paths(self.paths)

    def places(self, metric: np.ndarray | None) -> np.ndarray:
        """Points whose distances are those of the metric, or without one of the plane."""
        if self.paths is not None:
            return np.stack([*self.unfolded, *self._across(metric), *self._off_plane(metric)], -1)
        if metric is None:
            return self.xy
        return sum(
            (own[:, None] * row for own, row in zip(self.coordinates, metric.T)), np.zeros(())
        )

    def _across(self, metric: np.ndarray | None) -> list[np.ndarray]:
        """What an ellipse adds to the paths: its minor axis counts for more than once."""
        if metric is None or self.paths is None:
            return []
        values, vectors = np.linalg.eigh(metric[:, :2].T @ metric[:, :2])
        east, north = vectors[:, 1] * math.sqrt(max(values[1] - 1, 0))
        (x, y), origin = self.coordinates[:2], self.paths.origin
        return [east * (x - origin.real) + north * (y - origin.imag)]

    def _off_plane(self, metric: np.ndarray | None) -> list[np.ndarray]:
        """What a metric's rows on the other blocks add to the paths."""
        rows = [] if metric is None else metric[~metric[:, :2].any(axis=1)]
        return [sum(map(np.multiply, self.coordinates, row), np.zeros(())) for row in rows]

    @cached_property
    def xy(self) -> np.ndarray:
        return np.stack(self.coordinates[:2], axis=-1)

    @cached_property
    def grid(self) -> tuple[np.ndarray, np.ndarray, np.ndarray] | None:
        """If they fill most of one: its x, its y, and each site's number on it, x by x."""
        (x, column), (y, row) = (np.unique(c, return_inverse=True) for c in self.coordinates[:2])
        return (x, y, column * len(y) + row) if len(x) * len(y) < 1.3 * len(self) else None

    @cached_property
    def covariates(self) -> np.ndarray:
        """The covariates' coordinates, along a last axis."""
        return np.stack(self.block(COVARIATES), axis=-1)

    @cached_property
    def covariate_squares(self) -> np.ndarray:
        return np.einsum("...i,...i->...", self.covariates, self.covariates)

    def intervals(self, axis: str) -> tuple[np.ndarray, np.ndarray]:
        """The distinct starts and ends on an axis, (2, intervals), and which each site has."""
        if axis not in self._intervals:
            start, end = self.block(axis)
            distinct, which = np.unique(start + 1j * end, return_inverse=True)
            ends = np.array([distinct.real, distinct.imag])
            self._intervals[axis] = ends, which.reshape(start.shape)
        return self._intervals[axis]

    @cached_property
    def _intervals(self) -> dict[str, tuple[np.ndarray, np.ndarray]]:
        return {}

    def in_plane(self) -> Sites:
        return self.without(*AXES, COVARIATES)

    @property
    def radius(self) -> float:
        """Of a disc that holds them all."""
        return math.hypot(*map(np.ptp, self.unfolded or self.coordinates[:2])) / 2

    @cached_property
    def partners(self) -> np.ndarray:
        """(sites, variables): the row of each variable at each one's place, or -1."""
        variable, place = self.label(VARIABLE), numbered(distinct(self.label(PAIRING)))
        rows = np.full((len(self), variable.max() + 1), -1)
        rows[place, variable] = np.arange(len(self))
        return rows[place]


class Separations:
    """Between two sets of sites that broadcast. A likelihood keeps them for many models."""

    def __init__(self, first: Sites, second: Sites) -> None:
        self.first, self.second = first, second
        self.offsets = _Differences(first, second)
        self.variables = variable_pairs(first, second)
        self._distance: np.ndarray | None = None
        self._inner: np.ndarray | None = None
        self.last: tuple[Any, np.ndarray] | None = None
        """A slow correlation may keep itself here, with its result."""

    def between_starts(self, axis: str) -> np.ndarray:
        """The differences along depth or time, for sites that are points there."""
        return self.offsets[self.first.layout.positions(axis)[0]]

    @property
    def distance(self) -> np.ndarray:
        """In the plane, or along the paths."""
        if self._distance is None and self.first.paths is not None:
            steps = map(np.subtract, self.first.unfolded, self.second.unfolded)
            self._distance = np.sqrt(reduce(np.add, (np.square(own) for own in steps)))
        if self._distance is None:
            squares = self.offsets[0] * self.offsets[0]
            squares += self.offsets[1] * self.offsets[1]
            self._distance = np.sqrt(squares, out=squares)
        return self._distance

    @property
    def inner(self) -> np.ndarray:
        """The scalar product of the covariates' coordinates."""
        if self._inner is None:
            one, other = self.first.covariates, self.second.covariates
            if one.ndim == 2 and other.shape[1:-1] == (1,):
                self._inner = product(other[:, 0], one.T)
            else:
                self._inner = np.einsum("...i,...i->...", one, other)
        return self._inner

    @property
    def covariate_distance(self) -> np.ndarray:
        """In the covariates' coordinates. It has half the digits near zero, which a smooth term
        forgives."""
        squares = -2 * self.inner
        squares += self.first.covariate_squares
        squares += self.second.covariate_squares
        return np.sqrt(np.abs(squares, out=squares), out=squares)


class _Differences(dict[int, np.ndarray]):
    """Along each coordinate, made when first asked for: most terms need few of them."""

    def __init__(self, first: Sites, second: Sites) -> None:
        self._pairs = list(zip(first.coordinates, second.coordinates))

    def __missing__(self, axis: int) -> np.ndarray:
        return self.setdefault(axis, np.subtract(*self._pairs[axis]))


def same_label(first: Sites, second: Sites, name: str) -> np.ndarray:
    return (first.label(name) == second.label(name)) & (first.label(name) >= 0)


def variable_pairs(first: Sites, second: Sites) -> Any:
    """Which element of a sill matrix applies, counted along the rows of its lower triangle."""
    if VARIABLE not in first.labels and VARIABLE not in second.labels:
        return 0
    one, other = (own.labels.get(VARIABLE, 0) for own in (first, second))
    high = np.maximum(one, other)
    return one + other + (high * (high - 1) >> 1)


def distinct(label: np.ndarray) -> np.ndarray:
    """With a number of its own in place of each negative one."""
    return np.where(label < 0, -1 - np.arange(len(label)), label)


def numbered(*columns: np.ndarray) -> np.ndarray:
    """From 0, the same for rows that are equal in every column."""
    number = np.unique(columns[0] + 1j * sum(columns[1:2]), return_inverse=True)[1]
    return numbered(number, *columns[2:]) if columns[2:] else number
