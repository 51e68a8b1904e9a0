"""Whether other variables make the map any better."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..kriging.predictor import Predictor
from ..messages import Caution, Message, PepitaError
from ..progress import Progress, step
from .schemes import quick_leave_one_out

# A gain in RMSE under this percentage is not worth a second variable.
_WORTHWHILE = 2


class CokrigingGain(NamedTuple):
    """The leave-one-out RMSEs, with the other variables and without."""

    rmse: float
    without: float
    others: int

    @property
    def percent(self) -> float:
        return 100 * (1 - self.rmse / self.without) if self.without else 0.0

    @property
    def note(self) -> Message:
        both = {"rmse": self.rmse, "without": self.without}
        if self.percent > _WORTHWHILE and self.others == 1:
            return Message(
                "The second variable helps: the leave-one-out RMSE is {rmse} with it, and "
                "{without} without.",
                **both,
            )
        if self.percent > _WORTHWHILE:
            return Message(
                "The other variables help: the leave-one-out RMSE is {rmse} with them, and "
                "{without} without.",
                **both,
            )
        if self.others == 1:
            return Caution(
                "The second variable adds nothing to the map: the leave-one-out RMSE is {rmse} "
                "with it, and {without} without. It helps only where it was measured and the "
                "first was not.",
                **both,
            )
        return Caution(
            "The other variables add nothing to the map: the leave-one-out RMSE is {rmse} with "
            "them, and {without} without. They help only where they were measured and the "
            "first was not.",
            **both,
        )


def help_of(predictor: Predictor, progress: Progress = None) -> CokrigingGain | None:
    """The other variables are held back at each sample's place too."""
    if not predictor.others:
        return None
    try:
        both = quick_leave_one_out(predictor, step(progress, 0, 2))
        alone = quick_leave_one_out(predictor.alone(), step(progress, 1, 2))
    except PepitaError:
        return None
    errors = np.array([both.error, alone.error])
    rmse, without = np.sqrt(
        np.mean(errors[:, np.isfinite(errors).all(axis=0)] ** 2, axis=1)
    ).tolist()
    return CokrigingGain(rmse, without, len(predictor.others))
