"""The report of clean."""

from __future__ import annotations

from typing import Any

import numpy as np

from ...core.cleaning.cleaning import REASONS, Cleaning
from ..figures.canvas import Names
from ..figures.decisions import draw_before_and_after, draw_delay, draw_reasons
from ..figures.samples import draw_histogram
from ..framework.text import tr
from .page import Numeral, ReportPage


def cleaning_report(
    page: ReportPage, name: str, logged: np.ndarray, values: np.ndarray, result: Cleaning
) -> None:
    names, kept, total = Names(name, result.frame.unit), result.kept, len(values)
    placed = np.isfinite(logged).all(axis=1)
    known, counts = placed & np.isfinite(values), result.counts
    before = result.frame.project(logged[known]), values[known]
    after = result.frame.project(result.xy[kept]), values[kept]
    page.sources.use("cleaning")
    page.heading(tr("What was removed"))
    rows = [(tr(REASONS[key]), count) for key, count in counts.items()]
    rows += [(tr("Removed"), total - len(after[1])), (tr("Kept"), len(after[1]))]
    page.table(
        [tr("Reason"), tr("Readings"), "%"],
        [[text, count, Numeral.rounded(100 * count / total, 1)] for text, count in rows],
    )
    page.text(tr("A reading that fails several filters counts under the first."))
    drawn = [key for key in counts if key not in ("place", "value")]
    page.figure(
        tr("The removed readings, where they were logged."),
        lambda axes: draw_reasons(axes, before[0], result.reason[known], drawn, names),
        (7.2, 5),
    )
    page.heading(tr("Before and after"))
    page.table(
        ["", "n", tr("Mean"), tr("Median"), tr("SD"), tr("Minimum"), tr("Maximum")],
        [
            [text, len(own), own.mean(), np.median(own), own.std(ddof=1), own.min(), own.max()]
            for text, own in ((tr("Before"), before[1]), (tr("After"), after[1]))
        ],
    )
    width, height = np.ptp(before[0], axis=0)
    page.figure(
        tr("The readings before and after, in the same colours."),
        lambda left, right: draw_before_and_after(left, right, before, after, names),
        *(((7.2, 6.5), (2, 1)) if width > 1.6 * height else ((9.5, 5), (1, 2))),
    )

    def histograms(*panels: Any) -> None:
        for axes, own, text in zip(panels, (before[1], after[1]), (tr("Before"), tr("After"))):
            draw_histogram(axes, own, name, own.mean(), 0)
            axes.set_title(text, fontsize=10)

    page.figure(tr("Their histograms, each over its own range."), histograms, (9.5, 3.4), (1, 2))
    if (evidence := result.evidence) is not None and np.isfinite(evidence.disagreement).any():
        page.heading(tr("Grain-flow delay"))
        page.figure(
            tr(
                "How much passes that run opposite ways disagree at each delay, as a share of that "
                "with none. A delay is corrected only if its dip is beyond chance."
            ),
            lambda axes: draw_delay(axes, evidence),
            (7.2, 3.4),
        )
