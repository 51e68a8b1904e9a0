"""What happens to slow work that is overtaken, cancelled or left without its layer."""

import threading
import time

import pytest
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QCoreApplication, QEvent

from pepita.algorithms.figures.canvas import DRAWING
from pepita.algorithms.maps import krige
from pepita.plugin.study import study, views
from support.running import make_layer


def workers():
    return [thread for thread in threading.enumerate() if thread.name == "pepita-dialog"]


@pytest.fixture
def fitting(user, gate):
    held = gate(study, "fit_draft")
    user.click(user.dialog.model.fit, wait=False)
    user.until(held.reached.is_set)
    return held


@pytest.fixture
def kriging(user, monkeypatch):
    """Krige waits, with its layer still to read, until it is cancelled or let go."""
    reached, opened, real = threading.Event(), threading.Event(), krige.samples_of

    def held(job, *arguments):
        reached.set()
        while not (job.feedback.isCanceled() or opened.is_set()):
            time.sleep(0.005)
        return real(job, *arguments)

    monkeypatch.setattr(krige, "samples_of", held)
    user.type(user.dialog.mapping.cell_size, "200")
    user.click(user.dialog.buttons.krige, wait=False)
    user.until(reached.is_set)
    yield opened
    opened.set()


def test_a_stale_variogram_is_never_shown(user, gate):
    held, shown = gate(views, "variograms"), []
    user.study.changed.connect(lambda _: shown.append(user.product("variograms")[0].lags.count))
    user.type(user.dialog.lags.lags, "7", wait=False)
    user.until(held.reached.is_set)
    user.type(user.dialog.lags.lags, "9", wait=False)
    held.opened.set()
    user.settle()
    assert held.wanted is False
    assert 7 not in shown
    assert shown[-1] == 9


def test_a_late_fit_does_not_replace_an_edit(user, fitting):
    user.type(user.dialog.model.boxes["range"], "777", wait=False)
    fitting.opened.set()
    user.settle()
    assert (user.model.range, user.study.candidates) == (777, [])


def test_cancel_stops_a_fit_and_resume_starts_it_again(user, gate):
    held, status = gate(study, "fit_draft"), user.dialog.buttons.status
    user.pick(user.dialog.data.trend, "Linear", wait=False)
    user.until(held.reached.is_set)
    assert status.bar.text() == "Fitting…"
    user.click(status.cancel, wait=False)
    held.opened.set()
    user.settle()
    assert (held.wanted, user.model) == (False, None)
    user.click(status.resume)
    assert user.model.trend == "linear"
    assert not status.resume.isVisible()


def test_removing_the_layer_in_mid_fit(user, fitting, project):
    project.addMapLayer(make_layer([(0, 0), (1, 1)], name="z", v=[1, 2]))
    project.removeAllMapLayers()
    fitting.opened.set()
    user.settle()
    assert (fitting.wanted, user.model, user.study.samples) == (False, None, None)
    assert user.dialog.welcome.isVisible()
    assert not user.messages


def test_removing_the_layer_in_mid_read_moves_on_to_the_next(user, gate, meuse, project):
    project.addMapLayer(make_layer([(0, 0), (1, 1), (3, 0), (2, 5)], name="z", v=[1, 2, 4, 3]))
    held = gate(study, "read_samples")
    user.pick(user.dialog.data.field, "zinc", wait=False)
    user.until(held.reached.is_set)
    project.removeMapLayer(meuse)
    held.opened.set()
    user.settle()
    assert (user.study.samples.name, user.dialog.data.field.currentField()) == ("v", "v")


def test_removing_the_layer_in_mid_drag(user, project):
    start, end = user.grip(0), user.at(500, 0.3)
    user.drag(user.plot, start, end, release=False)
    project.removeAllMapLayers()
    user.drag(user.plot, end, start)
    assert (user.model, user.study.dragging) == (None, False)


def test_closing_in_mid_fit_cancels_it_and_keeps_the_model(user, fitting):
    first = user.model
    user.dialog.close()
    fitting.opened.set()
    user.settle()
    assert fitting.wanted is False
    user.dialog.show()
    user.settle()
    assert user.model == first
    assert user.plot.handles()


def test_unloading_in_mid_fit_leaves_no_thread(user, fitting, meuse):
    threading.Timer(0.1, fitting.opened.set).start()
    user.dialog.release()
    QCoreApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    meuse.selectAll()
    assert sip.isdeleted(user.dialog)
    assert not workers()


def test_cancel_stops_kriging(user, kriging, project):
    user.click(user.dialog.buttons.status.cancel)
    assert len(project.mapLayers()) == 1
    assert user.dialog.buttons.krige.isEnabled()
    assert not user.messages


def test_removing_the_layer_stops_kriging_first(user, kriging, project):
    project.removeAllMapLayers()
    assert not user.dialog.kriging.running
    user.settle()
    assert not project.mapLayers()


def test_kriging_goes_on_after_the_dialog_is_closed(user, kriging, project):
    user.dialog.close()
    kriging.set()
    user.settle()
    assert len(project.mapLayers()) == 3


def test_unloading_stops_kriging(user, kriging, project):
    user.dialog.release()
    assert not user.dialog.kriging.running
    QCoreApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    assert len(project.mapLayers()) == 1


def test_a_report_being_drawn_does_not_block_the_dialog(user):
    holding, done, before = threading.Event(), threading.Event(), user.plot.image

    def report():
        with DRAWING:
            holding.set()
            done.wait(60)

    threading.Thread(target=report).start()
    try:
        user.until(holding.is_set)
        user.type(user.dialog.lags.lags, "8", wait=False)
        user.until(lambda: user.study.idle)
        user.qtbot.wait(100)
        assert user.plot.image is before
    finally:
        done.set()
    user.settle()
    assert user.plot.image != before


def test_an_unforeseen_error_reaches_the_message_bar(user):
    user.study.tasks.submit("other", lambda progress: 1 / 0, print)
    user.settle()
    assert "ZeroDivisionError" in user.messages
