"""The algorithm pepita:krigetimes."""

from __future__ import annotations

from collections.abc import Iterator

from ...core.messages import phrase
from ..parameters.kinds import Definition, advanced
from ..parameters.levels import depth_parameters, time_parameters
from .by_level import KrigeByLevel


class KrigeTimes(KrigeByLevel):
    """Maps times from the series of stations, which may also have depths."""

    key = "krigetimes"
    title = phrase("Krige in time")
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
        phrase(
            "If the rows also have depths, give those fields under the advanced parameters. There "
            "is then a band for each depth at each time."
        ),
    )

    def axis_parameters(self) -> Iterator[Definition]:
        yield from time_parameters(required=True)
        yield from map(advanced, depth_parameters())
