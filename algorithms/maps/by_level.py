"""What pepita:krigedepths and pepita:krigetimes add to pepita:krige: axes, and filled rows."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
from qgis.core import QgsProcessing

from ...core.kriging.gaps import filled_gaps
from ...core.kriging.predictor import Predictor
from ...core.progress import Progress
from ..framework.job import Job
from ..framework.text import tr
from ..io.write.attributes import with_results
from ..io.write.features import write_rows
from ..parameters.kinds import Definition, layer_output, optional
from ..parameters.samples import sample_parameters, source_of
from .krige import Krige


class KrigeByLevel(Krige):
    def axis_parameters(self) -> Iterable[Definition]:
        raise NotImplementedError

    def declare(self) -> Iterator[Any]:
        yield from sample_parameters(
            about_field=tr("Numbers, or text that holds numbers. Rows without a value are filled.")
        )
        yield from self.axis_parameters()
        yield from self.fit_parameters()
        # Models that users saved in the model builder have no value for these.
        yield from map(optional, self.search_parameters())
        prediction, variance, *further = self.outputs()
        yield from (prediction, variance)
        yield layer_output("OUTPUT", tr("Filled rows"), QgsProcessing.SourceType.TypeVectorPoint)
        yield from further

    def write_tables(self, job: Job, predictor: Predictor, progress: Progress) -> None:
        """A feature with several points gets the result of its last."""
        filled, notes = filled_gaps(predictor, progress)
        job.tell(*notes)
        source, ids = source_of(job, "INPUT"), predictor.samples.table.ids  # type: ignore[union-attr]
        results = dict(zip(ids.tolist(), np.column_stack([filled.pred, filled.var]).tolist()))
        rows = (
            (feature.geometry(), feature.attributes() + results[feature.id()])
            for feature in source.features(progress=job.progress(0, 0))
        )
        write_rows(
            job, "OUTPUT", with_results(job, source.fields), rows, source.wkb_type, source.crs
        )
