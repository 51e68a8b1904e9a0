"""What pepita:krigedepths and pepita:krigetimes add to pepita:krige: axes, and filled rows."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

import numpy as np
from qgis.core import QgsProcessing

from ...core.kriging.gaps import filled_gaps
from ...core.kriging.predictor import Predictor
from ...core.progress import Progress, stage
from ..framework.job import Job
from ..framework.text import tr
from ..io.write.attributes import with_results
from ..io.write.excerpts import Excerpt
from ..io.write.features import write_rows
from ..parameters.kinds import Definition, layer_output, optional
from ..parameters.samples import sample_parameters, source_of
from .krige import Krige


class KrigeByLevel(Krige):
    """Kriges samples that have depths or times: a band for each level, and their gaps filled."""

    def axis_parameters(self) -> Iterable[Definition]:
        """The parameters of the depth, the time or both."""
        raise NotImplementedError

    def declare(self) -> Iterator[Definition]:
        yield from sample_parameters(
            about_field=tr("Numbers, or text that holds numbers. Rows without a value are filled.")
        )
        yield from self.axis_parameters()
        yield from self.fit_parameters()
        # Models that users saved in the model builder have no value for these.
        yield from map(optional, self.search_parameters())
        prediction, variance, *further_outputs = self.outputs()
        yield prediction
        yield variance
        yield layer_output("OUTPUT", tr("Filled rows"), QgsProcessing.SourceType.TypeVectorPoint)
        yield from further_outputs

    def write_tables(self, job: Job, predictor: Predictor, progress: Progress) -> None:
        """Writes the input's rows with a prediction and its variance, which fill the gaps."""
        filled, notes = filled_gaps(predictor, stage(progress, 0, 0.5))
        job.tell(*notes)
        source = source_of(job, "INPUT")
        # `filled_gaps` has refused samples that have no table.
        feature_ids = predictor.samples.table.ids  # type: ignore[union-attr]
        # A feature with several points gets the result of its last.
        is_last = np.r_[feature_ids[1:] != feature_ids[:-1], True]
        results = [filled.pred[is_last], filled.var[is_last]]
        rows = Excerpt(
            source, feature_ids[is_last], further=results, progress=stage(progress, 0.5, 1)
        )
        fields = with_results(job, source.fields)
        write_rows(job, "OUTPUT", fields, rows, source.wkb_type, source.crs)
