"""Whether other variables make the map any better."""

from __future__ import annotations

from typing import NamedTuple

from ..messages import Caution, Message
from .paired_errors import CLEAR_STANDARD_ERRORS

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
    stderr: float
    """The standard error of `percent`."""
    refitted: bool
    """Whether each sample was predicted by models that were fitted without it."""

    @property
    def percent(self) -> float:
        """The percentage by which the other variables lower the RMSE."""
        return 100 * (1 - self.rmse / self.without) if self.without else 0.0

    @property
    def clear(self) -> bool:
        """Whether the gain is worth having, and comes neither from chance nor from the fit."""
        noise = CLEAR_STANDARD_ERRORS * self.stderr
        return self.refitted and self.percent > max(noise, _WORTHWHILE_PERCENT)

    @property
    def note(self) -> Message:
        """Says whether they help, as a caution if they do not, even at a standard error more."""
        rmses = {"rmse": self.rmse, "without": self.without}
        if self.percent + self.stderr <= _WORTHWHILE_PERCENT:
            return self._caution
        if not self.refitted:
            return Message(
                "With the model as given, the leave-one-out RMSE is {rmse} by cokriging, and "
                "{without} by kriging alone. If the model was fitted to these samples, that "
                "flatters cokriging.",
                **rmses,
            )
        if not self.clear:
            return Message(
                "It is not clear that cokriging helps: its leave-one-out RMSE is {rmse}, and that "
                "of kriging alone is {without}, but the difference may be chance.",
                **rmses,
            )
        if self.others == 1:
            return Message(
                "The second variable helps: the leave-one-out RMSE is {rmse} with it, and "
                "{without} without.",
                **rmses,
            )
        return Message(
            "The other variables help: the leave-one-out RMSE is {rmse} with them, and "
            "{without} without.",
            **rmses,
        )

    @property
    def _caution(self) -> Caution:
        rmses = {"rmse": self.rmse, "without": self.without}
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
