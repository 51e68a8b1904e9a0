"""Tiles for an effect of covariates that is too intricate for a few eigenfunctions."""

from __future__ import annotations

from ...messages import Detail, Message
from .overlapping import OverlappingSolver


class LocalEffectSolver(OverlappingSolver):
    """Overlapping tiles, which each learn the covariates' effect from their own samples."""

    def describe(self) -> Message:
        return Detail(
            "{text} Only those samples tell the covariates' effect, so all at once may be more "
            "accurate everywhere.",
            text=super().describe(),
        )
