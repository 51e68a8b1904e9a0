"""Where values were measured or are wanted, and how far apart two such sets lie."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, reduce
from typing import Any, Callable, NamedTuple, Union

import numpy as np

from ..aliases import Rows
from ..linalg.routines import product
from .barriers.paths import Paths
from .layout import AXES, COVARIATES, PLANE, Layout
from .strata import StratifiedPaths

VARIABLE = "variable"
"""The label that says which variable a site is of, from 0."""
PAIRING = "pairing"
"""The label that the sites of different variables share at one place."""
LINE = "line"
"""The label of a harvester's pass, or the like."""
STATION = "station"
"""The label of a place that has a profile or a series."""
STRATUM = "stratum"
"""The label of a site's stratum. It follows from the place, so it is never among `Sites.labels`."""

AnyPaths = Union[Paths, StratifiedPaths]
"""What gives places the coordinates whose straight distances count."""

# Sites count as a grid if it has fewer than this many nodes for each of them. Work on the whole
# grid is wasted on its empty nodes.
_MOST_NODES_PER_SITE = 1.3
PAIRS_PER_TABLE_CELL = 4
"""Pairs of sites go through a table of their distinct places or levels if each of its cells serves
more pairs than this. With fewer, looking the pairs up costs more than it saves."""

_Index = Union[Rows, int, Sequence[int], None, tuple[object, ...]]
"""Anything that indexes an array, such as `rows` or `[:, None]`."""


