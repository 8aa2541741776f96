"""Runs tasks on all cores and yields their results in order, with little in flight."""

from __future__ import annotations

import gc
import os
import signal
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from itertools import chain, islice
from typing import TYPE_CHECKING, Self, TypeVar

from kaken2rdf.core.errors import Kaken2RdfError, UsageError

if TYPE_CHECKING:
    from concurrent.futures import Executor, Future

Task = TypeVar("Task")
Result = TypeVar("Result")


def job_count(jobs: int | None) -> int:
    if jobs is not None and jobs < 1:
        raise UsageError(f"--jobs {jobs} is not a positive number.")
    usable = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(jobs or usable or 1, 61)  # Windows cannot wait on more processes.


class Workers:
    """A pool that starts only when there is more than one task, so small inputs pay nothing."""

    def __init__(self, jobs: int) -> None:
        self.jobs = jobs
        self._executor: Executor | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._executor is not None:
            self._executor.shutdown(cancel_futures=True)

    @property
    def started(self) -> bool:
        return self._executor is not None

    def start(self) -> None:
        """Fork. Call it before opening a database or store, lest it copy their threads' locks."""
        if self.jobs > 1 and self._executor is None:
            from concurrent.futures import ProcessPoolExecutor

            self._executor = ProcessPoolExecutor(self.jobs, initializer=prepare_worker)
            self._executor.submit(int)

    def map(self, function: Callable[[Task], Result], tasks: Iterable[Task]) -> Iterator[Result]:
        tasks = iter(tasks)
        first = list(islice(tasks, 2))
        if len(first) > 1:
            self.start()
        if self._executor is None:
            yield from map(function, chain(first, tasks))
            return
        from concurrent.futures import BrokenExecutor

        pending: deque[Future[Result]] = deque()
        try:
            for task in chain(first, tasks):
                pending.append(self._executor.submit(function, task))
                if len(pending) > 2 * self.jobs:
                    yield self.wait(pending.popleft())
            while pending:
                yield self.wait(pending.popleft())
        except BrokenExecutor as error:
            raise Kaken2RdfError(
                "A worker process died, so nothing was written. If memory ran out, try fewer "
                "--jobs. A script on Windows or macOS must call kaken2rdf under "
                "`if __name__ == '__main__':`, or with jobs=1."
            ) from error

    def wait(self, future: Future[Result]) -> Result:
        """Return a task's result. A subclass overrides this to notice lost workers."""
        return future.result()


def prepare_worker() -> None:
    import multiprocessing
    import threading

    def leave_with_parent() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)  # The parent handles Ctrl-C, and cleans up.
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    threading.Thread(target=leave_with_parent, daemon=True).start()
    # Tasks make millions of short-lived objects, and the default threshold rescans them all.
    gc.freeze()
    gc.set_threshold(100_000)


@contextmanager
def collector_paused() -> Iterator[None]:
    """Pause garbage collection, which is wasted time in a task that makes no cycles."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()
