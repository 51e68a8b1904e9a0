"""Some of a layer's points, on their way to an output with all their attributes."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Optional

import numpy as np
from qgis.core import QgsGeometry

from ....core.progress import Progress
from ..files.point_table import PointBatch
from ..read.bulk import NotPlain
from ..read.sources import Source

if TYPE_CHECKING:
    from qgis.core import QgsFeature

Row = tuple[Optional[QgsGeometry], Sequence[object]]
"""A geometry, or None, with its attributes."""


@dataclass(frozen=True, eq=False)
class Excerpt:
    """The features with these `ids`, which may be moved, and may gain further values.

    Any layer gives them one by one. A plain file also gives them in `batches`, which is quicker.
    """

    source: Source
    ids: np.ndarray
    shifts: np.ndarray | None = None
    """(ids, 2): how far each point is moved in x and y."""
    further: Sequence[np.ndarray] = ()
    """Columns that follow the layer's own, each with a value for each id. NaN is no value."""
    progress: Progress = None

    def __iter__(self) -> Iterator[Row | QgsFeature]:
        """Yields the features in the layer's order."""
        row_of_id = dict(zip(self.ids.tolist(), range(len(self.ids))))
        further = [column.tolist() for column in self.further]
        shift_x, shift_y = ([], []) if self.shifts is None else self.shifts.T.tolist()
        for feature in self.source.features(progress=self.progress):
            row = row_of_id.get(feature.id())
            if row is None:
                continue
            if self.shifts is not None:
                geometry = feature.geometry()
                geometry.translate(shift_x[row], shift_y[row])
                feature.setGeometry(geometry)
            if further:
                further_values = [column[row] for column in further]
                yield feature.geometry(), feature.attributes() + further_values
            else:
                yield feature

    def batches(self) -> Iterator[PointBatch]:
        """Yields the same rows straight from the file. It may raise `NotPlain` at any batch."""
        if self.source.file is None:
            raise NotPlain
        by_id = np.argsort(self.ids)
        sorted_ids = self.ids[by_id]
        for batch in self.source.file.batches(self.source.fields.names(), self.progress):
            is_chosen = np.isin(batch.ids, sorted_ids)
            rows = by_id[np.searchsorted(sorted_ids, batch.ids[is_chosen])]
            columns = [column[is_chosen] for column in batch.columns]
            columns += [column[rows] for column in self.further]
            chosen = PointBatch(batch.ids[is_chosen], batch.wkb[is_chosen], columns)
            if self.shifts is not None:
                chosen.move(self.shifts[rows])
            yield chosen
