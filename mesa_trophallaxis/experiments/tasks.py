"""`Task`: some runs for one core. `simulate`, `sweep` and `fit` all use it.

A caller describes its work as a `Job`, and cuts it into `Piece`s. A task records the runs of its
pieces, reduces them to what the caller keeps, and hands back an `Outcome`.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from typing import Any, ClassVar, Literal, NamedTuple

from ..base.warning import Advice
from ..engine.choice import Mismatch
from ..engine.recording import Recording, Request
from ..user_code.mistakes import describe_mistake
from .parcels import Parcel
from .rules import CLASSES, Rules
from .runs import Series
from .scheduling import ERRORS, Report


class Piece(NamedTuple):
    """Some runs of one colony."""

    colony: Any  # whatever the job knows it by, such as a point of a sweep
    seeds: dict[int, int]  # by the run's number

    def single_runs(self) -> list["Piece"]:
        return [Piece(self.colony, {run: seed}) for run, seed in self.seeds.items()]


class Recipe(NamedTuple):
    """How to do a piece."""

    rules: Rules
    request: Request
    reduce: Callable[[list[Recording]], Any]  # from a recording for each seed to what is kept


class Job(ABC):
    """What all tasks of one call share. It is pickled for workers, and its methods run there."""

    engine: str
    # What is lost when a run raises an error. If it is the whole call, the error is raised.
    error_costs: ClassVar[Literal["run", "piece", "call"]]

    @property
    @abstractmethod
    def all_rules(self) -> Sequence[Rules]:
        """Rules with all the code that the job may run. A worker must have the same."""

    @abstractmethod
    def recipe(self, piece: Piece) -> Recipe:
        """The rules, the request and the reducer for this piece."""

    def new_series(self) -> Series:
        """What makes the runs of one task."""
        return Series()

    def combine(self, reduced: list[Any]) -> Any:
        """What one task hands back, given what its reducers have made."""
        return reduced

    def explain(self, piece: Piece, error: BaseException) -> str:
        """An error of this piece, in one line."""
        return describe_error(error, self.all_rules[0])


class Failure(NamedTuple):
    """Some runs that an error has cost."""

    piece: Piece
    reason: str


class Outcome(NamedTuple):
    """What has become of a task."""

    kept: Any = None  # what `Job.combine` gave, or None if no run succeeded
    failures: Sequence[Failure] = ()
    advice: Sequence[Advice] = ()  # in the order of the runs
    engines: frozenset[str] = frozenset()  # those that have run its ticks
    error: BaseException | None = None  # one that costs the call


@dataclass(frozen=True)
class Task:
    """Some pieces of a job."""

    parcel: Parcel[Job]
    pieces: Sequence[Piece]
    start: int = 0  # how many of the call's runs come before these
    mismatch: str = ""  # if a check has failed in this call, so that the rules must run in Python

    @property
    def size(self) -> int:
        """The number of runs."""
        return sum(len(piece.seeds) for piece in self.pieces)

    def perform(self, report: Report = bool) -> Outcome:
        """Do the runs. This is all that a worker is asked to do."""
        with self.parcel.opened() as job:
            progress = _Progress(job, report)
            progress.series.mismatch = self.mismatch
            with closing(progress.series):
                for piece in self.pieces:
                    progress.attempt(piece)
            kept = job.combine(progress.reduced) if progress.reduced else None
        return Outcome(kept, progress.failures, [*progress.advice], frozenset(progress.engines))

    def smallest_tasks(self) -> Iterator["Task"]:
        """The same work, in tasks that can each fail alone."""
        start, is_whole = self.start, self.parcel.contents.error_costs == "piece"
        for piece in self.pieces:
            for part in [piece] if is_whole else piece.single_runs():
                yield replace(self, pieces=[part], start=start)
                start += len(part.seeds)

    def outcome_of_error(self, error: BaseException) -> Outcome:
        """For a task that has failed as a whole, as when its worker died."""
        job = self.parcel.contents
        if job.error_costs == "call" or isinstance(error, Mismatch):
            return Outcome(error=error)
        return Outcome(failures=[Failure(each, job.explain(each, error)) for each in self.pieces])


class _Progress:
    """What one call of `perform` has gathered so far."""

    def __init__(self, job: Job, report: Report) -> None:
        self.job, self.report, self.done = job, report, 0
        self.series = job.new_series()
        self.reduced: list[Any] = []
        self.failures: list[Failure] = []
        self.advice: dict[Advice, None] = {}
        self.engines: set[str] = set()

    def attempt(self, piece: Piece) -> None:
        """All runs together, which is quickest. After an error, each alone if it can fail alone."""
        try:
            self._record(piece)
        except ERRORS as error:
            if self.job.error_costs == "call" or isinstance(error, Mismatch):
                raise
            if self.job.error_costs == "piece" or len(piece.seeds) == 1:
                self.failures.append(Failure(piece, self.job.explain(piece, error)))
                self.done += len(piece.seeds)
                return
        else:
            self.done += len(piece.seeds)
            return
        for single in piece.single_runs():  # outside `except`, so that errors are not chained
            self.attempt(single)

    def _record(self, piece: Piece) -> None:
        rules, request, reduce = self.job.recipe(piece)
        seeds = list(piece.seeds.values())
        recordings = self.series.record(
            rules, request, seeds, self.job.engine, lambda runs: self.report(self.done + runs)
        )
        for recording in recordings:
            self.advice.update(dict.fromkeys(recording.advice))
            self.engines |= recording.engines
        self.reduced.append(reduce(recordings))


def describe_error(error: BaseException, rules: Rules) -> str:
    """The error, with the user's file and line if their code led to it."""
    mistake = describe_mistake(error, [getattr(rules, name) for name in CLASSES])
    return repr(error) if mistake is None else mistake.partition("\n    ")[0]
