"""Handing tasks to threads, processes or a cluster, and taking each outcome as it comes."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent import futures
from concurrent.futures import BrokenExecutor, CancelledError, Executor, Future
from functools import partial
from typing import Any, Literal, Protocol, Self

from .workers import Threads, process_pool

MAX_PENDING_TASKS = 1000  # tasks with an executor of unknown size
LOST = (
    "The executor or its scheduler was lost before the work was done. Runs that were saved to a "
    "folder are kept, and the same sweep resumes from them."
)

ERRORS = (Exception, SystemExit)  # what a user's rules may raise. Ctrl-C is not among them.

Place = Literal["here", "threads", "processes"] | Executor
Report = Callable[[float], object]  # called with the number of runs that a task has done


class Task(Protocol):
    """What scheduling needs of `tasks.Task`."""

    @property
    def size(self) -> int: ...

    def perform(self, report: Report = ...) -> Any: ...

    def smallest_tasks(self) -> Iterable[Self]: ...

    def outcome_of_error(self, error: BaseException) -> Any: ...


class UnfitWorkerError(RuntimeError):
    """A worker cannot do a task as this process would, as when it finds other rules."""


Keep = Callable[[Any, Any], None]  # called with a task and its outcome


def dispatch(tasks: Iterator[Task], place: Place, workers: int, keep: Keep, show: Report) -> None:
    """Perform the tasks. `show` gets the number of runs done so far."""
    work = _Work(keep, show)
    if isinstance(place, Executor):
        if work.submit_all(tasks, place, MAX_PENDING_TASKS):
            raise ConnectionError(LOST)
    elif place == "processes":
        _run_in_processes(work, tasks, workers)
    elif place == "threads":
        with Threads(workers) as threads:
            work.submit_all(tasks, threads, 2 * workers, here=threads)
    else:
        for task in tasks:
            try:
                outcome = task.perform(lambda runs: show(work.finished + runs))
            except ERRORS as error:
                outcome = task.outcome_of_error(error)
            work.finish(task, outcome)


def _run_in_processes(work: "_Work", tasks: Iterator[Task], workers: int) -> None:
    """A worker that dies breaks its pool. The lost tasks are retried singly, to find the cause."""
    to_retry: deque[Task] = deque()
    with Threads(1) as here:
        while True:
            is_retry = bool(to_retry)
            some = (to_retry.popleft() for _ in range(len(to_retry))) if is_retry else tasks
            with process_pool(1 if is_retry else workers) as pool:
                lost = work.submit_all(some, pool, 1 if is_retry else 2 * workers, here, True)
            if not lost and not is_retry:
                return
            for task, error in lost:
                if not is_retry or error is None:
                    to_retry.append(task)
                elif len(parts := list(task.smallest_tasks())) > 1:
                    to_retry.extend(parts)
                else:
                    work.finish(task, task.outcome_of_error(error))


def _perform(task: Task, *report: Report) -> Any:
    return task.perform(*report)


def _is_closed(error: Exception) -> bool:
    """Whether an executor takes no more tasks. Dask has errors of its own for that."""
    is_dasks = type(error).__name__ in ("ClosedClientError", "CommClosedError")
    return is_dasks or isinstance(error, BrokenExecutor | CancelledError)


class _Work:
    """The progress of one call of `dispatch`."""

    def __init__(self, keep: Keep, show: Report) -> None:
        self.keep, self.show, self.finished = keep, show, 0
        self.under_way: dict[int, float] = {}  # the runs done by tasks in this process, by id

    def finish(self, task: Task, outcome: Any) -> None:
        self.keep(task, outcome)
        self.finished += task.size
        self.under_way.pop(id(task), None)

    def submit_all(
        self,
        tasks: Iterator[Task],
        executor: Executor,
        limit: int,
        here: Executor | None = None,
        is_own_pool: bool = False,
    ) -> list[tuple[Task, BaseException | None]]:
        """Until all are done or the executor breaks. Gives the tasks that were lost with it."""
        pending: dict[Future[Any], Task] = {}
        lost: list[tuple[Task, BaseException | None]] = []

        def submit(task: Task, to: Executor) -> None:
            report = [partial(self.under_way.__setitem__, id(task))] if to is here else []
            try:
                pending[to.submit(_perform, task, *report)] = task
            except Exception as error:
                if not _is_closed(error):
                    raise
                lost.append((task, None))

        try:
            while True:
                while not lost and len(pending) < limit and (task := next(tasks, None)):
                    submit(task, executor)
                if not pending:
                    return lost
                for future in futures.wait(pending, 0.1, futures.FIRST_COMPLETED).done:
                    task = pending.pop(future)
                    error = CancelledError() if future.cancelled() else future.exception()
                    if here and isinstance(error, UnfitWorkerError):  # so this process must
                        submit(task, here)
                    elif isinstance(error, BrokenExecutor | CancelledError):
                        lost.append((task, error))
                    else:
                        self.finish(
                            task, task.outcome_of_error(error) if error else future.result()
                        )
                self.show(self.finished + sum(self.under_way.copy().values()))
        finally:
            for future in () if is_own_pool else pending:  # our own processes are ended outright
                future.cancel()