@dataclass(frozen=True, eq=False)
class Sites:
    """The points that a covariance is evaluated at, with all that it may ask about them.

    Every array has the same shape, which may be any, and indexing the sites indexes them all.
    """

    coordinates: tuple[np.ndarray, ...]
    """x, y and any further coordinates, in the blocks of the `layout`."""
    labels: Mapping[str, np.ndarray] = field(default_factory=dict)
    """Whole numbers by name, such as a pass or a station. A negative one equals no other."""
    error: np.ndarray | None = None
    """The known error variance of each measurement, on top of the nugget."""
    measured: bool = False
    """Whether the sites are measurements. Only those share noise: a map filters it out."""
    paths: AnyPaths | None = None
    """The paths round any barriers, and within any strata."""
    unfolded: tuple[np.ndarray, ...] = ()
    """With `paths`, the coordinates that stand for x and y in every distance."""
    layout: Layout = PLANE

    @classmethod
    def at(cls, points: np.ndarray, **fields: Any) -> Sites:
        """Sites from an array whose last axis runs over the coordinates."""
        coordinates = tuple(np.ascontiguousarray(axis) for axis in np.moveaxis(points, -1, 0))
        return cls(coordinates, **fields)

    def __len__(self) -> int:
        return len(self.coordinates[0])

    def __getitem__(self, index: _Index) -> Sites:
        return self._map_arrays(lambda array: array[index])

    def __add__(self, other: Sites) -> Sites:
        """These sites and then the others, without their errors."""
        names = {*self.labels, *other.labels}
        return Sites(
            coordinates=_concatenated(self.coordinates, other.coordinates),
            labels={name: np.r_[self.label(name), other.label(name)] for name in names},
            measured=self.measured and other.measured,
            paths=self.paths,
            unfolded=_concatenated(self.unfolded, other.unfolded),
            layout=self.layout,
        )

    def block(self, name: str) -> tuple[np.ndarray, ...]:
        """The coordinates of one block of the layout."""
        return tuple(self.coordinates[position] for position in self.layout.positions(name))

    def with_block(self, name: str, coordinates: Sequence[np.ndarray]) -> Sites:
        """The sites with one more block at the end, unless that has no coordinates."""
        if not coordinates:
            return self
        layout = self.layout.with_block(name, len(coordinates))
        return replace(self, coordinates=(*self.coordinates, *coordinates), layout=layout)

    def without(self, *blocks: str) -> Sites:
        """The sites without the coordinates of these blocks."""
        layout = self.layout.without(*blocks)
        kept = tuple(axis for name, _ in layout.widths for axis in self.block(name))
        return replace(self, coordinates=kept, layout=layout)

    def with_paths(self, paths: AnyPaths | None) -> Sites:
        """The sites with their unfolded coordinates on these paths. None changes nothing."""
        if paths is None or paths is self.paths:
            return self
        return replace(self, paths=paths, unfolded=paths.unfolded(*self.coordinates[:2]))

    def columns(self, index: np.ndarray) -> Sites:
        """`sites[:, index]`, but laid out by rows, as the batched solvers need."""
        return self._map_arrays(lambda array: array.take(index, axis=1))

    def _map_arrays(self, pick: Callable[[np.ndarray], np.ndarray]) -> Sites:
        """The sites with `pick` applied to every one of their arrays."""
        coordinates = tuple(map(pick, self.coordinates))
        labels = {name: pick(label) for name, label in self.labels.items()}
        error = None if self.error is None else pick(self.error)
        unfolded = tuple(map(pick, self.unfolded))
        return Sites(coordinates, labels, error, self.measured, self.paths, unfolded, self.layout)

    def label(self, name: str) -> np.ndarray:
        """Each site's label of this name. Sites that lack it have -1, or are of variable 0."""
        if name == STRATUM and isinstance(self.paths, StratifiedPaths):
            return self.paths.stratum_of(self.unfolded)
        default = np.broadcast_to(0 if name == VARIABLE else -1, self.coordinates[0].shape)
        return self.labels.get(name, default)

    def moved(self, offsets: np.ndarray) -> Sites:
        """The sites shifted by offsets that broadcast with them, and no longer measurements.

        The offsets' last axis runs over the first coordinates. Any further ones stay as they are.
        """
        shifts = list(np.moveaxis(offsets, -1, 0))
        shifts += [0.0 for _ in self.coordinates[len(shifts) :]]
        shifted = [axis + shift for axis, shift in zip(self.coordinates, shifts)]
        coordinates = tuple(np.broadcast_arrays(*shifted))
        return Sites(coordinates, self.labels, layout=self.layout).with_paths(self.paths)

    def beside(self, xy: np.ndarray) -> Sites:
        """Unsampled sites at `xy`, each with the further coordinates of one of these sites."""
        coordinates = (*Sites.at(xy).coordinates, *self.coordinates[2:])
        return Sites(coordinates, layout=self.layout).with_paths(self.paths)

    def places(self, metric: np.ndarray | None) -> np.ndarray:
        """Points whose straight distances are those of the metric, or without one of the plane.

        A metric is a matrix M with a column for each coordinate, and makes the length of an offset
        h into |M h|. Distances go round any barriers.
        """
        if self.paths is not None:
            coordinates = [*self.unfolded]
            if metric is not None:
                coordinates.append(self._minor_axis_coordinate(metric, self.paths.origin))
                coordinates += self._coordinates_off_plane(metric)
            return np.stack(coordinates, axis=-1)
        if metric is None:
            return self.xy
        terms = (axis[:, None] * column for axis, column in zip(self.coordinates, metric.T))
        return sum(terms, np.zeros(()))

    def _minor_axis_coordinate(self, metric: np.ndarray, origin: complex) -> np.ndarray:
        """The coordinate that an anisotropy adds to the unfolded ones.

        In the plane, M'M has the eigenvalue 1 along the ellipse's major axis, and a larger one, s,
        along its minor axis v. So |M h|^2 = |h|^2 + (s - 1) (v . h)^2. The path's length takes the
        place of |h|, and this coordinate gives the second term.
        """
        eigenvalues, eigenvectors = np.linalg.eigh(metric[:, :2].T @ metric[:, :2])
        east, north = eigenvectors[:, 1] * math.sqrt(max(eigenvalues[1] - 1, 0))
        x, y = self.coordinates[:2]
        return east * (x - origin.real) + north * (y - origin.imag)

    def _coordinates_off_plane(self, metric: np.ndarray) -> list[np.ndarray]:
        """The coordinates from those rows of a metric that involve neither x nor y."""
        coordinates = []
        for row in metric[~metric[:, :2].any(axis=1)]:
            terms = (axis * factor for axis, factor in zip(self.coordinates, row))
            coordinates.append(sum(terms, np.zeros(())))
        return coordinates

    @cached_property
    def xy(self) -> np.ndarray:
        return np.stack(self.coordinates[:2], axis=-1)

    @cached_property
    def grid(self) -> tuple[np.ndarray, np.ndarray, np.ndarray] | None:
        """The x and the y of a grid that the sites mostly fill, and each site's node on it.

        Nodes are numbered through all the y of the first x, and so on. None without such a grid.
        """
        x, column = np.unique(self.coordinates[0], return_inverse=True)
        y, row = np.unique(self.coordinates[1], return_inverse=True)
        if len(x) * len(y) < _MOST_NODES_PER_SITE * len(self):
            return x, y, column * len(y) + row
        return None

    @cached_property
    def covariates(self) -> np.ndarray:
        """The covariates' coordinates, along a last axis."""
        return np.stack(self.block(COVARIATES), axis=-1)

    @cached_property
    def covariate_squares(self) -> np.ndarray:
        """The sum of the squares of each site's `covariates`."""
        return np.einsum("...i,...i->...", self.covariates, self.covariates)

    def intervals(self, axis: str) -> tuple[np.ndarray, np.ndarray]:
        """The distinct starts and ends on an axis, (2, intervals), and each site's interval."""
        if axis not in self._intervals_by_axis:
            start, end = self.block(axis)
            intervals, interval_of_site = np.unique(start + 1j * end, return_inverse=True)
            ends = np.array([intervals.real, intervals.imag])
            self._intervals_by_axis[axis] = ends, interval_of_site.reshape(start.shape)
        return self._intervals_by_axis[axis]

    @cached_property
    def _intervals_by_axis(self) -> dict[str, tuple[np.ndarray, np.ndarray]]:
        """The cache of `intervals`."""
        return {}

    def distinct_places(self) -> tuple[Sites, np.ndarray]:
        """One site for each distinct place, with only x and y, and each site's place among them."""
        x, y = self.coordinates[:2]
        _, first, place_of_site = np.unique(x + 1j * y, return_index=True, return_inverse=True)
        places = self.in_plane()._map_arrays(lambda array: array.ravel()[first])
        return places, place_of_site.reshape(x.shape)

    def in_plane(self) -> Sites:
        """The sites with no coordinates but x and y."""
        return self.without(*AXES, COVARIATES)

    @property
    def radius(self) -> float:
        """The radius of a disc that holds all the sites."""
        coordinates = self.unfolded or self.coordinates[:2]
        return math.hypot(*(np.ptp(axis) for axis in coordinates)) / 2

    @cached_property
    def partners(self) -> np.ndarray:
        """(sites, variables): the row of each variable at each site's place, or -1."""
        variable = self.label(VARIABLE)
        place = numbered(distinct(self.label(PAIRING)))
        rows_by_place = np.full((len(self), variable.max() + 1), -1)
        rows_by_place[place, variable] = np.arange(len(self))
        return rows_by_place[place]


