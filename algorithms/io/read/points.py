"""The one reader that turns a point layer into checked samples."""

from __future__ import annotations

import copy
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from qgis.core import QgsWkbTypes

from ....core.aliases import Geometry
from ....core.geometry.crs import reproject
from ....core.geometry.frame import Frame
from ....core.messages import Caution, Message, PepitaError, first_few
from ....core.parsing.counts import with_zero_dashes, without_thousands
from ....core.parsing.identifiers import row_number_cautions
from ....core.progress import Progress
from ....core.samples.intervals import Intervals, read_depths, read_times
from ....core.samples.limits import with_limits_read
from ....core.samples.preparation import prepare_samples
from ....core.samples.samples import Samples
from .barriers import read_barriers
from .covariates import Covariates, sample_covariates
from .field_values import FieldNumbers, parse_numbers, plain_cell
from .point_rows import read_by_feature, read_in_bulk
from .sources import Source, field_index
from .strata import read_strata


class LevelFields(NamedTuple):
    """The fields that say at which depth and time each row is. Those not given are empty."""

    depth: str = ""
    """The field of depths or, with `bottom`, of the layers' tops."""
    bottom: str = ""
    time: str = ""
    date_order: str = "auto"

    @property
    def names(self) -> list[str]:
        """The names of the fields that were given."""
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
    strata: Source | None = None,
    strata_field: str = "",
) -> Samples:
    """Reads one field of a point layer as samples. `Points.samples` describes the options."""
    value_fields = [name for name in (field, errors) if name]
    points = Points(source, [*value_fields, *levels.names], progress)
    points.confine(within, barriers)
    strata_notes: list[Message] = []
    if strata is not None:
        points.strata, strata_notes = read_strata(strata, strata_field, source.crs)
    samples = points.samples(field, duplicates, covariates, frame, errors, below_limit, levels)
    return replace(samples, notes=(*points.notes, *strata_notes, *samples.notes))


