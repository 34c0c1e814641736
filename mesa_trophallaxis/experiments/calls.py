"""`Call`: the tasks of one call of `simulate`, `sweep` or `fit`, and where they run."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Executor
from itertools import chain, islice
from typing import TypeVar

from ..base.warning import Advice
from ..engine.choice import IN_PYTHON, Mismatch
from ..user_code.overrides import replaced_rules
from .parcels import Digests, Parcel
from .scheduling import Place, Report, dispatch
from .tasks import Job, Outcome, Piece, Task

T = TypeVar("T")

WORTH_PROCESSES = 400_000  # ant-ticks in Python: a few seconds, about what it takes to start them


def choose_place(
    workers: int, executor: Executor | None, is_python: bool, ant_ticks: float = math.inf
) -> Place:
    """Compiled code runs on threads. Python holds the GIL, so it needs processes.

    `ant_ticks` is the size of all the work. Without it, even small work goes to processes, where
    a run that crashes costs only itself.
    """
    if executor is not None:
        return executor
    if workers == 1:
        return "here"
    if not is_python:
        return "threads"
    # No other process would see a method that was replaced, as by `Ant.share = ...`.
    return "here" if ant_ticks < WORTH_PROCESSES or replaced_rules() else "processes"


class Call:
    """Has a job's tasks done. Warnings and errors follow the runs' order, whichever ends first."""

    def __init__(
        self, job: Job, place: Place, workers: int, digests: Digests | None = None
    ) -> None:
        self._parcel, self._place, self._workers = Parcel(job, digests), place, workers
        self._advice: dict[Advice, None] = {}
        self._given = 0  # how many of those warnings have been given
        self._mismatch = ""

    def complete(
        self,
        attempt: Callable[[], T],
        is_strict: bool,
        known: str,
        discard: Callable[[], object] = bool,
    ) -> T:
        """What `attempt` gives. It calls `run`, as often as it needs.

        A check that fails puts all compiled runs in doubt. Then `discard` is called, and unless the
        call `is_strict`, `attempt` is called again, with the rules in Python. A failure
        that is `known` beforehand has the same effect, since workers may not find it themselves.
        """
        try:
            if known:
                raise Mismatch(known)
            return attempt()
        except Mismatch as mismatch:
            discard()
            if is_strict:
                raise
            self._mismatch = mismatch.reason
        self._advice = dict.fromkeys(list(self._advice)[: self._given])
        self.add_advice([Advice(f"{self._mismatch} {IN_PYTHON}")])
        self._place = "here" if self._place == "threads" else self._place
        return attempt()

    def run(
        self, work: Iterable[Sequence[Piece]], keep: Callable[[Outcome], None], show: Report = bool
    ) -> None:
        """Make a task of each list of pieces.

        `keep` gets each outcome as soon as it comes, and `show` the number of runs done so far.
        """
        early: dict[int, tuple[int, Outcome]] = {}  # by start, while an earlier task is under way
        in_order = 0  # the runs before the first task that is under way

        def take(task: Task, outcome: Outcome) -> None:
            nonlocal in_order
            if isinstance(outcome.error, Mismatch):
                raise outcome.error
            early[task.start] = task.size, Outcome(advice=outcome.advice, error=outcome.error)
            while in_order in early:
                size, following = early.pop(in_order)
                if following.error is not None:
                    raise following.error
                self.add_advice(following.advice)
                in_order += size
            if outcome.error is None:
                keep(outcome)

        tasks, place = self._tasks(work), self._place
        first = list(islice(tasks, 2))
        is_lone = len(first) < 2 and not isinstance(place, Executor)
        if is_lone or (place == "processes" and not self._parcel.can_be_sent()):
            place = "here"
        dispatch(chain(first, tasks), place, self._workers, take, show)

    def _tasks(self, work: Iterable[Sequence[Piece]]) -> Iterator[Task]:
        start = 0
        for pieces in work:
            yield (task := Task(self._parcel, pieces, start, self._mismatch))
            start += task.size

    def add_advice(self, advice: Iterable[Advice]) -> None:
        self._advice.update(dict.fromkeys(advice))

    def give_advice(self) -> None:
        """Give the warnings that have been gathered, each once in the whole call."""
        for advice in list(self._advice)[self._given :]:
            self._given += 1
            advice.give()
