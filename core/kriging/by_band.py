"""The loop over the bands in depth or time, in an order that lets solved systems be used again."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Callable

import numpy as np

from ..progress import Progress, step
from ..samples.bands import Bands
from ..samples.locations import Locations
from .prediction import Prediction, joined_predictions

# Up to so many bands are held in memory, so that each piece can be kriged in all of them at once.
_MOST_BANDS_HELD = 40

Predict = Callable[[Locations, Progress], list[Prediction]]
"""Gives the predictions of one or more predictors at some locations."""


def band_by_band(
    predict: Predict,
    places: Locations,
    bands: Bands,
    progress: Progress,
    pieces: Sequence[np.ndarray] = (),
) -> Iterator[list[Prediction]]:
    """Yields the predictions at the places in each band.

    `pieces` are rows of the places, from `Problem.pieces`. Without them, many profiles would have
    more systems than a solver keeps, and every band would solve them all again.
    """
    if len(pieces) < 2 or len(bands) > _MOST_BANDS_HELD:
        for band, level in enumerate(bands):
            yield predict(places.on(level), step(progress, band, len(bands)))
        return
    by_piece = [
        list(band_by_band(predict, places[rows], bands, step(progress, number, len(pieces))))
        for number, rows in enumerate(pieces)
    ]
    for in_band in zip(*by_piece):
        yield [joined_predictions(of_predictor, pieces) for of_predictor in zip(*in_band)]
