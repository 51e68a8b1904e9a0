"""The filters that clean a harvester's log: their settings, and the reasons that they give."""

from __future__ import annotations

from dataclasses import dataclass, fields

from ..checks import check_between, check_bounds, check_not_negative
from ..messages import phrase

# A reading gets the first of these that applies.
REASONS = {
    "place": phrase("no location"),
    "value": phrase("no value"),
    "time": phrase("no time"),
    "zero": phrase("zero or negative"),
    "bounds": phrase("outside the minimum and maximum"),
    "outside": phrase("outside the field"),
    "stop": phrase("stop"),
    "turn": phrase("turn"),
    "speed": phrase("sudden change of speed"),
    "overlap": phrase("overlap"),
    "start": phrase("start of a pass"),
    "end": phrase("end of a pass"),
    "edge": phrase("edge of the field"),
    "global": phrase("global outlier"),
    "local": phrase("local outlier"),
}


@dataclass(frozen=True)
class Filters:
    """The settings of `clean`, whose docstring explains each.

    Zero switches a filter off, and None leaves it to the evidence. Shares are in percent.
    """

    minimum: float | None = None
    """None removes what is zero or negative."""
    maximum: float | None = None
    edge: float | None = None
    delay: int | None = None
    outliers: float = 3.5
    local_outliers: float = 3.0
    pass_start: int | None = None
    pass_end: int | None = None
    turn: float = 30
    stop: float = 30
    speed_change: float = 25
    overlap: float = 40
    swath: float | None = None

    def __post_init__(self) -> None:
        check_bounds(self.minimum, self.maximum)
        for setting in fields(self):
            if setting.name not in ("minimum", "maximum", "delay"):
                check_not_negative(setting.name, getattr(self, setting.name) or 0)
        check_between("overlap", self.overlap, 0, 100)
