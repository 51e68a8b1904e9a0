"""The reports of pepita:explore, pepita:variogram and pepita:variogrammap."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from ...core.messages import Message
from ...core.samples.order_statistics import order_statistics
from ...core.samples.samples import Samples
from ...core.transforms.transform import Transform
from ...core.variogram.continuity import continuity_of
from ...core.variogram.empirical import Variogram
from ...core.variogram.exploration import Exploration, shapes_by_lag
from ...core.variogram.surface import VariogramMap
from ...core.variogram.views import Cloud, covariogram, smoothed_variogram
from ..figures.canvas import Names
from ..figures.perspective import can_draw_perspective, draw_perspective
from ..figures.samples import (
    draw_against_coordinates,
    draw_against_neighbours,
    draw_box_plot,
    draw_histogram,
    draw_normal_quantiles,
    draw_quartile_map,
)
from ..figures.variograms import (
    draw_cloud,
    draw_covariogram,
    draw_lag_boxes,
    draw_smoothed_variogram,
    draw_variogram_map,
    draw_variograms,
    gamma_label,
    series_name,
)
from ..framework.text import render, tr
from .page import Numeral, ReportPage, TableCell
from .sections import cite_scale, mean_sentence, pair_counts_note

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_TWO_PANEL_SIZE = (7.6, 3.4)
# Below this p-value of the Jarque-Bera test, the values are said to depart from normality.
_SIGNIFICANCE = 0.05
# A transform is advised above this skewness. A lower limit would advise it for mild skew too.
_STRONG_SKEWNESS = 1
# A longer table of outliers would add those that differ least. The output layer flags them all.
_MOST_OUTLIERS_LISTED = 20

# A variogram's shape is judged from the mean of each third of its lags, so each needs two at least.
_FEWEST_LAGS_FOR_SHAPE = 6
# It is still rising if its last third exceeds its middle one by this factor. A factor nearer 1
# would take noise at long lags for a trend.
_STILL_RISING = 1.25
# It is flat if its first lag exceeds this share of its middle third. A lower share would call a
# weak but real dependence flat.
_NEARLY_FLAT = 0.85


def exploration_report(
    page: ReportPage, samples: Samples, exploration: Exploration, variogram: Variogram, cloud: Cloud
) -> None:
    """Describes the samples before any model: their distribution, pattern and outliers."""
    page.sources.use("jarque", "declustering", variogram.estimator)
    _exploration_answer(page, samples, exploration)
    _distribution_section(page, samples, exploration)
    _pattern_section(page, samples, exploration, variogram)
    _outliers_section(page, samples, exploration)
    _normality_by_lag_section(page, Names.of(samples), cloud)


def _exploration_answer(page: ReportPage, samples: Samples, exploration: Exploration) -> None:
    minimum, maximum = order_statistics(samples, [0, 1])
    page.answer(
        tr(
            "The {count} samples of {field} run from {low} to {high}, with a mean of {mean}, and "
            "lie about {spacing} apart.",
            count=len(samples),
            field=samples.name,
            low=minimum,
            high=maximum,
            mean=exploration.mean,
            spacing=Names.of(samples).rough_length(samples.spacing),
        ),
        _normality_sentence(samples, exploration),
        tr(
            "Samples to check, as their values are far from their neighbours': {count}.",
            count=int(exploration.local_outlier.sum()),
        ),
    )


def _distribution_section(page: ReportPage, samples: Samples, exploration: Exploration) -> None:
    names = Names.of(samples)
    shape = exploration.shape
    minimum, first_quartile, median, third_quartile, maximum = (
        render(value) if isinstance(value, Message) else value
        for value in order_statistics(samples, [0, 0.25, 0.5, 0.75, 1])
    )
    variation = 100 * exploration.deviation / exploration.mean if exploration.mean > 0 else None
    page.heading(tr("Distribution"))
    page.table(
        [tr("Statistic"), tr("Value")],
        [
            [tr("Samples"), len(samples)],
            [tr("Mean"), exploration.mean],
            [tr("Declustered mean"), exploration.declustered_mean],
            [tr("Standard deviation"), exploration.deviation],
            [tr("Coefficient of variation (%)"), variation],
            [tr("Minimum"), minimum],
            [tr("First quartile"), first_quartile],
            [tr("Median"), median],
            [tr("Third quartile"), third_quartile],
            [tr("Maximum"), maximum],
            [tr("Skewness"), shape.skewness],
            [tr("Excess kurtosis"), shape.kurtosis],
            ["Jarque-Bera", shape.jarque_bera],
            [tr("p-value"), Numeral.p_value(shape.p_value)],
            [names.with_unit(tr("Typical spacing")), samples.spacing],
            [names.with_unit(tr("Largest distance")), samples.diameter],
        ],
    )
    page.text(
        tr(
            "The declustered mean weighs each sample by the ground that is nearest to it. Where it "
            "is far from the mean, the sampling favoured high or low places."
        ),
    )

    def draw(left: Axes, right: Axes) -> None:
        draw_histogram(left, samples.values, samples.name, exploration.mean, exploration.deviation)
        draw_box_plot(right, samples.values, names)

    page.figure(tr("Histogram and box plot."), draw, size=_TWO_PANEL_SIZE, panels=(1, 2))
    _quantiles_figure(page, samples)


def _quantiles_figure(page: ReportPage, samples: Samples) -> None:
    """Adds the normal quantile plot, and beside it that of the logarithms if there are any."""
    values_by_label = {samples.name: samples.values}
    if samples.values.min() > 0:
        values_by_label[f"ln({samples.name})"] = np.log(samples.values)

    def draw(*panels: Axes) -> None:
        for axes, (label, values) in zip(panels, values_by_label.items()):
            draw_normal_quantiles(axes, values, label)

    caption = tr(
        "Normal quantile plot. Normal values follow the line, which passes through the quartiles. "
        "Marks that bend upwards are skewed to the right."
    )
    count = len(values_by_label)
    page.figure(caption, draw, size=(3.8 * count, 3.4), panels=(1, count))


def _pattern_section(
    page: ReportPage, samples: Samples, exploration: Exploration, variogram: Variogram
) -> None:
    page.heading(tr("Pattern in space"))
    page.figure(
        tr("The samples by quartile. Patches of one colour are a sign of spatial dependence."),
        lambda axes: draw_quartile_map(axes, samples, exploration),
        size=(7.2, 5),
    )
    page.figure(
        tr("Values against the coordinates. A clear slope is a trend."),
        lambda left, right: draw_against_coordinates(left, right, samples),
        size=_TWO_PANEL_SIZE,
        panels=(1, 2),
    )
    page.figure(
        f"{tr('The variogram in all directions.')} {pair_counts_note()}",
        lambda axes: draw_variograms(axes, [variogram], Names.of(samples)),
    )


def _normality_by_lag_section(page: ReportPage, names: Names, cloud: Cloud) -> None:
    page.heading(tr("Normality of the differences, by lag"))
    page.text(
        tr(
            "Pairs are not independent, so these p-values are only a guide. Where they are tiny, "
            "prefer a robust estimator."
        )
    )
    by_lag = zip(cloud.pairs.mean_distances(), cloud.pairs.counts, shapes_by_lag(cloud))
    rows: list[list[TableCell]] = []
    for distance, pairs, shape in by_lag:
        if pairs:
            p_value = Numeral.p_value(shape.p_value)
            rows.append(
                [distance, pairs, shape.skewness, shape.kurtosis, shape.jarque_bera, p_value]
            )
    page.table(
        [
            names.distance,
            tr("Pairs"),
            tr("Skewness"),
            tr("Excess kurtosis"),
            "Jarque-Bera",
            tr("p-value"),
        ],
        rows,
    )


def _normality_sentence(samples: Samples, exploration: Exploration) -> str:
    if math.isnan(exploration.shape.p_value):
        return ""
    if exploration.shape.p_value >= _SIGNIFICANCE:
        return tr("The values are consistent with a normal distribution.")
    if exploration.shape.skewness > _STRONG_SKEWNESS and samples.values.min() > 0:
        return tr(
            "The values are skewed to the right: a log or Box-Cox transform is likely to help."
        )
    return tr(
        "The values depart from a normal distribution, which kriging does not need, but its "
        "intervals and probabilities assume."
    )


def _outliers_section(page: ReportPage, samples: Samples, exploration: Exploration) -> None:
    page.heading(tr("Outliers"))
    page.text(
        tr(
            "Global outliers, beyond the box plot's whiskers: {overall}. Local outliers, far from "
            "the median of their 8 nearest neighbours: {local}. An outlier is a sample to check, "
            "not one to delete.",
            overall=int(exploration.global_outlier.sum()),
            local=int(exploration.local_outlier.sum()),
        )
    )
    page.figure(
        tr("Each value against its neighbours."),
        lambda axes: draw_against_neighbours(axes, samples, exploration),
    )
    outliers = np.flatnonzero(exploration.global_outlier | exploration.local_outlier)
    if len(outliers):
        departures = np.abs(samples.values - exploration.local_median)[outliers]
        farthest_first = outliers[np.argsort(-departures)]
        _outliers_table(page, samples, exploration, farthest_first[:_MOST_OUTLIERS_LISTED])


def _outliers_table(
    page: ReportPage, samples: Samples, exploration: Exploration, rows: np.ndarray
) -> None:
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
                samples.ids[row],
                samples.values[row],
                exploration.local_median[row],
                _yes_or_no(exploration.global_outlier[row]),
                _yes_or_no(exploration.local_outlier[row]),
            ]
            for row in rows
        ],
    )


def _yes_or_no(flag: bool) -> str:
    return tr("yes") if flag else tr("no")


def variogram_report(
    page: ReportPage, samples: Samples, variograms: Sequence[Variogram], cloud: Cloud
) -> None:
    """Shows the experimental variogram in each direction, and then the pairs of samples."""
    names = Names.of(samples)
    first = variograms[0]
    is_by_azimuth = len(variograms) > 1
    _variogram_answer(page, names, variograms)
    page.sources.use(first.estimator, "pairs_cloud")
    cite_scale(page, first.transform)
    page.heading(tr("Variogram"))
    page.text(
        tr(
            "The semivariance is half the mean squared difference between samples a given "
            "distance apart. Its start is the nugget, its plateau the sill, and the distance at "
            "which it gets there the range."
        ),
        tr("Curves that rise at different rates are a sign of anisotropy.")
        if is_by_azimuth
        else "",
        mean_sentence(samples, first.trend, first.transform),
    )
    if is_by_azimuth:
        page.figure(
            tr("The variogram by azimuth."),
            lambda axes: draw_variograms(axes, variograms, names),
        )
    for variogram in variograms:
        if len(variogram.lag):
            _variogram_figure_and_table(page, samples, variogram)
    _pairs_section(page, samples, first, cloud)


def _variogram_answer(page: ReportPage, names: Names, variograms: Sequence[Variogram]) -> None:
    """Says how the variogram with the most pairs runs, and how any directions differ."""
    with_pairs = [variogram for variogram in variograms if len(variogram.lag)]
    fullest = max(with_pairs, key=lambda variogram: variogram.pairs.sum())
    course = tr(
        "The semivariance of {variable} goes from {first} at {near} to {last} at {far} ({series}).",
        variable=names.variable(fullest.transform),
        first=fullest.gamma[0],
        near=names.length(fullest.distance[0]),
        last=fullest.gamma[-1],
        far=names.length(fullest.distance[-1]),
        series=_direction_name(fullest),
    )
    contrast = ""
    if len(with_pairs) > 1:
        by_level = sorted(with_pairs, key=lambda each: np.average(each.gamma, weights=each.pairs))
        contrast = tr(
            "On average it is lowest for {lowest}, and highest for {highest}.",
            lowest=_direction_name(by_level[0]),
            highest=_direction_name(by_level[-1]),
        )
    page.answer(course, _shape_sentence(fullest), contrast)


def _direction_name(variogram: Variogram) -> str:
    if variogram.direction is None:
        return tr("all directions")
    return tr("the azimuth of {value}°", value=variogram.direction.azimuth)


def _pairs_section(page: ReportPage, samples: Samples, variogram: Variogram, cloud: Cloud) -> None:
    """Draws the cloud in three ways, and the covariogram with the lags of `variogram`."""
    names = Names.of(samples)
    page.heading(tr("The pairs"))
    page.figure(
        tr(
            "The cloud: one point for each pair. High points at short distances point to local "
            "outliers."
        ),
        lambda axes: draw_cloud(axes, cloud, names, variogram.transform),
    )
    page.figure(
        tr(
            "The robust cloud: square roots of the differences, which a few outliers cannot "
            "flatten."
        ),
        lambda axes: draw_cloud(axes, cloud, names, variogram.transform, robust=True),
    )
    page.figure(
        tr("Box plots of the pairs, by lag."),
        lambda axes: draw_lag_boxes(axes, cloud, names),
    )
    page.figure(
        tr("Covariogram and correlogram: {series}.", series=_direction_name(variogram)),
        lambda left, right: draw_covariogram(
            left, right, covariogram(samples, variogram, page.progress), names
        ),
        size=_TWO_PANEL_SIZE,
        panels=(1, 2),
    )


def _variogram_figure_and_table(page: ReportPage, samples: Samples, variogram: Variogram) -> None:
    names = Names.of(samples)
    smoothed = None
    if page.can_draw and variogram.estimator != "pairwise":
        smoothed = smoothed_variogram(samples, variogram, page.progress)

    def draw(axes: Axes) -> None:
        draw_variograms(axes, [variogram], names)
        if smoothed is not None:
            distances, gamma = smoothed
            draw_smoothed_variogram(axes, distances, gamma)

    page.figure(f"{series_name(variogram, with_estimator=True)}. {pair_counts_note()}", draw)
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


def _shape_sentence(variogram: Variogram) -> str:
    """Says whether the variogram keeps rising, is flat, or levels off."""
    if len(variogram.gamma) < _FEWEST_LAGS_FOR_SHAPE:
        return tr("It has too few lags to tell its shape.")
    _, middle_gamma, last_gamma = np.array_split(variogram.gamma, 3)
    _, middle_pairs, last_pairs = np.array_split(variogram.pairs, 3)
    middle_third = np.average(middle_gamma, weights=middle_pairs)
    last_third = np.average(last_gamma, weights=last_pairs)
    if last_third > _STILL_RISING * middle_third:
        return tr("It is still rising at the largest lag, which suggests a trend.")
    if variogram.gamma[0] > _NEARLY_FLAT * middle_third:
        return tr(
            "It is nearly flat from the first lag: any dependence is weak, or finer than the lags."
        )
    return tr("It rises and then levels off: near samples are more alike than far ones.")


def variogram_map_report(
    page: ReportPage, samples: Samples, surface: VariogramMap, trend: str, transform: Transform
) -> None:
    """Shows the semivariance by separation vector, flat and in perspective."""
    names = Names.of(samples)
    _variogram_map_answer(page, names, surface, transform)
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
        lambda axes: draw_variogram_map(axes, surface, names, transform),
        size=(6.6, 5.2),
    )
    _surface_perspective_figure(page, surface, names, transform)
    pairs_in_filled_cells = surface.pairs[surface.pairs > 0]
    page.text(
        tr(
            "Cells are {size} wide, and the typical one holds {pairs} pairs. With under 30, use "
            "fewer lags.",
            size=names.length(surface.cell_size),
            pairs=round(float(np.median(pairs_in_filled_cells))),
        )
    )


def _variogram_map_answer(
    page: ReportPage, names: Names, surface: VariogramMap, transform: Transform
) -> None:
    extent = tr(
        "The map shows the semivariance of {variable} between samples up to {distance} apart.",
        variable=names.variable(transform),
        distance=names.length(surface.half_width),
    )
    continuity = continuity_of(surface)
    if continuity is None:
        page.answer(extent, tr("The near pairs lie in too few directions to compare them."))
        return
    page.answer(
        extent,
        tr(
            "Within {distance}, samples are most alike along the azimuth of {azimuth}°, where the "
            "semivariance is about {percent}% of that across it.",
            distance=names.length(continuity.reach),
            azimuth=round(continuity.azimuth) % 180,
            percent=round(100 * continuity.ratio),
        ),
        tr(
            "That is no test: '{name}' weighs whether the anisotropy is real.",
            name=tr("Fit a model"),
        ),
    )


def _surface_perspective_figure(
    page: ReportPage, surface: VariogramMap, names: Names, transform: Transform
) -> None:
    # Cells with a pair or two would stand out as spikes.
    heights = np.clip(surface.filled(), None, np.nanquantile(surface.gamma, 0.98))
    if not can_draw_perspective(heights):
        return
    half_width = surface.half_width
    bounds = -half_width, -half_width, half_width, half_width
    labels = (
        names.with_unit(tr("Lag to the east")),
        names.with_unit(tr("Lag to the north")),
        gamma_label(names, transform),
    )
    page.figure(
        tr("The variogram surface in perspective. Its highest 2% are cut flat."),
        lambda axes: draw_perspective(axes, heights, bounds, labels),
        size=(7.2, 5),
    )
