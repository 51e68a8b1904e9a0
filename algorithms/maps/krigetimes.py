"""pepita:krigetimes"""

from __future__ import annotations

from collections.abc import Iterator

from ...core.along.levels import MOST_BANDS, Levels, read_times
from ...core.messages import phrase
from ...core.parsing.dates import DATE_ORDERS
from ..framework.job import Job
from ..framework.text import tr
from ..io.read.points import Points
from ..parameters.kinds import Definition, advanced, choice, explained, field, text
from .along import KrigeAlong


class KrigeTimes(KrigeAlong):
    key, title = "krigetimes", phrase("Krige in time")
    axis_fields, bands = ("TIME_FIELD",), "TIMES"
    paragraphs = (
        phrase(
            "Maps any time from the series of stations, with a band for each, and fills the gaps "
            "in the series. The layer has a row for each place and time. If it has a column for "
            "each date, run 'Columns to rows' first."
        ),
        phrase(
            "At a new place this is little better than mapping each date alone. It gains most in "
            "gaps, and at dates that nobody sampled. From QGIS 3.38 on, the bands play in the "
            "temporal controller."
        ),
    )

    def axis_parameters(self) -> Iterator[Definition]:
        yield explained(
            field("TIME_FIELD", tr("Field of the time"), "INPUT"),
            tr("Dates, dates with times, years, or plain numbers."),
        )
        yield text(
            "TIMES",
            tr("Times to map"),
            tr(
                "Such as 2005-03-01; 2005-03-08, or 2005-03-01 .. 2005-03-31 for all those sampled "
                "in between. Empty: all those sampled. The limit is {most} bands.",
                most=MOST_BANDS,
            ),
        )
        yield explained(
            advanced(choice("DATE_ORDER", tr("Order of day and month"), DATE_ORDERS.values())),
            tr("For dates such as 01/02/2005, where no other date shows which part is the day."),
        )

    def levels_of(self, job: Job, points: Points) -> Levels:
        name, order = job.text("TIME_FIELD"), job.choice("DATE_ORDER", DATE_ORDERS)
        return read_times(points.cells(name), points.ids, name, order)
