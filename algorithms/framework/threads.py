"""Which thread may do what.

A CRS belongs to the thread that first builds it, and goes into a cache that all layers share. When
that thread ends, QGIS keeps the CRS's name and drops its definition. Algorithms run on pooled
threads, which end after half a minute at rest, and the dialog's threads end with their task.
"""

from __future__ import annotations

import functools
import threading
from concurrent.futures import Future
from queue import SimpleQueue
from typing import Any, Callable, TypeVar

from qgis.core import QgsApplication
from qgis.PyQt.QtCore import QObject, Qt, QThread, QThreadPool, pyqtSignal

Result = TypeVar("Result")


def is_main_thread() -> bool:
    application = QgsApplication.instance()
    return application is None or bool(QThread.currentThread() == application.thread())


def on_lasting_thread(work: Callable[[], Result]) -> Result:
    """Waits for work done on a thread that never ends. The main one may be waiting for us."""
    if is_main_thread():
        return work()
    future = Future[Result]()
    _lasting_queue().put((work, future))
    return future.result()


@functools.cache
def _lasting_queue() -> SimpleQueue[Any]:
    # Not an executor, whose thread would end when the plugin is unloaded.
    queue = SimpleQueue[Any]()
    threading.Thread(target=_serve, args=(queue,), name="pepita-crs", daemon=True).start()
    return queue


def _serve(queue: SimpleQueue[Any]) -> None:
    while True:
        _fulfil(*queue.get())


def _fulfil(work: Callable[[], Any], future: Future[Any]) -> None:
    try:
        future.set_result(work())
    except Exception as error:
        future.set_exception(error)


def task_pool() -> QThreadPool:
    manager = QgsApplication.taskManager()
    # Tasks have had a pool of their own since QGIS 3.34.
    return manager.threadPool() if hasattr(manager, "threadPool") else QThreadPool.globalInstance()


def keep_pooled_threads() -> Callable[[], None]:
    """For the CRSs that other steps of a model build. It gives the function that undoes it."""
    pool = task_pool()
    undo = functools.partial(pool.setExpiryTimeout, pool.expiryTimeout())
    pool.setExpiryTimeout(-1)
    return undo


class _Courier(QObject):
    sent = pyqtSignal(object)

    def __init__(self) -> None:
        super().__init__()
        self.moveToThread(QgsApplication.instance().thread())
        self.sent.connect(self._deliver, Qt.ConnectionType.QueuedConnection)

    def _deliver(self, work: Callable[[], None]) -> None:
        work()


_courier = functools.cache(_Courier)


def soon_on_main_thread(work: Callable[[], None]) -> None:
    """At once if this is the main thread. Otherwise it does not wait."""
    if is_main_thread():
        work()
    else:
        _courier().sent.emit(work)
