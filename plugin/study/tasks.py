"""Slow work off the GUI thread, in named lanes where only the newest request counts."""

from __future__ import annotations

import threading
import time
import traceback
from typing import Any, Callable

from qgis.core import QgsMessageLog, QgsProject
from qgis.PyQt.QtCore import QObject, QTimer, pyqtSignal

from ...algorithms.io.crs import chosen_operations
from ...core.messages import PepitaError
from ...core.progress import Cancelled, Progress, cancellable_by

TaskWork = Callable[[Progress], object]
"""Runs on a thread. It takes a progress callback, and gives the result."""
ResultHandler = Callable[[Any], None]
"""Runs on the GUI thread, with the work's result."""

# How often tasks are started and results fetched. Longer delays each step of a chain of products,
# and shorter keeps the GUI thread busier.
_POLL_MS = 15
# How long unloading waits for cancelled threads to end. QGIS is frozen meanwhile.
_SHUTDOWN_SECONDS = 5.0


class Task(threading.Thread):
    """One piece of work on a thread of its own.

    It is not a QgsTask: a drag starts several a second, and QGIS would announce each one.
    """

    def __init__(self, work: TaskWork, on_result: ResultHandler) -> None:
        super().__init__(name="pepita-dialog", daemon=True)
        self.work = work
        self.on_result = on_result
        self.cancelled = False
        self.fraction_done = 0.0
        self.result: object = None
        self.error: PepitaError | None = None
        # The project may be asked only here, on the GUI thread.
        self._transform_context = QgsProject.instance().transformContext()

    def report_progress(self, fraction: float) -> bool:
        """The work's progress callback, which tells it whether to go on."""
        self.fraction_done = fraction
        return not self.cancelled

    def run(self) -> None:
        try:
            with chosen_operations(self._transform_context), cancellable_by(lambda: self.cancelled):
                self.result = self.work(self.report_progress)
        except Cancelled:
            self.cancelled = True
        except PepitaError as error:
            self.error = error
        except Exception as error:
            QgsMessageLog.logMessage(traceback.format_exc(), "Pepita")
            self.error = PepitaError(
                "Something unexpected went wrong ({reason}). The log messages have the details.",
                reason=repr(error),
            )


class Tasks(QObject):
    """Runs tasks in named lanes, and delivers their results on the GUI thread.

    A lane runs one task at a time, so its tasks may share what is not thread-safe. Results are
    fetched by a timer: no worker ever touches a Qt object that may be gone.
    """

    polled = pyqtSignal()
    """The lanes were looked at, so `active` may have changed."""
    failed = pyqtSignal(str, object)
    """It carries a lane's name, and the `PepitaError` that ended its task."""

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self._running: dict[str, Task] = {}
        self._waiting: dict[str, Task] = {}
        self._timer = QTimer(self)
        self._timer.setInterval(_POLL_MS)
        self._timer.timeout.connect(self._poll)

    def submit(self, lane: str, work: TaskWork, on_result: ResultHandler) -> None:
        """Cancels what is in the lane, and starts this work once that has ended."""
        self.cancel(lane)
        self._waiting[lane] = Task(work, on_result)
        if not self._timer.isActive():
            self._timer.start()

    def cancel(self, *lanes: str) -> None:
        """Asks the lanes' tasks to stop. Their results are never delivered."""
        for lane in lanes:
            self._waiting.pop(lane, None)
            if lane in self._running:
                self._running[lane].cancelled = True

    @property
    def active(self) -> dict[str, float]:
        """The fraction done in each lane whose result is still wanted."""
        newest = {**self._running, **self._waiting}
        return {lane: task.fraction_done for lane, task in newest.items() if not task.cancelled}

    @property
    def idle(self) -> bool:
        return not self._running and not self._waiting

    def shut_down(self) -> None:
        """Cancels every task, and waits a little for their threads to end."""
        self.cancel(*self.active)
        self._timer.stop()
        deadline = time.monotonic() + _SHUTDOWN_SECONDS
        for task in self._running.values():
            task.join(max(deadline - time.monotonic(), 0))
        self._running.clear()

    def _poll(self) -> None:
        self._deliver_results()
        self._start_waiting_tasks()
        if self.idle:
            self._timer.stop()
        self.polled.emit()

    def _deliver_results(self) -> None:
        for lane, task in list(self._running.items()):
            if task.is_alive():
                continue
            # The handler of an earlier lane's result may have emptied this one.
            still_listed = self._running.pop(lane, None) is not None
            if task.cancelled or not still_listed:
                continue
            if task.error is None:
                task.on_result(task.result)
            else:
                self.failed.emit(lane, task.error)

    def _start_waiting_tasks(self) -> None:
        free_lanes = [lane for lane in self._waiting if lane not in self._running]
        for lane in free_lanes:
            self._running[lane] = self._waiting.pop(lane)
            self._running[lane].start()
