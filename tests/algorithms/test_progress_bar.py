"""The bar of a run, through steps that cannot tell how far they are."""

import pytest
from qgis.core import QgsProcessingFeedback

from pepita.algorithms.framework import progress_bar
from pepita.algorithms.framework.progress_bar import ProgressBar


@pytest.fixture
def feedback():
    return QgsProcessingFeedback()


def looks(bar, feedback, count):
    """Where the bar is after each of so many looks for Cancel."""
    return [bar.is_cancelled() or feedback.progress() for _ in range(count)]


def test_a_quick_run_shows_only_what_it_reports(feedback, monkeypatch):
    monkeypatch.setattr(progress_bar, "_LONGEST_STANDING", 1e9)
    bar = ProgressBar(feedback)
    assert bar.advance(0.3) and bar.advance(0.1)
    assert looks(bar, feedback, 2) == [30, 30]


def test_a_silent_step_moves_it_a_little_and_never_to_the_end(feedback, monkeypatch):
    bar = ProgressBar(feedback)
    bar.advance(0.3)
    monkeypatch.setattr(progress_bar, "_LONGEST_STANDING", -1)
    assert looks(bar, feedback, 14) == [*range(31, 43), 42, 42]
    bar.advance(0.31)
    assert feedback.progress() == 43
    bar.advance(0.97)
    assert looks(bar, feedback, 3) == [99, 99, 99]


def test_it_passes_cancel_on(feedback):
    bar = ProgressBar(feedback)
    feedback.cancel()
    assert bar.is_cancelled() and not bar.advance(0.5)
