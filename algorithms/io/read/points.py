"""The one reader that turns a point layer into checked samples."""

from __future__ import annotations

import copy
import math
from array import array
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from qgis.core import QgsWkbTypes
from qgis.PyQt.QtCore import Qt

from ....core.geometry.crs import reproject
from ....core.geometry.frame import Frame
from ....core.messages import Caution, Message, PepitaError, first_few
from ....core.parsing.counts import with_zero_dashes, without_thousands
from ....core.parsing.limits import limit_notes, without_limit_signs
from ....core.parsing.numbers import parse_column
from ....core.parsing.units import without_unit
from ....core.progress import Progress, step
from ....core.samples.intervals import Intervals, read_depths, read_times
from ....core.samples.preparation import prepare_samples
from ....core.samples.samples import Samples
from ...framework.versions import is_null
from .barriers import read_barriers
from .covariates import Covariates, sample_covariates
from .sources import Source, points_of


class LevelFields(NamedTuple):
    """The fields that say at which depth and time each row is. Those not given are empty."""

    depth: str = ""
    bottom: str = ""
    time: str = ""
    date_order: str = "auto"

    @property
    def names(self) -> list[str]:
        return [name for name in (self.depth, self.bottom, self.time) if name]


IN_THE_PLANE = LevelFields()


def read_samples(
    source: Source,
    field: str,
    duplicates: str = "average",
    covariates: Covariates | None = None,
    frame: Frame | None = None,
    progress: Progress = None,
    errors: str = "",
    below_limit: str = "omit",
    within: Source | None = None,
    barriers: Source | None = None,
    levels: LevelFields = IN_THE_PLANE,
) -> Samples:
    """`frame` puts these samples in the plane of others, whatever their own CRS."""
    points = Points(source, [*filter(None, (field, errors)), *levels.names], progress)
    points.confine(within, barriers)
    samples = points.samples(field, duplicates, covariates, frame, errors, below_limit, levels)
    return replace(samples, notes=(*points.notes, *samples.notes))


class Points:
    """A layer's places and some of its fields, read in one pass, in the layer's own order."""

    within: Any = None
    barriers: Any = None
    """Shapely geometries in the layer's CRS, once it is confined."""

    def __init__(
        self,
        source: Source,
        fields: Sequence[str],
        progress: Progress = None,
        centres: bool = False,
    ) -> None:
        """With `centres`, each feature of any kind stands at its centroid."""
        self.source, indexes = source, [field_index(source, field) for field in fields]
        kinds = QgsWkbTypes.GeometryType
        if not (
            centres or source.holds(kinds.PointGeometry) or source.holds(kinds.UnknownGeometry)
        ):
            raise PepitaError(
                "The layer '{name}' does not hold points. Use 'Import a table' for a table of "
                "coordinates, or Centroids for polygons.",
                name=source.name,
            )
        whole = None if centres else _whole(source, indexes, progress)
        self.xy, self.ids, columns = whole or _gather(source, indexes, progress, centres)
        self._columns = dict(zip(fields, columns))

    @property
    def notes(self) -> list[Message]:
        """About the layer, whatever the field."""
        source, ids = self.source, self.ids
        notes = source.origin.notes() if source.origin else []
        if not source.crs:
            notes.append(
                Caution(
                    "The layer '{name}' has no CRS, so its coordinates are taken as planar. If "
                    "they are longitude and latitude, assign it a CRS first.",
                    name=source.name,
                )
            )
        if repeated := np.unique(ids[1:][ids[1:] == ids[:-1]]).tolist():
            notes.append(
                Caution(
                    "Features with several points, each of which was given the feature's value: "
                    "{count} (features {ids}).",
                    count=len(repeated),
                    ids=first_few(repeated),
                )
            )
        return notes

    def cells(self, field: str) -> list[Any]:
        """As numbers, texts or None. Dates and times become ISO text."""
        return [_plain(cell) for cell in self._columns[field]]

    def numbers(self, field: str, below_limit: str = "") -> tuple[np.ndarray, list[Message]]:
        return self._numbers(field, below_limit)[:2]

    def counts(self, field: str, of_cases: bool) -> tuple[np.ndarray, list[Message]]:
        """Of cases or of people, which are whole numbers."""
        if isinstance(self._columns[field], np.ndarray):
            return self.numbers(field)
        cells, notes = without_thousands(self.cells(field)), list[Message]()
        if of_cases:
            cells, notes = with_zero_dashes(cells, self.ids, field)
        values, more, _ = _parsed(cells, self.ids, field, "")
        return values, notes + more

    def _numbers(self, field: str, below_limit: str) -> tuple[np.ndarray, list[Message], int]:
        column = self._columns[field]
        if isinstance(column, np.ndarray):
            return column, [], 0
        return _parsed(self.cells(field), self.ids, field, below_limit)

    def confine(self, within: Source | None, barriers: Source | None) -> None:
        """The samples' distances will keep inside the one, and go round the other."""
        self.within = within and read_barriers(within, self.source.crs, lines=False)
        self.barriers = barriers and read_barriers(barriers, self.source.crs, lines=True)

    def take(self, rows: np.ndarray) -> Points:
        other = copy.copy(self)
        other.xy, other.ids = self.xy[rows], self.ids[rows]
        other._columns = {
            name: own[rows] if isinstance(own, np.ndarray) else [own[row] for row in rows.tolist()]
            for name, own in self._columns.items()
        }
        return other

    def samples(
        self,
        field: str,
        duplicates: str = "average",
        covariates: Covariates | None = None,
        frame: Frame | None = None,
        errors: str = "",
        below_limit: str = "omit",
        levels: LevelFields = IN_THE_PLANE,
    ) -> Samples:
        """`errors` is a field of error variances, and `below_limit` a key of `BELOW_LIMIT`."""
        (values, notes, halved), xy = self._numbers(field, below_limit), self.xy
        crs = self.source.crs
        variances, about_errors = self.numbers(errors) if errors else (None, [])
        covariates = covariates or Covariates()
        notes += covariates.settle(xy[np.isfinite(values)], crs)
        x, y = (xy if frame is None else reproject(xy, crs, frame.crs)).T
        samples = prepare_samples(
            x,
            y,
            values,
            covariates=sample_covariates(covariates.columns, xy, crs),
            crs=frame or crs,
            duplicates=duplicates,
            ids=self.ids,
            name=field,
            covariate_names=[covariate.name for covariate in covariates.columns],
            errors=variances,
            within=self.within,
            barriers=self.barriers,
            depths=self._depths(levels),
            times=self._times(levels),
        )
        notes += [*about_errors, *samples.notes]
        sources = covariates.class_sources
        return replace(samples, halved=halved, class_sources=sources, notes=tuple(notes))

    def _depths(self, fields: LevelFields) -> Intervals | None:
        if fields.bottom and not fields.depth:
            raise PepitaError("The bottoms of layers need their tops. Give the depths too.")
        if not fields.depth:
            return None
        bottoms = self.cells(fields.bottom) if fields.bottom else None
        return read_depths(
            self.cells(fields.depth), bottoms, self.ids, (fields.depth, fields.bottom)
        )

    def _times(self, fields: LevelFields) -> Intervals | None:
        if not fields.time:
            return None
        return read_times(self.cells(fields.time), self.ids, fields.time, fields.date_order)


