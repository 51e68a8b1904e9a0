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
_Request = tuple[Callable[[], Any], Future]
"""Work for the lasting thread, with the future that receives its result."""


def is_main_thread() -> bool:
    application = QgsApplication.instance()
    return application is None or bool(QThread.currentThread() == application.thread())


def on_lasting_thread(work: Callable[[], Result]) -> Result:
    """Does the work on a thread that never ends, and waits for its result.

    It is not handed to the main thread, which may itself be waiting for the caller.
    """
    if is_main_thread():
        return work()
    future = Future[Result]()
    _lasting_queue().put((work, future))
    return future.result()


@functools.cache
def _lasting_queue() -> SimpleQueue[_Request]:
    """The queue of the lasting thread, which the first call starts."""
    # Not an executor, whose thread would end when the plugin is unloaded.
    queue: SimpleQueue[_Request] = SimpleQueue()
    threading.Thread(target=_serve, args=(queue,), name="pepita-crs", daemon=True).start()
    return queue


def _serve(queue: SimpleQueue[_Request]) -> None:
    while True:
        # No local names, which would keep the last result alive while the thread waits.
        _fulfil(*queue.get())


def _fulfil(work: Callable[[], Any], future: Future[Any]) -> None:
    try:
        future.set_result(work())
    except Exception as error:
        future.set_exception(error)


def task_pool() -> QThreadPool:
    """The pool whose threads run QGIS's background tasks."""
    manager = QgsApplication.taskManager()
    # Tasks have had a pool of their own since QGIS 3.34.
    return manager.threadPool() if hasattr(manager, "threadPool") else QThreadPool.globalInstance()


def keep_pooled_threads() -> Callable[[], None]:
    """Keeps the pool's threads from ending, and gives the function that undoes this.

    It saves the CRSs that the other steps of a model build on those threads.
    """
    pool = task_pool()
    undo = functools.partial(pool.setExpiryTimeout, pool.expiryTimeout())
    pool.setExpiryTimeout(-1)
    return undo


class _MainThreadCaller(QObject):
    """Lives on the main thread, and there calls each function that `requested` is emitted with."""

    requested = pyqtSignal(object)

    def __init__(self) -> None:
        super().__init__()
        self.moveToThread(QgsApplication.instance().thread())
        self.requested.connect(self._call, Qt.ConnectionType.QueuedConnection)

    def _call(self, work: Callable[[], None]) -> None:
        work()


@functools.cache
def _main_thread_caller() -> _MainThreadCaller:
    return _MainThreadCaller()


def soon_on_main_thread(work: Callable[[], None]) -> None:
    """Does the work at once on the main thread. From another, queues it there and does not wait."""
    if is_main_thread():
        work()
    else:
        _main_thread_caller().requested.emit(work)
