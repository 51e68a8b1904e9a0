"""Runs tasks on any `concurrent.futures.Executor`, sending their shared data once to each worker.

An executor cannot be told to send something to every worker. So a task first goes without the
shared data. A worker that lacks them says so, and the task is sent again with them.
"""

from __future__ import annotations

import itertools
import os
import platform
import threading
import uuid
from collections.abc import Generator, Iterable
from concurrent.futures import FIRST_COMPLETED, CancelledError, Executor, Future, wait
from dataclasses import dataclass
from typing import Any, Callable, NamedTuple, TypeVar

from .messages import PepitaError
from .progress import CANCEL_POLL_SECONDS, Progress, Result, Task, advance, without_threads

Shared = TypeVar("Shared")
_WorkerId = tuple[str, int]
"""A worker's host and process."""

# Tasks that are out at once. More keep more workers busy, but their results may all wait in memory.
MOST_OUT = 128
# A worker keeps the shared data of this many calls. More take memory; with fewer, calls that
# overlap would keep sending theirs again.
_CALLS_KEPT = 2
# How long a call that ends early waits for its tasks to leave the executor. Cancel waits as long.
_DRAIN_SECONDS = 10.0

# The shared data by each call's token: in the process that made the call, and in its workers.
_at_home: dict[str, Any] = {}
_received: dict[str, Any] = {}
_received_lock = threading.Lock()


@dataclass(frozen=True, eq=False)
class OpaqueData:
    """Wraps the shared data, which keeps Dask from looking for tasks of its own inside them."""

    content: Any


class _Answer(NamedTuple):
    """What a worker sends back: its result, or that it lacks the shared data."""

    worker: _WorkerId
    lacks_shared: bool
    result: Any = None


def results_as_completed(
    work: Callable[[Shared, Task], Result],
    shared: Shared,
    tasks: Iterable[Task],
    count: int,
    executor: Executor,
    progress: Progress = None,
) -> Generator[Result, None, None]:
    """Yields `work(shared, task)` for each of the `count` tasks, in the order that they end.

    An error in a task is raised here as it was.
    """
    token = uuid.uuid4().hex
    parcel = OpaqueData(shared)
    unsent = iter(tasks)
    attempts = itertools.count()
    # Each future's task, and the worker for whom it carries the shared data, if it does.
    pending: dict[Future, tuple[Task, _WorkerId | None]] = {}
    supplied_workers: set[_WorkerId] = set()
    completed = 0

    def submit(task: Task, parcel_for: _WorkerId | None = None) -> None:
        enclosed = None if parcel_for is None else parcel
        future = executor.submit(_run_on_worker, work, token, enclosed, task, next(attempts))
        pending[future] = task, parcel_for

    def submit_again(task: Task, lacking_worker: _WorkerId) -> None:
        # The worker's answer may be older than the copy that it has by now, or is about to get.
        on_its_way = any(addressee == lacking_worker for _, addressee in pending.values())
        if on_its_way or lacking_worker in supplied_workers:
            submit(task)
        else:
            submit(task, parcel_for=lacking_worker)
        supplied_workers.discard(lacking_worker)

    # Threads find the shared data here, and so do processes that are forked from now on.
    _at_home[token] = shared
    try:
        while completed < count:
            for task in itertools.islice(unsent, MOST_OUT - len(pending)):
                submit(task)
            advance(progress, completed / count)
            for future in _ended_futures(list(pending)):
                task, _ = pending.pop(future)
                answer = _answer_of(future)
                if answer.lacks_shared:
                    submit_again(task, answer.worker)
                else:
                    completed += 1
                    supplied_workers.add(answer.worker)
                    yield answer.result
        advance(progress, 1.0)
    finally:
        del _at_home[token]
        for future in pending:
            future.cancel()
        # Before Python 3.11.3, a process pool hangs if it is shut down with these still queued.
        wait(pending, timeout=_DRAIN_SECONDS)


def _ended_futures(futures: list[Future]) -> list[Future]:
    """Waits briefly, and returns the futures that have finished or were cancelled, in order."""
    finished = wait(futures, timeout=CANCEL_POLL_SECONDS, return_when=FIRST_COMPLETED).done
    # `wait` does not notice a task that was cancelled before any worker took it.
    return [future for future in futures if future in finished or future.cancelled()]


def _answer_of(future: Future) -> _Answer:
    try:
        return future.result()
    except CancelledError as error:
        raise PepitaError(
            "The executor gave up a part of the work, so there is no result."
        ) from error


def _run_on_worker(
    work: Callable[[Shared, Task], Result],
    token: str,
    parcel: OpaqueData | None,
    task: Task,
    attempt: int,
) -> _Answer:
    """Does one task, if this worker has the shared data or they come in the `parcel`.

    The `attempt` only makes each call differ: Dask would answer one that it has seen before with
    the same result.
    """
    shared = _at_home.get(token)
    if shared is None:
        shared = _receive(token, parcel)
    worker = platform.node(), os.getpid()
    if shared is None:
        return _Answer(worker, lacks_shared=True)
    with without_threads():
        return _Answer(worker, lacks_shared=False, result=work(shared, task))


def _receive(token: str, parcel: OpaqueData | None) -> Any:
    """Keeps the parcel's content, and returns this worker's copy of the shared data, or None."""
    with _received_lock:
        if token not in _received and parcel is not None:
            _received[token] = parcel.content
            for old_token in list(_received)[:-_CALLS_KEPT]:
                del _received[old_token]
        return _received.get(token)
