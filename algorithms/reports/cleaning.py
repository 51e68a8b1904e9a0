"""The report of pepita:clean."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from ...core.cleaning.delay import Delay
from ...core.cleaning.filters import REASONS
from ...core.cleaning.log import Cleaning
from ..figures.canvas import Names
from ..figures.cleaning import PlacedReadings, draw_before_and_after, draw_delay, draw_reasons
from ..figures.samples import draw_histogram
from ..framework.text import tr
from .page import Numeral, ReportPage, TableCell

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# Readings that are removed for these reasons have no place, or no value, and are not drawn.
_UNMAPPED_REASONS = ("place", "value")


def cleaning_report(
    page: ReportPage, name: str, logged_xy: np.ndarray, values: np.ndarray, cleaning: Cleaning
) -> None:
    """Shows what was removed from a log, the readings before and after, and any flow delay."""
    frame = cleaning.frame
    names = Names(name, frame.unit)
    is_complete = np.isfinite(logged_xy).all(axis=1) & np.isfinite(values)
    before = PlacedReadings(frame.project(logged_xy[is_complete]), values[is_complete])
    after = PlacedReadings(frame.project(cleaning.xy[cleaning.kept]), values[cleaning.kept])

    _answer(page, cleaning, name, before, after)
    page.sources.use("cleaning")
    page.heading(tr("What was removed"))
    _removed_table(page, cleaning, total=len(values), kept=len(after.values))
    reasons = cleaning.reason[is_complete]
    mapped_reasons = [key for key in cleaning.counts if key not in _UNMAPPED_REASONS]
    page.figure(
        tr("The removed readings, where they were logged."),
        lambda axes: draw_reasons(axes, before.xy, reasons, mapped_reasons, names),
        size=(7.2, 5),
    )
    _before_and_after_section(page, before, after, names)
    delay = cleaning.evidence
    if delay is not None and np.isfinite(delay.disagreement).any():
        _delay_section(page, delay)


def _answer(
    page: ReportPage, cleaning: Cleaning, name: str, before: PlacedReadings, after: PlacedReadings
) -> None:
    total = len(cleaning.reason)
    kept = len(after.values)
    counts = cleaning.counts
    main_reason = ""
    if counts:
        reason = max(counts, key=lambda key: counts[key])
        main_reason = tr(
            "The commonest reason for removal was: {reason} ({count}).",
            reason=tr(REASONS[reason]),
            count=counts[reason],
        )
    page.answer(
        tr(
            "Of the {total} readings, {count} were kept ({percent}%).",
            total=total,
            count=kept,
            percent=round(100 * kept / total, 1),
        ),
        tr(
            "The mean of {field} went from {before} to {after}.",
            field=name,
            before=before.values.mean(),
            after=after.values.mean(),
        ),
        main_reason,
    )


def _removed_table(page: ReportPage, cleaning: Cleaning, total: int, kept: int) -> None:
    counts = [(tr(REASONS[key]), count) for key, count in cleaning.counts.items()]
    counts.append((tr("Removed"), total - kept))
    counts.append((tr("Kept"), kept))
    page.table(
        [tr("Reason"), tr("Readings"), "%"],
        [[label, count, Numeral.rounded(100 * count / total, 1)] for label, count in counts],
    )
    page.text(tr("A reading that fails several filters counts under the first."))


def _before_and_after_section(
    page: ReportPage, before: PlacedReadings, after: PlacedReadings, names: Names
) -> None:
    stages = [(tr("Before"), before.values), (tr("After"), after.values)]
    page.heading(tr("Before and after"))
    page.table(
        ["", "n", tr("Mean"), tr("Median"), tr("SD"), tr("Minimum"), tr("Maximum")],
        [[label, *_statistics(values)] for label, values in stages],
    )

    width, height = np.ptp(before.xy, axis=0)
    # The maps of a wide field go one above the other.
    is_wide = width > 1.6 * height
    page.figure(
        tr("The readings before and after, in the same colours."),
        lambda left, right: draw_before_and_after(left, right, before, after, names),
        size=(7.2, 6.5) if is_wide else (9.5, 5),
        panels=(2, 1) if is_wide else (1, 2),
    )

    def draw_histograms(*panels: Axes) -> None:
        for axes, (label, values) in zip(panels, stages):
            draw_histogram(axes, values, names.field, values.mean(), standard_deviation=0)
            axes.set_title(label, fontsize=10)

    page.figure(
        tr("Their histograms, each over its own range."),
        draw_histograms,
        size=(9.5, 3.4),
        panels=(1, 2),
    )


def _statistics(values: np.ndarray) -> list[TableCell]:
    return [
        len(values),
        values.mean(),
        np.median(values),
        values.std(ddof=1),
        values.min(),
        values.max(),
    ]


def _delay_section(page: ReportPage, delay: Delay) -> None:
    page.heading(tr("Grain-flow delay"))
    page.figure(
        tr(
            "How much passes that run opposite ways disagree at each delay, as a share of that "
            "with none. A delay is corrected only if its dip is beyond chance."
        ),
        lambda axes: draw_delay(axes, delay),
        size=(7.2, 3.4),
    )