class Points:
    """A layer's places and some of its fields, read in one pass, in the layer's own order."""

    # `confine` sets these two, in the layer's CRS.
    within: Geometry | None = None
    barriers: Geometry | None = None
    strata: dict[str, Geometry] | None = None
    """Polygons by name, in the layer's CRS."""

    def __init__(
        self,
        source: Source,
        fields: Sequence[str],
        progress: Progress = None,
        centres: bool = False,
    ) -> None:
        """Reads the layer. With `centres`, each feature of any kind stands at its centroid."""
        self.source = source
        indexes = [field_index(source, field) for field in fields]
        holds_points = source.holds(QgsWkbTypes.GeometryType.PointGeometry)
        holds_any_type = source.holds(QgsWkbTypes.GeometryType.UnknownGeometry)
        if not (centres or holds_points or holds_any_type):
            raise PepitaError(
                "The layer '{name}' does not hold points. Use 'Import a table' for a table of "
                "coordinates, or Centroids for polygons.",
                name=source.name,
            )
        rows = None if centres else read_in_bulk(source, indexes, progress)
        if rows is None:
            rows = read_by_feature(source, indexes, progress, centres)
        self.xy = rows.xy
        self.ids = rows.ids
        self._columns = dict(zip(fields, rows.columns))

    @property
    def notes(self) -> list[Message]:
        """The warnings that concern the layer, whatever field is used."""
        source = self.source
        notes = source.origin.notes() if source.origin else []
        if not source.crs:
            notes.append(
                Caution(
                    "The layer '{name}' has no CRS, so its coordinates are taken as planar. If "
                    "they are longitude and latitude, assign it a CRS first.",
                    name=source.name,
                )
            )
        # The points of a multipoint follow each other, under one id.
        repeats_previous = self.ids[1:] == self.ids[:-1]
        multipoint_ids = np.unique(self.ids[1:][repeats_previous]).tolist()
        if multipoint_ids:
            notes.append(
                Caution(
                    "Features with several points, each of which was given the feature's value: "
                    "{count} (features {ids}).",
                    count=len(multipoint_ids),
                    ids=first_few(multipoint_ids),
                )
            )
        return notes

    def cells(self, field: str) -> list[object]:
        """The field's values as numbers, texts or None. Dates and times become ISO text."""
        return [plain_cell(cell) for cell in self._columns[field]]

    def numbers(self, field: str, with_limits: bool = False) -> tuple[np.ndarray, list[Message]]:
        """The field as numbers, NaN where it has none, and notes on how its texts were read."""
        parsed = self._parse(field, with_limits)
        return parsed.values, parsed.notes

    def counts(self, field: str, of_cases: bool) -> tuple[np.ndarray, list[Message]]:
        """A field of cases or of people, with notes on how its texts were read.

        They are whole numbers, so 1.234 has a thousands separator. Among cases, a dash is zero.
        """
        if isinstance(self._columns[field], np.ndarray):
            return self.numbers(field)
        cells = without_thousands(self.cells(field))
        notes: list[Message] = []
        if of_cases:
            cells, notes = with_zero_dashes(cells, self.ids, field)
        parsed = parse_numbers(cells, self.ids, field)
        return parsed.values, notes + parsed.notes

    def _parse(self, field: str, with_limits: bool) -> FieldNumbers:
        column = self._columns[field]
        if isinstance(column, np.ndarray):
            parsed = FieldNumbers(column, notes=[])
        else:
            parsed = parse_numbers(self.cells(field), self.ids, field, with_limits)
        return parsed._replace(notes=[*parsed.notes, *row_number_cautions(field, parsed.values)])

    def confine(self, within: Source | None, barriers: Source | None) -> None:
        """Makes the samples' distances keep inside `within`, and go round `barriers`."""
        crs = self.source.crs
        self.within = None if within is None else read_barriers(within, crs, lines=False)
        self.barriers = None if barriers is None else read_barriers(barriers, crs, lines=True)

    def take(self, rows: np.ndarray) -> Points:
        """A copy with only the points at these positions."""
        subset = copy.copy(self)
        subset.xy = self.xy[rows]
        subset.ids = self.ids[rows]
        subset._columns = {}
        for name, column in self._columns.items():
            if isinstance(column, np.ndarray):
                subset._columns[name] = column[rows]
            else:
                subset._columns[name] = [column[row] for row in rows.tolist()]
        return subset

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
        """One field as checked samples.

        `frame` puts them in the plane of other samples, whatever the layer's CRS. `errors` is a
        field of measurement error variances, and `below_limit` is a key of `BELOW_LIMIT`.
        """
        values, notes, below, above = self._parse(field, with_limits=True)
        error_variances = None
        error_notes: list[Message] = []
        if errors:
            error_variances, error_notes = self.numbers(errors)
        crs = self.source.crs
        covariates = covariates or Covariates()
        used_values, _ = with_limits_read(values, below, above, below_limit)
        notes += covariates.add_class_columns(self.xy[np.isfinite(used_values)], crs)
        xy = self.xy if frame is None else reproject(self.xy, crs, frame.crs)
        x, y = xy.T
        samples = prepare_samples(
            x,
            y,
            values,
            covariates=sample_covariates(covariates.columns, self.xy, crs),
            crs=frame or crs,
            duplicates=duplicates,
            ids=self.ids,
            name=field,
            covariate_names=[covariate.name for covariate in covariates.columns],
            errors=error_variances,
            within=self.within,
            barriers=self.barriers,
            strata=self.strata,
            depths=self._depths(levels),
            times=self._times(levels),
            below=below,
            above=above,
            below_limit=below_limit,
        )
        notes += [*error_notes, *samples.notes]
        return replace(samples, class_sources=covariates.class_sources, notes=tuple(notes))

    def _depths(self, fields: LevelFields) -> Intervals | None:
        if fields.bottom and not fields.depth:
            raise PepitaError("The bottoms of layers need their tops. Give the depths too.")
        if not fields.depth:
            return None
        bottoms = self.cells(fields.bottom) if fields.bottom else None
        tops = self.cells(fields.depth)
        return read_depths(tops, bottoms, self.ids, (fields.depth, fields.bottom))

    def _times(self, fields: LevelFields) -> Intervals | None:
        if not fields.time:
            return None
        return read_times(self.cells(fields.time), self.ids, fields.time, fields.date_order)
