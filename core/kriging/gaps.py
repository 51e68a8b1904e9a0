"""Fills the rows of a profile or a series that have no value."""

from __future__ import annotations

import numpy as np

from ..messages import Caution, Message, PepitaError, first_few
from ..progress import Progress
from ..samples.bands import beyond_notes
from .prediction import Prediction, joined_predictions
from .predictor import Predictor


def filled_gaps(
    predictor: Predictor, progress: Progress = None
) -> tuple[Prediction, list[Message]]:
    """For each input row, with NaN in those that have a value."""
    if (table := predictor.samples.table) is None:
        raise PepitaError("Only samples in depth or time have gaps. Give their depths or times.")
    blank = ~np.isfinite(table.values)
    gaps, others = np.flatnonzero(blank), np.flatnonzero(~blank)
    wanted = table.locations[gaps]
    nothing = np.full(len(others), np.nan)
    parts = [
        predictor.predict_at(wanted, progress=progress),
        Prediction(nothing, nothing, predictor.transform, given=(nothing, nothing)),
    ]
    filled = joined_predictions(parts, [gaps, others])
    left = table.ids[blank & np.isnan(filled.pred)].tolist()
    notes: list[Message] = []
    if len(gaps) > len(left):
        count = len(gaps) - len(left)
        notes.append(Message("Rows without a value that were filled: {count}.", count=count))
    if left:
        notes.append(
            Caution(
                "Rows without a value that could not be filled: {count} (features {ids}). They "
                "have no location, no depth or time, or no value in a covariate.",
                count=len(left),
                ids=first_few(left),
            )
        )
    return filled, [*notes, *beyond_notes(wanted[wanted.known].levels, predictor.samples.levels)]