def _concatenated(
    first: tuple[np.ndarray, ...], second: tuple[np.ndarray, ...]
) -> tuple[np.ndarray, ...]:
    return tuple(np.concatenate(pair) for pair in zip(first, second))


class PlaceTable(NamedTuple):
    """The separations of two sets' distinct places, (first, second), and each site's place."""

    separations: Separations
    rows: np.ndarray
    columns: np.ndarray


def looked_up(table: np.ndarray, rows: np.ndarray, columns: np.ndarray) -> np.ndarray:
    """`table[rows, columns]`, for indices that broadcast, by the quickest way."""
    if rows.ndim == 1 and columns.shape[1:] == (1,):
        # A row of sites against a column of them: the second step only copies whole rows.
        return table.T.take(rows, axis=1).take(columns[:, 0], axis=0)
    return table.take(rows * table.shape[1] + columns)


class Separations:
    """The offsets and distances between two sets of sites whose shapes broadcast.

    Each is worked out when it is first asked for. A likelihood keeps them for many models.
    """

    def __init__(self, first: Sites, second: Sites) -> None:
        self.first = first
        self.second = second
        self.offsets = _Differences(first, second)
        """First less second, by the coordinate's position: 0 for x, and 1 for y."""
        self._variables: np.ndarray | int | None = None
        self._distance: np.ndarray | None = None
        self._inner: np.ndarray | None = None
        self._place_table: PlaceTable | None = None
        self._has_looked_for_table = False
        self.last: tuple[object, np.ndarray] | None = None
        """A slow correlation may keep itself here, with its result."""

    @property
    def shape(self) -> tuple[int, ...]:
        """The shape of any array that has an element for each pair."""
        return np.broadcast(self.first.coordinates[0], self.second.coordinates[0]).shape

    @property
    def variables(self) -> np.ndarray | int:
        """The element of a sill matrix that applies to each pair."""
        if self._variables is None:
            self._variables = variable_pairs(self.first, self.second)
        return self._variables

    @property
    def place_table(self) -> PlaceTable | None:
        """The table of places, if these are profiles or series that repeat theirs often enough."""
        if not self._has_looked_for_table:
            self._place_table = self._table_of_places()
            self._has_looked_for_table = True
        return self._place_table

    def _table_of_places(self) -> PlaceTable | None:
        is_row_by_column = self.first.coordinates[0].ndim == 1 and len(self.shape) == 2
        if not (self.first.layout.axes and is_row_by_column):
            return None
        first, rows = self.first.distinct_places()
        second, columns = self.second.distinct_places()
        if PAIRS_PER_TABLE_CELL * len(first) * len(second) >= math.prod(self.shape):
            return None
        return PlaceTable(Separations(first[:, None], second), rows, columns)

    @property
    def along(self) -> _Differences:
        """The name under which `offsets` was first released."""
        return self.offsets

    def between_starts(self, axis: str) -> np.ndarray:
        """The differences along depth or time, for sites that are points there."""
        return self.offsets[self.first.layout.positions(axis)[0]]

    @property
    def distance(self) -> np.ndarray:
        """The distance in the plane, or along the paths where there are barriers."""
        if self._distance is None:
            is_straight = self.first.paths is None
            self._distance = self._straight_distance() if is_straight else self._path_distance()
        return self._distance

    def _straight_distance(self) -> np.ndarray:
        squares = self.offsets[0] * self.offsets[0]
        squares += self.offsets[1] * self.offsets[1]
        return np.sqrt(squares, out=squares)

    def _path_distance(self) -> np.ndarray:
        pairs = zip(self.first.unfolded, self.second.unfolded)
        squares = (np.square(first - second) for first, second in pairs)
        return np.sqrt(reduce(np.add, squares))

    @property
    def inner(self) -> np.ndarray:
        """The scalar product of the covariates' coordinates."""
        if self._inner is None:
            first = self.first.covariates
            second = self.second.covariates
            if first.ndim == 2 and second.shape[1:-1] == (1,):
                # A row of sites against a column of them is a matrix product.
                self._inner = product(second[:, 0], first.T)
            else:
                self._inner = np.einsum("...i,...i->...", first, second)
        return self._inner

    @property
    def covariate_distance(self) -> np.ndarray:
        """The distance in the covariates' coordinates, from |a - b|^2 = |a|^2 + |b|^2 - 2 a . b.

        That has half the digits near zero, which a smooth term forgives.
        """
        squares = -2 * self.inner
        squares += self.first.covariate_squares
        squares += self.second.covariate_squares
        return np.sqrt(np.abs(squares, out=squares), out=squares)


