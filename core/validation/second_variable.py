"""Whether other variables make the map any better."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..kriging.predictor import Predictor
from ..messages import Caution, Message, PepitaError
from ..progress import Progress, step
from .schemes import quick_leave_one_out

# A gain in RMSE under this percentage is not worth a second variable.
_WORTHWHILE_PERCENT = 2


class CokrigingGain(NamedTuple):
    """How much better cokriging predicts the samples than kriging alone, by leave-one-out."""

    rmse: float
    """The RMSE with the other variables."""
    without: float
    """The RMSE without them."""
    others: int
    """How many other variables there are."""

    @property
    def percent(self) -> float:
        """The percentage by which the other variables lower the RMSE."""
        return 100 * (1 - self.rmse / self.without) if self.without else 0.0

    @property
    def note(self) -> Message:
        """Says whether they help, as a caution if they do not."""
        rmses = {"rmse": self.rmse, "without": self.without}
        if self.percent > _WORTHWHILE_PERCENT and self.others == 1:
            return Message(
                "The second variable helps: the leave-one-out RMSE is {rmse} with it, and "
                "{without} without.",
                **rmses,
            )
        if self.percent > _WORTHWHILE_PERCENT:
            return Message(
                "The other variables help: the leave-one-out RMSE is {rmse} with them, and "
                "{without} without.",
                **rmses,
            )
        if self.others == 1:
            return Caution(
                "The second variable adds nothing to the map: the leave-one-out RMSE is {rmse} "
                "with it, and {without} without. It helps only where it was measured and the "
                "first was not.",
                **rmses,
            )
        return Caution(
            "The other variables add nothing to the map: the leave-one-out RMSE is {rmse} with "
            "them, and {without} without. They help only where they were measured and the "
            "first was not.",
            **rmses,
        )


def cokriging_gain(predictor: Predictor, progress: Progress = None) -> CokrigingGain | None:
    """The gain from a predictor's other variables. None if it has none, or validation fails.

    The other variables are held back at each sample's place too.
    """
    if not predictor.others:
        return None
    try:
        cokriged = quick_leave_one_out(predictor, step(progress, 0, 2))
        kriged = quick_leave_one_out(predictor.alone(), step(progress, 1, 2))
    except PepitaError:
        return None
    errors = np.array([cokriged.error, kriged.error])
    predicted_by_both = np.isfinite(errors).all(axis=0)
    rmse, without = np.sqrt(np.mean(errors[:, predicted_by_both] ** 2, axis=1)).tolist()
    return CokrigingGain(rmse, without, len(predictor.others))
