"""The progress bar of one run."""

from __future__ import annotations

import time
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from qgis.core import QgsProcessingFeedback

# A bar that has stood for so many seconds goes on by one percent, if the work is still alive.
_LONGEST_STANDING = 1.0
# It leads the work's own report by at most so many percent. More would mislead on a long run.
_LONGEST_LEAD = 12
_LAST_PERCENT = 99


class ProgressBar:
    """Moves the bar, but never back.

    Some steps, such as building a tree of the samples, cannot tell how far they are. They still
    look for Cancel, and each look shows that the run is alive.
    """

    def __init__(self, feedback: QgsProcessingFeedback) -> None:
        self._feedback = feedback
        self._reported = 0
        self._moved_at = time.monotonic()

    def advance(self, fraction: float) -> bool:
        """Takes the fraction done. It gives False once the user has cancelled."""
        self._reported = max(self._reported, int(100 * fraction))
        self._move_to(self._reported)
        return not self.is_cancelled()

    def is_cancelled(self) -> bool:
        """Looks for Cancel, and keeps the bar from standing still."""
        if time.monotonic() - self._moved_at > _LONGEST_STANDING:
            following = int(self._feedback.progress()) + 1
            self._move_to(min(following, self._reported + _LONGEST_LEAD, _LAST_PERCENT))
        return self._feedback.isCanceled()

    def _move_to(self, percent: int) -> None:
        if percent > self._feedback.progress():
            self._feedback.setProgress(percent)
            self._moved_at = time.monotonic()