class _Differences(dict[int, np.ndarray]):
    """The differences in each coordinate, found when first asked for: most terms need few."""

    def __init__(self, first: Sites, second: Sites) -> None:
        self._coordinate_pairs = list(zip(first.coordinates, second.coordinates))

    def __missing__(self, position: int) -> np.ndarray:
        return self.setdefault(position, np.subtract(*self._coordinate_pairs[position]))


def same_label(first: Sites, second: Sites, name: str) -> np.ndarray:
    """Whether each pair of sites shares a label of this name. Negative ones are never shared."""
    return (first.label(name) == second.label(name)) & (first.label(name) >= 0)


def variable_pairs(first: Sites, second: Sites) -> np.ndarray | int:
    """The element of a sill matrix for each pair of sites. With one variable it is a plain 0."""
    if VARIABLE not in first.labels and VARIABLE not in second.labels:
        return 0
    return pair_numbers(first.labels.get(VARIABLE, 0), second.labels.get(VARIABLE, 0))


def pair_numbers(first: np.ndarray | int, second: np.ndarray | int) -> np.ndarray:
    """The element of a sill matrix for pairs of variables, along the rows of its lower triangle.

    For variables i >= j that is i (i + 1) / 2 + j, which equals i + j + i (i - 1) / 2.
    """
    higher = np.maximum(first, second)
    return first + second + (higher * (higher - 1) >> 1)


def distinct(label: np.ndarray) -> np.ndarray:
    """The labels with each negative one made unique, so that `==` finds it equal to no other."""
    return np.where(label < 0, -1 - np.arange(len(label)), label)


def numbered(*columns: np.ndarray) -> np.ndarray:
    """A group number for each row, from 0, the same for rows that are equal in every column.

    The numbers follow the rows' sorted order: by the first column, then the second, and so on.
    """
    # A complex number holds two columns, and sorts by its real part first.
    second_column = columns[1] if len(columns) > 1 else 0
    _, numbers = np.unique(columns[0] + 1j * second_column, return_inverse=True)
    return numbered(numbers, *columns[2:]) if len(columns) > 2 else numbers
