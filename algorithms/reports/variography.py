"""The reports of explore, variogram and variogrammap."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from ...core.samples.samples import Samples
from ...core.transforms.transform import Transform
from ...core.variogram.empirical import Variogram
from ...core.variogram.exploration import Exploration, shapes_by_lag
from ...core.variogram.surface import VariogramMap
from ...core.variogram.views import Cloud, covariogram, smoothed_variogram
from ..figures import samples as plots
from ..figures import variograms as lag_plots
from ..figures.canvas import Names
from ..figures.perspective import can_draw_perspective, draw_perspective
from ..framework.text import tr
from .page import Numeral, ReportPage
from .sections import cite_scale, mean_sentence, pair_counts_note

WIDE = (7.6, 3.4)


def exploration_report(
    page: ReportPage, samples: Samples, found: Exploration, variogram: Variogram, cloud: Cloud
) -> None:
    names, shape = Names.of(samples), found.shape
    page.sources.use("jarque", "declustering", variogram.estimator)
    page.heading(tr("Distribution"))
    labels = tr("Minimum"), tr("First quartile"), tr("Median"), tr("Third quartile"), tr("Maximum")
    page.table(
        [tr("Statistic"), tr("Value")],
        [
            [tr("Samples"), len(samples)],
            [tr("Mean"), found.mean],
            [tr("Declustered mean"), found.declustered_mean],
            [tr("Standard deviation"), found.deviation],
            [
                tr("Coefficient of variation (%)"),
                100 * found.deviation / found.mean if found.mean > 0 else None,
            ],
            *zip(labels, found.quartiles),
            [tr("Skewness"), shape.skewness],
            [tr("Excess kurtosis"), shape.kurtosis],
            ["Jarque-Bera", shape.jarque_bera],
            [tr("p-value"), Numeral.p_value(shape.p_value)],
            [names.with_unit(tr("Typical spacing")), samples.spacing],
            [names.with_unit(tr("Largest distance")), samples.diameter],
        ],
    )
    page.text(
        _normality(samples, found),
        tr(
            "The declustered mean weighs each sample by the ground that is nearest to it. Where it "
            "is far from the mean, the sampling favoured high or low places."
        ),
    )

    def distribution(left: Any, right: Any) -> None:
        plots.draw_histogram(left, samples.values, samples.name, found.mean, found.deviation)
        plots.draw_box(right, samples.values, names)

    page.figure(tr("Histogram and box plot."), distribution, WIDE, (1, 2))
    page.heading(tr("Pattern in space"))
    page.figure(
        tr("The samples by quartile. Patches of one colour are a sign of spatial dependence."),
        lambda axes: plots.draw_quartile_map(axes, samples, found),
        (7.2, 5),
    )
    page.figure(
        tr("Values against the coordinates. A clear slope is a trend."),
        lambda left, right: plots.draw_against_coordinates(left, right, samples),
        WIDE,
        (1, 2),
    )
    page.figure(
        f"{tr('The variogram in all directions.')} {pair_counts_note()}",
        lambda axes: lag_plots.draw_variograms(axes, [variogram], names),
    )
    _outliers(page, samples, found)
    page.heading(tr("Normality of the differences, by lag"))
    page.text(
        tr(
            "Pairs are not independent, so these p-values are only a guide. Where they are tiny, "
            "prefer a robust estimator."
        )
    )
    by_lag = zip(cloud.pairs.mean_distances(), cloud.pairs.counts, shapes_by_lag(cloud))
    page.table(
        [
            names.distance,
            tr("Pairs"),
            tr("Skewness"),
            tr("Excess kurtosis"),
            "Jarque-Bera",
            tr("p-value"),
        ],
        [
            [lag, pairs, s.skewness, s.kurtosis, s.jarque_bera, Numeral.p_value(s.p_value)]
            for lag, pairs, s in by_lag
            if pairs
        ],
    )


def _normality(samples: Samples, found: Exploration) -> str:
    if math.isnan(found.shape.p_value):
        return ""
    if found.shape.p_value >= 0.05:
        return tr("The values are consistent with a normal distribution.")
    if found.shape.skewness > 1 and samples.values.min() > 0:
        return tr(
            "The values are skewed to the right: a log or Box-Cox transform is likely to help."
        )
    return tr(
        "The values depart from a normal distribution. Kriging does not need one, but its "
        "intervals and probabilities assume it."
    )


def _outliers(page: ReportPage, samples: Samples, found: Exploration) -> None:
    page.heading(tr("Outliers"))
    page.text(
        tr(
            "Global outliers, beyond the box plot's whiskers: {overall}. Local outliers, far from "
            "the median of their 8 nearest neighbours: {local}. An outlier is a sample to check, "
            "not one to delete.",
            overall=int(found.global_outlier.sum()),
            local=int(found.local_outlier.sum()),
        )
    )
    page.figure(
        tr("Each value against its neighbours."),
        lambda axes: plots.draw_against_neighbours(axes, samples, found),
    )
    odd = np.flatnonzero(found.global_outlier | found.local_outlier)
    worst = odd[np.argsort(-np.abs(samples.values - found.local_median)[odd])][:20]
    if len(worst):
        yes = {True: tr("yes"), False: tr("no")}
        page.text(tr("The farthest from their neighbours; the output layer flags them all:"))
        page.table(
            [
                tr("Feature"),
                tr("Value"),
                tr("Median of the neighbours"),
                tr("Global outlier"),
                tr("Local outlier"),
            ],
            [
                [
                    samples.ids[r],
                    samples.values[r],
                    found.local_median[r],
                    yes[found.global_outlier[r]],
                    yes[found.local_outlier[r]],
                ]
                for r in worst
            ],
        )


def variogram_report(
    page: ReportPage, samples: Samples, variograms: Sequence[Variogram], cloud: Cloud
) -> None:
    names, first = Names.of(samples), variograms[0]
    page.sources.use(first.estimator, "pairs_cloud")
    cite_scale(page, first.transform)
    page.heading(tr("Variogram"))
    page.text(
        tr(
            "The semivariance is half the mean squared difference between samples a given "
            "distance apart. Its start is the nugget, its plateau the sill, and the distance at "
            "which it gets there the range."
        ),
        _course(first)
        if len(variograms) == 1
        else tr("Curves that rise at different rates are a sign of anisotropy."),
        mean_sentence(samples, first.trend, first.transform),
    )
    if len(variograms) > 1:
        page.figure(
            tr("The variogram by azimuth."),
            lambda axes: lag_plots.draw_variograms(axes, variograms, names),
        )
    for variogram in variograms:
        if len(variogram.lag):
            _one_variogram(page, samples, variogram)
    page.heading(tr("The pairs"))
    page.figure(
        tr(
            "The cloud: one point for each pair. High points at short distances point to local "
            "outliers."
        ),
        lambda axes: lag_plots.draw_cloud(axes, cloud, names, first.transform),
    )
    page.figure(
        tr(
            "The robust cloud: square roots of the differences, which a few outliers cannot "
            "flatten."
        ),
        lambda axes: lag_plots.draw_cloud(axes, cloud, names, first.transform, robust=True),
    )
    page.figure(
        tr("Box plots of the pairs, by lag."),
        lambda axes: lag_plots.draw_lag_boxes(axes, cloud, names),
    )
    page.figure(
        tr(
            "Covariogram and correlogram: {series}.",
            series=tr("all directions")
            if first.direction is None
            else lag_plots.series_name(first, False),
        ),
        lambda left, right: lag_plots.draw_covariogram(
            left, right, covariogram(samples, first, page.progress), names
        ),
        WIDE,
        (1, 2),
    )


def _one_variogram(page: ReportPage, samples: Samples, variogram: Variogram) -> None:
    names = Names.of(samples)
    smooth = None
    if page.can_draw and variogram.estimator != "pairwise":
        smooth = smoothed_variogram(samples, variogram, page.progress)

    def draw(axes: Any) -> None:
        lag_plots.draw_variograms(axes, [variogram], names)
        if smooth is not None:
            lag_plots.draw_smoothed(axes, *smooth)

    page.figure(f"{lag_plots.series_name(variogram, True)}. {pair_counts_note()}", draw)
    remarks = [tr("few pairs") if few else "" for few in variogram.few_pairs]
    page.table(
        [
            names.with_unit(tr("Up to")),
            names.with_unit(tr("Mean distance")),
            tr("Pairs"),
            tr("Semivariance"),
            "",
        ],
        zip(variogram.upper, variogram.lag, variogram.pairs, variogram.gamma, remarks),
    )


def _course(variogram: Variogram) -> str:
    if len(variogram.gamma) < 6:
        return ""
    thirds = zip(np.array_split(variogram.gamma, 3), np.array_split(variogram.pairs, 3))
    _, middle, end = (np.average(gamma, weights=pairs) for gamma, pairs in thirds)
    if end > 1.25 * middle:
        return tr("Here it is still rising at the largest lag, which suggests a trend.")
    if variogram.gamma[0] > 0.85 * middle:
        return tr(
            "Here it is nearly flat from the first lag: any dependence is weak, or finer than the "
            "lags."
        )
    return tr("Here it rises and then levels off: near samples are more alike than far ones.")


def variogram_map_report(
    page: ReportPage, samples: Samples, surface: VariogramMap, trend: str, transform: Transform
) -> None:
    page.sources.use("surface")
    page.heading(tr("Variogram map"))
    page.text(
        tr(
            "Each cell holds the semivariance of the pairs separated by that vector. Round "
            "contours mean isotropy. A low valley through the centre is the direction of greatest "
            "continuity: its azimuth, clockwise from north, is the model's major axis."
        ),
        mean_sentence(samples, trend, transform),
    )
    page.figure(
        tr("The variogram map. Blank cells have no pairs."),
        lambda axes: lag_plots.draw_variogram_map(axes, surface, Names.of(samples), transform),
        (6.6, 5.2),
    )
    names, reach = Names.of(samples), surface.half_width
    # Cells with a pair or two would stand out as spikes.
    heights = np.clip(surface.filled(), None, np.nanquantile(surface.gamma, 0.98))
    if can_draw_perspective(heights):
        labels = (
            *map(names.with_unit, (tr("Lag to the east"), tr("Lag to the north"))),
            lag_plots.gamma_label(names, transform),
        )
        page.figure(
            tr("The variogram surface in perspective. Its highest 2% are cut flat."),
            lambda axes: draw_perspective(axes, heights, (-reach, -reach, reach, reach), labels),
            (7.2, 5),
        )
    filled = surface.pairs[surface.pairs > 0]
    page.text(
        tr(
            "Cells are {size} wide, and the typical one holds {pairs} pairs. With under 30, use "
            "fewer lags.",
            size=surface.cell_size,
            pairs=round(float(np.median(filled))),
        )
    )