def field_index(source: Source, field: str) -> int:
    if not source.fields.count():
        raise PepitaError(
            "The layer '{name}' has no fields. If it is a text file that QGIS could not read, "
            "open it with 'Import a table'.",
            name=source.name,
        )
    if (index := source.fields.lookupField(field)) < 0:
        raise PepitaError(
            "The layer '{name}' has no field '{field}'. Its fields are: {fields}.",
            name=source.name,
            field=field,
            fields=first_few(source.fields.names(), 20),
        )
    return int(index)


Read = tuple[np.ndarray, np.ndarray, list[Any]]
"""Coordinates, ids, and a column for each field."""


def _whole(source: Source, indexes: list[int], progress: Progress) -> Read | None:
    """Straight from the file, if every field can be had so."""
    columns, found = [], None
    for number, index in enumerate(indexes if source.file else ()):
        done = step(progress, number, len(indexes))
        found = source.file and source.file.read(source.fields[index].name(), done)
        if not found:
            return None
        columns.append(found[2])
    return (*found[:2], columns) if found else None


def _gather(source: Source, indexes: list[int], progress: Progress, centres: bool) -> Read:
    coordinates, ids, columns = array("d"), array("q"), [list[Any]() for _ in indexes]
    wanted = list(zip(indexes, columns))
    for feature in source.features(indexes, progress):
        geometry = _centre(feature.geometry()) if centres else feature.geometry()
        try:
            point = geometry.asPoint()
            places = [(point.x(), point.y())]
        except (TypeError, ValueError):
            places = points_of(geometry) or [(math.nan, math.nan)]
        for place in places:
            coordinates.extend(place)
            ids.append(feature.id())
            for index, column in wanted:
                column.append(feature.attribute(index))
    return np.array(coordinates).reshape(-1, 2), np.array(ids), columns


def _centre(geometry: Any) -> Any:
    if geometry.isEmpty():
        return geometry
    # The two halves of a ring that crosses itself would cancel.
    return (geometry if geometry.isGeosValid() else geometry.makeValid()).centroid()


def _parsed(
    plain: list[Any], ids: np.ndarray, field: str, below_limit: str
) -> tuple[np.ndarray, list[Message], int]:
    """With how many were taken as half a limit. With no `below_limit`, those are mere text."""
    bare, notes = without_unit(plain, field)
    (limits, below), halve = without_limit_signs(bare), below_limit == "half"
    column, below = parse_column(limits if halve else bare, field), below & bool(below_limit)
    results = int((below | np.isfinite(column.values)).sum())
    if 0 < below.sum() == results:
        raise PepitaError(
            "Every result of '{field}' is below its detection limit, so there is nothing to map.",
            field=field,
        )
    notes += limit_notes(ids[below], results, field, halve)
    bad = np.flatnonzero(column.unreadable & ~below)
    examples = first_few(list(dict.fromkeys(f"'{str(plain[row])[:30]}'" for row in bad[:1000])))
    if len(bad) and np.isnan(column.values).all():
        raise PepitaError(
            "The field '{field}' holds no numbers, only text such as {examples}. Choose another.",
            field=field,
            examples=examples,
        )
    note = Caution(
        "Texts in '{field}' that are not numbers, and count as having no value: {count}, such as "
        "{examples} (features {ids}). Write a result below a detection limit with that limit, "
        "as <0.05.",
        field=field,
        count=len(bad),
        examples=examples,
        ids=first_few(ids[bad].tolist()),
    )
    notes += [*column.notes, *([note] if len(bad) else [])]
    return np.where(below, column.values / 2, column.values), notes, int(below.sum()) * halve


def _plain(cell: Any) -> Any:
    if isinstance(cell, (int, float, str)):
        return cell
    if is_null(cell):
        return None
    if hasattr(cell, "addSecs"):
        return cell.toString(Qt.DateFormat.ISODateWithMs).removesuffix(".000")
    return cell.toString("yyyy-MM-dd") if hasattr(cell, "addDays") else type(cell).__name__
