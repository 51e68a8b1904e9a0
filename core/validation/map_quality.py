"""How good a map in the plane is: the validation that tells its users what error to expect."""

from __future__ import annotations

from typing import NamedTuple

from ..kriging.predictor import Predictor
from ..messages import Message
from ..progress import Progress, stage
from ..quantities import quantity
from .schemes import quick_between_lines, quick_leave_one_out
from .scores import Validation


class MapQuality(NamedTuple):
    """The errors at samples that were left out one by one, and at lines that were held out."""

    left_out: Validation
    between_lines: Validation | None
    """None unless the samples lie along lines, where leaving one out flatters the map."""

    @classmethod
    def of(cls, predictor: Predictor, progress: Progress = None) -> MapQuality:
        between_lines = None
        if predictor.samples.looks_like_passes:
            between_lines = quick_between_lines(predictor, stage(progress, 0, 0.5))
        return cls(quick_leave_one_out(predictor, stage(progress, 0.5, 1)), between_lines)

    def describe(self, unit: str = "") -> Message:
        """The scores that speak for the map, in one line. `unit` is that of the values."""
        scores = (self.between_lines or self.left_out).scores
        scheme = Message("Between the lines") if self.between_lines else Message("Leave one out")
        return Message(
            "{scheme}: RMSE {rmse}, R² {r2}, and {percent}% inside the 95% interval.",
            scheme=scheme,
            rmse=quantity(scores.rmse, unit),
            r2=round(scores.r2, 2),
            percent=round(100 * scores.coverage),
        )
