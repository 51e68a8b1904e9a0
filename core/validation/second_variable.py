"""Whether a second variable makes the map any better."""

from __future__ import annotations

import numpy as np

from ..kriging.predictor import Kriging
from ..messages import Caution, Message, PepitaError
from ..progress import Progress, step
from .schemes import quick_leave_one_out

# A gain in RMSE under this share is not worth a second variable.
_WORTHWHILE = 0.02


def gain_notes(predictor: Kriging, progress: Progress = None) -> list[Message]:
    """By leave-one-out, in which the second variable is held back at the same place."""
    if not predictor.others:
        return []
    try:
        both = quick_leave_one_out(predictor, step(progress, 0, 2))
        alone = quick_leave_one_out(predictor.alone(), step(progress, 1, 2))
    except PepitaError:
        return []
    errors = np.array([both.error, alone.error])
    rmse, without = np.sqrt(
        np.mean(errors[:, np.isfinite(errors).all(axis=0)] ** 2, axis=1)
    ).tolist()
    if rmse < (1 - _WORTHWHILE) * without:
        return [
            Message(
                "The second variable helps: the leave-one-out RMSE is {rmse} with it, and "
                "{without} without.",
                rmse=rmse,
                without=without,
            )
        ]
    return [
        Caution(
            "The second variable adds nothing to the map: the leave-one-out RMSE is {rmse} with "
            "it, and {without} without. It helps only where it was measured and the first was not.",
            rmse=rmse,
            without=without,
        )
    ]
