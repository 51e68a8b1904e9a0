"""pepita:explore, the first look at the samples: statistics, outliers and a variogram."""

from __future__ import annotations

from collections.abc import Iterator

from ...core.messages import Message, phrase
from ...core.transforms.transform import PLAIN
from ...core.variogram.empirical import variogram_of
from ...core.variogram.estimators import ESTIMATORS
from ...core.variogram.exploration import explore
from ...core.variogram.views import variogram_cloud
from ..framework.base import Algorithm
from ..framework.job import Job
from ..framework.text import tr
from ..io.write.attributes import write_by_sample
from ..parameters.kinds import POINTS, Definition, layer_output, number_outputs, report_output
from ..parameters.lags import lag_parameters, lags_of
from ..parameters.samples import sample_parameters, samples_of, source_of
from ..reports.page import report_page
from ..reports.variography import exploration_report


class Explore(Algorithm):
    """Calls `explore`, and writes its report and a point with flags for each sample."""

    key = "explore"
    section = "data"
    title = phrase("Explore samples")
    report = phrase("Report of the samples")
    paragraphs = (
        phrase(
            "The first look at a field: summary statistics, histogram, box plot, normal quantile "
            "plot, quartile map, trends along the coordinates, outliers and tests of normality."
        ),
        phrase(
            "The output has a point for each sample: feature (its id), value, quartile, "
            "neighbours (the median of the 8 nearest), the flags outlier (beyond the box plot's "
            "whiskers) and local_out (far from its neighbours), and the declustering weight. The "
            "samples' own fields follow."
        ),
    )

    def declare(self) -> Iterator[Definition]:
        yield from sample_parameters()
        yield from lag_parameters()
        yield report_output(optional=False)
        yield layer_output("OUTPUT", tr("Samples with outlier flags"), POINTS)
        yield from number_outputs({"DECLUSTERED_MEAN": tr("Declustered mean")})

    def execute(self, job: Job) -> None:
        samples = samples_of(job, job.progress(0, 0.2))
        exploration = explore(samples)
        lags = lags_of(job, samples)
        variogram = variogram_of(
            samples,
            job.choice("ESTIMATOR", ESTIMATORS),
            lags,
            direction=None,
            trend="constant",
            transform=PLAIN,
            progress=job.progress(0.2, 0.5),
        )
        cloud = variogram_cloud(samples, lags, progress=job.progress(0.5, 0.7))
        job.tell(*variogram.notes, *cloud.pairs.notes)
        job.results["DECLUSTERED_MEAN"] = exploration.declustered_mean
        job.tell(
            Message(
                "Mean: {plain}. Declustered mean: {weighted}.",
                plain=exploration.mean,
                weighted=exploration.declustered_mean,
            )
        )
        with report_page(job) as page:
            exploration_report(page, samples, exploration, variogram, cloud)
        columns = {
            "feature": samples.ids,
            "value": samples.values,
            "quartile": exploration.quartile,
            "neighbours": exploration.local_median,
            "outlier": exploration.global_outlier,
            "local_out": exploration.local_outlier,
            "weight": exploration.weight,
        }
        write_by_sample(job, "OUTPUT", source_of(job, "INPUT"), samples, columns)
