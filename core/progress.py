"""Progress, cancelling and threads for long calls."""

from __future__ import annotations

import os
import threading
from collections import deque
from collections.abc import Generator, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import contextmanager, nullcontext
from functools import lru_cache
from typing import Any, Callable, Optional, TypeVar

from .blas_threads import keep_to_one, one_blas_thread

Progress = Optional[Callable[[float], Optional[bool]]]
"""Called with the fraction done. Returning False cancels the call."""

Task = TypeVar("Task")
Result = TypeVar("Result")

# Beyond this, threads only queue for the interpreter between numpy calls.
_MOST_THREADS = 8
# Tasks submitted for each thread. Fewer leave threads idle; more hold more results in memory.
_TASKS_AHEAD_PER_THREAD = 2
# The time between two looks at Cancel while a worker is busy. Longer makes Cancel slow to answer.
CANCEL_POLL_SECONDS = 0.1

_thread_limit = 0


class Cancelled(Exception):
    """The progress callback asked to stop."""


class _ThreadState(threading.local):
    """The two ways in which the current thread may learn that it should stop."""

    stop_event: threading.Event | None = None
    """Only a worker has this event, which is set when the worker's caller has given up."""
    is_cancelled: Callable[[], bool] | None = None
    """The function that was given to `cancellable_by`."""


_this_thread = _ThreadState()


@contextmanager
def cancellable_by(cancelled: Callable[[], bool]) -> Iterator[None]:
    """Lets Cancel reach this thread's steps that have no callback, such as a cached tree."""
    previous = _this_thread.is_cancelled
    _this_thread.is_cancelled = cancelled
    try:
        yield
    finally:
        _this_thread.is_cancelled = previous


def check_cancelled() -> None:
    """Raises `Cancelled` if this thread should stop. A long step with no callback calls it."""
    stop_event = _this_thread.stop_event
    if stop_event is not None and stop_event.is_set():
        raise Cancelled
    is_cancelled = _this_thread.is_cancelled
    if is_cancelled is not None and is_cancelled():
        raise Cancelled


def advance(progress: Progress, fraction: float) -> None:
    """Reports the fraction done, and raises `Cancelled` if the work should stop."""
    check_cancelled()
    if progress is not None and progress(fraction) is False:
        raise Cancelled


def stage(progress: Progress, start: float, end: float) -> Progress:
    """The callback for a step that fills `start` to `end` of the whole."""
    if progress is None:
        return None
    return lambda fraction: progress(start + (end - start) * fraction)


def step(progress: Progress, index: int, count: int) -> Progress:
    """The callback for one of `count` equal steps."""
    return stage(progress, index / count, (index + 1) / count)


def limit_threads(count: int) -> None:
    """Sets the most threads that Pepita starts. Zero or less means one for each core."""
    global _thread_limit
    _thread_limit = count


def thread_count() -> int:
    """How many threads `map_in_threads` may use."""
    if _thread_limit > 0:
        return min(_thread_limit, _MOST_THREADS)
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, _MOST_THREADS)


def map_in_threads(
    work: Callable[[Any], Result],
    tasks: Sequence[Task],
    progress: Progress = None,
    threaded: bool = True,
    prepare: Callable[[Task], Any] = lambda task: task,
) -> Generator[Result, None, None]:
    """Yields `work(prepare(task))` for each task in order, computed a few ahead on threads.

    `prepare` and the callback are called from the caller's thread only, and an `advance` inside the
    work obeys the callback too. A worker starts no threads of its own. The BLAS keeps to one thread
    meanwhile, even for one worker, so that no digit depends on how many there are.
    """
    is_worker = _this_thread.stop_event is not None
    threads = min(thread_count(), len(tasks)) if threaded and not is_worker else 1
    advance(progress, 0.0)
    with one_blas_thread() if threaded else nullcontext():
        if threads > 1:
            yield from _in_order_on_threads(work, prepare, tasks, progress, threads)
            return
        for completed, task in enumerate(tasks, start=1):
            yield work(prepare(task))
            advance(progress, completed / len(tasks))


def _in_order_on_threads(
    work: Callable[[Any], Result],
    prepare: Callable[[Task], Any],
    tasks: Sequence[Task],
    progress: Progress,
    threads: int,
) -> Iterator[Result]:
    stop_event = threading.Event()
    pool = _shared_pool(thread_count(), os.getpid())
    ahead = _TASKS_AHEAD_PER_THREAD * threads

    def run_as_worker(task: object) -> Result:
        _this_thread.stop_event = stop_event
        keep_to_one()
        return work(task)

    running: deque[Future[Result]] = deque()
    try:
        for task in tasks[:ahead]:
            running.append(pool.submit(run_as_worker, prepare(task)))
        for index in range(len(tasks)):
            while not wait([running[0]], timeout=CANCEL_POLL_SECONDS).done:
                advance(progress, index / len(tasks))
            result = running.popleft().result()
            if index + ahead < len(tasks):
                running.append(pool.submit(run_as_worker, prepare(tasks[index + ahead])))
            yield result
            advance(progress, (index + 1) / len(tasks))
    finally:
        stop_event.set()
        # A task that has started cannot be cancelled. It stops at its next `check_cancelled`.
        started = [future for future in running if not future.cancel()]
        wait(started)


@lru_cache(maxsize=1)
def _shared_pool(threads: int, process_id: int) -> ThreadPoolExecutor:
    """The one pool of threads, which runs that overlap share.

    It is kept, since glibc would give each new thread a heap of its own and never take it back. A
    forked process has none of its threads, so the `process_id` is part of the cache's key.
    """
    return ThreadPoolExecutor(threads, thread_name_prefix="pepita")


@contextmanager
def without_threads() -> Iterator[None]:
    """Keeps `map_in_threads` to the current thread, by marking that as a worker.

    It is for the worker of someone else's pool, which has the other cores busy already.
    """
    previous = _this_thread.stop_event
    _this_thread.stop_event = threading.Event()
    try:
        yield
    finally:
        _this_thread.stop_event = previous


def chunks(count: int, size: int) -> list[slice]:
    """Slices that cut `count` rows into runs of `size`, or of one if the size is less."""
    size = max(size, 1)
    return [slice(start, min(start + size, count)) for start in range(0, count, size)]
