"""Fills the rows of a profile or a series that have no value."""

from __future__ import annotations

import numpy as np

from ..messages import Caution, Message, PepitaError, first_few
from ..progress import Progress
from ..samples.bands import beyond_notes
from .prediction import Prediction, joined_predictions
from .predictor import Predictor
from .within_limits import within_limits


def filled_gaps(
    predictor: Predictor, progress: Progress = None
) -> tuple[Prediction, list[Message]]:
    """A prediction for each input row, with NaN in those that have a value, and notes on it.

    A result that is only a limit is filled within that limit, unless half of it was taken.
    """
    table = predictor.samples.table
    if table is None:
        raise PepitaError("Only samples in depth or time have gaps. Give their depths or times.")
    is_gap = ~np.isfinite(table.values)
    if table.limits is not None and predictor.samples.censored:
        is_gap |= table.limits.limited
    gap_rows = np.flatnonzero(is_gap)
    measured_rows = np.flatnonzero(~is_gap)
    gaps = table.locations[gap_rows]
    at_gaps = predictor.predict_at(gaps, progress=progress)
    if table.limits is not None:
        at_gaps = within_limits(at_gaps, table.limits[gap_rows])
    blanks = np.full(len(measured_rows), np.nan)
    at_measured = Prediction(blanks, blanks, predictor.transform, given=(blanks, blanks))
    prediction = joined_predictions([at_gaps, at_measured], [gap_rows, measured_rows])

    unfilled_ids = table.ids[is_gap & np.isnan(prediction.pred)].tolist()
    notes = _count_notes(len(gap_rows) - len(unfilled_ids), unfilled_ids)
    notes += beyond_notes(gaps[gaps.known].levels, predictor.samples.levels)
    return prediction, notes


def _count_notes(filled_count: int, unfilled_ids: list[int]) -> list[Message]:
    """Notes on how many gaps were filled, and on those that could not be."""
    notes: list[Message] = []
    if filled_count:
        notes.append(
            Message("Rows without a measured value that were filled: {count}.", count=filled_count)
        )
    if unfilled_ids:
        notes.append(
            Caution(
                "Rows without a value that could not be filled: {count} (features {ids}). They "
                "have no location, no depth or time, or no value in a covariate.",
                count=len(unfilled_ids),
                ids=first_few(unfilled_ids),
            )
        )
    return notes
